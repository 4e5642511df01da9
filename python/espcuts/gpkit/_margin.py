"""A model's `MarginObjective`, and its derivatives by the constants.

The optimum does not make a margin stationary, so they follow the design as it moves. By the
symmetry of the conditions, they are what the cost's sensitivities gain when the margin joins it.
"""

import math
from itertools import compress

import numpy as np
from gpkit import VarKey
from gpkit.solutions import MarginSolution
from gpkit.units import Quantity
from gpkit.varmap import VarMap

from . import _response
from ._analysis import Analysis, differs
from ._matrix import Mask, Vector
from ._multipliers import Optimum


def build(analysis: Analysis, values: VarMap) -> tuple[MarginSolution, list[VarKey]]:
    """The margin at the design's `values`, and the constants whose derivative is undetermined."""
    expansion, optimum, slopes = analysis.expansion, analysis.optimum, analysis.slopes
    constants, rows, free = expansion.translation.constants, expansion.rows, analysis.free_steps
    objective = expansion.translation.structure.margin
    plus, minus = objective.plus_var, objective.minus_var
    factor = _conversion(minus, plus)
    plus_value, minus_value = float(values[plus]), factor * float(values[minus])
    scale, size = max(abs(plus_value), abs(minus_value)) or 1.0, len(expansion.free)

    def gradient(z: Vector) -> Vector:
        """That of margin / scale, by each key's logarithm or by a key of zero itself."""
        own = np.zeros(len(expansion.keys))
        for key, sign in [(plus, 1.0), (minus, -factor)]:
            j = expansion.columns[key]
            own[j] += sign * (values[key] * math.exp(z[j] if j < size else 0) or 1) / scale
        return own

    def total(at: Optimum, held: Mask) -> Vector:
        own = gradient(at.z)
        step = _response.response(rows, at, held, own[:size])
        return np.asarray(slopes.of_keys.T @ own - slopes(expansion.change(at.z, at.weights, step)))

    first, *others = (total(*reading) for reading in _response.readings(rows, optimum, free))
    is_adrift = differs(np.array([gradient(optimum.z)[:size] @ step]) for step, _ in free)
    spreads = ((other - first) / np.maximum(abs(first), 1) for other in [first, *others])
    is_open = analysis.is_key_open | is_adrift | differs(spreads)
    is_listed = slopes.is_given & [key in constants for key in expansion.keys]
    derivatives = zip(expansion.keys, (first * scale / slopes.units).tolist())
    margin = MarginSolution(
        name=objective.name,
        value=plus_value - minus_value,
        plus_value=plus_value,
        minus_value=minus_value,
        units=plus.unitstr() if plus.units else "",
        sensitivities=dict(compress(derivatives, is_listed)),
    )
    return margin, list(compress(expansion.keys, is_open & is_listed))


def _conversion(source: VarKey, target: VarKey) -> float:
    """The factor between their units. Unrelated ones count as plain numbers, as in GPkit."""
    given, wanted = (Quantity(1, key.units or "dimensionless") for key in (source, target))
    return float(given.to(wanted.units).magnitude) if given.is_compatible_with(wanted) else 1.0
