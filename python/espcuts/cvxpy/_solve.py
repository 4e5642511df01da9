"""CVXPY's solve method: it fills the problem as CVXPY's own does."""

import math
import time
import warnings
from collections.abc import Mapping
from typing import Any

import cvxpy
from cvxpy.problems.problem import SolverStats
from cvxpy.reductions.solution import Solution
from scipy import sparse

from .._solving import task
from .._solving.task import Options
from . import _result
from ._result import Result
from ._translation import Translation

_DECIDED = ("optimal", "infeasible", "unbounded", "infeasible_or_unbounded")
_STATISTICS = (
    "status",
    "primal_bound",
    "dual_bound",
    "gap",
    "violation",
    "nodes",
    "warnings",
    "conflict",
)


def solve(
    problem: cvxpy.Problem,
    time_limit: float | None = None,
    gap: float = 1e-4,
    *,
    gp: bool | None = None,
    warm_start: bool = True,
    verbose: bool = False,
    threads: int = 1,
    parameters: Mapping[str, bool | float | str] | None = None,
    explain: bool = False,
    duals: bool = True,
) -> float | None:
    """Finds the global optimum and proves it. `problem.solve(method="espcuts", ...)` calls this.

    The search ends within the relative `gap`, after `time_limit` seconds, or on Ctrl-C. `gp`
    chooses the dual values of CVXPY's `solve(gp=True)` or those of its `solve()`. With
    `warm_start`, the variables' values are a starting point. `parameters` are SCIP's, and `explain`
    has an infeasible problem's conflict found at any cost. Without `duals`, no time goes to dual
    values. Raises TranslationError for what it does not take, ValueError for a bad option, and
    `cvxpy.SolverError` if it can neither decide nor give a point.
    """
    if not isinstance(problem, cvxpy.Problem):
        raise TypeError(f"problem must be a cvxpy.Problem, not {type(problem).__name__}")
    began = time.perf_counter()
    translation = Translation(problem, gp)
    setup_time = time.perf_counter() - began
    flags = ("--duals",) * duals + ("--explain",) * explain
    options = Options(time_limit, gap, threads, parameters or {}, verbose, flags)
    try:
        report = task.run(translation.program, translation.start() if warm_start else {}, options)
    except RuntimeError as error:
        raise cvxpy.SolverError(str(error)) from error
    result = _result.read(translation, report, options)
    _fill(problem, result, setup_time)
    if result.solution is None and result.status in ("unverified", "error", "unknown"):
        raise cvxpy.SolverError(f"espcuts ended as {result.status}. {' '.join(result.warnings)}")
    doubts = result.warnings if result.status not in _DECIDED[1:] else translation.warnings
    if result.status not in _DECIDED:
        doubts = [f"Not proved optimal ({result.status}).", *doubts]
    if doubts:
        warnings.warn(" ".join(doubts), stacklevel=3)
    value: float | None = problem.value
    return value


def _fill(problem: cvxpy.Problem, result: Result, setup_time: float) -> None:
    """CVXPY's `unpack` knows no limit without a point, and leaves an earlier solve's dual values."""
    primal = {} if result.solution is None else result.solution
    for variable in problem.variables():
        own = primal.get(variable)
        is_diagonal = own is not None and variable.attributes["diag"] and variable.ndim == 2
        variable.save_value(sparse.diags_array(own.diagonal()) if is_diagonal else own)  # type: ignore[union-attr]
    duals = result.duals or {}
    for constraint in problem.constraints:
        for dual in constraint.dual_variables:
            dual.save_value(duals.get(constraint))

    worst = -math.inf if isinstance(problem.objective, cvxpy.Maximize) else math.inf
    without_point: dict[str, Any] = {"infeasible": worst, "unbounded": -worst}
    problem._value = without_point.get(result.status)
    if result.solution is not None:
        # The tolerance can leave a point just outside a domain, where CVXPY has no value.
        value: Any = problem.objective.value
        problem._value = value if math.isfinite(value) else result.primal_bound
    is_failed = result.solution is None and result.status in ("unverified", "error", "unknown")
    other = cvxpy.SOLVER_ERROR if is_failed else cvxpy.USER_LIMIT
    problem._status = result.status if result.status in _DECIDED else other
    extra = {name: getattr(result, name) for name in _STATISTICS}
    problem._solver_stats = SolverStats("espcuts", result.time, setup_time, result.nodes, extra)
    by_id = ({it.id: value for it, value in values.items()} for values in (primal, duals))
    problem._solution = Solution(problem._status, problem._value, *by_id, {})
