"""The results of a sweep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeVar, overload

from .._solving.outcome import Outcome
from .._solving.task import Report
from ._subject import Subject, Summary, Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

R = TypeVar("R")


@dataclass(frozen=True)
class Ended:
    summary: Summary
    report: Report | None = None
    """None if no solver has seen the point."""

    @property
    def outcome(self) -> Outcome:
        return self.summary.outcome


class Study(Sequence[R]):
    """A result for each point of a grid, in its order: the last input varies fastest.

    A result's solution, sensitivities and conflict are worked out when it is first asked for.
    """

    def __init__(
        self, subject: Subject[R], grid: Sequence[Sequence[Value]], ended: Sequence[Ended]
    ) -> None:
        self._subject, self._grid, self._ended = subject, grid, ended
        self._results: dict[int, R] = {}

    def __len__(self) -> int:
        return len(self._grid)

    @overload
    def __getitem__(self, index: int) -> R: ...

    @overload
    def __getitem__(self, index: slice) -> list[R]: ...

    def __getitem__(self, index: int | slice) -> R | list[R]:
        if isinstance(index, slice):
            return [self[one] for one in range(len(self))[index]]
        index = range(len(self))[index]
        if index not in self._results:
            ended, subject = self._ended[index], self._subject
            self._results[index] = (
                subject.failure(ended.outcome)
                if ended.report is None
                else subject.at(self._grid[index]).result(ended.report)
            )
        return self._results[index]

    def __repr__(self) -> str:
        counts = Counter(ended.outcome.status for ended in self._ended).most_common()
        inputs = ", ".join(label.name for label in self._subject.inputs)
        return f"<Study over {inputs}: {', '.join(f'{n} {status}' for status, n in counts)}>"

    def to_pandas(self) -> DataFrame:
        """A row for each point: its inputs, status, bounds and variables, with their units."""
        _require("pandas")
        from ._table import table

        return table(self._subject, self._grid, [ended.summary for ended in self._ended])

    def plot(self, x: int | str | None = None, axes: Any = None) -> Figure:
        """The cost and its proved bound over one input, with a line for each value of the others.

        `x` is that input's name or position, by default the one with the most values. The plot goes
        into matplotlib's `axes`, or a new figure.
        """
        _require("matplotlib")
        from ._plot import plot

        return plot(self._subject, [ended.outcome for ended in self._ended], x, axes)


def _require(package: str) -> None:
    if find_spec(package) is None:
        raise ModuleNotFoundError(f"this needs {package}: pip install {package}", name=package)
