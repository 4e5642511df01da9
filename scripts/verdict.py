"""Solves a model with the runner, and judges the result against a known optimum."""

import functools
import json
import subprocess
from pathlib import Path
from typing import Any

from algebra import Model, evaluate

Result = dict[str, Any]

# All are relative. An optimum may be off by the runner's gap limit and by what feasibility allows.
OPTIMUM_TOLERANCE = 2e-4
TOLERANCE = 1e-5

# Seconds beyond its time limit, after which a solve is taken to hang.
PATIENCE = 60


@functools.cache
def _scip_library(runner: Path) -> str:
    """Looking for it takes longer than most solves."""
    return subprocess.check_output([runner, "--locate-scip"], text=True).strip()


def solve(runner: Path, model: Path, time_limit: float, setting: str = "auto") -> Result:
    """The runner's JSON. If the run fails, only the keys `status` and `error`."""
    options = ["--time-limit", str(time_limit), "--setting", setting]
    options += ["--scip-lib", _scip_library(runner)]
    command = [str(runner), str(model), "--quiet", "--json", "-", *options]
    try:
        run = subprocess.run(
            command, check=False, capture_output=True, text=True, timeout=time_limit + PATIENCE
        )
    except subprocess.TimeoutExpired:
        return {"status": "error", "error": "it ignores the time limit"}
    if run.returncode != 0:
        cause = run.stderr.strip().rpartition("\n")[2]
        return {"status": "error", "error": f"exit code {run.returncode}: {cause}"}
    result: Result = json.loads(run.stdout)
    return result


def is_open(result: Result) -> bool:
    status: str = result["status"]
    return status == "unverified" or status.endswith("_limit")


def fault(result: Result, model: Model, optimum: float | None) -> str | None:
    """What is wrong with the result. `optimum` is None for an infeasible model, and never zero."""
    status = result["status"]
    if status == "error":
        return str(result["error"])
    if not is_open(result) and status != ("infeasible" if optimum is None else "optimal"):
        return f"{status}, but it " + ("is infeasible" if optimum is None else "has an optimum")
    primal, dual = result["primal_bound"], result["dual_bound"]
    if (primal is None) != (result["solution"] is None) or (status == "optimal" and primal is None):
        return f"{status}, but the solution or its value is missing"
    if primal is not None and (found := _solution_fault(result, model)):
        return found
    if optimum is None:
        return None if primal is None else "a solution, but it is infeasible"

    def loss(value: float) -> float:
        return (optimum - value if model.maximizes else value - optimum) / abs(optimum)

    if status == "optimal" and abs(loss(primal)) > OPTIMUM_TOLERANCE:
        return f"optimal at {primal:.8g} instead of {optimum:.8g}"
    if primal is not None and loss(primal) < -OPTIMUM_TOLERANCE:
        return f"the primal bound {primal:.8g} is beyond the optimum {optimum:.8g}"
    if dual is not None and loss(dual) > TOLERANCE:
        return f"the dual bound {dual:.8g} is beyond the optimum {optimum:.8g}"
    return None


def _solution_fault(result: Result, model: Model) -> str | None:
    point, primal = result["solution"], result["primal_bound"]
    try:
        violation, value = model.violation(point), evaluate(model.objective, point)
    except (ValueError, ArithmeticError):
        return "the solution is outside a function's domain"
    if violation > TOLERANCE:
        return f"the solution is infeasible by {violation:.2g}"
    if abs(primal - value) > TOLERANCE * abs(value):
        return f"the primal bound is {primal:.8g}, but the solution's value is {value:.8g}"
    return None
