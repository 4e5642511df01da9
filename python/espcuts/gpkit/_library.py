"""Imports GPkit, and evens out what differs between gpkit-core and classic GPkit 1.1.

Both are the module `gpkit`. The other files here import it only through this one, unless they
serve one of the two alone.
"""

import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

__all__ = [
    "IS_CLASSIC",
    "ConstraintSet",
    "HashVector",
    "Model",
    "VarKey",
    "flatiter",
    "gpkit",
    "lineagestr",
]

_CLASSIC = "'gpkit>=1.1.1,<1.2' 'pint<0.20' 'numpy<2'"

_spec = find_spec("gpkit")
if _spec is None:
    raise ModuleNotFoundError(
        "espcuts.gpkit needs the package gpkit-core: pip install 'espcuts[gpkit]'."
        " For classic GPkit: pip install 'espcuts[gpkit-classic]'",
        name="gpkit",
    )
_has_classic, _has_core = (
    Path(_spec.origin or "").with_name(file).exists() for file in ("keydict.py", "varmap.py")
)
if _has_classic and _has_core:
    warnings.warn(
        "gpkit and gpkit-core are both installed, and one has overwritten the other. Run"
        f" pip uninstall gpkit gpkit-core, and then install gpkit-core or {_CLASSIC}",
        stacklevel=1,
    )
try:
    import gpkit
    from gpkit import ConstraintSet, Model, VarKey
    from gpkit.constraints.set import flatiter

    IS_CLASSIC = hasattr(gpkit, "SolutionArray")
    if IS_CLASSIC:
        from gpkit.breakdowns import Breakdowns  # noqa: F401 - Releases before 1.1 lack it.
        from gpkit.constraints import prog_factories
        from gpkit.repr_conventions import lineagestr
        from gpkit.small_classes import HashVector
    else:
        from gpkit.programs import prog_factories
        from gpkit.util.repr_conventions import lineagestr
        from gpkit.util.small_classes import HashVector
except (ImportError, AttributeError, TypeError) as error:
    _wanted = _CLASSIC if _has_classic else "'gpkit-core>=0.6.6,<0.7'"
    raise ImportError(f"GPkit does not load ({error}): pip install {_wanted}") from error

Values = dict[VarKey, Any]


def substitutions(model: Model) -> tuple[Values, Values]:
    """The given constants, and the functions of the linked ones. A classic sweep stays a list."""
    parsing = gpkit.nomials.substitution
    if IS_CLASSIC:
        given, swept, linked = parsing.parse_subs(model.varkeys, model.substitutions)
        return given | {key: ("sweep", values) for key, values in swept.items()}, linked
    both = parsing.parse_subs, parsing.parse_linked
    given, linked = (parse(model.varkeys, model.substitutions) for parse in both)
    return given, linked


def evaluate_linked(constants: Values, linked: Values) -> dict[VarKey, Values]:
    """Adds the linked constants to the others, and returns their derivatives."""
    derivatives = prog_factories.evaluate_linked(constants, linked)
    if IS_CLASSIC:
        return {key: key.gradients for key in linked if key.gradients}
    return dict(derivatives)


def keys_of(model: Model, name: Any) -> list[VarKey]:
    """The model's scalar keys that a variable, a vector, a part of one, or a name stands for."""
    if isinstance(name, np.ndarray):
        return [key for element in name.flat for key in keys_of(model, element)]
    if not IS_CLASSIC:
        return sorted(model.varkeys.keys(name), key=order)
    model.varkeys.update_keymap()
    return sorted(model.varkeys.keymap.get(getattr(name, "key", name), ()), key=order)


def keyed_constraints(model: Model) -> Iterator[tuple[Any, Any]]:
    """Each scalar constraint, after the key that a solution has for it."""
    if IS_CLASSIC:
        return ((constraint, constraint) for constraint in model.flat())
    return (pair for pair in gpkit.constraints.set.keyed_constraints(model))


def order(key: VarKey) -> tuple[Any, ...]:
    """Sorts variables alike in every process, however often their models were built before."""
    return tuple(key.lineage or ()), key.name, key.idx or (), key.shape or (), key.unitrepr


def units_of(key: VarKey) -> str:
    return str(key.unitrepr) if key.units else ""


def magnitude(key: VarKey, value: Any) -> Any:
    """A number or nested lists, in the key's units. Raises TypeError or ValueError otherwise."""
    if type(value) is float:
        return value
    if hasattr(value, "hmap"):
        if any(value.hmap):
            raise TypeError("it holds a variable")
        value = sum(value.hmap.values()) * (value.units or gpkit.ureg("dimensionless"))
    if hasattr(value, "magnitude"):
        value = value.to(key.units or "dimensionless").magnitude
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
        return [magnitude(key, element) for element in value]
    return float(value)
