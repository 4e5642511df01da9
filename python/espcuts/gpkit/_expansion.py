"""The model around a design, as arrays over its terms as written.

A term's weight is its row's multiplier times the term's share of the greater side. Every
sensitivity is a sum of weights.
"""

import math
from collections.abc import Mapping
from itertools import accumulate, pairwise

import numpy as np

from ._design import TOLERANCE
from ._library import VarKey, order
from ._matrix import Matrix, Vector
from ._rows import Rows, Step
from ._translation import Relation, Term, Translation, total

_NUDGE = 1e-5


class Expansion:
    """Owner 0 of terms is the cost, and the others are `relations`. z is zero at the design."""

    def __init__(self, translation: Translation, at: Mapping[VarKey, float]) -> None:
        self.translation, self.at = translation, at
        self.relations = [*translation.relations, *translation.settled]
        sums = [translation.cost, *(relation.written for relation in self.relations)]
        self.terms = [term for terms in sums for term in terms]
        self.spans = [slice(*ends) for ends in pairwise(accumulate(map(len, sums), initial=0))]
        self.owners = np.repeat(np.arange(len(sums)), list(map(len, sums)))

        fixed = [*translation.constants, *translation.choices]
        used = {key for term in self.terms for key in term.exponents}.difference(fixed)
        self.free = sorted(used, key=order)
        """Those without a value in the design too, which count as 1."""
        self.keys = [*self.free, *fixed]
        self.columns = {key: j for j, key in enumerate(self.keys)}
        self.exponents = Matrix.of((term.exponents for term in self.terms), self.columns)
        self._powers = self.exponents.first_columns(len(self.free))

        moving = [i for i, r in enumerate(translation.relations) if self._can_move(r, used)]
        self._moving = np.array([0, *(i + 1 for i in moving)])
        self.rows = self._rows([translation.relations[i] for i in moving])

        # A term that a constant of zero removes stands for its derivative by that constant.
        self.zeros = [_zero(term, translation.constants) for term in self.terms]
        self.is_present = np.array([term.coefficient != 0 for term in self.terms])
        stand_ins = [
            term if zero is None else translation.without(term, zero)
            for term, zero in zip(self.terms, self.zeros)
        ]
        self._signs = np.sign([term.coefficient for term in stand_ins])
        self._logs = np.array([term.log_at(at) for term in stand_ins])
        present = np.where(self.is_present, self._logs, -np.inf)
        tops = np.array([present[span].max(initial=-np.inf) for span in self.spans])
        self._scales = np.where(np.isfinite(tops), tops, 0.0)

    def of_owners(self, of_rows: Vector) -> Vector:
        """A constraint that no free variable moves has no row, and gets zero."""
        spread = np.zeros(len(self.spans))
        spread[self._moving] = of_rows
        return spread

    def shares(self, z: Vector) -> Vector:
        scales = self._scales.copy()
        scales[self._moving] = self.rows.at(z).of_sides[::2]
        logs = self._logs + self._powers @ z - scales[self.owners]
        return np.asarray(self._signs * np.exp(np.minimum(logs, 600)))

    def weights(self, z: Vector, multipliers: Vector) -> Vector:
        return np.asarray(self.of_owners(multipliers)[self.owners] * self.shares(z))

    def change(self, z: Vector, multipliers: Vector, step: Step) -> Vector:
        """The weights' derivative along a step."""
        length = _NUDGE / (abs(step[0]).max(initial=0) or 1)
        ahead, behind = (self.weights(z + s * step[0], multipliers) for s in (length, -length))
        return np.asarray((ahead - behind) / (2 * length) + self.weights(z, step[1]))

    def at_their_limit(self) -> Vector:
        """1 for each constraint that just holds, and that no free variable can relieve."""
        shares = self.is_present * self.shares(np.zeros(len(self.free)))
        excess, size = (np.bincount(self.owners, s, len(self.spans)) for s in (shares, abs(shares)))
        is_tight = (size > 0) & (excess >= -TOLERANCE)
        is_tight[self._moving] = False
        return np.asarray(is_tight, dtype=float)

    def _can_move(self, relation: Relation, free: set[VarKey]) -> bool:
        return any(key in free for term in relation.terms for key in term.exponents)

    def _rows(self, relations: list[Relation]) -> Rows:
        sides = [self._merged(self.translation.cost)]
        for relation in relations:
            is_merged = self.translation.is_posynomial(relation)
            terms = self._merged(relation.terms) if is_merged else relation.terms
            sides += [[t for t in terms if sign * t.coefficient > 0] for sign in (1, -1)]
        terms = [term for side in sides for term in side]
        return Rows(
            Matrix.of((t.exponents for t in terms), self.columns).first_columns(len(self.free)),
            np.array([term.log_at(self.at) for term in terms]),
            np.repeat(np.arange(len(sides)), list(map(len, sides))),
            np.array([False, *(relation.is_equation for relation in relations)]),
        )

    def _merged(self, terms: list[Term]) -> list[Term]:
        groups = self.translation.like_terms(terms)
        return [Term(group[0].exponents, total(group)) for group in groups]


def _zero(term: Term, constants: Mapping[VarKey, float]) -> VarKey | None:
    """The constant of zero by which the term has a derivative other than zero."""
    if term.coefficient:
        return None
    zeros = [key for key in term.exponents if constants.get(key, math.nan) == 0]
    return zeros[0] if len(zeros) == 1 and term.exponents[zeros[0]] <= 1 else None
