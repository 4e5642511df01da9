g3 1 1 0	# production: see README.md in this folder
 4 2 1 0 0	# variables, constraints, objectives, ranges, equations
 0 1	# nonlinear constraints, objectives
 0 0	# network constraints
 0 4 0	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# linear network variables, functions, arithmetic, flags
 0 0 0 0 0	# discrete variables
 4 4	# nonzeros in the Jacobian, the gradient
 0 0	# longest names
 0 0 0 0 0	# common expressions
C0
n0
C1
n0
O0 1	# maximize x0^1.5 * x1^2 * x2^0.5 / x3^0.5
o3
o2
o2
o5
v0
n1.5
o5
v1
n2
o39
v2
o39
v3
r
1 8	# x0 + 2 x1 + x2 <= 8
2 0.75	# x3 >= 0.75
b
0 0 8
0 0 8
0 0 8
0 0.1 8
k3
1
2
3
J0 3
0 1
1 2
2 1
J1 1
3 1
G0 4
0 0
1 0
2 0
3 0
