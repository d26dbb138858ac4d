NAME          SPACES
ROWS
 N  COST
 G  ROW ONE
COLUMNS
    COL A     COST                1.   ROW ONE             2.
    COL B     COST                3.   ROW ONE             1.
RHS
              ROW ONE             4.
BOUNDS
 UP           COL A               1.
ENDATA
