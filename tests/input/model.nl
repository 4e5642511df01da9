g3 1 1 0	# min x + 2y + x^2 + n with xy >= 2, x - y + n <= 1.5, x >= 2, n integer
 3 2 1 0 0	# variables, constraints, objectives, ranges, equations
 1 1	# nonlinear constraints, objectives
 0 0
 2 1 1	# nonlinear variables in constraints, objectives, both
 0 0 0 1
 0 1 0 0 0	# discrete variables
 5 3	# entries of the Jacobian, of the gradient
 0 0
 0 1 0 0 0	# defined variables
S0 1 priority
2 5
V3 0 0
o2
v0
v1
C0
v3
C1
n0
O0 0
o5
v0
n2
x2
0 1.5
1 2.5
r
2 2
1 1.5
b
0 2 10
0 0.25 2
0 1 4
k2
2
4
J0 2
0 0
1 0
J1 3
0 1
1 -1
2 1
G0 3
0 1
1 2
2 1
