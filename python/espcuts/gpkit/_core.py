"""The `Solution` of gpkit-core."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from gpkit import Model, VarKey
from gpkit.constraints.set import audit_solution, solver_constraints, walk_owned
from gpkit.nomials import SignomialInequality
from gpkit.nomials.map import DIMLESS_QUANTITY
from gpkit.solutions import Sensitivities, Solution, SolveStatus
from gpkit.util.repr_conventions import lineagestr
from gpkit.util.small_scripts import appendsolwarning
from gpkit.varmap import VarMap

from . import _margin, _sensitivities
from ._analysis import Analysis
from ._sensitivities import Keyed


def assemble(
    analysis: Analysis,
    keyed: Keyed,
    primal: dict[VarKey, float],
    cost: float,
    undetermined: dict[str, list[Any]],
) -> Solution:
    translation, margin = analysis.expansion.translation, None
    if translation.structure.margin is not None:
        values = VarMap(primal | translation.constants)
        margin, undetermined["margin"] = _margin.build(analysis, values)
    by_key, risks = _sensitivities.of_keys(analysis)
    terms = {key: _of_terms(analysis, owner) for key, owner in keyed}
    sensitivities = Sensitivities(
        constraints_by_key={key: float(analysis.multipliers[owner]) for key, owner in keyed},
        terms_by_key={key: own for key, own in terms.items() if own is not None},
        cost_terms=tuple(analysis.present[analysis.expansion.spans[0]].tolist()),
        models=_of_models(analysis),
        variables=VarMap(by_key),
        variablerisk=VarMap(risks),
    )
    return Solution(
        cost=cost * (translation.structure.cost.units or DIMLESS_QUANTITY),
        primal=VarMap(primal),
        constants=VarMap(translation.constants),
        sens=sensitivities,
        meta={"warnings": {}, "status": SolveStatus.OPTIMAL},
        derived=margin,
    )


def finish(
    model: Model,
    solution: Solution,
    seconds: float,
    warnings: Mapping[str, Sequence[str]],
    undetermined: dict[str, list[Any]],
) -> Solution:
    solution.meta.update(soltime=seconds, undetermined=undetermined)
    for category, sentences in warnings.items():
        for sentence in sentences:
            appendsolwarning(sentence, solution, category)
    model.process_result(solution)
    audit_solution(model, solution)
    if solution.meta["warnings"]:
        solution.meta["status"] = SolveStatus.OPTIMAL_WITH_WARNINGS
    return solution


def _of_models(analysis: Analysis) -> dict[str, float]:
    owners = analysis.owners
    sums: defaultdict[str, float] = defaultdict(float)
    for model, written in walk_owned(analysis.expansion.translation.structure.model):
        for _, constraint in solver_constraints(written):
            if id(constraint) in owners:
                sums[lineagestr(model)] += abs(float(analysis.multipliers[owners[id(constraint)]]))
    return dict(sums)


def _of_terms(analysis: Analysis, owner: int) -> Any:
    """The weights of the lesser side's terms as written, where GPkit gives them."""
    expansion = analysis.expansion
    relation, span = expansion.relations[owner - 1], expansion.spans[owner]
    if relation.is_equation:
        return analysis.multipliers[[owner]]
    is_signomial = isinstance(relation.constraint, SignomialInequality)
    if is_signomial and expansion.translation.is_posynomial(relation):
        return None
    is_lesser = np.array([term.factor > 0 for term in relation.written], dtype=bool)
    return analysis.present[span][is_lesser]
