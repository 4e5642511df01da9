\ The same program as model.nl
Minimize
 obj: débit + 2 y + n + [ 2 débit^2 ] / 2
Subject To
 area: [ débit * y ] >= 2
 row: débit - y + n <= 1.5
Bounds
 2 <= débit <= 10
 0.25 <= y <= 2
 1 <= n <= 4
General
 n
End
