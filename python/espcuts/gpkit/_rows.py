"""A signomial program in logarithms z, and Newton's equations for its optimum.

Row 0 is the cost's logarithm. Each other row is g(z) = log(lesser side) − log(greater side), and
asks for g ≤ 0 or g = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from ._matrix import Mask, Matrix, Places, Vector, sums

_MOST_DENSE = 120
"""Up to so many variables and rows together, dense factors take less time than sparse ones."""

Solver = Callable[[Vector], Vector]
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

    def __init__(self, exponents: Matrix, logs: Vector, sides: Places, is_equation: Mask) -> None:
        self.exponents, self.is_equation = exponents, is_equation
        self.is_cost = np.arange(len(is_equation)) == 0
        self.is_inequality = ~is_equation & ~self.is_cost
        self._logs, self._sides, self._transposed = logs, sides, exponents.T
        counts = np.bincount(sides)
        self._starts, self._is_sum = np.cumsum(counts) - counts, counts > 1
        numbers = np.arange(len(counts))
        self._row_of_side = (numbers + 1) // 2
        self._signs = np.where((numbers % 2 == 1) | (numbers == 0), 1.0, -1.0)
        self._row_of_term, self._sign_of_term = self._row_of_side[sides], self._signs[sides]

    def at(self, z: Vector) -> Values:
        terms = self._logs + self.exponents @ z
        of_sides = np.logaddexp.reduceat(terms, self._starts)
        of_rows = sums(self._row_of_side, self._signs * of_sides, len(self.is_cost))
        return Values(of_rows, of_sides, np.exp(terms - of_sides[self._sides]))

    def gradient(self, values: Values, weights: Vector) -> Vector:
        """That of the rows' weighted sum."""
        return self._transposed @ (self._sign_of_term * weights[self._row_of_term] * values.shares)

    def change(self, values: Values, step: Vector) -> Vector:
        """Each row's derivative along a change of z."""
        parts = self._sign_of_term * values.shares * (self.exponents @ step)
        return sums(self._row_of_term, parts, len(self.is_cost))

    def jacobian(self, values: Values) -> Matrix:
        entries, shape = self.exponents, (len(self.is_cost), self.exponents.shape[1])
        data = entries.data * (self._sign_of_term * values.shares)[entries.row]
        return Matrix(self._row_of_term[entries.row], entries.col, data, shape).merged()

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

        H is the Hessian of the rows' weighted sum, or its convex part. Raises RuntimeError if the
        equations are singular.
        """
        curvature = self._is_sum * self._signs * weights[self._row_of_side]
        curvature = np.maximum(curvature, 0) if is_convex else curvature
        size = self.exponents.shape[1]
        is_small = size + len(weights) <= _MOST_DENSE and len(self._sides) <= 10 * _MOST_DENSE
        factor = self._dense_solver if is_small else self._sparse_solver
        solver = factor(values.shares, curvature, damping, *coefficients)

        def solve(r: Vector, c: Vector) -> Step:
            unknowns = solver(np.concatenate([r, c]))
            return unknowns[:size], unknowns[size:]

        return solve

    def _dense_solver(
        self, shares: Vector, curvature: Vector, damping: float, a: Vector, b: Vector
    ) -> Solver:
        """A side's Hessian is the covariance of its terms' exponents, under their shares."""
        exponents, size = self._dense_exponents, self.exponents.shape[1]
        means = np.add.reduceat(shares[:, None] * exponents, self._starts)
        centred = exponents - means[self._sides]
        matrix = np.zeros((size + len(a), size + len(a)))
        matrix[:size, :size] = (centred.T * (curvature[self._sides] * shares)) @ centred
        jacobian = matrix[size:, :size]
        jacobian[0], jacobian[1:] = means[0], means[1::2] - means[2::2]
        matrix[:size, size:] = jacobian.T
        jacobian *= a[:, None]
        diagonal = matrix.reshape(-1)[:: len(matrix) + 1]
        diagonal[:size] += damping
        diagonal[size:] = b
        factors, pivots, zero_pivot = lapack.dgetrf(matrix)
        if zero_pivot:
            raise RuntimeError("the equations are singular")
        return lambda right: np.asarray(lapack.dgetrs(factors, pivots, right)[0])

    def _sparse_solver(
        self, shares: Vector, curvature: Vector, damping: float, a: Vector, b: Vector
    ) -> Solver:
        """H is dense for a long row. So each side's u = p·AΔz and each term's
        t = ±p·(λ·(AΔz − u) + Δλ) are unknowns too, where p are the shares.
        """
        # These imports are slow, and small models do without them.
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import splu

        sides, term, exponents = self._sides, self.exponents.row, self.exponents.data
        bends = curvature[sides] * shares
        blocks = [
            *[np.full(self.exponents.shape[1], damping), exponents],
            *[-np.ones(len(sides)), bends[term] * exponents, -bends, self._sign_of_term * shares],
            *[-np.ones(len(curvature)), shares[term] * exponents],
            *[a[self._row_of_side] * self._signs, b],
        ]
        matrix = csc_matrix((np.concatenate(blocks), self._places))
        matrix.eliminate_zeros()
        # The defaults, meant for denser factors, take several times as long.
        factors = splu(matrix, diag_pivot_thresh=0.01, panel_size=1, relax=1)
        size, added = self.exponents.shape[1], np.zeros(len(sides) + len(curvature))

        def solve(right: Vector) -> Vector:
            unknowns = factors.solve(np.concatenate([right[:size], added, right[size:]]))
            return np.concatenate([unknowns[:size], unknowns[-len(a) :]])

        return solve

    @cached_property
    def _dense_exponents(self) -> Vector:
        return self.exponents.dense()

    @cached_property
    def _places(self) -> tuple[Places, ...]:
        """The rows and the columns of the sparse solver's blocks."""
        sides, row = self._sides, self._row_of_side
        ends = np.cumsum([self.exponents.shape[1], len(sides), len(row), len(self.is_cost)])
        z, t, u, w = np.split(np.arange(ends[-1]), ends[:-1])
        term, variable = self.exponents.row, self.exponents.col
        blocks = [
            *[(z, z), (variable, t[term])],
            *[(t, t), (t[term], variable), (t, u[sides]), (t, w[row[sides]])],
            *[(u, u), (u[sides[term]], variable)],
            *[(w[row], u), (w, w)],
        ]
        return tuple(map(np.concatenate, zip(*blocks)))
