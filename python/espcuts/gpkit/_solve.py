"""The steps of one solve, from a GPkit model to its result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gpkit import Model
from gpkit.solutions import Solution

from . import _runner, _solution
from ._translation import Translation

# GPkit's variables are positive, so the first of these that does no harm stands for zero.
_VANISHED = (1e-30, 1e-300)
# As in the runner's final check.
_TOLERANCE = 1e-5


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
    options = [f"--gap={gap}", f"--threads={threads}"]
    if time_limit not in (None, math.inf):
        options.append(f"--time-limit={time_limit}")
    for name, value in (parameters or {}).items():
        options.append(f"--param={name}={str(value).upper() if isinstance(value, bool) else value}")

    translation = Translation(model)
    if translation.is_infeasible:
        return Result("infeasible", warnings=translation.warnings)
    start = translation.start(x0 or {})
    report = _runner.run(translation.program, start, options, verbose=verbosity > 0)
    limits = {"limits/gap": gap, "limits/absgap": 0.0, **(parameters or {})}
    return _result(translation, report, float(limits["limits/gap"]), float(limits["limits/absgap"]))


def _result(
    translation: Translation, report: dict[str, Any], gap_limit: float, absolute_limit: float
) -> Result:
    status, dual, nodes, seconds = (
        report[key] for key in ("status", "dual_bound", "nodes", "time")
    )
    warnings = translation.warnings + list(map(translation.reword, report["warnings"]))
    if "error" in report:
        warnings.append(f"SCIP aborted the solve: {report['error']}")
    if report["solution"] is None:
        return Result(status, dual_bound=dual, warnings=warnings, nodes=nodes, time=seconds)

    for vanished in _VANISHED:
        values = _values(translation, report["solution"], vanished)
        cost, violation, doubts = _judge(translation, values, report["primal_bound"])
        if not doubts:
            break
    dual = None if dual is None else min(dual, cost)
    gap = (cost - dual) / dual if dual is not None and dual > 0 else None
    is_closed = gap is not None and gap <= gap_limit + _TOLERANCE
    if status == "optimal" and not (doubts or is_closed or cost - (dual or 0) <= absolute_limit):
        doubts.append(f"The cost falls to {cost:.3g}, which the solver cannot tell from zero.")
    if doubts and status != "unverified":
        status = "unverified" if status == "optimal" else status
        warnings += doubts

    proof = f"no design costs less than {dual:.6g}" if gap is not None else "there is no bound"
    notes = [] if status == "optimal" else [f"Not proved optimal ({status}): {proof}."]
    solution = _solution.build(translation, values, cost, seconds, notes + warnings)
    return Result(status, cost, dual, gap, violation, warnings, nodes, seconds, solution)


def _values(translation: Translation, named: Mapping[str, float], vanished: float) -> list[float]:
    """The free variables, without the solver's rounding around zero and around a choice."""
    values = []
    for key, name in zip(translation.variables, translation.program.names):
        value = named[name] if named[name] > 0 else vanished
        values.append(min((abs(c - value), c) for c in translation.choices.get(key, [value]))[1])
    return values


def _judge(
    translation: Translation, values: list[float], claimed_cost: float | None
) -> tuple[float, float, list[str]]:
    """The cost, the violation and any doubts, in GPkit's terms: all relative, however small."""
    program, logs = translation.program, list(map(math.log, values))
    rows = program.rows[: len(translation.relations)]
    violation, worst = max(((row.violation(logs), row.name) for row in rows), default=(0.0, ""))
    cost, doubts = program.cost_at(logs), []
    if violation > _TOLERANCE:
        doubts.append(translation.reword(f"The best point misses {worst} by {violation:.1e}."))
    if not math.isclose(cost, claimed_cost or 0, rel_tol=_TOLERANCE):
        used = sorted({j for powers in program.cost for j, _ in powers})
        gone = ", ".join(str(translation.variables[j]) for j in used if values[j] in _VANISHED)
        doubts.append(
            f"The cost falls for as long as these variables shrink: {gone}."
            if gone
            else f"The best point costs {cost:.6g}, where the solver has {claimed_cost}."
        )
    return cost, violation, doubts
