"""What a sweep needs of a modelling language."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from .._solving.outcome import Outcome
from .._solving.program import Program
from .._solving.task import Report

R_co = TypeVar("R_co", covariant=True)

Value = Any
"""A float, or nested lists of them for a vector or a matrix."""


class Label(NamedTuple):
    name: str
    units: str = ""

    def __str__(self) -> str:
        return f"{self.name} [{self.units}]" if self.units else self.name


class Summary(NamedTuple):
    """A point's row of the table."""

    outcome: Outcome
    values: Sequence[tuple[Label, float]] = ()


class Point(Protocol[R_co]):
    """The model at one value of each input."""

    @property
    def program(self) -> Program: ...

    def summary(self, report: Report) -> Summary: ...

    def result(self, report: Report) -> R_co: ...


class Subject(Protocol[R_co]):
    """A model as it was when the sweep began."""

    @property
    def inputs(self) -> Sequence[Label]: ...

    @property
    def axes(self) -> Sequence[Sequence[Value]]: ...

    @property
    def cost(self) -> Label: ...

    def at(self, values: Sequence[Value]) -> Point[R_co]: ...

    def failure(self, outcome: Outcome) -> R_co:
        """The result of a point that was never solved."""
        ...


def listed(grid: Mapping[Any, Any]) -> list[tuple[Any, list[Any]]]:
    """The keys of a grid, each with a list of its values."""
    if not isinstance(grid, Mapping) or not grid:
        raise ValueError("a sweep needs a dictionary from one or more inputs to their values")
    axes = []
    for key, values in grid.items():
        try:
            axes.append((key, [] if isinstance(values, str) else list(values)))
        except TypeError:
            axes.append((key, []))
        if not axes[-1][1]:
            raise ValueError(f"the values of {key} must be a list of one or more, not {values!r}")
    return axes
