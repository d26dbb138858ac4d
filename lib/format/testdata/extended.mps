NAME extended
OBJNAME cost
ROWS
 N other
 N cost
 L disc
 G gate
COLUMNS
 x cost 1 gate 1
 y disc 1 other 1
 on cost 2
 batch cost 1
RHS
 RHS disc 9 gate 1
BOUNDS
 BV B on
 LO B batch 2
 SC B batch 5
 UP B x 8
 UP B y 8
 FR B z * only in a quadratic section
SOS
 S2 SOS line 1
    batch 3
    x 1
    y 2
QUADOBJ
 x x 4
 x y 1
 y y 2
QCMATRIX disc
 x x 1
 x y 0.25
 y x 0.25
 y y 1
 z z 1
INDICATORS
 IF gate on 0
ENDATA
