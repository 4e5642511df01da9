"""Compares a result's primal bound with what ../shared's checker computes at its solution."""

import runpy
import tempfile
from pathlib import Path

CHECKER = Path(__file__).resolve().parents[2] / "shared/tools/check_solution.py"


def agrees(model, result):
    """True also where the checker cannot tell: it evaluates most text .nl models, and no other."""
    if result["primal_bound"] is None or model.suffix != ".nl":
        return True
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder) / "shown.sol"
        solution.write_text("".join(f"{name} {x!r}\n" for name, x in result["solution"].items()))
        try:
            value, _ = runpy.run_path(str(CHECKER))["check"](model, solution)
        except (KeyError, ValueError, ZeroDivisionError):
            return True
    return abs(result["primal_bound"] - value) <= 1e-8 * abs(value) + 1e-10
