"""Under `auto`, a solve is a SCIP solve to PySCIPOpt, whichever search does the work."""

import itertools
import random

import espcuts
import pytest
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum, sin
from pytest import approx


def new_model():
    model = Model()
    model.hideOutput()
    espcuts.include(model)
    model.setParam("limits/gap", 1e-4)
    return model


def sources(model, count=4):
    """For the log-space search, with no upper bound: each demand has two local optima."""
    x = [model.addVar(f"x{i}", lb=0.1) for i in range(count)]
    y = [model.addVar(f"y{i}", lb=0.1) for i in range(count)]
    for i in range(count):
        model.addCons(1e-3 * x[i] ** 4 + y[i] ** 1.1 >= 100 + 10 * i)
    model.addCons(quicksum(v**2 for v in x) <= 1e4)
    model.setObjective(quicksum(x + y))
    return sum(0.1 + (1e3 * (100 + 10 * i - 0.1**1.1)) ** 0.25 for i in range(count))


def spread(model, count=20):
    """Signomial rows again, but too hard to finish."""
    u, v = ([model.addVar(lb=1, ub=2) for _ in range(count)] for _ in "uv")
    distance = model.addVar(lb=1e-3)
    for i, j in itertools.combinations(range(count), 2):
        model.addCons(distance**1.5 <= (u[i] - u[j]) ** 2 + (v[i] - v[j]) ** 2)
    model.setObjective(distance, "maximize")


def waves(model, count=6):
    """For SCIP's tree: signomial terms on a box around zero, beside sines."""
    x = [model.addVar(lb=-2, ub=3) for _ in range(count)]
    cost = model.addVar(lb=None)
    terms = (x[i] ** 2 * x[i - 1] * x[i - 2] + (2 + i) * sin(3 * x[i]) for i in range(count))
    model.addCons(quicksum(terms) <= cost)
    model.addCons(quicksum(v * v for v in x) <= 2 * count)
    model.setObjective(cost)


def steep(model, seed):
    """High powers on wide ranges, whose LPs SCIP solves again with tighter tolerances."""
    draw = random.Random(seed).randint
    x, cost = [model.addVar(lb=-1, ub=10 ** draw(1, 3)) for _ in range(4)], model.addVar(lb=None)
    terms = ((-1) ** i * x[i] ** 3 * x[i - 1] ** 2 * draw(1, 9) for i in range(4))
    model.addCons(quicksum(terms) + sin(x[0]) <= cost)
    model.addCons(quicksum(x[i] * x[i - 1] * x[i - 2] for i in range(4)) == 50)
    model.setObjective(cost)


def log_of(model, folder):
    model.setLogfile(str(folder / "log"))
    return lambda: (model.setLogfile(None), (folder / "log").read_text())[1]


BOTH = pytest.mark.parametrize("build", [sources, waves])
STOPS = {"limits/nodes": 1, "limits/solutions": 1, "limits/time": 0.0, "limits/gap": 0.5}


# SCIP's propagator changes this one by itself.
SCIPS_OWN = "propagating/genvbounds/timingmask"


def parameters(model):
    return model.getParams() | {SCIPS_OWN: None}


def saved(model, folder):
    model.writeParams(str(folder / "saved.set"), comments=False, verbose=False)
    lines = (folder / "saved.set").read_text().splitlines()
    return [line for line in lines if line and SCIPS_OWN not in line]


@BOTH
@pytest.mark.parametrize("stop", [None, *STOPS])
def test_a_solve_leaves_every_parameter_as_the_user_has_it(build, stop, tmp_path):
    model = new_model()
    build(model, 3)
    if stop:
        model.setParam(stop, STOPS[stop])
    before, file_before = parameters(model), saved(model, tmp_path)
    model.optimize()
    assert parameters(model) == before and saved(model, tmp_path) == file_before
    model.freeTransform()
    assert parameters(model) == before


@BOTH
def test_presolving_alone_leaves_every_parameter_too(build):
    model = new_model()
    build(model, 3)
    before = parameters(model)
    model.presolve()
    assert parameters(model) == before


@BOTH
@pytest.mark.parametrize("nodes", [1, -1])
def test_a_parameter_set_after_a_solve_survives(build, nodes):
    model = new_model()
    build(model, 3)
    model.setParam("limits/nodes", nodes)
    model.optimize()
    # The first two are values that the plugin itself gives them during a solve.
    wishes = {"numerics/dualfeastol": 1e-9, "heuristics/mpec/freq": -1}
    wishes |= {"separating/aggregation/maxroundsroot": 7, "limits/nodes": 77}
    model.setParams(wishes)
    for step in [model.freeTransform, model.optimize, model.freeTransform]:
        step()
        assert {name: model.getParam(name) for name in wishes} == wishes


@pytest.mark.parametrize("build", [spread, waves])
@pytest.mark.parametrize("original", [False, True])
def test_a_copy_of_a_stopped_model_keeps_its_node_limit(build, original):
    model = new_model()
    build(model, 6)
    # The plugin's second tree would finish within SCIP's first node.
    model.setParams({"limits/nodes": 5000, "limits/totalnodes": 2, "nlhdlr/espcuts/tree": False})
    model.optimize()
    assert model.getStatus() == "totalnodelimit"
    copy = Model(sourceModel=model, origcopy=original)
    assert copy.getParam("limits/nodes") == 5000
    copy.hideOutput()
    copy.setParam("limits/totalnodes", 2)
    copy.optimize()
    assert copy.getParam("limits/nodes") == 5000


@pytest.mark.parametrize("build, argument", [(sources, 4), (steep, 5), (steep, 7), (steep, 11)])
def test_hidden_output_is_silent(build, argument, capfd):
    model = new_model()
    build(model, argument)
    model.setParam("limits/nodes", 150)
    model.optimize()
    model.free()
    assert capfd.readouterr() == ("", "")


def assert_solved(model, optimum):
    assert model.getStatus() in ("optimal", "gaplimit") and espcuts.check(model)
    assert model.getObjVal() == model.getPrimalbound() == approx(optimum, rel=1e-4)
    assert optimum * (1 - 2e-4) <= model.getDualbound() <= optimum * (1 + 1e-6)
    assert model.getGap() <= 1e-4
    assert model.checkSol(model.getBestSol(), original=True)


@pytest.mark.parametrize("presolving", [SCIP_PARAMSETTING.DEFAULT, SCIP_PARAMSETTING.OFF])
def test_the_log_space_search_reports_as_scip_does(presolving, tmp_path):
    model = new_model()
    optimum = sources(model)
    model.setPresolve(presolving)
    log = log_of(model, tmp_path)
    model.optimize()
    assert_solved(model, optimum)
    assert model.getNTotalNodes() >= model.getNNodes() > 1
    assert sum(map(model.getVal, model.getVars())) == approx(optimum, rel=1e-4)
    assert "logspace" in log()
    model.writeStatistics(str(tmp_path / "statistics"))
    assert "logspace" in (tmp_path / "statistics").read_text()


def test_it_goes_on_after_a_node_limit():
    model = new_model()
    optimum = sources(model)
    model.setParam("limits/nodes", 2)
    model.optimize()
    assert (model.getStatus(), model.getNNodes()) == ("nodelimit", 2)
    assert 0 < model.getDualbound() <= optimum <= model.getPrimalbound() * (1 + 1e-6)
    model.setParam("limits/nodes", -1)
    model.optimize()
    assert_solved(model, optimum)


def test_it_stops_at_the_time_limit_and_within_a_wide_gap():
    model = new_model()
    spread(model)
    model.setParam("limits/time", 0.3)
    model.optimize()
    assert model.getStatus() == "timelimit" and model.getDualbound() > model.getPrimalbound()

    model = new_model()
    optimum = sources(model, 8)
    model.setParam("limits/gap", 10.0)
    model.optimize()
    assert model.getStatus() in ("optimal", "gaplimit") and model.getGap() <= 10
    assert model.getDualbound() <= optimum * (1 + 1e-6) <= model.getPrimalbound() * (1 + 2e-6)


def test_it_solves_again_and_sees_each_change_of_the_model():
    model = new_model()
    x, y = model.addVar("x"), model.addVar("y")
    model.addCons(x**1.5 * y**1.5 >= 8)
    model.setObjective(x + y)
    for change, optimum in [
        (lambda: None, 4),
        (lambda: None, 4),
        (lambda: model.setObjective(x + 4 * y), 8),
        (lambda: model.chgVarUb(x, 1), 17),
        (lambda: model.addCons(x**-2 * y**-1 >= 0.5), 32.5),
    ]:
        model.freeTransform()
        change()
        model.optimize()
        assert_solved(model, optimum)
    model.freeTransform()
    model.addCons(x * y**0.5 <= 1)
    model.chgVarLb(x, 0.5)
    model.optimize()
    assert model.getStatus() == "infeasible" and model.getNSols() == 0


def test_an_objective_limit_below_the_optimum_leaves_no_solution():
    model = new_model()
    optimum = sources(model, 2)
    model.setObjlimit(0.9 * optimum)
    model.optimize()
    assert model.getStatus() == "infeasible" and model.getNLimSolsFound() == 0
