"""A sweep as a pandas table."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pandas import DataFrame

from ._subject import Label, Subject, Summary, Value

_NUMBERS = ("primal_bound", "dual_bound", "gap", "time")
_OWN = ("status", *_NUMBERS, "cost_units", "warnings")


def table(
    subject: Subject[Any], grid: Sequence[Sequence[Value]], summaries: Sequence[Summary]
) -> DataFrame:
    units = dict.fromkeys(_NUMBERS[:2], subject.cost.units) | {"time": "s"}
    rows = []
    for values, (outcome, variables) in zip(grid, summaries):
        inputs = [it for pair in zip(subject.inputs, values) for it in _elements(*pair)]
        seen, cells = Counter(_OWN), []
        for label, value in [*inputs, *variables]:
            seen[title := str(label)] += 1
            if seen[title] > 1:
                title = f"{title} ({seen[title]})"
            units[title] = label.units
            cells.append((title, value))
        row: dict[str, Any] = dict(cells[: len(inputs)], status=outcome.status)
        row |= {key: np.nan if (it := getattr(outcome, key)) is None else it for key in _NUMBERS}
        row |= {"cost_units": subject.cost.units} if subject.cost.units else {}
        rows.append(row | dict(cells[len(inputs) :]))
    frame = DataFrame(rows).assign(warnings=[" ".join(it.outcome.warnings) for it in summaries])
    frame.attrs["units"] = {title: own for title, own in units.items() if own}
    return frame


def _elements(label: Label, value: Value) -> Iterator[tuple[Label, float]]:
    if not isinstance(value, list):
        yield label, value
        return
    for index, element in np.ndenumerate(value):
        yield Label(f"{label.name}[{','.join(map(str, index))}]", label.units), float(element)
