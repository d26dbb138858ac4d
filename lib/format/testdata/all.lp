\* A comment that runs
   over two lines *\
MAXIMIZE
 profit: 3x + 2 y[1,2] - -1 e1 + 4
   - [ 4 x^2 + 2 x * e1 + 2 e1 ^ 2 ]/2
subject to
 first : x + y[1,2] +
   bin =< 1e1   \ a variable may have a keyword's name
 -2 <= x - e1 <= 3
 disc: - x + [ x^2 + e1^2 ] < 9
 gate: on = 1 -> x + 2.5e-1 k >= 1
Lazy Constraints
 x + x + 1 => -5
Bounds
 -inf <= e1 <= 7
 x <= 4
 2 <= batch <= 5
 k free
 3 >= y[1,2]
 bin = 1
General
 k
Binaries on
Semi-Continuous
 batch
SOS
 one: S1:: x:1 batch:2
End
