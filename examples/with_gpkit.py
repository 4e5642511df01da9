"""Panels or a turbine, in gpkit-core or classic GPkit."""

import espcuts.gpkit
from gpkit import Model, SignomialsEnabled, Variable, units

area, rotor = Variable("area", "m^2"), Variable("rotor", "m")
demand = Variable("demand", 100, "kW")
sun, wind = Variable("sun", 40, "W/m^2"), Variable("wind", 100, "W/m^2")
cost = 5000 * units("USD") * (rotor / units("m")) ** 1.2 + 200 * units("USD/m^2") * area

with SignomialsEnabled():
    supply = demand <= sun * area + wind * rotor**2
model = Model(cost, [supply, area >= 1 * units("m^2"), rotor >= 0.1 * units("m")])

if __name__ == "__main__":
    result = espcuts.gpkit.solve(model, time_limit=60)
    print(result.solution.table())
    print(f"{result.status}: {result.primal_bound:.3g} USD")
