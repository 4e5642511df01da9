"""The runner's point in GPkit's terms: every variable positive, and every tolerance relative."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ._translation import Translation

TOLERANCE = 1e-5
"""As in the runner's final check."""

# These stand for zero. GPkit's tables overflow on the second, so it serves only where it must.
_TINY, _TINIEST = 1e-30, 1e-300


@dataclass(frozen=True)
class Design:
    values: list[float]
    cost: float
    violation: float
    worst_row: str
    vanished: list[str]
    """The cost's variables that the solver has at zero."""


def read(translation: Translation, point: Sequence[float]) -> Design:
    near = _with_zero_as(_TINY, translation, point)
    if min(point) > 0:
        return near
    limit = _with_zero_as(_TINIEST, translation, point)
    is_harmless = math.isclose(near.cost, limit.cost) and near.violation <= limit.violation + 1e-9
    return near if is_harmless else limit


def _with_zero_as(zero: float, translation: Translation, point: Sequence[float]) -> Design:
    program, values = translation.program, []
    for key, found in zip(translation.variables, point):
        value = found if found > 0 else zero
        values.append(min((abs(c - value), c) for c in translation.choices.get(key, [value]))[1])
    logs = list(map(math.log, values))
    rows = program.rows[: len(translation.relations)]
    violation, worst = max(((row.violation(logs), row.name) for row in rows), default=(0.0, ""))
    in_cost = sorted({j for powers in program.cost for j, _ in powers})
    vanished = [str(translation.variables[j]) for j in in_cost if values[j] == zero]
    return Design(values, program.cost_at(logs), violation, worst, vanished)
