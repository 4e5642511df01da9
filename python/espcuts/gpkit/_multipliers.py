"""The multipliers of a geometric program whose optimum is all but known.

In logarithms z, which are zero at the known point, the program is min f₀(z) with fᵢ(z) ≤ 0 or
fᵢ(z) = 0, where each f is a log-sum-exp. A primal-dual interior-point method solves it with the
term ρ‖z‖²/2 added. ρ fades with the barrier, and keeps variables that nothing pins down in place.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

Vector = NDArray[np.float64]

_MAX_STEPS = 100
_FIRST_SLACK = 0.1
_FIRST_BARRIER = 1e-2
_LAST_BARRIER = 1e-12
_PULL_PER_BARRIER = 10.0
_REGULARIZATION = 1e-10
_GOAL = 1e-7


@dataclass(frozen=True)
class Multipliers:
    of_rows: Vector
    of_terms: Vector
    error: float
    """The worst miss of a condition of optimality."""


def solve(
    exponents: sparse.csr_matrix,
    logs: Vector,
    rows: NDArray[np.intp],
    is_equation: NDArray[np.bool_],
) -> Multipliers:
    """Each term has `exponents`, the logarithm of its value at the point, and a row; 0 is the cost."""
    counts = np.bincount(rows)
    starts = np.cumsum(counts) - counts
    transposed, system = exponents.T.tocsr(), _System(exponents, rows)
    is_cost = np.arange(len(counts)) == 0
    is_inequality = ~is_equation & ~is_cost

    def evaluate(z: Vector) -> tuple[Vector, Vector]:
        """Each f, and each term's share of its row."""
        terms = logs + exponents @ z
        values = np.logaddexp.reduceat(terms, starts)
        return values, np.exp(terms - values[rows])

    # The point's own violation is forgiven, so that the program is feasible.
    z = np.zeros(exponents.shape[1])
    values = evaluate(z)[0]
    sides = np.where(is_inequality, np.maximum(values, 0), values)
    slacks = np.where(is_inequality, np.maximum(sides - values, _FIRST_SLACK), 0)
    weights = np.where(is_inequality, _FIRST_BARRIER / np.maximum(slacks, _FIRST_SLACK), is_cost)
    best, length = None, 0.0

    for _ in range(_MAX_STEPS):
        values, shares = evaluate(z)
        gradient = transposed @ (weights[rows] * shares)
        excess = np.where(is_cost, 0, values - sides + slacks)
        products = weights * slacks
        error = max(abs(gradient).max(initial=0), abs(excess).max(), 100 * products.max())
        if best is None or error < best.error:
            best = Multipliers(weights, weights[rows] * shares, error)
        if not error > _GOAL:
            break
        mean = products.sum() / max(is_inequality.sum(), 1)
        barrier = max(mean * max(0.1, (1 - length) ** 2), _LAST_BARRIER)
        pull = _PULL_PER_BARRIER * barrier

        # Row i asks for rigidity·Δλ − force·JΔz = wish. The Hessian is AᵀDA − JᵀκJ, whose second
        # part is dense for a long row; solving for w = Δλ − κ·JΔz instead of Δλ removes it.
        curvature = np.where(counts > 1, weights, 0)
        size = np.where(is_inequality, weights + slacks, 1)
        force = np.where(is_inequality, weights / size, is_equation)
        rigidity = slacks / size + is_cost + _REGULARIZATION * force
        wish = force * excess + is_inequality * (barrier - products) / size
        try:
            step, rest = system.solve(
                pull + _REGULARIZATION,
                shares,
                curvature,
                (rigidity * curvature - force, rigidity),
                (-gradient - pull * z, wish),
            )
        except RuntimeError:
            break
        change = np.bincount(rows, shares * (exponents @ step))
        weight_step = np.where(is_cost, 0, rest + curvature * change)
        slack_step = is_inequality * (_REGULARIZATION * weight_step - excess - change)

        shrinking = [
            (-delta[is_inequality] / now[is_inequality]).max(initial=0) / 0.99
            for now, delta in [(weights, weight_step), (slacks, slack_step)]
        ]
        length = 1 / max(1, *shrinking, abs(step).max(initial=0))
        z = z + length * step
        weights, slacks = weights + length * weight_step, slacks + length * slack_step
    assert best is not None
    return best


class _System:
    """Newton's equations in Δz, each term's t and each row's w. They are as sparse as A.

    With the shares p:  ρ·Δz + Aᵀt = r,  t = κ·p·AΔz + p·w,  and  a·JΔz + b·w = c.
    """

    def __init__(self, exponents: sparse.csr_matrix, rows: NDArray[np.intp]) -> None:
        self._entries, self._rows = exponents.tocoo(), rows
        counts = np.cumsum([exponents.shape[1], len(rows), rows[-1] + 1])
        z, t, w = np.split(np.arange(counts[-1]), counts[:-1])
        term, variable = self._entries.row, self._entries.col
        self._places = (
            np.concatenate([z, variable, t, t[term], t, w[rows[term]], w]),
            np.concatenate([z, t[term], t, variable, w[rows], variable, w]),
        )

    def solve(
        self,
        pull: float,
        shares: Vector,
        curvature: Vector,
        coefficients: tuple[Vector, Vector],
        sides: tuple[Vector, Vector],
    ) -> tuple[Vector, Vector]:
        """Δz and w. Raises RuntimeError if the equations are singular."""
        (a, b), (r, c) = coefficients, sides
        term, exponents = self._entries.row, self._entries.data
        row, jacobian = self._rows[term], shares[term] * exponents
        of_z = [np.full(len(r), pull), exponents]
        of_t = [-np.ones(len(shares)), curvature[row] * jacobian, shares]
        of_w = [a[row] * jacobian, b]
        matrix = sparse.csc_matrix((np.concatenate(of_z + of_t + of_w), self._places))
        matrix.eliminate_zeros()
        # The defaults, meant for denser factors, take several times as long.
        factors = splu(matrix, diag_pivot_thresh=0.01, panel_size=1, relax=1)
        unknowns = factors.solve(np.concatenate([r, np.zeros(len(shares)), c]))
        return unknowns[: len(r)], unknowns[-len(c) :]
