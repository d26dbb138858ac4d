$offDigit

Variables
  sum_2 "sum"
  objective;

Integer Variables
  Sum_a "Sum[__a__]";

Equations
  SUM_2_2 "SUM_2"
  SUM_2_3 "SUM_2"
  obj;

obj.. objective =E= log(sum_2) - Sum_a;
SUM_2_2.. (Sum_a)*(sum_2) =G= -1;
SUM_2_3.. power(sum_2, -2) - rPower(sum_2, 1.5) - Sum_a =L= 0;

sum_2.lo = 1;
sum_2.l = 2;
Sum_a.lo = 0;
Sum_a.up = inf;

Model m / all /;
Solve m using MINLP maximizing objective;
