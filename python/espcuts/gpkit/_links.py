"""Finds linked constants whose derivatives, as GPkit computes them, do not tell how they change."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._library import VarKey, evaluate_linked
from ._translation import Translation

_NUDGE = 1e-7
_NOTICEABLE = 1e-3


def opaque(translation: Translation) -> list[VarKey]:
    """A function hides its derivatives in `float` or `math`, and has none at a kink."""
    if not (linked := translation.linked):
        return []
    given = {key: value for key, value in translation.constants.items() if key not in linked}
    nudges = np.random.default_rng(0).uniform(_NUDGE, 2 * _NUDGE, len(given)).tolist()
    found = set()
    for sign in (1, -1):
        moves = {
            key: sign * n * c for (key, c), n in zip(given.items(), nudges) if math.isfinite(c)
        }
        moved = {key: value + moves.get(key, 0.0) for key, value in given.items()}
        try:
            evaluate_linked(moved, linked)
        except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError):
            return list(linked)
        found |= {key for key in linked if _is_surprise(translation, key, moved[key], moves)}
    return [key for key in linked if key in found]


def _is_surprise(
    translation: Translation, key: VarKey, moved: Any, moves: Mapping[VarKey, float]
) -> bool:
    value, derivatives = translation.constants[key], translation.linked_derivatives.get(key, {})
    parts = [slope * moves.get(source, 0.0) for source, slope in derivatives.items()]
    scale = sum(map(abs, parts)) + _NUDGE * abs(value)
    return bool(abs(moved - value - sum(parts)) > _NOTICEABLE * scale)
