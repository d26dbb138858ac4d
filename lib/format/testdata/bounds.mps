* Every kind of row, range and bound.
NAME          BOUNDS  and more words
OBJSENSE
    MAX
ROWS
 L  below
 G  above
 E  up
 E  down
 N  profit
 N  spare
COLUMNS
    a         profit    1          below     1
    a         above     1.5D1      spare     9
    MARKER    'MARKER'             'INTORG'
    plain     up        1
    open      up        -.5
    MARKER    'MARKER'             'INTEND'
    negative  down      2e0        $ a comment
    fixed     down      1
    free      below     1
    minus     below     1
    flag      above     1
    count     above     1
    wide      above     1
RHS
    below     10        above      -3
    RHS       up        1          down      2
    RHS       profit    -7
RANGES
    R         below     -4         above     5
    R         up        2          down      -3
BOUNDS
 UP B a 4
 LO B a 1
 LO B open 2
 UP B negative -1
 FX B fixed 2.5
 FR B free
 MI B minus
 UP B minus 3
 BV B flag
 LI B count -2
 UI B count 9
 UP B wide 1e30
ENDATA
