"""Turns the weights of terms into derivatives by the constants, through linked ones too."""

import math

import numpy as np

from ._expansion import Expansion
from ._matrix import Matrix, Vector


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

        chain = Matrix.of((links.get(key) or {key: 1.0} for key in keys), columns)
        ratios = chain.data * units[chain.col] / units[chain.row]
        is_infinite = ~np.isfinite(ratios)
        chain = chain.with_data(np.where(is_infinite, 1.0, ratios))
        of_zeros = Matrix.of(
            ({} if key is None else {key: 1.0} for key in expansion.zeros), columns
        )
        exponents = expansion.exponents
        own = exponents.with_data(exponents.data * expansion.is_present[exponents.row]) + of_zeros
        own = own.times(chain).merged() if links else own

        # Zero sets no scale, so its unit is what doubles or cancels the first side.
        reach = np.zeros(len(keys))
        if self.is_zero.any():
            np.maximum.at(reach, own.col, abs(own.data * expansion.shares(z)[own.row]))
        scales = 1 / np.where(self.is_zero & (reach > 0), reach, 1.0)
        self.units = units * scales
        self.of_keys = chain.with_data(chain.data * scales[chain.col])
        """Each key's derivatives: of its logarithm, or of itself if it is zero."""
        self.of_terms = own.with_data(own.data * scales[own.col])

        roots = {
            columns[key]
            for term, key in zip(expansion.terms, expansion.zeros)
            if key is not None and not math.isclose(term.exponents[key], 1)
        }
        self.is_steep = np.zeros(len(keys), dtype=bool)
        """Whether it moves a root of zero, whose derivative is infinite."""
        is_root = np.isin(chain.row, list(roots)) if roots else False
        self.is_steep[chain.col[is_infinite | is_root]] = True

    def __call__(self, weights: Vector) -> Vector:
        return self.of_terms.T @ weights
