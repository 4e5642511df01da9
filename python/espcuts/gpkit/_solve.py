"""The steps of one solve, from a GPkit model to its result."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._solving import task
from .._solving.task import Options, Report
from . import _conflict, _solution
from ._library import Model
from ._result import Result, judge
from ._structure import Structure
from ._translation import Translation

__all__ = ["Result", "complete", "solve"]


def solve(
    model: Model,
    time_limit: float | None = None,
    gap: float = 1e-4,
    *,
    x0: Mapping[Any, Any] | None = None,
    threads: int = 1,
    parameters: Mapping[str, bool | float | str] | None = None,
    verbosity: int = 0,
    explain: bool = True,
) -> Result:
    """Finds the global optimum of a geometric or signomial program, and proves it.

    The search ends within the relative `gap`, after `time_limit` seconds, or on Ctrl-C. `x0` gives
    starting values as for `localsolve`, `parameters` are SCIP's, and a positive `verbosity` prints
    the log. With `explain`, an infeasible model gets its conflict. Raises TranslationError for a
    model that is no signomial program, ValueError for a bad option, and RuntimeError if the solver
    cannot run.
    """
    translation = Translation(Structure(model))
    flags = ("--explain" if explain else "--no-conflict",)
    options = Options(time_limit, gap, threads, parameters or {}, verbosity > 0, flags)
    began = time.monotonic()
    report = task.run(translation.program, translation.start(x0) if x0 else {}, options)
    result = complete(translation, report, options.after(time.monotonic() - began))
    if result.solution is not None:
        model.solution = result.solution
    return result


def complete(translation: Translation, report: Report, options: Options) -> Result:
    """The result with GPkit's solution, or with the conflict that the report names."""
    result, design = judge(translation, report, options)
    if report["conflict"]:
        return _conflict.explained(result, translation, report["conflict"], options)
    if design is None:
        return result
    warnings = _shortfall(result) + result.warnings
    solution, doubts = _solution.build(translation, design, result.time, warnings)
    return replace(result, solution=solution, warnings=result.warnings + doubts)


def _shortfall(result: Result) -> list[str]:
    """What the solution's table must say, since it calls any cost optimal."""
    if result.status == "optimal":
        return []
    proof = "no bound is known" if result.gap is None else f"the gap is {result.gap:.2%}"
    return [f"Not proved optimal ({result.status}): {proof}."]
