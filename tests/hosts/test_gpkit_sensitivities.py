"""Every sensitivity is a derivative of the optimum, or a warning says that there is none."""

import math

import numpy as np
import pytest
from espcuts.gpkit import _multipliers
from gpkit import (
    MarginObjective,
    Model,
    SignomialEquality,
    SignomialsEnabled,
    Variable,
    VectorVariable,
    units,
)
from pytest import approx
from test_gpkit_differences import checked
from test_gpkit_helpers import solve

x, y, z = map(Variable, "xyz")
a, b, c = Variable("a", 3), Variable("b", 0.5), Variable("c", 2)
also_c, zero, minus = Variable("also_c", 2), Variable("zero", 0), Variable("minus", -0.5)
n = Variable("n", choices=[1, 2, 5])


def with_margin(cost, constraints, plus=x, less=y, given=None):
    model = Model(cost, constraints, given)
    model.margin_objective = MarginObjective("margin", plus, less)
    return model


def linked(function):
    return Variable("linked", function)


def tanks():
    side, volume = VectorVariable(2, "side", "cm"), VectorVariable(2, "volume", [1, 8], "liter")
    width, room = Variable("width", "inch"), Variable("room", 2, "m")
    price = VectorVariable(2, "price", [2, 0], "USD/ft^2")
    cost = (price * side**2).sum() + units("USD/m") * width
    return with_margin(cost, [side**3 >= volume, width >= side.sum(), width <= room], room, width)


class Part(Model):
    def setup(self, size, load):
        return [size >= load / z, size * z**2 <= 40]


class Whole(Model):
    def setup(self):
        self.cost = x + y + z
        return [Part(x, a), Part(y, c), z >= b * x + y]


SMOOTH = {
    "a margin off the binding rows": lambda: with_margin(a * x + y, [x * y >= c]),
    "a margin of constants": lambda: with_margin(x, [x >= a, c >= b], a, c),
    "a choice": lambda: with_margin(n + x + y, [x * n >= a, y >= b * x / n]),
    "a choice in the margin": lambda: with_margin(n + x, [x * n >= a], n, x),
    "only choices": lambda: with_margin(n + a / n, [n >= b], n, a),
    "no constraints": lambda: with_margin(a * x + y / x + c / y, []),
    "monomial equations": lambda: with_margin(x + a * y + z, [x * y == c, y * z**2 == b]),
    "equations that fix all": lambda: with_margin(x / y, [x * y == a, y == c]),
    "an equation that curves": lambda: with_margin(1 / (x * y), [SignomialEquality(x + b * y, a)]),
    "an equation that curves back": lambda: with_margin(
        x**4 + c * y**4, [SignomialEquality(x + y, a)]
    ),
    "an equation on a parabola": lambda: with_margin(x, [SignomialEquality(x + c * y, y**2 + a)]),
    "an equation on a crest": lambda: with_margin(1 / x, [SignomialEquality(x + y**2, c * y + a)]),
    "an equation in two senses": lambda: with_margin(
        x + z, [SignomialEquality(a + y, x + b * y), SignomialEquality(z * y, c + y)]
    ),
    "a signomial that curves": lambda: with_margin(x**2 + c * y**2, [a <= x + b * y]),
    "zero on the greater side": lambda: with_margin(x + 1 / y, [a <= x + zero * y, y <= c]),
    "zero on the lesser side": lambda: with_margin(x**2 + y**2, [a + zero * x * y <= x + y]),
    "zero in an equation": lambda: with_margin(x + y, [SignomialEquality(x * y + zero * x, a)]),
    "zero in a posynomial": lambda: with_margin(x + y, [x >= zero * y + a / y + b]),
    "zero in the cost": lambda: with_margin(zero * x**2 + x + y, [x * y >= a]),
    "zero squared": lambda: with_margin(x + y, [x >= zero**2 * y + a / y]),
    "zero in the margin": lambda: with_margin(x, [x >= a + zero], x, zero),
    "a linked zero": lambda: with_margin(
        x + y, [x >= a / y + linked(lambda v: v[c] - v[also_c]) * y, c * also_c >= b]
    ),
    "linked to zero": lambda: with_margin(
        x + y, [x >= linked(lambda v: v[a] ** 2 + v[zero]) / y, zero * a <= 1]
    ),
    "infinity": lambda: with_margin(x + y, [x * y >= a, x <= Variable("limit", math.inf)]),
    "negative in a posynomial": lambda: with_margin(x + y**2, [x >= minus * y + a]),
    "negative in the cost": lambda: with_margin(a * x + minus * x + y, [x * y >= c]),
    "negative in an equation": lambda: with_margin(x + y, [minus * x * y == Variable("d", -2)]),
    "terms that cancel": lambda: with_margin(x + y, [x + c * y >= a / y + also_c * y]),
    "like terms on both sides": lambda: with_margin(x + y, [x >= b * x + a / y]),
    "constants alone": lambda: with_margin(x + y, [x * y >= a, b <= c]),
    "a variable that vanishes": lambda: with_margin(x + c * y, [x + y >= a]),
    "a variable that floats": lambda: with_margin(x + y, [x * y >= a, z >= b, z <= c]),
    "units and vectors": tanks,
    "submodels": Whole,
}

# The constants whose sensitivity is undetermined, for the cost and for the margin.
DEGENERATE = {
    "two equal limits": (
        lambda: with_margin(x + y, [x >= c, x >= also_c, y >= a]),
        *["also_c c"] * 2,
    ),
    "three rows through a corner": (
        lambda: with_margin(x * y, [x >= b, y >= c, x + y >= 2.5]),
        *["b c"] * 2,
    ),
    "limits that meet": (
        lambda: with_margin(x + y, [x >= c, x <= also_c, y >= a]),
        *["also_c c"] * 2,
    ),
    "an equation as two inequalities": (
        lambda: with_margin(x**2 + b * y**2, [x + y >= c, x + y <= also_c]),
        *["also_c c"] * 2,
    ),
    "a row twice": (lambda: with_margin(x + y, [x * y >= a, 2 * x * y >= 2 * a]), "", ""),
    "one object twice": (lambda: with_margin(x + y, [x * y >= a] * 2), "", ""),
    "a row that only touches": (
        lambda: with_margin(x + c**2 / x + y, [x >= also_c, y >= a]),
        "",
        "also_c c",
    ),
    "a face of optima": (
        lambda: with_margin(c * x + also_c * y, [x + y >= a, x >= b, y >= b]),
        "also_c c",
        "a also_c b c",
    ),
    "a face that ends at zero": (
        lambda: with_margin(c * x + also_c * y, [x + y >= a]),
        "also_c c",
        "a also_c c",
    ),
    "a margin that floats": (lambda: with_margin(x, [x >= a, y >= b, y <= c]), "", "a b c"),
    "a margin that is level on a face": (
        lambda: with_margin(z, [z >= a, x == c * y / also_c, y >= b, y <= 4]),
        "",
        "also_c c",
    ),
    "a choice at its limit": (lambda: with_margin(n + y, [n >= c, y >= a], n, y), "c n", "c"),
    "constants at their limit": (
        lambda: with_margin(x + y, [x * y >= a, c <= also_c]),
        *["also_c c"] * 2,
    ),
    "zero times a variable that floats": (
        lambda: with_margin(x, [x >= a + zero * y, y >= b, y <= c], x, a),
        "",
        "zero",
    ),
}


def built(make):
    with SignomialsEnabled():
        return make()


def names(solution, kind):
    return " ".join(sorted(key.name for key in solution.meta["undetermined"].get(kind, ())))


@pytest.mark.parametrize("name", SMOOTH)
def test_a_smooth_optimum_has_every_sensitivity(name):
    assert checked(built(SMOOTH[name])).meta["undetermined"] == {}


@pytest.mark.parametrize("name", DEGENERATE)
def test_a_degenerate_optimum_names_what_it_leaves_open(name):
    make, of_cost, of_margin = DEGENERATE[name]
    solution = checked(built(make))
    assert solution.meta["undetermined"]
    assert (names(solution, "variables"), names(solution, "margin")) == (of_cost, of_margin)


def random_model(seed):
    """Rows of each kind that hold at a random point, with constants of each sign."""
    rng = np.random.default_rng(seed)
    variables = [x, y, z, n] if seed % 3 == 0 else [x, y, z]
    point = {v: 2.0 if v is n else rng.uniform(0.7, 1.5) for v in variables}
    constants = (f"k{i}" for i in range(100))

    def term(value):
        """A constant times a monomial, with this value at the point."""
        pair = rng.choice(len(variables), 2, replace=False)
        powers = [(variables[j], rng.choice([-1, 0.5, 1, 2]) * rng.uniform(0.8, 1.2)) for j in pair]
        size = value / math.prod(point[v] ** e for v, e in powers)
        return Variable(next(constants), size) * math.prod(v**e for v, e in powers)

    def row(kind):
        slack, extra = rng.uniform(0.9, 1), rng.choice([0, -0.2, 0.3])
        return [
            lambda: term(slack - extra) + term(extra) <= term(1),
            lambda: term(slack + extra) <= term(0.6) + term(0.4) + term(extra),
            lambda: term(1) == term(1),
            lambda: SignomialEquality(term(0.5) + term(0.5 + extra), term(1) + term(extra)),
        ][kind]()

    cost = term(1) + sum(rng.uniform(0.2, 2) * v + rng.uniform(0.2, 2) / v for v in variables)
    kinds = [[2, 3], [0, 0, 1], [0, 1, 3], [1, 1, 2], [3]][seed % 5]
    return with_margin(cost, [row(kind) for kind in kinds])


@pytest.mark.parametrize("seed", range(10))
def test_a_random_model_has_every_sensitivity(seed):
    assert checked(built(lambda: random_model(seed))).meta["undetermined"] == {}


def model_with_ties(seed):
    """Small whole numbers make rows repeat each other, or touch without binding."""
    rng = np.random.default_rng(seed)
    constants = (Variable(f"k{i}", float(rng.choice([1, 1, 2]))) for i in range(100))

    def term():
        return next(constants) * math.prod(v ** int(rng.integers(-1, 2)) for v in (x, y, z))

    box = [it for v in (x, y, z) for it in (v >= next(constants) / 2, v <= 2 * next(constants))]
    rows = [term() <= term() + term() if k % 2 else term() <= 1 for k in range(rng.integers(4))]
    return Model(term() * x + term() * y + term() * z, box + rows)


@pytest.mark.parametrize("seed", range(40))
def test_a_guess_at_the_binding_rows_changes_no_sensitivity(seed, monkeypatch):
    model = built(lambda: model_with_ties(seed))
    quick = solve(model).solution
    monkeypatch.setattr(_multipliers, "_from_guess", lambda *_: None)
    if slow := solve(model).solution:
        assert quick.meta["undetermined"] == slow.meta["undetermined"]
        known = set(model.substitutions) - set(slow.meta["undetermined"].get("variables", []))
        known &= set(slow.sens.variables)
        assert [quick.sens[k] for k in known] == approx([slow.sens[k] for k in known], abs=1e-4)


def test_a_margin_with_choices_follows_the_global_optimum():
    model = with_margin(n + x, [x * n >= a, x <= c], c, x)
    slope = solve(model).solution.derived.sensitivities[a.key]
    margins = []
    for value in (2.9, 3.1):
        model.substitutions[a] = value
        margins.append(solve(model).solution.derived.value)
    assert slope == approx(-0.5) and slope == approx((margins[1] - margins[0]) / 0.2, rel=1e-3)


def test_a_rough_design_gets_the_sensitivities_of_the_optimum_and_says_so():
    model = built(SMOOTH["an equation that curves"])
    result = solve(model, x0={x: 1, y: 4}, parameters={"limits/solutions": 1})
    assert result.primal_bound == approx(1 / 4)
    assert "a local optimum that costs 11.11% less" in result.warnings[-1]
    assert [result.solution.sens[key] for key in (a, b)] == approx([-2, 1])


def test_equations_that_repeat_each_other_leave_their_constants_open():
    solution = solve(Model(x + y, [x == c, x == also_c, y == a])).solution
    assert names(solution, "variables") == "also_c c" and solution.sens[a] == approx(0.6)


def test_a_single_feasible_point_has_no_multipliers():
    result = solve(Model(x, [x + y <= c, x * y >= 1]))
    assert result.warnings and names(result.solution, "variables") == "c"


def test_multipliers_are_no_derivatives_where_curves_pinch_the_design():
    """The last row has a multiplier, but the first two would hold x at 1 without it."""
    least = Variable("least", 1)
    result = solve(Model(x, [y >= 1, x * y + 1 / x <= 2, x >= least]))
    assert result.warnings and names(result.solution, "variables") == "least"


def test_a_binding_row_without_a_gradient_is_no_constraint_to_trust():
    with SignomialsEnabled():
        result = solve(Model(x + 1 / x + a, [x + 1 / x >= c]))
    assert result.warnings and "c" in names(result.solution, "variables").split()


def test_a_root_of_zero_has_no_derivative():
    solution = solve(with_margin(x + y, [x >= a / y + zero**0.5])).solution
    assert solution.sens[zero] == 0 and names(solution, "margin") == "zero"


@pytest.mark.parametrize(
    "function", [lambda v: math.exp(v[c].x), lambda v: max(v[c], v[also_c])], ids=["hidden", "kink"]
)
def test_a_linked_function_without_derivatives_is_named(function):
    result = solve(Model(x, [x >= linked(function), c * also_c >= b]))
    (warning,) = result.warnings
    assert warning.endswith("hide their derivatives: linked.")


def test_a_warning_quotes_the_constraints():
    result = solve(Model(x, [x >= c, x >= also_c, x >= b]))
    assert result.status == "optimal" and result.solution.meta["status"] == "optimal_with_warnings"
    assert result.warnings[1].endswith("degenerate: 'x ≥ c', 'x ≥ also_c'.")
    assert result.solution.sens[c] + result.solution.sens[also_c] == approx(1)
