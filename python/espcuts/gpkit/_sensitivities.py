"""GPkit's `Sensitivities` of the cost, and the list of those that are undetermined."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np
from gpkit.constraints.set import keyed_constraints, solver_constraints, walk_owned
from gpkit.nomials import SignomialInequality
from gpkit.solutions import Sensitivities
from gpkit.util.repr_conventions import lineagestr
from gpkit.util.small_classes import HashVector
from gpkit.varmap import VarMap
from scipy import sparse

from ._analysis import Analysis, differs


def of_cost(analysis: Analysis) -> Sensitivities:
    """Also leaves each constraint's part in its `v_ss`, where GPkit's diagrams look for it."""
    expansion, slopes, weights = analysis.expansion, analysis.slopes, analysis.weights
    by_owner = sparse.csr_matrix((weights, (expansion.owners, np.arange(len(weights)))))
    by_owner.resize(len(expansion.spans), len(weights))
    parts = (by_owner @ slopes.of_terms @ sparse.diags(1.0 * ~slopes.is_zero)).tocsr()
    present = weights * expansion.is_present
    for relation, span in zip(expansion.relations, expansion.spans[1:]):
        own: defaultdict[Any, float] = defaultdict(float)
        for term, weight in zip(expansion.terms[span], present[span].tolist()):
            for key, exponent in term.exponents.items():
                own[key] += weight * exponent
        relation.constraint.v_ss = HashVector(own)

    def by_key(table: sparse.csr_matrix) -> VarMap:
        sums = zip(expansion.keys, np.asarray(table.sum(axis=0)).ravel().tolist())
        return VarMap(compress(sums, _is_listed(analysis)))

    keyed = list(_keyed(analysis))
    terms = {key: _of_terms(analysis, owner) for key, owner in keyed}
    return Sensitivities(
        constraints_by_key={key: float(analysis.multipliers[owner]) for key, owner in keyed},
        terms_by_key={key: own for key, own in terms.items() if own is not None},
        cost_terms=tuple(present[expansion.spans[0]].tolist()),
        models=_of_models(analysis),
        variables=by_key(parts),
        variablerisk=by_key(abs(parts)),
    )


def undetermined(analysis: Analysis) -> dict[str, list[Any]]:
    expansion, keyed = analysis.expansion, list(_keyed(analysis))
    is_open = analysis.is_key_open & ~analysis.slopes.is_zero & analysis.slopes.is_given
    is_open[: len(expansion.free)] = False
    # One constraint in two places has one multiplier, which they share in no certain way.
    places = Counter(owner for _, owner in keyed)
    is_repeated = np.array([places[owner] > 1 for owner in range(len(expansion.spans))])
    is_shared = analysis.is_owner_open | differs([is_repeated * analysis.multipliers])
    is_shared[0] = False
    has_open_terms = set(expansion.owners[analysis.is_term_open])
    return {
        "variables": list(compress(expansion.keys, is_open)),
        "constraints": [key for key, owner in keyed if is_shared[owner]],
        "terms": [
            key
            for key, owner in [("cost", 0), *keyed]
            if owner in has_open_terms and not is_shared[owner]
        ],
    }


def _is_listed(analysis: Analysis) -> Iterator[bool]:
    """Every given constant has a sensitivity, and so has every variable of the design."""
    expansion = analysis.expansion
    for key, is_given in zip(expansion.keys, analysis.slopes.is_given):
        yield is_given and (key in expansion.at or key in expansion.translation.constants)


def _owners(analysis: Analysis) -> dict[int, int]:
    return {id(r.constraint): owner for owner, r in enumerate(analysis.expansion.relations, 1)}


def _keyed(analysis: Analysis) -> Iterator[tuple[Any, int]]:
    owners = _owners(analysis)
    for key, constraint in keyed_constraints(analysis.expansion.translation.model):
        if id(constraint) in owners:
            yield key, owners[id(constraint)]


def _of_models(analysis: Analysis) -> dict[str, float]:
    owners = _owners(analysis)
    sums: defaultdict[str, float] = defaultdict(float)
    for model, written in walk_owned(analysis.expansion.translation.model):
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
    return (analysis.weights[span] * expansion.is_present[span])[is_lesser]
