"""Checks each sensitivity of a solution against finite differences of SciPy's local optimum."""

import math
from collections import defaultdict

import numpy as np
from gpkit.constraints.set import keyed_constraints
from gpkit.nomials import SignomialInequality
from gpkit.nomials.substitution import parse_linked, parse_subs
from gpkit.programs.prog_factories import evaluate_linked
from gpkit.units import Quantity
from pytest import approx
from scipy.optimize import minimize
from test_gpkit_helpers import solve, terms_at

STEP = 1e-4
TOLERANCE = 3e-3


class Reference:
    """The model with its choices held, solved from the design after a small change."""

    def __init__(self, model, solution):
        self.model = model
        self.given = parse_subs(model.varkeys, model.substitutions)
        self.linked = parse_linked(model.varkeys, model.substitutions)
        self.given |= {key: value for key, value in solution.primal.items() if key.choices}
        self.free = [key for key in solution.primal if key not in self.given]
        self.constraints = dict(keyed_constraints(model))
        self.start = np.log([max(solution.primal[key], 1e-3) for key in self.free])
        self.start, self.base = self.optimum({}, {})

    def slopes(self, change):
        """The slopes of log(cost) and the margin to each side; NaN where nothing is feasible."""
        return np.array([(self.optimum(*change(h))[1] - self.base) / h for h in (STEP, -STEP)]).T

    def of_constant(self, key):
        """By its logarithm, unless it is zero."""
        value = self.given[key]
        return self.slopes(lambda h: ({key: value * math.exp(h) if value else h}, {}))

    def of_part(self, *part):
        """A constraint's lesser side grows, or one term of a sum."""
        return self.slopes(lambda h: ({}, {part: math.exp(h)}))[0]

    def optimum(self, changed, factors):
        values = self.given | changed
        evaluate_linked(values, self.linked)
        ones = defaultdict(lambda: 1.0, values)

        def terms(name, nomial):
            powers = (tuple(exp.get(key, 0) for key in self.free) for exp in nomial.hmap)
            sizes = (c * factors.get((name, i), 1) for i, c in enumerate(terms_at(nomial, ones)))
            return list(zip(powers, sizes))

        rows = []
        for name, constraint in self.constraints.items():
            own = terms(name, constraint.unsubbed[0])
            if not isinstance(constraint, SignomialInequality):
                own.append(((0,) * len(self.free), -1.0))
            row = ratio(own, constraint.oper == "=", factors.get((name,), 1))
            rows += [row] if row else []
        cost = log_of_sum(terms("cost", self.model.cost))
        options = {"ftol": 1e-15, "maxiter": 60}
        with np.errstate(all="ignore"):
            found = minimize(
                cost, self.start, jac=True, method="SLSQP", constraints=rows, options=options
            )
        misses = [abs(r["fun"](found.x)) if r["type"] == "eq" else -r["fun"](found.x) for r in rows]
        if max(misses, default=0) > 1e-7:
            return found.x, np.full(2, math.nan)
        return found.x, np.array(
            [found.fun, self.margin(values | dict(zip(self.free, np.exp(found.x))))]
        )

    def margin(self, values):
        if (margin := self.model.margin_objective) is None:
            return 0.0
        sides = margin.plus_var, margin.minus_var
        plus, minus = (Quantity(values[key], key.units or "") for key in sides)
        return (plus - minus).magnitude


def log_of_sum(terms):
    powers, sizes = map(np.array, zip(*terms))

    def value_and_gradient(z):
        values = sizes * np.exp(powers @ z)
        return np.log(values.sum()), values @ powers / values.sum()

    return value_and_gradient


def ratio(terms, is_equation, factor):
    """SciPy's form of `terms <= 0`. Like terms are added up if that leaves one negative term."""
    merged = defaultdict(float)
    for powers, size in terms:
        merged[powers] += size
    if not is_equation and sum(size < 0 for size in merged.values()) == 1 < len(merged):
        terms = merged.items()
    sides = [[(p, sign * size) for p, size in terms if sign * size > 0] for sign in (1, -1)]
    if not sides[0]:
        return None
    lesser, greater = map(log_of_sum, sides)
    return {
        "type": "eq" if is_equation else "ineq",
        "fun": lambda z: greater(z)[0] - lesser(z)[0] - math.log(factor),
        "jac": lambda z: greater(z)[1] - lesser(z)[1],
    }


def checked(model, **options):
    """Solves the model. Each sensitivity is right to both sides, or is named as undetermined."""
    result = solve(model, time_limit=60, **options)
    solution = result.solution
    assert result.status == "optimal" and "Optimal Cost" in solution.table()
    undetermined = solution.meta["undetermined"]
    assert bool(result.warnings) == bool(undetermined), result.warnings
    assert all(warning in solution.table() for warning in result.warnings)
    reference, sens = Reference(model, solution), solution.sens

    def expect(kind, key, reported, slopes, scale=1):
        if key not in undetermined.get(kind, ()):
            wanted = approx([reported] * 2, rel=TOLERANCE, abs=TOLERANCE * scale)
            assert slopes.tolist() == wanted, (kind, key)

    for key, value in reference.given.items():
        of_cost, of_margin = reference.of_constant(key)
        expect("variables", key, sens[key], of_cost if value else np.zeros(2))
        if (margin := solution.derived) and not key.choices:
            unit = value if 0 < abs(value) < math.inf else 1
            scale = max(abs(margin.plus_value), abs(margin.minus_value))
            expect("margin", key, margin.sensitivities[key] * unit, of_margin, scale)

    models = defaultdict(float)
    for key in reference.constraints:
        slopes = reference.of_part(key)
        expect("constraints", key, sens.constraints_by_key[key], slopes)
        models[".".join(key.path)] += abs(slopes[0])
    if "constraints" not in undetermined:
        assert sens.models == approx(models, rel=TOLERANCE, abs=TOLERANCE)

    for key, weights in [("cost", sens.cost_terms), *sens.terms_by_key.items()]:
        if key not in undetermined.get("constraints", ()):
            for i, weight in zip(lesser_terms(reference, key, weights), weights, strict=True):
                if i is not None:
                    expect("terms", key, weight, reference.of_part(key, i))
    return solution


def lesser_terms(reference, key, weights):
    """Where each weight's term is. An equation has one weight, which is its own sensitivity."""
    if key == "cost":
        return range(len(weights))
    constraint = reference.constraints[key]
    if constraint.oper == "=":
        return [None]
    return [i for i, c in enumerate(constraint.unsubbed[0].hmap.values()) if c > 0]
