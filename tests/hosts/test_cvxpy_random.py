"""Seeded problems in two variables that follow no rule of CVXPY's, against NumPy on a grid."""

import operator
import os

import cvxpy as cp
import espcuts.cvxpy
import numpy as np
import pytest

COUNT = int(os.environ.get("ESPCUTS_RANDOM_PROGRAMS", "150"))

# The attribute, the bounds that are written as constraints, and the points that are tried.
KINDS = [
    ({"pos": True}, (0, 3), np.linspace(0.01, 3, 150)),
    ({"pos": True}, (0.2, 3), np.linspace(0.2, 3, 150)),
    ({"nonneg": True}, (0, 3), np.linspace(0, 3, 151)),
    ({"nonpos": True}, (-3, 0), np.linspace(-3, 0, 151)),
    ({}, (-2, 2), np.linspace(-2, 2, 161)),
    ({"integer": True}, (-3, 3), np.arange(-3.0, 4)),
]
BINARY = [
    (operator.add, operator.add),
    (operator.sub, operator.sub),
    (cp.multiply, operator.mul),
    (operator.truediv, lambda a, b: a / np.where(abs(b) < 1e-3, np.nan, b)),
    (cp.maximum, np.maximum),
    (cp.minimum, np.minimum),
]
UNARY = [
    (cp.abs, np.abs),
    (lambda a: a + 1, lambda a: a + 1),
    (lambda a: cp.exp(a / 3), lambda a: np.exp(a / 3)),
    (cp.log1p, lambda a: np.log1p(np.where(a < -0.999, np.nan, a))),
    (lambda a: a**2.0, np.square),
    (lambda a: a**1.5, lambda a: a**1.5),
    (lambda a: a**-1, lambda a: 1 / np.where(a < 1e-3, np.nan, a)),
]


def expression(random, leaves, depth):
    """One of CVXPY's, and its values on the grid. They are NaN outside its domain."""
    if depth == 0 or random.random() < 0.2:
        weight = float(random.choice([1, 1, 0.5, 3, -1]))
        return tuple(weight * it for it in leaves[random.integers(2)])
    count = random.integers(1, 3)
    operators = [UNARY, BINARY][count - 1]
    arguments = zip(*(expression(random, leaves, depth - 1) for _ in range(count)))
    return tuple(f(*own) for f, own in zip(operators[random.integers(len(operators))], arguments))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(COUNT))
def test_no_point_of_a_grid_refutes_the_result(seed):
    random = np.random.default_rng(seed)
    kinds = [KINDS[k] for k in random.integers(len(KINDS) if seed % 2 else 2, size=2)]
    variables = [cp.Variable(**attributes) for attributes, _, _ in kinds]
    leaves = list(zip(variables, np.meshgrid(*(points for _, _, points in kinds))))
    constraints = [
        it for x, (_, ends, _) in zip(variables, kinds) for it in (ends[0] <= x, x <= ends[1])
    ]
    cost, values = expression(random, leaves, 3)
    for _ in range(random.integers(3)):
        (lesser, low), (greater, high) = (
            expression(random, leaves, d) for d in random.integers(3, size=2)
        )
        constraints.append(lesser <= greater)
        values = np.where(low <= high, values, np.nan)
    sense = random.choice([1, -1])
    if seed % 3 == 1:
        del constraints[random.integers(4)]
    problem = cp.Problem((cp.Minimize if sense > 0 else cp.Maximize)(cost), constraints)
    best = min(sense * values[np.isfinite(values)], default=None)
    try:
        problem.solve(method="espcuts", time_limit=0.5, duals=False)
    except (espcuts.cvxpy.TranslationError, cp.SolverError) as error:
        assert best is None or isinstance(error, cp.SolverError)
        return
    if best is not None:
        reach = best + 2e-4 * abs(best) + 1e-5
        bound = problem.solver_stats.extra_stats["dual_bound"]
        assert problem.status != "infeasible" and (bound is None or sense * bound <= reach)
        assert problem.status != "optimal" or sense * problem.value <= reach
