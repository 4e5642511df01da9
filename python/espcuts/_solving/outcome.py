"""What every modelling language's result has."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .task import Report


@dataclass(frozen=True)
class Outcome:
    """Bounds are plain numbers in the cost's units. What is missing or infinite is None."""

    status: str
    """As in the runner's JSON: "optimal", "infeasible", "time_limit", "unverified" and so on."""
    primal_bound: float | None = None
    """The objective's value at the solution."""
    dual_bound: float | None = None
    """No solution is better."""
    gap: float | None = None
    """The distance between the two, as a fraction of the smaller."""
    violation: float | None = None
    """The solution's worst relative violation of a constraint."""
    warnings: list[str] = field(default_factory=list)
    nodes: int = 0
    time: float = 0.0
    """The seconds of the search, which `time_limit` limits."""


def fields_of(report: Report, earlier: list[str], reword: Callable[[str], str]) -> dict[str, Any]:
    """Those of an `Outcome`. The runner's warnings follow the `earlier` ones, reworded."""
    warnings = [*dict.fromkeys(earlier), *map(reword, report["warnings"])]
    if "error" in report:
        warnings.append(f"SCIP aborted the solve: {report['error']}")
    return {key: report[key] for key in Outcome.__dataclass_fields__} | {"warnings": warnings}
