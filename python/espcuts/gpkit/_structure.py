"""What a GPkit model says before its constants are substituted."""

from collections.abc import Iterator
from typing import Any

from . import _library
from ._library import ConstraintSet, Model, VarKey, flatiter, gpkit, lineagestr

# A subclass that overrides one of these methods may mean something else than its two sides.
_KNOWN = (
    gpkit.nomials.PosynomialInequality,
    gpkit.nomials.MonomialEquality,
    gpkit.nomials.SignomialInequality,
    gpkit.nomials.SingleSignomialEquality,
)
_MEANING = ("as_hmapslt1", "as_gpconstr")
_LONGEST_QUOTE = 150


class TranslationError(ValueError):
    """The model is no signomial program. The message names the constraint, cost or constant."""


class Structure:
    """A model as it is now. Later changes to the model do not reach it."""

    def __init__(self, model: Model) -> None:
        if not isinstance(model, Model):
            raise TypeError(f"model must be a gpkit.Model, not {type(model).__name__}")
        self.model, self.cost = model, model.cost
        if not hasattr(self.cost, "hmap"):
            raise TranslationError(f"the cost {self.cost!r} is no expression of GPkit's")
        self.margin: Any = getattr(model, "margin_objective", None)
        self.given, self.linked = _library.substitutions(model)
        unique = {id(constraint): constraint for constraint in _scalar_constraints(model)}
        self.constraints = list(unique.values())
        self._names: dict[VarKey, str] = {}

    def name(self, key: VarKey) -> str:
        """GPkit takes long to form it."""
        if key not in self._names:
            self._names[key] = str(key)
        return self._names[key]


def number(key: VarKey, value: Any) -> float:
    try:
        return float(_library.magnitude(key, value))
    except (TypeError, ValueError) as error:
        is_sweep = isinstance(value, tuple) and str(value[0]) == "sweep"
        cause = f" ({error})" if isinstance(error, gpkit.DimensionalityError) else ""
        hint = "; give its values to espcuts.gpkit.sweep" if is_sweep else cause
        raise TranslationError(f"the value of {key} is not one number: {value}{hint}") from None


def choices(key: VarKey) -> list[float]:
    try:
        given = _library.magnitude(
            key, key.choices if hasattr(key.choices, "shape") else [*key.choices]
        )
        found = sorted(set(map(float, given)))
    except (TypeError, ValueError):
        found = []
    if not found or not all(0 < choice < float("inf") for choice in found):
        raise TranslationError(
            f"the choices of {key} must be positive numbers in its units: {key.choices}"
        )
    return found


def quote(part: Any) -> str:
    text = " ".join(str(part).split())
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    lineage = getattr(part, "lineage", None)
    return f"'{text}' in {lineagestr(lineage)}" if lineage else f"'{text}'"


def _scalar_constraints(constraints: Any) -> Iterator[Any]:
    for item in flatiter(constraints, "as_hmapslt1"):
        if type(item) in _KNOWN or any(_means_as(item, kind) for kind in _KNOWN):
            yield item
        elif _means_as(item, ConstraintSet):
            yield from _scalar_constraints(item)
        else:
            raise TranslationError(
                f"the constraint {quote(item)} of type {type(item).__name__} is given by code of"
                " its own; a proof needs it as a relation between signomials"
            )


def _means_as(item: Any, kind: type) -> bool:
    return isinstance(item, kind) and all(
        getattr(type(item), method, None) is getattr(kind, method, None) for method in _MEANING
    )
