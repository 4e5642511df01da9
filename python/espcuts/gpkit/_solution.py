"""Makes GPkit's own `Solution` of a point, through the local geometric program there."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gpkit import GeometricProgram, Posynomial, VarKey
from gpkit.constraints.set import audit_solution, keyed_constraints
from gpkit.nomials import MonomialEquality, PosynomialInequality
from gpkit.nomials.map import NomialMap
from gpkit.solutions import RawSolution, Solution, SolveStatus
from gpkit.util.small_classes import HashVector
from gpkit.util.small_scripts import appendsolwarning

from . import _multipliers
from ._translation import Relation, Term, Translation, total

_SILENT = -4
_TRUSTED_ERROR = 1e-4
_CATEGORY = "Global Solve"


@dataclass(frozen=True)
class _Local:
    """A constraint of the local program, which sees each constant without its sign."""

    constraint: Any
    magnitudes: Mapping[VarKey, float]

    def as_hmapslt1(self, _constants: Any) -> Any:
        return self.constraint.as_hmapslt1(self.magnitudes)


def build(
    translation: Translation,
    values: Sequence[float],
    cost: float,
    seconds: float,
    warnings: Sequence[str],
) -> Solution:
    """Does all that `Model.solve` does once its solver has returned."""
    model = translation.model
    at = dict(zip(translation.variables, map(math.log, values)))
    program = _local_program(translation, at)
    raw, error = _raw_solution(translation, program, at, cost, seconds)
    with np.errstate(all="ignore"):
        solution = program.generate_result(raw, verbosity=_SILENT)
    # GPkit's own check repeats ours, on constraints that it has rescaled.
    solution.meta["warnings"].pop("Solution Inconsistency", None)
    solution.primal.update(zip(translation.variables, values))
    rewritten = {id(r.constraint) for r in translation.relations if _is_merged(translation, r)}
    for key, constraint in keyed_constraints(model) if rewritten else ():
        if id(constraint) in rewritten:
            solution.sens.terms_by_key.pop(key, None)

    if error > _TRUSTED_ERROR:
        warnings = [*warnings, f"The sensitivities miss their conditions by {error:.1e}."]
    for warning in warnings:
        appendsolwarning(warning, solution, _CATEGORY)
    model.process_result(solution)
    audit_solution(model, solution)
    is_clean = not solution.meta["warnings"]
    solution.meta["status"] = SolveStatus.OPTIMAL if is_clean else SolveStatus.OPTIMAL_WITH_WARNINGS
    model.solution = solution
    return solution


def _local_program(translation: Translation, at: Mapping[VarKey, float]) -> GeometricProgram:
    magnitudes = {key: abs(value) for key, value in translation.constants.items()}
    constraints = [
        _Local(r.constraint if _is_posynomial(r) else _condensed(translation, r, at), magnitudes)
        for r in translation.relations
    ]
    program = GeometricProgram(
        translation.model.cost,
        constraints,
        translation.constants,
        checkbounds=False,
        linked_derivs=translation.linked_derivatives,
    )
    program.model = translation.model
    # GPkit would warn that it has taken the choices for a range.
    program.choicevaridxs = {}
    return program


def _is_posynomial(relation: Relation) -> bool:
    """Whether it is written as a constraint of a geometric program, and has stayed one."""
    signs = [term.coefficient < 0 for term in relation.terms]
    return isinstance(relation.constraint, PosynomialInequality) and sum(signs) == 1


def _is_merged(translation: Translation, relation: Relation) -> bool:
    """Whether adding up like terms makes a posynomial inequality of it, as it does in GPkit."""
    if _is_posynomial(relation) or relation.is_equation:
        return False
    return sum(total(group) < 0 for group in translation.like_terms(relation.terms)) == 1


def _condensed(translation: Translation, relation: Relation, at: Mapping[VarKey, float]) -> Any:
    """The posynomial constraint that touches a signomial one, in variables and constants alike."""
    terms = relation.terms
    if _is_merged(translation, relation):
        terms = [_tangent(group, at) for group in translation.like_terms(terms)]
    lesser = [term for term in terms if term.coefficient > 0]
    greater = [_tangent([term for term in terms if term.coefficient < 0], at)]
    if relation.is_equation:
        lesser = [_tangent(lesser, at)]
    left, right = (_posynomial(side, translation.constants) for side in (lesser, greater))
    is_equation = relation.is_equation
    local = (
        MonomialEquality(left, right) if is_equation else PosynomialInequality(left, "<=", right)
    )
    # GPkit's sensitivities and breakdowns follow these links.
    local.generated_by = relation.constraint
    relation.constraint.generated, relation.constraint.child = local, None
    return local


def _tangent(terms: list[Term], at: Mapping[VarKey, float]) -> Term:
    """The term with the value and the logarithmic derivatives of a sum, which is not zero."""
    logs = [_log_of_variables(term.exponents, at) for term in terms]
    top = max(logs)
    values = [term.coefficient * math.exp(log - top) for term, log in zip(terms, logs)]
    value = math.fsum(values)
    exponents = {}
    for key in {key: None for term in terms for key in term.exponents}:
        own = [term.exponents.get(key, 0) for term in terms]
        mean = own[0] if len(set(own)) == 1 else math.fsum(np.multiply(own, values)) / value
        if mean:
            exponents[key] = mean
    return Term(exponents, value * math.exp(top - _log_of_variables(exponents, at)))


def _log_of_variables(exponents: Mapping[VarKey, float], at: Mapping[VarKey, float]) -> float:
    return math.fsum(exponent * at.get(key, 0.0) for key, exponent in exponents.items())


def _posynomial(terms: list[Term], constants: Mapping[VarKey, float]) -> Any:
    """The terms' magnitudes, with the constants taken out of their coefficients again."""
    coefficients: defaultdict[Any, float] = defaultdict(float)
    for term in terms:
        fixed = ((constants[key], e) for key, e in term.exponents.items() if key in constants)
        log = math.log(abs(term.coefficient)) - sum(e * math.log(abs(c)) for c, e in fixed)
        coefficients[HashVector(term.exponents)] += math.exp(log)
    return Posynomial(NomialMap(coefficients))


def _raw_solution(
    translation: Translation,
    program: GeometricProgram,
    at: Mapping[VarKey, float],
    cost: float,
    seconds: float,
) -> tuple[RawSolution, float]:
    """The point with its multipliers, for which choices stay as they are, and their error."""
    data, rows = program.data, program.data.p_idxs
    x = np.array([at[key] for key in program.vars])
    free = [j for j, key in enumerate(program.vars) if key not in translation.choices]

    # GPkit states an equation as two inequalities, of which the second is left out here.
    halves = sorted(program.meq_idxs.all)
    first, second = rows[halves[::2]], rows[halves[1::2]]
    kept_terms = np.setdiff1d(np.arange(len(rows)), halves[1::2])
    kept_rows, numbers = np.unique(rows[kept_terms], return_inverse=True)
    found = _multipliers.solve(
        data.A.tocsr()[kept_terms][:, free],
        data.compute_z(x)[kept_terms],
        numbers,
        np.isin(kept_rows, first),
    )
    la, nu = np.zeros(len(data.k)), np.zeros(len(rows))
    la[kept_rows], nu[kept_terms] = found.of_rows, found.of_terms
    la[first], la[second] = np.maximum(la[first], 0), np.maximum(-la[first], 0)
    nu[halves] = la[rows[halves]]
    meta = {"solver": "espcuts", "soltime": seconds}
    return RawSolution(x=x, nu=nu, la=la, cost=cost, status="optimal", meta=meta), found.error
