"""How an optimum can move, from its conditions to first order: K·(Δz, Δλ) = (force, 0)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ._matrix import Mask, Vector
from ._multipliers import Optimum
from ._rows import Rows, Step

_FLAT = 1e-7
"""An eigenvalue of K below this counts as zero."""
_ROUNDS = 4
_PROBES = 2
_CLEARLY = 1e3
_NOISE = 1e-6
_ASIDE = 2e-3


def free_steps(rows: Rows, optimum: Optimum) -> list[Step]:
    """Random steps that keep the conditions, or zeros. Whatever they change is not unique."""
    settle = _solver(rows, optimum, _binding(rows, optimum, _CLEARLY))
    draw, none = np.random.default_rng(0).standard_normal, np.zeros_like(optimum.z)
    return [settle(none, (draw(len(none)), draw(len(optimum.weights)))) for _ in range(_PROBES)]


def readings(rows: Rows, optimum: Optimum, free: list[Step]) -> list[tuple[Optimum, Mask]]:
    """Each way to read a degenerate optimum, with the rows that it holds as equations."""
    binding, touching = (_binding(rows, optimum, ratio) for ratio in (_CLEARLY, 1 / _CLEARLY))
    found = [(optimum, binding)]
    if (touching != binding).any():
        found.append((optimum, touching))
    for step, shift in free:
        if abs(np.concatenate([step, shift])).max() > _NOISE:
            z, weights = optimum.z + _ASIDE * step, optimum.weights + _ASIDE * shift
            found.append((replace(optimum, z=z, weights=weights), binding))
    return found


def response(rows: Rows, optimum: Optimum, held: Mask, force: Vector) -> Step:
    rest = np.zeros_like(force), np.zeros_like(optimum.weights)
    return _solver(rows, optimum, held)(force, rest)


def _binding(rows: Rows, optimum: Optimum, ratio: float) -> Mask:
    """A row that touches the optimum without a force has a multiplier of its slack's size."""
    is_pressed = optimum.weights > ratio * optimum.slacks
    return np.asarray(rows.is_equation | (rows.is_inequality & is_pressed))


def _solver(rows: Rows, optimum: Optimum, held: Mask) -> Callable[[Vector, Step], Step]:
    """Repeats s ← (K + δ)⁻¹(force + δ·s), which solves K·s = force but for s's part in the kernel."""
    weights = optimum.weights * (held | rows.is_cost)
    coefficients = held.astype(float), np.where(held, _FLAT, 1.0)
    newton = rows.newton(rows.at(optimum.z), weights, _FLAT, coefficients)

    def settle(force: Vector, step: Step) -> Step:
        for _ in range(_ROUNDS):
            step = newton(force + _FLAT * step[0], _FLAT * held * step[1])
        return step

    return settle
