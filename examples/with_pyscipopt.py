"""Panels or a turbine, with the plugin inside PySCIPOpt's own SCIP."""

import espcuts
from pyscipopt import Model

model = Model()
area, rotor, cost = model.addVar(lb=1), model.addVar(lb=0.1), model.addVar(obj=1)  # m^2, m, USD
model.addCons(40 * area + 100 * rotor**2 >= 100e3)  # W
model.addCons(cost >= 5000 * rotor**1.2 + 200 * area)

espcuts.include(model)
model.optimize()
status = model.getStatus() if espcuts.check(model) else "unverified"
print(f"{status}: {model.getObjVal():.3g} USD")
