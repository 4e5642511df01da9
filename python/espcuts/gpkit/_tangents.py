"""The posynomial constraints that touch signomial ones at a design, for GPkit's breakdowns."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._library import HashVector, VarKey, gpkit
from ._translation import Relation, Term, Translation, log_of_variables


def attach(translation: Translation, at: Mapping[VarKey, float]) -> None:
    """Sets the links that breakdowns follow, and clears those of an earlier solve."""
    for relation in translation.relations:
        constraint, local = relation.constraint, None
        negative = sum(term.coefficient < 0 for term in relation.terms)
        if not isinstance(constraint, gpkit.nomials.PosynomialInequality) or negative > 1:
            local = _condensed(translation, relation, at)
            local.generated_by = constraint
        constraint.generated, constraint.child = local, None


def _condensed(translation: Translation, relation: Relation, at: Mapping[VarKey, float]) -> Any:
    """The posynomial constraint that touches a signomial one, in variables and constants alike."""
    terms = relation.terms
    if translation.is_posynomial(relation):
        terms = [_tangent(group, at) for group in translation.like_terms(terms)]
    lesser = [term for term in terms if term.coefficient > 0]
    greater = [_tangent([term for term in terms if term.coefficient < 0], at)]
    if relation.is_equation:
        lesser = [_tangent(lesser, at)]
    left, right = (_posynomial(side, translation.constants) for side in (lesser, greater))
    if relation.is_equation:
        return gpkit.nomials.MonomialEquality(left, right)
    return gpkit.nomials.PosynomialInequality(left, "<=", right)


def _tangent(terms: list[Term], at: Mapping[VarKey, float]) -> Term:
    """The term with the value and the logarithmic derivatives of a sum, which is not zero."""
    logs = [log_of_variables(term.exponents, at) for term in terms]
    top = max(logs)
    values = [term.coefficient * math.exp(log - top) for term, log in zip(terms, logs)]
    value = math.fsum(values)
    exponents = {}
    for key in {key: None for term in terms for key in term.exponents}:
        own = [term.exponents.get(key, 0) for term in terms]
        mean = own[0] if len(set(own)) == 1 else math.fsum(np.multiply(own, values)) / value
        if mean:
            exponents[key] = mean
    return Term(exponents, value * math.exp(top - log_of_variables(exponents, at)))


def _posynomial(terms: list[Term], constants: Mapping[VarKey, float]) -> Any:
    """The terms' magnitudes, with the constants taken out of their coefficients again."""
    coefficients: defaultdict[Any, float] = defaultdict(float)
    for term in terms:
        fixed = ((constants[key], e) for key, e in term.exponents.items() if key in constants)
        log = math.log(abs(term.coefficient)) - sum(e * math.log(abs(c)) for c, e in fixed)
        coefficients[HashVector(term.exponents)] += math.exp(log)
    return gpkit.Posynomial(gpkit.nomials.NomialMap(coefficients))
