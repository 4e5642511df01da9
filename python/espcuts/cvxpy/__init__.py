"""Global optima of CVXPY problems, with a proof: `problem.solve(method="espcuts")`."""

from importlib.util import find_spec

if find_spec("cvxpy") is None:
    raise ModuleNotFoundError(
        "espcuts.cvxpy needs the package cvxpy: pip install 'espcuts[cvxpy]'", name="cvxpy"
    )

from cvxpy import Problem

from ._atoms import TranslationError
from ._result import Result
from ._solve import solve
from ._sweep import sweep

__all__ = ["Result", "TranslationError", "solve", "sweep"]

Problem.register_solve("espcuts", solve)
