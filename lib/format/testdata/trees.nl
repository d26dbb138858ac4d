g3 1 1 0	# problem trees
 5 3 1 1 1
 2 1
 0 0
 2 3 1
 0 0 0 1
 1 0 0 1 0
 6 3
 0 0
 1 0 0 0 0
S0 1 priority
1 5
V5 1 0
0 2
o44	# exp
v0
C0
o54
3
v5
o3
n1
v1
o15
o1
v0
s3
C1
o12
2
o5
n2
v1
o39
v0
C2
n0
O0 1
o16
o2
v5
o77
v2
x1
0 1.5
r
0 -1 30
1 8
4 2
b
0 0 2
0 1 3
2 1
3
0 0 1
k4
2
4
4
5
J0 2
0 0
1 0
J1 2
0 0
1 0
J2 2
3 1
4 -1
G0 3
0 0
2 0
3 .5
