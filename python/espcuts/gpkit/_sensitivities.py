"""The sensitivities of the cost, and the list of those that are undetermined."""

from collections import Counter, defaultdict
from itertools import compress
from typing import Any

import numpy as np

from ._analysis import Analysis, differs
from ._library import HashVector, VarKey, keyed_constraints
from ._matrix import Matrix, sums

Keyed = list[tuple[Any, int]]
"""The key that a solution has for each constraint, with the number of its owner."""


def keyed(analysis: Analysis) -> Keyed:
    pairs = keyed_constraints(analysis.expansion.translation.structure.model)
    return [(key, analysis.owners[id(it)]) for key, it in pairs if id(it) in analysis.owners]


def of_keys(analysis: Analysis) -> tuple[dict[VarKey, float], dict[VarKey, float]]:
    """Those to each constant and variable, and the sums of the magnitudes of their parts.

    Also leaves each constraint's part in its `v_ss`, where GPkit's diagrams look for it.
    """
    expansion, slopes = analysis.expansion, analysis.slopes
    for relation, span in zip(expansion.relations, expansion.spans[1:]):
        relation.constraint.v_ss = of_owner(analysis, span)
    own, size = slopes.of_terms, len(expansion.keys)
    weighted = own.data * analysis.weights[own.row] * ~slopes.is_zero[own.col]
    parts = Matrix(
        expansion.owners[own.row], own.col, weighted, (len(expansion.spans), size)
    ).merged()
    # Every given constant has a sensitivity, and so has every variable of the design.
    is_known = [
        key in expansion.at or key in expansion.translation.constants for key in expansion.keys
    ]
    is_listed = (slopes.is_given & is_known).tolist()
    net, gross = (
        dict(compress(zip(expansion.keys, sums(parts.col, data, size).tolist()), is_listed))
        for data in (parts.data, abs(parts.data))
    )
    return net, gross


def of_owner(analysis: Analysis, span: slice) -> Any:
    """The part that the cost or one constraint has in each sensitivity."""
    own: defaultdict[Any, float] = defaultdict(float)
    for term, weight in zip(analysis.expansion.terms[span], analysis.present[span].tolist()):
        for key, exponent in term.exponents.items():
            own[key] += weight * exponent
    return HashVector(own)


def undetermined(analysis: Analysis, keyed: Keyed) -> dict[str, list[Any]]:
    expansion = analysis.expansion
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
