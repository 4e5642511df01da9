"""`espcuts.gpkit` on models of our own, whose answers are known without a solver."""

import itertools
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from espcuts.gpkit import TranslationError
from gpkit import (
    MarginObjective,
    Model,
    SignomialEquality,
    SignomialsEnabled,
    Variable,
    VectorVariable,
    units,
    ureg,
)
from gpkit.constraints.bounded import Bounded
from gpkit.constraints.tight import Tight
from gpkit.solutions import Solution
from pytest import approx
from test_gpkit_helpers import solve

x, y, z = map(Variable, "xyz")


def optimum(model, **options):
    result = solve(model, time_limit=60, **options)
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.dual_bound <= result.primal_bound and result.gap <= 1.1e-4
    assert result.violation <= 1e-5
    assert isinstance(result.solution, Solution) and model.solution is result.solution
    assert "Optimal Cost" in result.solution.table()
    # GPkit's own table of a model fails on computed variables.
    assert model.computed or "Most Sensitive Constraints" in model.table(result.solution)
    return result.solution


def two_valleys():
    """Outside a circle, the corner (0.1, √3.99) is a local optimum and (√3.99, 0.1) the best."""
    with SignomialsEnabled():
        return Model(x + 1.2 * y, [4 <= x**2 + y**2, x >= 0.1, y >= 0.1])


def slow_model():
    """Twenty points of a square, as far apart as can be: quick to place, and hard to prove."""
    u, v = VectorVariable(20, "u"), VectorVariable(20, "v")
    with SignomialsEnabled():
        pairs = itertools.combinations(range(20), 2)
        apart = [z <= (u[i] - u[j]) ** 2 + (v[i] - v[j]) ** 2 for i, j in pairs]
    start = {u: 1 + np.arange(20) % 5 / 4, v: 1 + np.arange(20) // 5 / 3, z: 0.05}
    return Model(1 / z, [apart, u >= 1, u <= 2, v >= 1, v <= 2]), start


def test_the_better_of_two_local_optima():
    """Either source can meet the demand alone. At GPkit's start, x = y = 1, x looks useless."""
    with SignomialsEnabled():
        model = Model(x + y, [100 <= 1e-3 * x**4 + y, x >= 0.1, y >= 0.1])
    assert model.localsolve(verbosity=0).cost.magnitude == approx(100.1, rel=1e-4)
    assert optimum(model).cost.magnitude == approx(99_900**0.25 + 0.1, rel=1e-4)


def test_a_start_in_the_wrong_valley_does_not_decide():
    solution = optimum(two_valleys(), x0={x: 0.1, "y": 2})
    assert solution.cost.magnitude == approx(math.sqrt(3.99) + 0.12, rel=1e-4)


def test_units_vectors_and_linked_substitutions():
    """Each tank is a cube, so the cost is Σ price·6·volume^(2/3)."""
    side, height = VectorVariable(2, "side", "cm"), VectorVariable(2, "height", "m")
    demand = VectorVariable(2, "demand", "liter")
    reserve, price = Variable("reserve"), Variable("price", 2, "USD/ft^2")
    volume = VectorVariable(2, "volume", "m^3")
    cost = (price * (2 * side**2 + 4 * side * height)).sum()
    given = {demand[0]: 1000, demand[1]: 8000, reserve: 1.5}
    model = Model(cost.to("USD"), [side**2 * height >= volume], given)
    for i in range(2):
        model.substitutions[volume[i]] = lambda c, i=i: c.quantity(demand[i]) * c[reserve] ** 3
    solution = optimum(model)
    assert solution.cost.to("USD").magnitude == approx(2 * 6 * 1.5**2 * 5 / 0.3048**2, rel=1e-4)
    assert solution[side].to("m").magnitude == approx([1.5, 3], rel=5e-3)
    assert solution.sens[price] == approx(1) and solution.sens[reserve] == approx(2)
    assert solution.sens[demand] == approx([2 / 15, 8 / 15], abs=1e-4)
    assert pickle.loads(pickle.dumps(solution)).almost_equal(solution)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_tiny_and_huge_values(unit):
    with SignomialsEnabled():
        linear = [x + y >= 3 * unit, y <= unit]
    assert optimum(Model(x, [linear, y >= unit / 10])).primal[x] / unit == approx(2, rel=1e-4)

    # Without a quotient the model is left to SCIP.
    result = solve(Model(x, linear))
    assert result.status == "optimal" and result.primal_bound / unit == approx(2, rel=1e-4)


@pytest.mark.parametrize("shape", ["inequality", "equation", "merged", "negative"])
def test_sensitivities_are_the_derivatives_of_a_known_optimum(shape):
    a, b, c = (
        Variable("a", 3),
        Variable("b", -0.5 if shape == "negative" else 0.5),
        Variable("c", 2),
    )
    with SignomialsEnabled():
        constraints, cost = {
            "inequality": ([a <= x**2 + b * y, y <= c], lambda a, b, c: (a - b * c) ** 0.5),
            "equation": (
                [SignomialEquality(x + b * y, a + y), y >= c],
                lambda a, b, c: a + (1 - b) * c,
            ),
            "merged": ([a * x >= b * x + a * c], lambda a, b, c: a * c / (a - b)),
            "negative": ([x >= a + b * y, y <= c], lambda a, b, c: a + b * c),
        }[shape]
    solution = optimum(Model(x, constraints))
    values = {key.key.name: key.key.value for key in (a, b, c)}
    assert solution.cost.magnitude == approx(cost(**values), rel=1e-4)
    for name, value in values.items():
        slope = math.log(cost(**values | {name: value * (1 + 1e-7)}) / cost(**values)) / 1e-7
        assert solution.sens[name] == approx(slope, abs=1e-3), name


def test_a_vector_of_signomial_equations():
    u, v = VectorVariable(2, "u"), VectorVariable(2, "v", [1, 2])
    with SignomialsEnabled():
        model = Model((1 / u).sum(), [SignomialEquality(u**2 + u, v**2 + v)])
    assert optimum(model)[u].magnitude == approx([1, 2], rel=1e-4)


@pytest.mark.parametrize("choices", [range(1, 4), [0.5, 2.2, 4.7, 10], [7.5]])
def test_a_choice_is_one_of_its_values(choices):
    size, load = Variable("size", choices=choices), Variable("load", 7)
    solution = optimum(Model(size + y, [y >= load / size]))
    best = min(choices, key=lambda size: size + 7 / size)
    assert solution.primal[size] == best and not solution.meta["warnings"]
    assert solution.sens[load] == approx(7 / best / (best + 7 / best), abs=1e-3)


def test_variables_are_positive_where_zero_would_void_a_constraint():
    with SignomialsEnabled():
        model = Model(y, [3 * x <= x * y + x * z, z <= 1, x <= 1, y >= 0.1])
    assert optimum(model).cost.magnitude == approx(2, rel=1e-4)


def test_a_variable_may_vanish_at_the_optimum():
    with SignomialsEnabled():
        model = Model(x + 2 * y, [x + y >= 1])
    solution = optimum(model)
    assert solution.cost.magnitude == approx(1, rel=1e-4) and solution.primal[y] < 1e-3


def test_constants_at_zero_and_infinity_drop_out():
    nothing, limit = Variable("nothing", 0), Variable("limit", math.inf)
    solution = optimum(Model(x, [x >= 2 + nothing * y, x <= limit]))
    assert solution.cost.magnitude == approx(2, rel=1e-4)


def test_any_name_will_do():
    names = ['a "b" <c> & d', "a  b", "a__b", "nlobjvar", "ρ_{∞}", "w" * 2000]
    variables = [*map(Variable, names), Variable("a__b", "m") / units("m")]
    model = Model(sum(variables), [v >= i + 1 for i, v in enumerate(variables)])
    solution = optimum(model)
    assert [solution[v].magnitude for v in variables] == approx(range(1, 8), rel=1e-3)


def test_gpkits_own_steps_after_a_solve_run():
    square = Variable("square")
    model = Model(x, [x >= 2, Tight([x >= 1])])
    model.computed[square] = lambda solution: solution[x] ** 2
    solution = optimum(model)
    assert solution[square].magnitude == approx(4, rel=1e-3)
    assert list(solution.meta["warnings"]) == ["Unexpectedly Loose Constraints"]
    assert solution.meta["status"] == "optimal_with_warnings"


def test_the_model_can_be_changed_and_solved_again_by_either():
    least = Variable("least", 1)
    with SignomialsEnabled():
        model = Model(x, [x + y >= least, y <= 0.1])
    for value in [1, 2]:
        model.substitutions[least] = value
        assert optimum(model).primal[x] == approx(value - 0.1, rel=1e-4)
        assert model.localsolve(verbosity=0).primal[x] == approx(value - 0.1, rel=1e-4)


def test_infeasible_models():
    with SignomialsEnabled():
        result = solve(Model(x, [x + y >= 3, x <= 1, y <= 1]))
    assert (result.status, result.solution, result.primal_bound) == ("infeasible", None, None)
    assert "constraint_" not in " ".join(result.warnings)

    a = Variable("a", 2)
    for hopeless in [a + x <= 1, a <= 1.9, a == 2.1]:
        result = solve(Model(x, [x >= 1, hopeless]))
        assert (result.status, result.solution) == ("infeasible", None)
        assert f"'{hopeless}' cannot hold" in result.warnings[0]


def test_rounded_constants_pass_as_in_gpkit_and_are_named():
    result = solve(Model(x, [x >= 1, Variable("a", 2.001) <= 2]))
    assert result.status == "optimal" and "'a ≤ 2' is missed by 5.0e-04" in result.warnings[0]


def test_a_cost_that_only_approaches_its_infimum_is_not_optimal():
    span = Variable("span")
    for model in [Model(1 / span, [span >= 1]), Model(span, [span <= 1])]:
        result = solve(model, time_limit=10)
        assert result.status != "optimal" and "span" in " ".join(result.warnings)


def test_artificial_bounds_are_reached_or_the_result_is_not_optimal():
    solution = optimum(Model(1 / x, Bounded([x >= 1], eps=1e-15)))
    assert solution.meta["boundedness"]["sensitive to upper bound of 1e+15"] == {x.key}
    result = solve(Model(1 / x, Bounded([x >= 1], eps=1e-30)), time_limit=10)
    assert result.status != "optimal" or result.primal_bound < 1.001e-30


def test_errors_name_what_cannot_be_translated():
    class Simulation:
        def as_gpconstr(self, _x0):
            return y >= x

        def __str__(self):
            return "y >= drag(x)"

    zero, minus = Variable("zero", 0), Variable("minus", -2)
    with SignomialsEnabled():
        difference = x - y
    stray = Model(x, [x >= 1])
    stray.margin_objective = MarginObjective("margin", x, y)
    for model, cause in [
        (Model(y, [x >= 1, Simulation()]), r"'y >= drag\(x\)' of type Simulation"),
        (Model(x, [x >= 1 / zero]), "constraint 'x ≥ 1/zero' .* undefined at zero = 0"),
        (Model(x, [x >= minus**0.5]), "constraint 'x ≥ minus.*minus = -2"),
        (Model(x, [minus * x >= 1]), "constraint 'minus.x ≥ 1' is negative"),
        (Model(x, [x >= y], {y: math.nan}), "constraint 'x ≥ y' .* y = nan"),
        (Model(x, [x >= y], {y: [1, 2]}), "value of y"),
        (Model(x, [x >= y], {y: 2 * z}), "value of y"),
        (Model(difference, [x >= 2, y <= 1]), "cost 'x - y'"),
        (Model(Variable("n", choices=[0, 1])), "choices of n"),
        (Model(x, [x >= 1], {x: 2}), "no free variable"),
        (stray, "no value to y, which its margin needs"),
    ]:
        with pytest.raises(TranslationError, match=cause):
            solve(model)


def test_bad_arguments():
    with pytest.raises(TypeError, match="gpkit.Model"):
        solve([x >= 1])
    for options, cause in [
        ({"time_limit": -1}, "time-limit"),
        ({"gap": -1}, "gap"),
        ({"parameters": {"limits/tme": 1}}, "limits/tme"),
    ]:
        with pytest.raises(ValueError, match=cause):
            solve(Model(x, [x >= 1]), **options)


def test_only_verbosity_prints(capfd):
    solve(two_valleys())
    assert capfd.readouterr() == ("", "")
    solve(two_valleys(), verbosity=1)
    assert "optimal" in capfd.readouterr().out


def test_a_limit_keeps_the_design_and_its_table_says_so():
    model, start = slow_model()
    result = solve(model, time_limit=0.5, x0=start)
    assert result.status == "time_limit" and result.primal_bound <= 20.001
    assert (result.dual_bound or 0) < result.primal_bound
    assert "Not proved optimal (time_limit)" in result.solution.table()


def solving_slowly(folder):
    """Another Python that is in the middle of a long solve."""
    script = """from test_gpkit import slow_model, solve
model, start = slow_model()
result = solve(model, time_limit=100, x0=start, verbosity=1)
print("result:", result.status, result.solution is not None)"""
    process = subprocess.Popen(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parent,
        env=os.environ | {"TMPDIR": str(folder), "PYTHONDONTWRITEBYTECODE": "1"},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    assert any("primalbound" in line for line in process.stdout)
    return process


@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["to Python", "from a terminal"])
def test_ctrl_c_returns_the_best_design_so_far(send, tmp_path):
    with solving_slowly(tmp_path) as process:
        send(process.pid, signal.SIGINT)
        assert process.stdout.read().endswith("result: interrupted True\n")
    assert process.returncode == 0 and not list(tmp_path.iterdir())


def runner_of(process):
    return int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())


def test_a_second_ctrl_c_does_not_wait_for_the_solver(tmp_path):
    with solving_slowly(tmp_path) as process:
        runner = runner_of(process)
        os.kill(runner, signal.SIGSTOP)
        process.send_signal(signal.SIGINT)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.send_signal(signal.SIGINT)
        assert "result:" not in process.stdout.read()
    assert process.returncode == -signal.SIGINT and not list(tmp_path.iterdir())
    assert not Path(f"/proc/{runner}").exists()


def test_the_solver_does_not_outlive_a_killed_python(tmp_path):
    with solving_slowly(tmp_path) as process:
        runner = runner_of(process)
        process.kill()
    for _ in range(300):
        try:
            if not Path(f"/proc/{runner}/cmdline").read_bytes():
                return
        except OSError:
            return
        time.sleep(0.1)
    pytest.fail("the runner is still there")


@pytest.mark.parametrize(
    "choices",
    [
        np.array([4.0, 1.5]),
        np.array([150, 400]) * ureg.cm,
        np.array([150, 400]) * units("cm"),
        [1.5 * units("m"), 4000 * ureg.mm],
        {1.5, 4},
    ],
)
def test_choices_as_arrays_and_quantities(choices):
    size, sizes = (
        Variable("size", "m", choices=choices),
        VectorVariable(2, "u", "m", choices=choices),
    )
    least = Variable("least", 2, "m")
    solution = solve(Model(size + sizes.sum(), [size >= least, sizes[1] >= least])).solution
    assert (solution.primal[size], solution.primal[sizes]) == (4, [1.5, 4])
    with pytest.raises(TranslationError, match="choices of mass"):
        solve(Model(Variable("mass", "kg", choices=[1 * units("m")])))


def runners():
    tasks = Path("/proc/self/task").iterdir()
    children = [pid for task in tasks for pid in (task / "children").read_text().split()]
    return {int(pid) for pid in children if b"--serve" in Path(f"/proc/{pid}/cmdline").read_bytes()}


def test_one_runner_serves_every_call_and_is_replaced_when_it_dies(monkeypatch):
    first = solve(two_valleys())
    waiting = runners()
    solve(two_valleys(), gap=0.5, parameters={"limits/totalnodes": 1})
    for runner in waiting:
        os.kill(runner, signal.SIGINT)
    time.sleep(0.1)
    again = solve(two_valleys())
    assert (again.status, again.nodes, again.primal_bound) == (
        "optimal",
        first.nodes,
        first.primal_bound,
    )
    assert waiting and runners() == waiting

    monkeypatch.setattr(sys, "path", [Path("elsewhere"), *sys.path])
    for runner in waiting:
        os.kill(runner, signal.SIGKILL)
    assert solve(two_valleys()).status == "optimal" and not runners() & waiting


def test_a_crash_of_the_solver_is_an_exception():
    model, start = slow_model()
    solve(two_valleys())
    threading.Timer(1, lambda: [os.kill(runner, signal.SIGSEGV) for runner in runners()]).start()
    with pytest.raises(RuntimeError, match="ended with signal 11"):
        solve(model, time_limit=60, x0=start)
    assert solve(two_valleys()).status == "optimal"
