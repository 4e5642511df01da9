"""The `SolutionArray` of classic GPkit 1.1."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from gpkit import Model, SolutionArray, VarKey
from gpkit.keydict import KeyDict
from gpkit.repr_conventions import lineagestr

from . import _sensitivities
from ._analysis import Analysis
from ._sensitivities import Keyed


def assemble(
    analysis: Analysis,
    keyed: Keyed,
    primal: dict[VarKey, float],
    cost: float,
    undetermined: dict[str, list[Any]],
) -> SolutionArray:
    expansion, translation = analysis.expansion, analysis.expansion.translation
    by_key, risks = _sensitivities.of_keys(analysis)
    constraints = {key: float(analysis.multipliers[owner]) for key, owner in keyed}
    models: defaultdict[str, float] = defaultdict(float)
    for constraint, sensitivity in constraints.items():
        models[lineagestr(constraint)] += abs(sensitivity)
    variables = KeyDict(by_key)
    result = {
        "cost": cost,
        "cost function": translation.structure.cost,
        "freevariables": KeyDict(primal),
        "constants": KeyDict(translation.constants),
        "variables": KeyDict(primal | translation.constants),
        "sensitivities": {
            "constraints": constraints,
            "models": dict(models),
            "cost": _sensitivities.of_owner(analysis, expansion.spans[0]),
            "variables": variables,
            "variablerisk": KeyDict(risks),
            "constants": variables,
        },
    }
    if translation.choices:
        result["choicevariables"] = KeyDict({key: primal[key] for key in translation.choices})
    return SolutionArray(result)


def finish(
    model: Model,
    solution: SolutionArray,
    seconds: float,
    warnings: Mapping[str, Sequence[str]],
    undetermined: dict[str, list[Any]],
) -> SolutionArray:
    listed = {category: [(it, None) for it in own] for category, own in warnings.items()}
    solution.update(soltime=seconds, warnings=listed)
    model.process_result(solution)
    solution.modelstr, solution.undetermined = str(model), undetermined
    return solution
