gdp 0.1.0: optimal: obj = 14
mixed-integer linear program, branch and cut, 6.8 ms

Options
3
1
1
0
1
1
2
2
0
4
2
objno 0 0
suffix 6 1 10 0 0
bestbound
0 14
