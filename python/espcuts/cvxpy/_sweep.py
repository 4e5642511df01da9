"""A CVXPY problem over a grid of values for its parameters."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import cvxpy
import numpy as np

from .._solving import task
from .._solving.outcome import Outcome
from .._solving.program import Program
from .._solving.task import Options, Report
from ..sweeps import Study, _run
from ..sweeps._subject import Label, Summary, Value, listed
from . import _result
from ._atoms import numbers_of
from ._result import Result
from ._translation import Translation, element_name


def sweep(
    problem: cvxpy.Problem,
    grid: Mapping[Any, Iterable[Any]],
    executor: Executor | None = None,
    folder: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    gap: float = 1e-4,
    *,
    gp: bool | None = None,
    threads: int = 1,
    parameters: Mapping[str, bool | float | str] | None = None,
    progress: bool = True,
) -> Study[Result]:
    """Solves the problem at every combination of the grid's values. The problem stays as it is.

    The points go to `executor`, or are solved one by one. With `folder`, each is stored as it ends,
    and the same call resumes the sweep. The other arguments are those of `solve`, for each point.
    """
    if not isinstance(problem, cvxpy.Problem):
        raise TypeError(f"problem must be a cvxpy.Problem, not {type(problem).__name__}")
    options = Options(time_limit, gap, threads, parameters or {}, flags=("--duals",))
    subject = _Subject(problem, grid, gp, options)
    return _run.sweep(subject, options, executor, folder, progress=progress)


class _Subject:
    cost = Label("objective")

    def __init__(
        self, problem: cvxpy.Problem, grid: Mapping[Any, Any], gp: bool | None, options: Options
    ) -> None:
        self.problem, self.gp, self.options = problem, gp, options
        axes = [(_parameter(problem, name), values) for name, values in listed(grid)]
        self._swept = [parameter for parameter, _ in axes]
        if len(set(self._swept)) < len(axes):
            raise ValueError("the grid has a parameter twice")
        self.inputs = [Label(parameter.name()) for parameter in self._swept]
        self.axes = [[_value(parameter, it) for it in values] for parameter, values in axes]
        # A callback works out its value from the others.
        fixed = (it for it in problem.parameters() if not isinstance(it, cvxpy.CallbackParam))
        self._given = {it: it.value if it.value is None else numbers_of(it).copy() for it in fixed}
        if unset := [
            it.name()
            for it, own in self._given.items()
            if own is None and it not in set(self._swept)
        ]:
            raise ValueError(
                f"the parameter {', '.join(unset)} has no value, and the grid lacks it"
            )

    def at(self, values: Sequence[Value]) -> "_Point":
        swept = {it: np.reshape(own, it.shape) for it, own in zip(self._swept, values, strict=True)}
        with _set_to(self._given | swept):
            return _Point(Translation(self.problem, self.gp), self.options)

    def failure(self, outcome: Outcome) -> Result:
        return Result(**vars(outcome))


@dataclass(frozen=True)
class _Point:
    translation: Translation
    options: Options

    @property
    def program(self) -> Program:
        return self.translation.program

    def summary(self, report: Report) -> Summary:
        without_duals = {key: value for key, value in report.items() if key != "duals"}
        it = _result.read(self.translation, without_duals, self.options)
        values = [
            (Label(element_name(variable, index)), float(element))
            for variable, value in (it.solution or {}).items()
            for index, element in np.ndenumerate(value)
        ]
        return Summary(it, values)

    def result(self, report: Report) -> Result:
        report = task.with_conflict(self.program, report, self.options)
        return _result.read(self.translation, report, self.options)


@contextmanager
def _set_to(values: Mapping[Any, Any]) -> Iterator[None]:
    before = {parameter: parameter._value for parameter in values}
    try:
        for parameter, value in values.items():
            parameter.save_value(value)
        yield
    finally:
        for parameter, value in before.items():
            parameter._value = value


def _parameter(problem: cvxpy.Problem, name: Any) -> Any:
    is_name = isinstance(name, str)
    found = [it for it in problem.parameters() if it is name or (is_name and it.name() == name)]
    if len(found) != 1:
        raise ValueError(
            f"the problem has {'several' if found else 'no'} parameter{'s' * bool(found)} {name}"
        )
    return found[0]


def _value(parameter: Any, value: Any) -> Value:
    try:
        return numbers_of(parameter._validate_value(np.asarray(value, dtype=float))).tolist()
    except (TypeError, ValueError) as error:
        raise ValueError(f"{value!r} is no value for {parameter.name()}: {error}") from None
