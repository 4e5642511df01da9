"""One solve as plain data, which any process or machine can carry out."""

import math
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from . import osil, worker
from .program import Program, Row, product

Report = dict[str, Any]
"""The runner's JSON. Its solution has the program's variables, in their order."""

_ROOT = 16
"""This root of any floating-point number is below 1e20, which SCIP takes for infinite."""
_STEEP = 10
"""With such an exponent a cost easily passes that, as the penalties of relaxed models do."""
_LARGE = 1e15


@dataclass(frozen=True)
class Options:
    time_limit: float | None = None
    gap: float = 1e-4
    threads: int = 1
    parameters: Mapping[str, bool | float | str] = field(default_factory=dict)
    verbose: bool = False
    flags: tuple[str, ...] = ()
    """More of the runner's."""

    @property
    def gap_limits(self) -> tuple[float, float]:
        """The relative and the absolute one."""
        given = self.parameters.get
        return float(given("limits/gap", self.gap)), float(given("limits/absgap", 0.0))

    def after(self, seconds: float) -> "Options":
        """With the time that is left."""
        if self.time_limit is None:
            return self
        return replace(self, time_limit=max(float(self.time_limit) - seconds, 0.0))

    def arguments(self) -> list[str]:
        words = [f"--threads={self.threads}", *self.flags, *([] if self.verbose else ["--quiet"])]
        if self.time_limit not in (None, math.inf):
            words.append(f"--time-limit={self.time_limit}")
        defaults = {"limits/gap": float(self.gap), "limits/absgap": 0.0}
        for name, value in {**defaults, **self.parameters}.items():
            words.append(
                f"--param={name}={str(value).upper() if isinstance(value, bool) else value}"
            )
        return words


def run(program: Program, start: Mapping[str, float], options: Options) -> Report:
    """Raises ValueError for a bad option, and RuntimeError if the solver cannot run."""
    if hopeless := [row.name for row in program.rows if row.is_hopeless]:
        return empty_report("infeasible") | {"conflict": hopeless[:1]}
    first, second = _ask, _with_root_of_cost
    if not _has_posynomial_cost(program):
        return first(program, start, options)
    if any(abs(exponent) >= _STEEP for powers in program.cost for _, exponent in powers):
        first, second = second, first
    report = first(program, start, options)
    is_large = program.is_maximized or (report["primal_bound"] or math.inf) > _LARGE
    may_overflow = first is not _ask or is_large
    if report["status"] == "unverified" and may_overflow:
        again = second(program, start, options.after(report["time"]))
        if second is _ask or (again["status"] != "unverified" and again["solution"] is not None):
            return again | {key: report[key] + again[key] for key in ("time", "nodes")}
    return report


def with_conflict(program: Program, report: Report, options: Options) -> Report:
    """Adds the conflict to the report of an infeasible program that was solved without one."""
    if report["status"] != "infeasible" or report["conflict"]:
        return report
    again = run(program, {}, replace(options, flags=("--explain",)))
    return report | {key: again[key] for key in ("conflict", "warnings") if again["conflict"]}


def empty_report(status: str, *warnings: str) -> Report:
    """For a program that no solver has seen."""
    missing = dict.fromkeys(["primal_bound", "dual_bound", "gap", "violation", "conflict"])
    counts = {"nodes": 0, "time": 0.0}
    return {"status": status, **missing, **counts, "warnings": list(warnings), "solution": None}


def _ask(program: Program, start: Mapping[str, float], options: Options) -> Report:
    with ExitStack() as files:
        arguments = [files.enter_context(_written(".osil", osil.lines(program)))]
        if lines := [f"{name} {start[name]!r}" for name in program.names if name in start]:
            arguments += ["--start", files.enter_context(_written(".sol", lines))]
        return worker.ask([*arguments, *options.arguments()], verbose=options.verbose)


@contextmanager
def _written(suffix: str, lines: Iterable[str]) -> Iterator[str]:
    descriptor, path = tempfile.mkstemp(suffix, "espcuts-")
    try:
        with open(descriptor, "wb") as file:
            file.write("\n".join([*lines, ""]).encode())
        yield path
    finally:
        os.unlink(path)


def _has_posynomial_cost(program: Program) -> bool:
    factors = {j for powers in program.cost for j, _ in powers}
    is_nonnegative = all(j >= 0 and program.bounds.get(j, (0.0,))[0] >= 0 for j in factors)
    return is_nonnegative and min(program.cost.values(), default=0.0) > 0


def _with_root_of_cost(program: Program, start: Mapping[str, float], options: Options) -> Report:
    """Minimizes t with cost ≤ t¹⁶, or the reverse: the same solutions, and a sixteenth of the gap."""
    name, inverse = "cost#root", ((len(program.names), -float(_ROOT)),)
    sense = -1.0 if program.is_maximized else 1.0
    terms = {product(powers, inverse): sense * c for powers, c in program.cost.items()}
    rooted = replace(
        program,
        names=[*program.names, name],
        cost={((len(program.names), 1.0),): 1.0},
        rows=[*program.rows, Row(name, terms | {(): -sense})],
    )
    gap = options.gap_limits[0]
    limits = {"limits/gap": gap / _ROOT / (1 + abs(gap)), "limits/absgap": 0.0}
    for limit in options.parameters.keys() & {"limits/primal", "limits/dual"}:
        limits[limit] = max(float(options.parameters[limit]), 0.0) ** (1 / _ROOT)
    report = _ask(rooted, start, replace(options, parameters={**options.parameters, **limits}))
    report["conflict"] = [row for row in report["conflict"] or () if row != name] or None
    if not (root := (report["solution"] or {}).pop(name, 1.0)) > 0:
        return empty_report("unverified")
    for key in ("primal_bound", "dual_bound"):
        report[key] = report[key] and min(max(report[key], 0.0), 1e19) ** _ROOT
    report["gap"] = report["gap"] and min(1 + report["gap"], 1e19) ** _ROOT - 1
    duals = report.get("duals")
    root = duals["at"].pop(name) if duals else root
    for values in (duals["constraints"], duals["variables"]) if duals else ():
        values.update({key: it and it * _ROOT * root ** (_ROOT - 1) for key, it in values.items()})
    return report
