"""A GPkit model over a grid of values for its constants."""

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._solving import task
from .._solving.outcome import Outcome
from .._solving.program import Program
from .._solving.task import Options, Report
from ..sweeps import Study, _run
from ..sweeps._subject import Label, Summary, Value, listed
from . import _library
from ._library import Model, VarKey
from ._result import Result, judge
from ._solve import complete
from ._structure import Structure
from ._translation import Translation


def sweep(
    model: Model,
    grid: Mapping[Any, Iterable[Any]],
    executor: Executor | None = None,
    folder: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    gap: float = 1e-4,
    *,
    threads: int = 1,
    parameters: Mapping[str, bool | float | str] | None = None,
    progress: bool = True,
) -> Study[Result]:
    """Solves the model at every combination of the grid's values. The model stays as it is.

    The points go to `executor`, or are solved one by one. With `folder`, each is stored as it ends,
    and the same call resumes the sweep. The other arguments are those of `solve`, for each point.
    """
    options = Options(time_limit, gap, threads, parameters or {})
    subject = _Subject(Structure(model), grid, options)
    return _run.sweep(subject, options, executor, folder, progress=progress)


class _Subject:
    def __init__(self, structure: Structure, grid: Mapping[Any, Any], options: Options) -> None:
        self.structure, self.options = structure, options
        self.cost = Label("cost", f"{units.units:~C}" if (units := structure.cost.units) else "")
        self.inputs: list[Label] = []
        self.axes: list[list[Value]] = []
        self._keys: list[list[VarKey]] = []
        for name, values in listed(grid):
            keys = self._keys_of(name)
            whole = keys[0] if len(keys) == 1 else keys[0].veckey
            self.inputs.append(Label(str(whole).removesuffix("[:]"), _library.units_of(keys[0])))
            self.axes.append([_value(keys, value) for value in values])
            self._keys.append(keys)

    def at(self, values: Sequence[Value]) -> "_Point":
        swept: dict[VarKey, float] = {}
        for keys, value in zip(self._keys, values, strict=True):
            numbers = np.ravel(value).tolist() if isinstance(value, list) else [value] * len(keys)
            swept.update(zip(keys, numbers, strict=True))
        return _Point(Translation(self.structure, swept), self.options)

    def failure(self, outcome: Outcome) -> Result:
        return Result(**vars(outcome))

    def _keys_of(self, name: Any) -> list[VarKey]:
        keys = _library.keys_of(self.structure.model, name)
        if not keys:
            raise ValueError(f"the model has no variable {name}")
        if len({key.veckey or key for key in keys}) > 1:
            raise ValueError(f"{name} stands for several variables: {', '.join(map(str, keys))}")
        if any(key in taken for taken in self._keys for key in keys):
            raise ValueError(f"the grid has {name} twice")
        return keys


@dataclass(frozen=True)
class _Point:
    translation: Translation
    options: Options

    @property
    def program(self) -> Program:
        return self.translation.program

    def summary(self, report: Report) -> Summary:
        it, design = judge(self.translation, report, self.options)
        name, keys = self.translation.structure.name, self.translation.variables
        labels = (Label(name(key), _library.units_of(key)) for key in keys)
        values = list(zip(labels, design.values)) if design else []
        return Summary(it, values)

    def result(self, report: Report) -> Result:
        began = time.monotonic()
        report = task.with_conflict(self.program, report, self.options)
        return complete(self.translation, report, self.options.after(time.monotonic() - began))


def _value(keys: Sequence[VarKey], value: Any) -> Value:
    """A number for all of the keys, or one for each."""
    name = keys[0].veckey if len(keys) > 1 else keys[0]
    try:
        number = _library.magnitude(keys[0], value)
        size = np.size(number) if isinstance(number, list) else len(keys)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{value!r} is no value for {name}: {error}") from None
    if size != len(keys):
        raise ValueError(f"{value!r} is no value for {name}, which takes {len(keys)}")
    return number
