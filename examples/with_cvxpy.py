"""Panels or a turbine. CVXPY's own solvers refuse the sum on the greater side."""

import cvxpy as cp
import espcuts.cvxpy  # noqa: F401 - It registers the method.

area, rotor = cp.Variable(pos=True), cp.Variable(pos=True)  # m^2, m
demand = cp.Parameter(pos=True, value=100e3)  # W
supply = demand <= 40 * area + 100 * rotor**2
problem = cp.Problem(cp.Minimize(5000 * rotor**1.2 + 200 * area), [supply, area >= 1, rotor >= 0.1])

problem.solve(method="espcuts", time_limit=60)
print(f"1% more demand costs {supply.dual_value:.2f}% more")
print(f"{problem.status}: {problem.value:.3g} USD")
