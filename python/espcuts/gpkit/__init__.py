"""Global optima of GPkit models, with a proof: `espcuts.gpkit.solve(model)`."""

from ._solve import Result, solve
from ._structure import TranslationError
from ._sweep import sweep

__all__ = ["Result", "TranslationError", "solve", "sweep"]
