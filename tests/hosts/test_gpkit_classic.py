"""Classic GPkit 1.1 against its own solves. It needs an environment of its own."""

import pickle

import espcuts.gpkit
import gpkit
import numpy as np
import pytest
from gpkit import (
    Model,
    SignomialEquality,
    SignomialsEnabled,
    Variable,
    Vectorize,
    VectorVariable,
)
from gpkit.constraints.bounded import Bounded
from gpkit.constraints.tight import Tight
from pytest import approx

pytestmark = pytest.mark.skipif(not hasattr(gpkit, "SolutionArray"), reason="needs classic GPkit")


class Tank(Model):
    def setup(self):
        self.side, height = Variable("side", "cm"), Variable("height", "m")
        self.area, self.volume = Variable("area", "m^2"), Variable("volume", 1000, "liter")
        walls = self.area >= 2 * self.side**2 + 4 * self.side * height
        return [walls, self.side**2 * height == self.volume]


def tanks():
    with Vectorize(2):
        tank = Tank()
    price = Variable("price", 2, "USD/ft^2")
    return Model(price * tank.area.sum(), [tank], {tank.volume: [1000.0, 8000.0]})


def linked():
    x, a, b = Variable("x"), Variable("a", 3), Variable("b", lambda c: c[a] ** 2 + 1)
    return Model(x + a / x, {"floor": x >= b})


def signomial():
    x, y, a = Variable("x"), VectorVariable(2, "y"), Variable("a", 3)
    with SignomialsEnabled():
        limits = [x >= a - y[0], SignomialEquality(y[0] + y[1] ** 2, 2), y[1] >= 0.2 * a]
    return Model(x, limits)


@pytest.mark.parametrize("build", [tanks, linked, signomial])
def test_the_solution_is_gpkits(build, tmp_path):
    model = build()
    result = espcuts.gpkit.solve(model)
    ours = result.solution
    assert (result.status, result.warnings) == ("optimal", [])
    assert isinstance(ours, gpkit.SolutionArray) and model.solution is ours and len(ours) == 1
    assert "Most Sensitive Constraints" in ours.table() and "Free Variables" in ours.summary()
    ours.save(tmp_path / "solution.pkl")
    assert pickle.loads((tmp_path / "solution.pkl").read_bytes()).table() == ours.table()

    theirs = (model.localsolve if build is signomial else model.solve)(verbosity=0)
    assert ours["cost"] == approx(theirs["cost"], rel=1e-4)
    assert ours.keys() == theirs.keys() and "Solution Diff" in ours.diff(theirs)
    assert ours["sensitivities"].keys() == theirs["sensitivities"].keys()
    for key in model.varkeys:
        assert ours(key).to(theirs(key).units).magnitude == approx(theirs(key).magnitude, rel=5e-3)
    for key in theirs["constants"].keys() & theirs["sensitivities"]["variables"].keys():
        mine = ours["sensitivities"]["variables"][key]
        assert mine == approx(theirs["sensitivities"]["variables"][key], abs=2e-3), key
    expected = theirs["sensitivities"]["constraints"]
    for constraint, sensitivity in ours["sensitivities"]["constraints"].items():
        # localsolve's slack distorts that of a signomial equation.
        if build is not signomial or constraint.oper != "=":
            assert sensitivity == approx(expected[constraint], abs=2e-3), constraint
    assert espcuts.gpkit.solve(model, x0=theirs["variables"]).status == "optimal"


def test_gpkits_own_steps_after_a_solve_run():
    class Evaluated(Model):
        def setup(self):
            x = Variable("x")
            self.square, self.cost = Variable("square", evalfn=lambda v: v[x] ** 2), x
            return Bounded([x >= 2, Tight([x >= 1])], eps=1e-9)

    model = Evaluated()
    solution = espcuts.gpkit.solve(model).solution
    assert solution["variables"][model.square] == approx(4, rel=1e-3)
    assert solution["warnings"]["Unexpectedly Loose Constraints"] and not solution["boundedness"]


def test_choices_doubts_and_the_older_sweep():
    size, a = (
        Variable("size", "m", choices=np.array([150, 400]) * gpkit.ureg.cm),
        Variable("a", 2, "m"),
    )
    solution = espcuts.gpkit.solve(Model(size, [size >= a])).solution
    assert solution["choicevariables"][size] == 4
    x, a = Variable("x", "m"), Variable("a", 2, "m")
    solution = espcuts.gpkit.solve(Model(x, [x >= a, x >= Variable("b", 2, "m")])).solution
    assert "degenerate" in solution.table() and a.key in solution.undetermined["variables"]
    with pytest.raises(espcuts.gpkit.TranslationError, match="espcuts.gpkit.sweep"):
        espcuts.gpkit.solve(Model(x, [x >= a], {a: ("sweep", [1, 2])}))
