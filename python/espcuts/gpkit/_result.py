"""What a solve has found and proved, judged on the model in GPkit's terms."""

from dataclasses import dataclass, field, replace
from typing import Any

from .._solving.outcome import Outcome, fields_of
from .._solving.task import Options, Report
from . import _design
from ._design import TOLERANCE, Design
from ._translation import Translation


@dataclass(frozen=True)
class Result(Outcome):
    """What `solve` found and proved."""

    solution: Any = field(default=None, repr=False)
    """For the best design found: a `Solution`, or classic GPkit's `SolutionArray`. Else None."""
    conflict: list[Any] | None = field(default=None, repr=False)
    """If the model is infeasible: constraints of it that cannot hold together."""
    give: list[float | None] | None = field(default=None, repr=False)
    """For each of those: the fraction by which its greater side must grow, if it alone gives."""


def judge(
    translation: Translation, report: Report, options: Options
) -> tuple[Result, Design | None]:
    """The result without GPkit's solution, and the design if there is one."""
    fields = fields_of(report, translation.warnings, translation.reword)
    result = replace(Result(**fields), primal_bound=None, gap=None)
    if report["solution"] is None:
        return result, None

    design = _design.read(translation, list(report["solution"].values()))
    result = replace(result, violation=design.violation)
    if design.violation > TOLERANCE:
        miss = f"The best point misses {design.worst_row} by {design.violation:.1e}."
        return _doubted(result, translation.reword(miss)), None
    return _with_bounds(result, design, *options.gap_limits), design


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
