"""The local optimum next to a design, which is at z = 0, with its multipliers.

A design within the gap can be percents away from the optimum, and so would its sensitivities be.
A primal-dual interior-point method closes in, with a pull towards its start that fades with the
barrier, and keeps variables that nothing pins down in place. Where the point or the multipliers
are not unique, the method ends inside their range, so that a small step shows as much.
Most designs already show which rows bind, and a few steps from that guess do.
"""

from dataclasses import dataclass

import numpy as np

from ._matrix import Vector
from ._rows import Rows, Values

_MAX_STEPS = 100
_FIRST_BARRIER = 1e-2
_CONVEX_BARRIER = 1e-4
_LAST_BARRIER = 1e-11
_PULL_PER_BARRIER = 10.0
_REGULARIZATION = 1e-10
_GOAL = 1e-8
_TRUSTED_ERROR = 1e-6
_VISIBLE_SHARE = 1e-2
_GUESSED_STEPS = 6
_CLEAR = 1e-4
"""A guess holds if each row ends with a slack or a multiplier of this size."""
_NEAR = 0.05


@dataclass(frozen=True)
class Optimum:
    z: Vector
    weights: Vector
    """Each row's multiplier. The cost's is 1."""
    slacks: Vector
    saving: float
    """The logarithm of the design's cost over the cost here."""
    error: float
    """The worst miss of a condition of optimality."""

    @property
    def is_trusted(self) -> bool:
        return self.error <= _TRUSTED_ERROR


def solve(rows: Rows) -> Optimum:
    """Tries a guess, a wide path, one that keeps close, and then forgives the violation."""
    design = np.zeros(rows.exponents.shape[1])
    at_design = rows.at(design)
    values = at_design.of_rows
    violations = np.where(rows.is_equation, values, rows.is_inequality * np.maximum(values, 0))
    if guessed := _from_guess(rows, at_design, violations):
        return guessed
    tried = []
    for start, barrier, is_forgiving in [
        (_revived(rows), _FIRST_BARRIER, False),
        (design, _FIRST_BARRIER**2, False),
        (design, _FIRST_BARRIER**3, True),
    ]:
        sides = is_forgiving * violations
        slacks = np.maximum(sides - rows.at(start).of_rows, barrier**0.5)
        tried.append(_follow(rows, (start, slacks), barrier, sides, violations, _MAX_STEPS))
        if tried[-1].is_trusted:
            break
    return min(tried, key=lambda optimum: optimum.error)


def _from_guess(rows: Rows, at_design: Values, violations: Vector) -> Optimum | None:
    """Begins at the path's end, with a multiplier of 1 for each row that is tight."""
    design, values = np.zeros(rows.exponents.shape[1]), at_design.of_rows
    if at_design.shares.min() < _GOAL and _revived(rows).any():
        return None
    start = design, np.where(values > -_CLEAR, _LAST_BARRIER, -values)
    end = _follow(rows, start, _LAST_BARRIER, 0 * values, violations, _GUESSED_STEPS)
    is_clear = (np.maximum(end.weights, end.slacks)[rows.is_inequality] > _CLEAR).all()
    return end if end.error <= _GOAL and is_clear and abs(end.z).max(initial=0) < _NEAR else None


def _revived(rows: Rows) -> Vector:
    """Raises the variables that have all but vanished, since a logarithm cannot leave zero."""
    entries, size = rows.exponents, rows.exponents.shape[1]
    shares = np.maximum(rows.at(np.zeros(size)).shares[entries.row], np.finfo(float).tiny)
    # Variables that vanish in one term together share its room.
    room = np.where(entries.data > 0, np.log(_VISIBLE_SHARE / shares) / entries.data, 0)
    rise = np.full(size, np.inf)
    np.minimum.at(rise, entries.col, room)
    is_rising = np.isfinite(rise) & (rise > 0)
    sharers = np.bincount(entries.row, is_rising[entries.col])[entries.row]
    np.minimum.at(rise, entries.col, room / np.maximum(sharers, 1))
    return np.where(is_rising, rise, 0.0)


@np.errstate(all="ignore")
def _follow(
    rows: Rows,
    first: tuple[Vector, Vector],
    barrier: float,
    sides: Vector,
    violations: Vector,
    steps: int,
) -> Optimum:
    """The best point of the central path from `barrier` on, for the rows g ≤ sides or g = sides.

    `first` is z with the rows' slacks.
    """
    (z, slacks), is_cost, is_inequality = first, rows.is_cost, rows.is_inequality
    cost = rows.at(np.zeros_like(z)).of_rows[0]
    weights = np.where(is_inequality, barrier / slacks, is_cost)
    slacks = is_inequality * slacks
    best, length, start = None, 0.0, z

    for _ in range(steps):
        values = rows.at(z)
        gradient = rows.gradient(values, weights)
        excess = np.where(is_cost, 0, values.of_rows - sides + slacks)
        products = weights * slacks
        residual = max(abs(gradient).max(initial=0), abs(excess).max())
        miss = max(residual, 100 * products.max())
        # A point that costs more than the design's violation explains lies in another valley.
        saving = cost - values.of_rows[0]
        error = max(miss, -saving - 2 * abs(weights * violations).sum())
        if best is None or error < best.error:
            best = Optimum(z, weights, slacks, saving, error)
        if not miss > _GOAL:
            break
        level = products[is_inequality].mean() if is_inequality.any() else barrier
        barrier = max(level * max(0.1, (1 - length) ** 2), _LAST_BARRIER)
        pull = _PULL_PER_BARRIER * barrier

        # Row i asks for rigidity·Δλ − force·JΔz = wish.
        size = np.where(is_inequality, weights + slacks, 1)
        force = np.where(is_inequality, weights / size, rows.is_equation)
        rigidity = slacks / size + is_cost + _REGULARIZATION * force
        wish = force * excess + is_inequality * (barrier - products) / size
        # Until the binding rows stand out, the concave part could lead uphill.
        is_convex = barrier > _CONVEX_BARRIER
        damping = pull + _REGULARIZATION + 0.1 * min(residual, 1e-2)
        try:
            newton = rows.newton(values, weights, damping, (-force, rigidity), is_convex=is_convex)
        except RuntimeError:
            break
        step, weight_step = newton(-gradient - pull * (z - start), wish)
        change = rows.change(values, step)
        slack_step = is_inequality * (_REGULARIZATION * weight_step - excess - change)

        shrinking = [
            (-delta[is_inequality] / now[is_inequality]).max(initial=0) / 0.99
            for now, delta in [(weights, weight_step), (slacks, slack_step)]
        ]
        length = 1 / max(1, *shrinking, abs(step).max(initial=0))
        z = z + length * step
        weights, slacks = weights + length * ~is_cost * weight_step, slacks + length * slack_step
    assert best is not None
    return best
