"""The steps of one solve, from a GPkit model to its result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gpkit import Model
from gpkit.solutions import Solution

from . import _design, _runner, _solution
from ._design import TOLERANCE, Design
from ._translation import Translation


@dataclass(frozen=True)
class Result:
    """What `solve` found and proved. Bounds are plain numbers in the cost's units."""

    status: str
    """As in the runner's JSON: "optimal", "infeasible", "time_limit", "unverified" and so on."""
    primal_bound: float | None = None
    """The solution's cost."""
    dual_bound: float | None = None
    """No design costs less. None if there is no finite bound."""
    gap: float | None = None
    """(primal_bound - dual_bound) / dual_bound. None if that is infinite."""
    violation: float | None = None
    """The solution's worst relative violation of a constraint."""
    warnings: list[str] = field(default_factory=list)
    nodes: int = 0
    time: float = 0.0
    """The seconds of the search, which `time_limit` limits."""
    solution: Solution | None = field(default=None, repr=False)
    """GPkit's own, for the best design found."""


def solve(
    model: Model,
    time_limit: float | None = None,
    gap: float = 1e-4,
    *,
    x0: Mapping[Any, Any] | None = None,
    threads: int = 1,
    parameters: Mapping[str, bool | float | str] | None = None,
    verbosity: int = 0,
) -> Result:
    """Finds the global optimum of a geometric or signomial program, and proves it.

    The search ends within the relative `gap`, after `time_limit` seconds, or on Ctrl-C. `x0` gives
    starting values as for `localsolve`, `parameters` are SCIP's, and a positive `verbosity` prints
    the log. Raises TranslationError for a model that is no signomial program, ValueError for a
    bad option, and RuntimeError if the solver cannot run.
    """
    if not isinstance(model, Model):
        raise TypeError(f"model must be a gpkit.Model, not {type(model).__name__}")
    parameters = {"limits/gap": float(gap), "limits/absgap": 0.0, **(parameters or {})}
    options = [f"--threads={threads}"]
    if time_limit not in (None, math.inf):
        options.append(f"--time-limit={time_limit}")
    for name, value in parameters.items():
        options.append(f"--param={name}={str(value).upper() if isinstance(value, bool) else value}")

    translation = Translation(model)
    if translation.is_infeasible:
        return Result("infeasible", warnings=translation.warnings)
    start = translation.start(x0 or {})
    report = _runner.run(translation.program, start, options, verbose=verbosity > 0)
    result = _without_design(translation, report)
    if report["solution"] is None:
        return result

    design = _design.read(translation, report["solution"])
    result = replace(result, violation=design.violation)
    if design.violation > TOLERANCE:
        miss = f"The best point misses {design.worst_row} by {design.violation:.1e}."
        return _doubted(result, translation.reword(miss))
    limits = float(parameters["limits/gap"]), float(parameters["limits/absgap"])
    result = _with_bounds(result, design, *limits)
    warnings = _shortfall(result) + result.warnings
    solution, doubts = _solution.build(translation, design, result.time, warnings)
    return replace(result, solution=solution, warnings=result.warnings + doubts)


def _without_design(translation: Translation, report: dict[str, Any]) -> Result:
    warnings = translation.warnings + list(map(translation.reword, report["warnings"]))
    if "error" in report:
        warnings.append(f"SCIP aborted the solve: {report['error']}")
    same = {key: report[key] for key in ("status", "dual_bound", "violation", "nodes", "time")}
    return Result(**same, warnings=warnings)


def _with_bounds(result: Result, design: Design, gap_limit: float, absolute_limit: float) -> Result:
    """SCIP takes bounds that are 1e-9 apart for equal, however small they are."""
    cost, dual = design.cost, result.dual_bound or 0.0
    result = replace(result, primal_bound=cost)
    if dual > cost * (1 + 10 * TOLERANCE):
        refuted = f"The best point costs less than the solver's bound of {dual:.6g}."
        return _doubted(replace(result, dual_bound=None), refuted)
    if dual > 0:
        dual = min(dual, cost)
        result = replace(result, dual_bound=dual, gap=(cost - dual) / dual)
    if result.status != "optimal" or cost - dual <= max(
        absolute_limit, (gap_limit + TOLERANCE) * dual
    ):
        return result
    if design.vanished:
        names = ", ".join(design.vanished)
        return _doubted(result, f"The cost falls for as long as these variables shrink: {names}.")
    return _doubted(result, f"The solver cannot tell the cost of {cost:.3g} from its bound.")


def _doubted(result: Result, reason: str) -> Result:
    status = "unverified" if result.status == "optimal" else result.status
    return replace(result, status=status, warnings=[*result.warnings, reason])


def _shortfall(result: Result) -> list[str]:
    """What the solution's table must say, since it calls any cost optimal."""
    if result.status == "optimal":
        return []
    proof = "no bound is known" if result.gap is None else f"the gap is {result.gap:.2%}"
    return [f"Not proved optimal ({result.status}): {proof}."]
