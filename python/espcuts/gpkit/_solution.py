"""Makes GPkit's own `Solution` of a design."""

import math
from collections.abc import Sequence

from gpkit.constraints.set import audit_solution
from gpkit.nomials.map import DIMLESS_QUANTITY
from gpkit.solutions import Solution, SolveStatus
from gpkit.util.small_scripts import appendsolwarning
from gpkit.varmap import VarMap

from . import _doubts, _links, _margin, _sensitivities, _tangents
from ._analysis import Analysis
from ._design import Design
from ._translation import Translation

_CATEGORY = "Global Solve"


def build(
    translation: Translation, design: Design, seconds: float, warnings: Sequence[str]
) -> tuple[Solution, list[str]]:
    """Does all that `Model.solve` does once its solver has returned, and lists its own doubts."""
    model = translation.model
    primal = dict(zip(translation.variables, design.values))
    at = {key: math.log(value) for key, value in primal.items()}
    analysis = Analysis(translation, at)
    margin, undetermined = None, _sensitivities.undetermined(analysis)
    if model.margin_objective is not None:
        values = VarMap(primal | translation.constants)
        margin, undetermined["margin"] = _margin.build(analysis, values)
    undetermined["links"] = _links.opaque(translation)
    undetermined = {kind: keys for kind, keys in undetermined.items() if keys}
    solution = Solution(
        cost=design.cost * (model.cost.units or DIMLESS_QUANTITY),
        primal=VarMap(primal),
        constants=VarMap(translation.constants),
        sens=_sensitivities.of_cost(analysis),
        meta={
            "soltime": seconds,
            "warnings": {},
            "status": SolveStatus.OPTIMAL,
            "undetermined": undetermined,
        },
        derived=margin,
    )
    _tangents.attach(translation, at)

    doubts = list(_doubts.sentences(analysis, undetermined))
    for warning in [*warnings, *doubts]:
        appendsolwarning(warning, solution, _CATEGORY)
    model.process_result(solution)
    audit_solution(model, solution)
    if solution.meta["warnings"]:
        solution.meta["status"] = SolveStatus.OPTIMAL_WITH_WARNINGS
    model.solution = solution
    return solution, doubts
