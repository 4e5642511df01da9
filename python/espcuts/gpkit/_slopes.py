"""Turns the weights of terms into derivatives by the constants, through linked ones too."""

import math

import numpy as np
from scipy import sparse

from ._expansion import Expansion, matrix
from ._rows import Vector


class Slopes:
    """Derivatives are by each key's logarithm, but by c / `units` for a constant c of zero."""

    def __init__(self, expansion: Expansion, z: Vector) -> None:
        translation, keys, columns = expansion.translation, expansion.keys, expansion.columns
        links = translation.linked_derivatives
        values = np.array([translation.constants.get(key, 1.0) for key in keys])
        self.is_zero = values == 0
        self.is_given = np.array([not links.get(key) for key in keys])
        """As in GPkit, a linked constant hands its sensitivity on to those that it reads."""
        units = np.where(self.is_zero | np.isinf(values), 1.0, values)

        chain = matrix((links.get(key) or {key: 1.0} for key in keys), columns).tocoo()
        chain.data *= units[chain.col] / units[chain.row]
        is_infinite = ~np.isfinite(chain.data)
        chain.data[is_infinite] = 1.0
        of_zeros = matrix(({} if key is None else {key: 1.0} for key in expansion.zeros), columns)
        own = sparse.diags(1.0 * expansion.is_present) @ expansion.exponents + of_zeros

        # Zero sets no scale, so its unit is what doubles or cancels the first side.
        reach = abs(sparse.diags(expansion.shares(z)) @ own @ chain).max(axis=0).toarray().ravel()
        scales = 1 / np.where(self.is_zero & (reach > 0), reach, 1.0)
        self.units = units * scales
        self.of_keys = (chain @ sparse.diags(scales)).tocsr()
        """Each key's derivatives: of its logarithm, or of itself if it is zero."""
        self.of_terms = (own @ self.of_keys).tocsr()

        roots = {
            columns[key]
            for term, key in zip(expansion.terms, expansion.zeros)
            if key is not None and not math.isclose(term.exponents[key], 1)
        }
        self.is_steep = np.zeros(len(keys), dtype=bool)
        """Whether it moves a root of zero, whose derivative is infinite."""
        self.is_steep[chain.col[is_infinite | np.isin(chain.row, list(roots))]] = True

    def __call__(self, weights: Vector) -> Vector:
        return np.asarray(self.of_terms.T @ weights)
