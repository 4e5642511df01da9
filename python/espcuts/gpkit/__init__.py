"""Global optima of GPkit models, with a proof: `espcuts.gpkit.solve(model)`."""

from importlib.util import find_spec

if find_spec("gpkit") is None:
    raise ModuleNotFoundError(
        "espcuts.gpkit needs the package gpkit-core: pip install 'espcuts[gpkit]'", name="gpkit"
    )

from ._solve import Result, solve
from ._translation import TranslationError

__all__ = ["Result", "TranslationError", "solve"]
