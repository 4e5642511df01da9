"""Finds an optimum at which curved constraints leave each other no room, like two touching discs.

Multipliers may exist there, but curvature holds the design, and so they are no derivatives.
"""

import numpy as np

from ._multipliers import Optimum
from ._rows import Rows, Step

_PARALLEL = 1e-4
_LEVEL = 1e-3
_STRIDE = 0.3
_BENT = 1e-2


def is_pinched(rows: Rows, optimum: Optimum, free: list[Step]) -> bool:
    """Whether a sum of binding rows, with no inequality negated, has curvature but no gradient."""
    jacobian = rows.jacobian(rows.at(optimum.z))
    is_level = jacobian.with_data(abs(jacobian.data)) @ np.ones(len(optimum.z)) < _LEVEL
    is_pressed = ~rows.is_cost & (abs(optimum.weights) > _PARALLEL)
    is_shifting = np.abs([shift for _, shift in free]).sum(axis=0) > _PARALLEL
    (dependent,) = np.nonzero(is_shifting | (is_level & is_pressed))
    if not dependent.size:
        return False
    # These imports are slow, and few models need them.
    from scipy import sparse
    from scipy.optimize import linprog

    random, is_equation = np.random.default_rng(0), rows.is_equation[dependent]
    entries = jacobian.data, (jacobian.row, jacobian.col)
    gradients = sparse.csr_matrix(entries, jacobian.shape)[dependent].T
    best = linprog(
        -random.uniform(1, 2, dependent.size),
        A_ub=sparse.vstack([gradients, -gradients]),
        b_ub=np.full(2 * len(optimum.z), _PARALLEL),
        bounds=[(-1 if both_ways else 0, 1) for both_ways in is_equation],
    )
    if best.x is None:
        return True
    weights = np.zeros_like(optimum.weights)
    weights[dependent] = best.x
    elsewhere = rows.at(optimum.z + _STRIDE * random.standard_normal(len(optimum.z)))
    return bool(abs(rows.gradient(elsewhere, weights)).max(initial=0) > _BENT)
