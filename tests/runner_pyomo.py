"""Pyomo's unchanged SCIP interface, driving the espcuts-run that is on PATH."""

import math
import random
import re
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest

Ended = pyo.TerminationCondition
OPTIMUM = 2**0.8 * 3**1.2


def solve(model, **keywords):
    return pyo.SolverFactory("scip", executable="espcuts-run").solve(model, **keywords)


def cuts(log, family):
    return int(re.search(rf"^cuts .*\b{family} (\d+)", log, re.MULTILINE)[1])


def budget():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0.5, 5))
    model.y = pyo.Var(bounds=(0.5, 5))
    model.budget = pyo.Constraint(expr=model.x + model.y <= 5)
    model.output = pyo.Objective(expr=model.x**0.8 * model.y**1.2, sense=pyo.maximize)
    return model


def market_split(*, slack):
    """Takes days to solve. With slack a solution is easy to find, and without it none is."""
    rows, columns, generator = range(7), range(60), random.Random(1)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(columns, domain=pyo.Binary)
    model.miss = pyo.Var(rows, bounds=(0, None if slack else 0))
    model.split = pyo.ConstraintList()
    for row in rows:
        weights = [generator.randrange(100) for _ in columns]
        total = sum(weights[j] * model.x[j] for j in columns)
        model.split.add(total + model.miss[row] == sum(weights) // 2)
    model.cost = pyo.Objective(expr=sum(model.miss.values()))
    return model


def test_the_manuals_example():
    manual = (Path(__file__).parents[1] / "docs/pyomo.md").read_text()
    example = re.search(r"example: pyomo -->\n```python\n(.*?)```", manual, re.DOTALL)[
        1
    ]
    log = subprocess.check_output([sys.executable, "-c", example], text=True)
    condition, value = log.splitlines()[-1].split()
    assert condition == "optimal"
    assert float(value) == pytest.approx(OPTIMUM, rel=2e-4)
    assert "setting       auto" in log


def test_the_version_is_scips():
    assert pyo.SolverFactory("scip", executable="espcuts-run").version()[0] == 10


def test_optimal_without_options():
    model = budget()
    results = solve(model)
    assert results.solver.termination_condition == Ended.optimal
    assert (model.x.value, model.y.value) == pytest.approx((2, 3), abs=0.05)
    assert results.problem.lower_bound == pytest.approx(OPTIMUM, rel=2e-4)
    assert results.problem.upper_bound == pytest.approx(OPTIMUM, rel=2e-4)
    assert results.solver.node_count >= 1


@pytest.mark.parametrize("name", ["setting", "nlhdlr/espcuts/setting"])
@pytest.mark.parametrize("setting", ["disable", "oc"])
def test_the_setting_is_an_option(name, setting, capsys):
    solve(budget(), options={name: setting, "display/statistics": True}, tee=True)
    assert (cuts(capsys.readouterr().out, "oc") > 0) == (setting == "oc")


def test_infeasible():
    model = budget()
    model.demand = pyo.Constraint(expr=model.output.expr >= 7)
    assert solve(model).solver.termination_condition == Ended.infeasible


def test_time_limit_with_a_solution():
    model = market_split(slack=True)
    results = solve(model, options={"limits/time": 1})
    assert results.solver.termination_condition == Ended.maxTimeLimit
    assert pyo.value(model.cost) == pytest.approx(results.solver.primal_bound)
    assert results.solver.dual_bound < results.solver.primal_bound


def test_time_limit_without_a_solution():
    model = market_split(slack=False)
    results = solve(model, timelimit=1, load_solutions=False)
    assert results.solver.termination_condition == Ended.maxTimeLimit
    assert (results.solver.primal_bound, results.solver.gap) == (1e20, math.inf)
    assert all(not solution.variable for solution in results.solution)


def test_a_wide_gap_is_not_called_optimal():
    results = solve(budget(), options={"setting": "disable", "limits/gap": 0.5})
    assert results.solver.termination_condition == Ended.other


def test_numerical_trouble_leaves_the_best_solution_and_both_bounds():
    model = pyo.ConcreteModel()
    uppers = [1e11, 1e5, 1e11, 1e2, 1e7]
    model.x = pyo.Var(range(5), bounds=lambda _, j: (0, uppers[j]))
    model.rows = pyo.ConstraintList()
    for *weights, side in [
        (4e0, -9e8, 9e2, -8e1, 5e5, 1),
        (-1e11, -5e2, 2e-7, -5e-2, 6e-5, 1),
        (9e0, -1e3, -9e4, -3e13, 1e3, 0),
        (3e-6, 6e-8, 7e0, -4e-2, -8e11, 1),
        (-9e6, -8e-6, 8e4, -6e-5, 1e9, 1),
    ]:
        model.rows.add(sum(w * model.x[j] for j, w in enumerate(weights)) <= side)
    model.cost = pyo.Objective(expr=-sum(model.x.values()))
    solver = solve(model, options={"setting": "scip"}).solver
    assert solver.termination_condition == Ended.other
    assert "numerical trouble" in solver.message
    assert pyo.value(model.cost) == pytest.approx(solver.primal_bound)
    assert solver.dual_bound < solver.primal_bound < 0


def test_a_point_that_fails_the_final_check_is_not_loaded():
    model = pyo.ConcreteModel()
    model.d = pyo.Var(bounds=(0.001, 0.1))
    model.stiffness = pyo.Constraint(expr=0.05 * model.d**4 >= 8e-9)
    model.cost = pyo.Objective(expr=model.d)
    options = {"setting": "scip"}
    solver = solve(model, options=options, symbolic_solver_labels=True).solver
    assert solver.termination_condition == Ended.other
    assert solver.message.startswith("unverified")
    assert "stiffness" in solver.message
    assert (model.d.value, solver.primal_bound) == (None, 1e20)


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_duals_are_the_derivatives_of_the_optimum(sense):
    """With y at its bound u and a budget b, the output is (b − u)^0.8·u^1.2."""
    model, sign = budget(), 1 if sense == pyo.maximize else -1
    model.output.set_value(sign * model.output.expr)
    model.output.sense = sense
    model.y.setub(2.5)
    model.n = pyo.Var(domain=pyo.Binary)
    model.loose = pyo.Constraint(expr=pyo.tanh(model.x) * model.y + model.n <= 100)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    solve(model)
    assert model.dual[model.budget] == pytest.approx(sign * 2, rel=1e-5)
    assert model.rc[model.y] == pytest.approx(sign * 1, rel=1e-5)
    assert model.dual[model.loose] == model.rc[model.x] == 0


@pytest.mark.parametrize("name", ["logfile", "display/logfile"])
def test_a_relative_log_with_a_space_lands_beside_the_script(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solve(budget(), options={name: "my run.log", "emphasis": "heuristics off"})
    assert "optimal solution found" in (tmp_path / "my run.log").read_text()
