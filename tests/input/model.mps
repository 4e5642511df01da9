* The same program as model.nl
NAME          model
ROWS
 N  obj
 G  area
 L  my row
COLUMNS
    x         obj                  1   my row               1
    y         obj                  2   my row              -1
    n         obj                  1   my row               1
RHS
    rhs       area                 2   my row             1.5
BOUNDS
 LO bnd       x                    2
 UP bnd       x                   10
 LO bnd       y                 0.25
 UP bnd       y                    2
 LI bnd       n                    1
 UI bnd       n                    4
QUADOBJ
    x         x                    2
QCMATRIX   area
    x         y                  0.5
    y         x                  0.5
ENDATA
