"""`espcuts.cvxpy` against CVXPY's own solvers where they apply, and known optima elsewhere."""

import itertools
import math
import warnings

import cvxpy as cp
import espcuts.cvxpy
import numpy as np
import pytest
from pytest import approx

pytestmark = pytest.mark.filterwarnings("error:Not proved optimal", "error:No dual values")

RANDOM = np.random.default_rng(0)
A, B = RANDOM.uniform(0.5, 2, (3, 3)), RANDOM.uniform(0.5, 2, (2, 3))
W = np.array([1.0, 2.0, 0.7])


def solve(problem, **options):
    return problem.solve(method="espcuts", time_limit=60, **options)


def state(problem):
    values = [np.array(it.value) for it in problem.variables()]
    return problem.value, values, [np.array(it.dual_value) for it in problem.constraints]


def assert_like_cvxpy(problem, **options):
    problem.solve(solver="CLARABEL", **options)
    value, points, duals = state(problem)
    assert solve(problem, warm_start=False) == approx(value, rel=1.1e-4, abs=1e-7)
    assert problem.status == "optimal"
    _, our_points, our_duals = state(problem)
    for ours, theirs in zip(our_points, points):
        assert ours.shape == theirs.shape and ours == approx(theirs, rel=2e-2, abs=1e-3)
    for ours, theirs in zip(our_duals, duals):
        assert ours.shape == theirs.shape and ours == approx(theirs, rel=5e-3, abs=1e-3)


# Each grows with x and X, so that it is at least as large as a limit allows.
GROWING = {
    "matmul": lambda x, X: (B @ X) @ x,
    "matmul of variables": lambda x, X: X @ X,
    "vector times matrix": lambda x, X: x @ A,
    "multiply": lambda x, X: cp.multiply(X, x[None, :]) / A,
    "product of sums": lambda x, X: (x[0] + 2 * x[1]) * (X[0, 1] + x[2]) ** 1.5,
    "sum by axis": lambda x, X: cp.sum(cp.multiply(A, X), axis=1, keepdims=True),
    "prod": lambda x, X: cp.prod(X + A / 4, axis=0),
    "trace": lambda x, X: cp.trace(A @ X),
    "rearranged": lambda x, X: cp.vstack([X.T[1:], cp.reshape(X, 9, order="F")[[0, 4, 5]]]) / A,
    "diag": lambda x, X: cp.hstack([cp.diag(X), x[::-1] / W]),
    "cumprod": lambda x, X: cp.cumprod(cp.multiply(W, x)),
    "max": lambda x, X: cp.max(cp.multiply(A, X), axis=0) + x,
    "maximum": lambda x, X: cp.maximum(x, 2 * X[0]) + x[0],
    "pnorm": lambda x, X: cp.pnorm(cp.multiply(W, x), 3),
    "norm by axis": lambda x, X: cp.norm(cp.multiply(A, X), 2, axis=0),
    "norm1": lambda x, X: cp.norm1(cp.multiply(W, x)),
    "norm_inf": lambda x, X: cp.norm_inf(cp.multiply(W, x)) + X[0, 0],
    "geo_mean": lambda x, X: cp.geo_mean(x, [1, 2, 5]),
    "gmatmul": lambda x, X: cp.gmatmul(B, X),
    "quad_form": lambda x, X: cp.quad_form(x, A + A.T),
    "quad_over_lin": lambda x, X: cp.quad_over_lin(x, X[0, 0] ** -0.5),
    "over min": lambda x, X: x[0] / cp.min(A / X),
    "over minimum": lambda x, X: x / cp.minimum(1 / X[0], 2 / X[1]),
    "over one_minus_pos": lambda x, X: X[0] / cp.one_minus_pos(x),
    "over diff_pos": lambda x, X: 1 / cp.diff_pos(2 / X[0, 0], x[0] + x[1]),
    "over harmonic_mean": lambda x, X: 1 / cp.harmonic_mean(W / x),
    "over log": lambda x, X: 1 / cp.log(W / x),
    "exp": lambda x, X: cp.exp(x + X[0]) / 1.5,
    "xexp": lambda x, X: cp.xexp(cp.multiply(W, x)),
    "pf_eigenvalue": lambda x, X: cp.pf_eigenvalue(cp.multiply(A, X)),
    "eye_minus_inv": lambda x, X: cp.trace(cp.eye_minus_inv(cp.multiply(A, X))) / 4,
}


@pytest.mark.parametrize("name", GROWING)
def test_each_atom_of_a_geometric_program(name):
    x, X = cp.Variable(3, pos=True), cp.Variable((3, 3), pos=True)
    cost = cp.sum(x + 9 * W / x) + cp.sum(X + 9 * A.T / X)
    problem = cp.Problem(cp.Minimize(cost), [GROWING[name](x, X) <= 1.1])
    assert_like_cvxpy(problem, gp=True)
    assert np.max(problem.constraints[0].dual_value) > 1e-3


def box(unit=1.0):
    h, w, d = (cp.Variable(pos=True, name=name) for name in "hwd")
    wall = cp.Parameter(pos=True, value=100 * unit**2, name="wall")
    limits = [2 * (h * w + h * d) <= wall, w * d <= 10 * unit**2, h <= 2 * w, d == 0.8 * w]
    return cp.Problem(cp.Maximize(h * w * d), limits), wall


@pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
def test_a_parameter_in_any_units_and_changed(unit):
    problem, wall = box(unit)
    for area in [100, 30]:
        wall.value = area * unit**2
        problem.solve(gp=True)
        volume, _, duals = state(problem)
        assert solve(problem) / volume == approx(1, rel=1e-4)
        assert np.array(state(problem)[2]) == approx(np.array(duals), abs=1e-3)
    stats = problem.solver_stats
    assert (stats.solver_name, stats.num_iters) == ("espcuts", stats.extra_stats["nodes"])
    assert problem.value * (1 - 1e-9) <= stats.extra_stats["dual_bound"] <= problem.value * 1.0001
    assert stats.solve_time > 0 and problem.solution.opt_val == problem.value


CONVEX = {
    "linear": lambda x: (cp.Maximize(W @ x + 3), [A @ x <= 1, x >= -2]),
    "squares": lambda x: (cp.Minimize(cp.sum_squares(A @ x - W)), [cp.sum(x) == -1]),
    "abs": lambda x: (cp.Minimize(cp.norm1(x - W) + cp.sum_squares(x)), [cp.abs(x[1]) <= 0.2]),
    "norm": lambda x: (cp.Minimize(W @ x), [cp.norm(x - 1) <= 2, cp.NonNeg(x[0] - 0.5)]),
    "log": lambda x: (cp.Maximize(W @ cp.log(x) + cp.log1p(x[0])), [cp.sum(x) <= 0.5]),
    "cumsum": lambda x: (cp.Minimize(cp.sum_squares(x - W)), [cp.cumsum(x) <= 1.5]),
    "kron": lambda x: (cp.Minimize(cp.sum_squares(x - W)), [cp.kron(B, x[:, None]) <= A[0]]),
    "log_sum_exp": lambda x: (cp.Minimize(cp.log_sum_exp(x) - W @ x / 4), [cp.sum(x) == 1]),
    "domain": lambda x: (cp.Minimize(cp.sum(cp.inv_pos(x) + x)), [x[0] <= 0.5]),
}


@pytest.mark.filterwarnings("ignore:CVXPY defines")
@pytest.mark.parametrize("name", CONVEX)
def test_a_convex_problem_has_cvxpys_ordinary_duals(name):
    assert_like_cvxpy(cp.Problem(*CONVEX[name](cp.Variable(3))))


def test_attributes_of_variables():
    least = cp.Parameter(value=0.25)
    S = cp.Variable((3, 3), symmetric=True)
    x, y = cp.Variable(3, bounds=[least, W]), cp.Variable(2, nonpos=True)
    cost = cp.sum_squares(S - A) + cp.sum_squares(x - [0, 1, 2]) + cp.sum_squares(y - [1, -1])
    assert_like_cvxpy(cp.Problem(cp.Minimize(cost)))
    D = cp.Variable((3, 3), diag=True)
    solve(cp.Problem(cp.Minimize(cp.sum_squares(D - A))))
    assert D.value.toarray() == approx(np.diag(np.diag(A)), abs=2e-2)


def test_a_signomial_program_with_two_valleys():
    x, y = cp.Variable(pos=True), cp.Variable(pos=True)
    demand = cp.Parameter(pos=True, value=100)
    supply = demand <= 1e-3 * x**4 + y
    problem = cp.Problem(cp.Minimize(x + y), [supply, x >= 0.1, y >= 0.1])
    with pytest.raises(cp.error.DGPError):
        problem.solve(gp=True)
    x.value, y.value = 0.1, 100
    cost = lambda demand: (1e3 * (demand - 0.1)) ** 0.25 + 0.1
    assert solve(problem) == approx(cost(100), rel=1e-4) and y.value == approx(0.1, rel=2e-2)
    slope = (cost(100.001) - cost(100)) / 0.001
    assert supply.dual_value == approx(slope * 100 / cost(100), rel=1e-3)
    solve(problem, gp=False)
    assert supply.dual_value == approx(slope, rel=1e-3)


@pytest.mark.parametrize("power", [1, 12])
@pytest.mark.filterwarnings("ignore:A gap limit")
def test_duals_do_not_depend_on_the_gap(power):
    x, y = cp.Variable(pos=True, value=3), cp.Variable(pos=True, value=2)
    limit = 4 / x <= y + 1e-9 * x**2
    problem = cp.Problem(cp.Minimize(x**power + y**power), [limit, x <= 100])
    assert solve(problem, gap=10) >= 2 * 2**power * (1 - 1e-6)
    assert limit.dual_value == approx(power / 2, rel=1e-4)


def test_a_sum_of_many_terms():
    x = cp.Variable(100, pos=True)
    problem = cp.Problem(cp.Minimize(sum(x[j] + (j + 1) ** 2 / x[j] for j in range(100))))
    assert solve(problem) == approx(100 * 101, rel=1e-4)


def test_a_maximum_that_gains_from_being_large():
    x = cp.Variable(2, pos=True)
    problem = cp.Problem(cp.Minimize(x[0] + 3 * x[1]), [cp.maximum(x[0], 4 * x[1]) >= 8, x >= 1])
    assert solve(problem) == approx(7, rel=1e-4)


def test_a_maximum_inside_a_minimum():
    x = cp.Variable(pos=True)
    limits = [cp.minimum(cp.maximum(x, x**2), 5 * x) <= 4, x <= 20]
    assert solve(cp.Problem(cp.Maximize(x), limits)) == approx(2, rel=1e-4)


def test_eigenvalues_where_they_should_be_large():
    X = cp.Variable((2, 2), pos=True)
    limits = [X >= 0.1, X <= 0.2]
    assert solve(cp.Problem(cp.Maximize(cp.pf_eigenvalue(X)), limits)) == approx(0.4, rel=2e-4)
    inverse = cp.eye_minus_inv(X)[0, 1]
    assert solve(cp.Problem(cp.Maximize(inverse), limits)) == approx(1 / 3, rel=2e-4)


def test_integers_booleans_and_a_catalogue_against_enumeration():
    n = cp.Variable(2, integer=True, bounds=[1, 6])
    b, d = cp.Variable(boolean=True), cp.Variable(pos=True)
    sizes = [0.012, 0.02, 0.035, 0.05]
    cost = lambda n, b, d: 900 * d**1.5 * n[0] + n[1] ** 1.2 + 2.5 * b
    flow = lambda n, b, d: n[0] * d**2 * (1 + b) * n[1] ** 0.5
    problem = cp.Problem(
        cp.Minimize(cost(n, b, d)), [flow(n, b, d) >= 4e-3, cp.FiniteSet(d, sizes)]
    )
    counts = itertools.product(range(1, 7), repeat=2)
    points = [it for it in itertools.product(counts, (0, 1), sizes) if flow(*it) >= 4e-3]
    best = min(points, key=lambda it: cost(*it))
    assert solve(problem) == approx(cost(*best), rel=1e-4)
    assert (tuple(n.value), b.value, d.value) == (best[0], best[1], approx(best[2]))


def test_some_elements_may_be_whole():
    X = cp.Variable((2, 2), integer=[(0, 1), (1, 1)])
    solve(cp.Problem(cp.Minimize(cp.sum_squares(X - 0.7))))
    assert X.value == approx(np.array([[0.7, 1], [0.7, 1]]), abs=1e-2)


def test_positive_means_above_zero():
    x, y, z = (cp.Variable(pos=True) for _ in range(3))
    problem = cp.Problem(cp.Minimize(y), [3 * x <= x * y + x * z, z <= 1, x <= 1, y >= 0.1])
    assert solve(problem) == approx(2, rel=1e-4) and x.value > 0


@pytest.mark.parametrize(
    "truism",
    [lambda x: x >= 0, lambda x: x <= 2 * x, lambda x: x * x + x >= 0, lambda x: -1 / x <= 0],
)
def test_a_constraint_that_always_holds_changes_nothing(truism):
    x, y = cp.Variable(pos=True), cp.Variable(pos=True)
    problem = cp.Problem(cp.Minimize(x * y + x), [truism(x), x + y >= 2, y <= 1])
    assert solve(problem) == approx(2, rel=1e-4) and problem.constraints[0].dual_value == 0


@pytest.mark.parametrize("exponent", [2, 2.0, np.int64(2), 4.0, cp.Parameter(value=2)])
def test_a_square_takes_a_negative_base_however_its_exponent_is_written(exponent):
    x = cp.Variable(bounds=[-3, 2])
    solve(cp.Problem(cp.Maximize(x**exponent)))
    assert x.value == approx(-3, rel=1e-4)


def test_a_logarithm_is_positive_only_in_a_geometric_program():
    x, y = cp.Variable(pos=True), cp.Variable(pos=True)
    for limits in [[x <= 0.5], [x * y <= 0.5, x + y >= 1.5, y >= 1]]:
        assert solve(cp.Problem(cp.Maximize(cp.log(x)), limits)) == approx(math.log(0.5), rel=2e-4)
    assert solve(cp.Problem(cp.Maximize(cp.log(x)), [x <= 0.5]), gp=True) == -math.inf
    assert_like_cvxpy(cp.Problem(cp.Maximize(y), [y <= cp.log(x), x * y <= 20]), gp=True)


@pytest.mark.parametrize("size", [1e-12, 1e-6, 1e15])
def test_duals_of_a_tiny_or_huge_product(size):
    x, y = cp.Variable(pos=True), cp.Variable(pos=True)
    least = cp.Problem(cp.Minimize(x * y**2), [x >= size, y >= size])
    most = cp.Problem(cp.Maximize(x * y**2), [x <= size, y <= size])
    for problem in (least, most):
        assert solve(problem) / size**3 == approx(1, rel=1e-4)
        assert [it.dual_value for it in problem.constraints] == approx([1, 2], rel=1e-3)


def test_a_constant_objective_has_duals_of_zero():
    x, y = cp.Variable(pos=True), cp.Variable(pos=True)
    problem = cp.Problem(cp.Minimize(0), [x + y == 3, x * y == 2])
    assert solve(problem) == 0 and [it.dual_value for it in problem.constraints] == [0, 0]


def test_signs_and_domains_survive_powers():
    x = cp.Variable(bounds=[-3, 2])
    assert solve(cp.Problem(cp.Maximize(cp.sqrt(x**2)))) == approx(3, rel=1e-4)
    assert solve(cp.Problem(cp.Minimize(cp.sqrt(x) ** 2 + 1))) == approx(1, rel=1e-4)
    assert solve(cp.Problem(cp.Minimize(x * x * x))) == approx(-27, rel=1e-4)
    with pytest.warns(UserWarning, match="base is not negative"):
        assert solve(cp.Problem(cp.Minimize(x**3 + 1))) == approx(1, rel=1e-4)


def test_an_infeasible_problem_clears_the_last_solve_and_names_its_conflict():
    x, y = cp.Variable(2, pos=True, name="x"), cp.Variable(pos=True)
    least = cp.Parameter(pos=True, value=1)
    area, fence = x[0] * x[1] >= least, cp.sum(x) <= 7
    problem = cp.Problem(cp.Minimize(y), [y >= x[0] + x[1], area, y <= 100, fence])
    assert solve(problem) == approx(2, rel=1e-4)
    least.value = 16
    assert solve(problem) == math.inf and problem.status == "infeasible"
    assert x.value is None and area.dual_value is None
    assert problem.solver_stats.extra_stats["gap"] is None
    assert [it.id for it in problem.solver_stats.extra_stats["conflict"]] == [area.id, fence.id]
    assert solve(cp.Problem(cp.Maximize(y), [y <= 1, least <= 2])) == -math.inf


def test_no_optimum_is_never_optimal():
    x = cp.Variable(pos=True)
    free = cp.Variable()
    problem = cp.Problem(cp.Minimize(free), [free <= 1])
    assert solve(problem) == -math.inf and problem.status == "unbounded"
    for problem in [cp.Problem(cp.Minimize(x), [x <= 1]), cp.Problem(cp.Minimize(1 / x), [x >= 1])]:
        with pytest.warns(UserWarning, match="Not proved optimal"):
            solve(problem)
        assert problem.status == "user_limit"


def test_constants_alone_and_infinite_sides():
    x = cp.Variable(2, pos=True)
    assert solve(cp.Problem(cp.Minimize(5))) == 5
    assert (
        solve(cp.Problem(cp.Minimize(0), [x >= 2, x[0] * x[1] <= 5])) == 0 and min(x.value) > 1.99
    )
    limits = [x <= np.array([np.inf, 3]), x >= 1e-30, x[0] * x[1] <= 1e25, x[0] <= 2 * x[1]]
    assert solve(cp.Problem(cp.Maximize(cp.prod(x)), limits)) == approx(18, rel=1e-4)


def test_a_limit_without_a_point():
    problem, _ = box()
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("always")
        assert problem.solve(method="espcuts", time_limit=0) is None
    assert problem.status == "user_limit"
    assert problem.solver_stats.extra_stats["status"] == "time_limit"


def test_errors_name_what_is_not_taken():
    x, X = cp.Variable(2, name="x"), cp.Variable((2, 2), name="X")
    unset, zero = cp.Parameter(name="unset"), cp.Parameter(name="zero", value=0)

    class mine(cp.exp):
        def numeric(self, values):
            return values[0]

    for cost, limits, cause in [
        (cp.sum(cp.huber(x)), [], r"objective .*huber.*: the atom huber is not"),
        (0, [cp.lambda_max(X) <= 1], r"constraint 'lambda_max\(X\) <= 1.0': the atom lambda_max"),
        (cp.sum(mine(x)), [], "the atom mine"),
        (0, [X >> 0], "is a PSD"),
        (cp.trace(cp.Variable((2, 2), PSD=True, name="P")), [], "variable P is PSD"),
        (0, [x >= unset], "parameter unset has no value"),
        (0, [x / zero <= 1], "undefined"),
        (cp.pf_eigenvalue(X), [], "pf_eigenvalue needs"),
    ]:
        with pytest.raises(espcuts.cvxpy.TranslationError, match=cause):
            solve(cp.Problem(cp.Minimize(cost), limits))
    with pytest.raises(ValueError, match="gap"):
        solve(box()[0], gap=-1)


def test_a_sweep_over_a_number_and_a_vector(tmp_path):
    def build():
        x = cp.Variable(2, pos=True, name="x")
        area, prices = cp.Parameter(pos=True), cp.Parameter(2, pos=True, value=[1, 1], name="price")
        limits = [cp.prod(x) >= area, x <= 5]
        grid = {"price": [[1, 1], [1, 2]], area: [1, 4, 30]}
        return cp.Problem(cp.Minimize(prices @ x), limits), grid, x, area

    problem, grid, x, area = build()
    study = espcuts.cvxpy.sweep(problem, grid, folder=tmp_path)
    assert area.value is None and x.value is None and problem.status is None
    assert [it.status for it in study] == ["optimal", "optimal", "infeasible"] * 2
    assert study[4].value == approx(2 * 8**0.5, rel=1e-4)
    assert study[4].solution[x] == approx([8**0.5, 2**0.5], rel=2e-2)
    assert study[4].duals[problem.constraints[0]] == approx(0.5, rel=1e-3)
    assert len(study[2].conflict) == 2
    table = study.to_pandas()
    assert (
        list(table["price[1]"]) == [1, 1, 1, 2, 2, 2]
        and table["x[0]"][4] == study[4].solution[x][0]
    )
    assert len(study.plot().axes[0].get_legend().get_texts()) == 4

    # The same problem has other numbers in its names the second time.
    again = espcuts.cvxpy.sweep(*build()[:2], folder=tmp_path)
    assert [it.time for it in again] == [it.time for it in study]
    with pytest.raises(ValueError, match="-1 is no value"):
        espcuts.cvxpy.sweep(problem, {area: [1, -1]})


@pytest.mark.parametrize(
    "vanishing",
    [
        lambda x, n: (x - x) / n,
        lambda x, n: 0 * cp.log(n),
        lambda x, n: x / n - x / n,
        lambda x, n: (n + n**2) ** 2 / (n + n**2) - n - n**2,
    ],
)
def test_a_part_that_cancels_keeps_its_domain(vanishing):
    x, n = cp.Variable(bounds=(1, 2)), cp.Variable(integer=True, bounds=(0, 3))
    problem = cp.Problem(cp.Minimize(x + n + vanishing(x, n)))
    problem.solve(method="espcuts")
    assert (problem.status, n.value) == ("optimal", 1)
    assert problem.solver_stats.extra_stats["dual_bound"] == approx(2, rel=1e-3)
