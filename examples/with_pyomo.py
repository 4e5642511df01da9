"""Panels or a turbine. `espcuts-run` must be on PATH."""

import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.area, model.rotor = pyo.Var(bounds=(1, None)), pyo.Var(bounds=(0.1, None))  # m^2, m
model.supply = pyo.Constraint(expr=40 * model.area + 100 * model.rotor**2 >= 100e3)  # W
model.cost = pyo.Objective(expr=5000 * model.rotor**1.2 + 200 * model.area)
model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

results = pyo.SolverFactory("scip", executable="espcuts-run").solve(model)
print(f"one more watt costs {model.dual[model.supply]:.2f} USD")
print(f"{results.solver.termination_condition}: {pyo.value(model.cost):.3g} USD")
