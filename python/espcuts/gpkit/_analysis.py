"""The optimum next to a design, and which of its sensitivities it leaves undetermined."""

from collections.abc import Iterable, Mapping

import numpy as np

from . import _multipliers, _pinch, _response
from ._expansion import Expansion
from ._library import VarKey
from ._matrix import Mask, Vector
from ._slopes import Slopes
from ._translation import Translation

_NOTICEABLE = 1e-4
_NONE = 1e-10


class Analysis:
    def __init__(self, translation: Translation, at: Mapping[VarKey, float]) -> None:
        self.expansion = expansion = Expansion(translation, at)
        self.optimum = optimum = _multipliers.solve(expansion.rows)
        self.slopes = Slopes(expansion, optimum.z)
        self.multipliers = expansion.of_owners(optimum.weights)
        self.weights = expansion.weights(optimum.z, optimum.weights)
        self.present = self.weights * expansion.is_present
        """The weights of the terms that no constant of zero removes."""
        self.owners = {id(it.constraint): k for k, it in enumerate(expansion.relations, 1)}
        self.free_steps = _response.free_steps(expansion.rows, optimum)

        # Any multiplier suits a constraint at its limit. Random ones do not cancel by accident.
        limits = expansion.at_their_limit()
        if limits.any():
            limits *= np.random.default_rng(0).uniform(1, 2, len(limits))
        moving = [step for step in self.free_steps if not abs(np.concatenate(step)).max() < _NONE]
        changes = [expansion.change(optimum.z, optimum.weights, step) for step in moving]
        changes.append(limits[expansion.owners] * expansion.shares(optimum.z))
        shifts = [limits, *(expansion.of_owners(step[1]) for step in self.free_steps)]
        self.is_pinched = _pinch.is_pinched(expansion.rows, optimum, self.free_steps)
        is_lost = self.is_pinched or not optimum.is_trusted
        self.is_owner_open = differs(shifts) | is_lost
        self.is_term_open = differs(changes) & expansion.is_present | is_lost
        self.is_key_open = differs(map(self.slopes, changes)) | self.slopes.is_steep | is_lost


def differs(changes: Iterable[Vector]) -> Mask:
    """Where any of these is noticeable, or no number."""
    return np.asarray(~(abs(np.array(list(changes))) <= _NOTICEABLE).all(axis=0))
