"""A sweep as a plot of its cost and the proved bound."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._solving.outcome import Outcome
from ._subject import Label, Subject, Value

_MOST_IN_LEGEND = 10
_BOUND: dict[str, Any] = {"linestyle": "--", "linewidth": 1, "marker": "_"}
_UNPROVED: dict[str, Any] = {"linestyle": "", "marker": "o", "markerfacecolor": "white"}
_MISSING: dict[str, Any] = {"linestyle": "", "marker": "x"}


def plot(
    subject: Subject[Any], outcomes: Sequence[Outcome], x: int | str | None, axes: Any
) -> Figure:
    along = _position(subject, x)
    label, places = subject.inputs[along], subject.axes[along]
    if isinstance(places[0], list):
        label, places = Label(f"{label.name}, by position"), range(len(places))
    order = np.argsort(places)
    xs = np.array(places)[order]
    shape = list(map(len, subject.axes))
    lines = np.moveaxis(np.arange(len(outcomes)).reshape(shape), along, -1)[..., order]
    others = [pair for k, pair in enumerate(zip(subject.inputs, subject.axes)) if k != along]

    axes = axes or pyplot.subplots(layout="constrained")[1]
    entries: list[tuple[Line2D, str]] = []
    marks = {"proved bound": _BOUND}
    for where in np.ndindex(lines.shape[:-1]):
        own = [outcomes[index] for index in lines[where]]
        costs = np.array([it.primal_bound for it in own], dtype=float)
        bounds = np.array([it.dual_bound for it in own], dtype=float)
        (line,) = axes.plot(xs, costs, marker="o" if len(xs) <= 50 else ".", markersize=4)
        color = line.get_color()
        axes.plot(xs, bounds, color=color, **_BOUND)
        axes.fill_between(xs, bounds, costs, color=color, alpha=0.2, linewidth=0)
        is_missing = np.isnan(costs)
        if (is_open := ~is_missing & [it.status != "optimal" for it in own]).any():
            axes.plot(xs[is_open], costs[is_open], color=color, **_UNPROVED)
            marks["not proved optimal"] = _UNPROVED
        if is_missing.any():
            floor = np.full(is_missing.sum(), 0.02 + 0.03 * (len(entries) % _MOST_IN_LEGEND))
            on_axis = axes.get_xaxis_transform()
            axes.plot(xs[is_missing], floor, color=color, transform=on_axis, **_MISSING)
            marks["no design"] = _MISSING
        name = ", ".join(_setting(it, values[k]) for (it, values), k in zip(others, where))
        entries.append((line, name or "best design"))

    entries = entries if len(entries) <= _MOST_IN_LEGEND else [entries[0], entries[-1]]
    entries += [(Line2D([], [], color="gray", **style), name) for name, style in marks.items()]
    legend = axes.legend(*zip(*entries))
    texts = [axes.set_xlabel(str(label)), axes.set_ylabel(str(subject.cost)), *legend.get_texts()]
    for text in texts:
        text.set_parse_math(False)
    figure: Figure = axes.figure
    return figure


def _position(subject: Subject[Any], x: int | str | None) -> int:
    names = [label.name for label in subject.inputs]
    if x is None:
        is_scalar = [not isinstance(values[0], list) for values in subject.axes]
        return max(range(len(names)), key=lambda k: (is_scalar[k], len(subject.axes[k])))
    if isinstance(x, int):
        return range(len(names))[x]
    if matches := [k for k, name in enumerate(names) if f".{name}".endswith(f".{x}")]:
        return matches[0]
    raise ValueError(f"x must be one of the sweep's inputs, {', '.join(names)}, and not {x!r}")


def _setting(label: Label, value: Value) -> str:
    number = str(value) if isinstance(value, list) else f"{value:g}"
    return f"{label.name} = {number} {label.units}".rstrip()
