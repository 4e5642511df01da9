"""A signomial program in logarithms z, and Newton's equations for its optimum.

Row 0 is the cost's logarithm. Each other row is g(z) = log(lesser side) − log(greater side), and
asks for g ≤ 0 or g = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Step = tuple[Vector, Vector]
"""A number for each variable and one for each row, such as a change of z and of the multipliers."""


@dataclass(frozen=True)
class Values:
    of_rows: Vector
    of_sides: Vector
    shares: Vector
    """Each term's share of its side."""


class Rows:
    """Each term has `exponents`, its logarithm at z = 0, and a side. They come in order of sides.

    Side 0 is the cost. Row i has the lesser side 2i − 1 and the greater side 2i.
    """

    def __init__(
        self, exponents: sparse.csr_matrix, logs: Vector, sides: NDArray[np.intp], is_equation: Mask
    ) -> None:
        self.exponents, self.is_equation = exponents, is_equation
        self.is_cost = np.arange(len(is_equation)) == 0
        self.is_inequality = ~is_equation & ~self.is_cost
        self._logs, self._sides, self._entries = logs, sides, exponents.tocoo()
        self._transposed = exponents.T.tocsr()
        counts = np.bincount(sides)
        self._starts, self._is_sum = np.cumsum(counts) - counts, counts > 1
        numbers = np.arange(len(counts))
        self._row_of_side = (numbers + 1) // 2
        self._signs = np.where((numbers % 2 == 1) | (numbers == 0), 1.0, -1.0)

        ends = np.cumsum([exponents.shape[1], len(sides), len(counts), len(is_equation)])
        z, t, u, w = np.split(np.arange(ends[-1]), ends[:-1])
        term, variable, row = self._entries.row, self._entries.col, self._row_of_side
        blocks = [
            *[(z, z), (variable, t[term])],
            *[(t, t), (t[term], variable), (t, u[sides]), (t, w[row[sides]])],
            *[(u, u), (u[sides[term]], variable)],
            *[(w[row], u), (w, w)],
        ]
        self._places = tuple(map(np.concatenate, zip(*blocks)))

    def at(self, z: Vector) -> Values:
        terms = self._logs + self.exponents @ z
        of_sides = np.logaddexp.reduceat(terms, self._starts)
        return Values(self._by_row(of_sides), of_sides, np.exp(terms - of_sides[self._sides]))

    def gradient(self, values: Values, weights: Vector) -> Vector:
        """That of the rows' weighted sum."""
        of_sides = self._signs * weights[self._row_of_side]
        return np.asarray(self._transposed @ (of_sides[self._sides] * values.shares))

    def change(self, values: Values, step: Vector) -> Vector:
        """Each row's derivative along a change of z."""
        return self._by_row(np.bincount(self._sides, values.shares * (self.exponents @ step)))

    def jacobian(self, values: Values) -> sparse.csr_matrix:
        places = self._row_of_side[self._sides], np.arange(len(self._sides))
        return (
            sparse.csr_matrix((self._signs[self._sides] * values.shares, places)) @ self.exponents
        )

    def newton(
        self,
        values: Values,
        weights: Vector,
        damping: float,
        coefficients: tuple[Vector, Vector],
        *,
        is_convex: bool = False,
    ) -> Callable[[Vector, Vector], Step]:
        """Solves (H + damping)·Δz + JᵀΔλ = r and a·JΔz + b·Δλ = c for any r and c.

        H is the Hessian of the rows' weighted sum, or its convex part. It is dense for a long row,
        so each side's u = p·AΔz and each term's t = ±p·(λ·(AΔz − u) + Δλ) are unknowns too, where
        p are the shares. Raises RuntimeError if the equations are singular.
        """
        (a, b), sides, shares = coefficients, self._sides, values.shares
        term, exponents = self._entries.row, self._entries.data
        curvature = self._is_sum * self._signs * weights[self._row_of_side]
        bends = (np.maximum(curvature, 0) if is_convex else curvature)[sides] * shares
        blocks = [
            *[np.full(self.exponents.shape[1], damping), exponents],
            *[-np.ones(len(sides)), bends[term] * exponents, -bends, self._signs[sides] * shares],
            *[-np.ones(len(curvature)), shares[term] * exponents],
            *[a[self._row_of_side] * self._signs, b],
        ]
        matrix = sparse.csc_matrix((np.concatenate(blocks), self._places))
        matrix.eliminate_zeros()
        # The defaults, meant for denser factors, take several times as long.
        factors = splu(matrix, diag_pivot_thresh=0.01, panel_size=1, relax=1)

        def solve(r: Vector, c: Vector) -> Step:
            unknowns = factors.solve(np.concatenate([r, np.zeros(len(sides) + len(curvature)), c]))
            return unknowns[: len(r)], unknowns[-len(c) :]

        return solve

    def _by_row(self, of_sides: NDArray[np.generic]) -> Vector:
        return np.asarray(np.bincount(self._row_of_side, self._signs * of_sides), dtype=float)
