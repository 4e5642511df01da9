"""Puts into sentences what is in doubt about the sensitivities."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ._analysis import Analysis
from ._library import keyed_constraints
from ._structure import quote

_MOST_NAMES = 6
_NOTICEABLE_SAVING = 1e-3
_DEGENERATE = "are undetermined, as the optimum is degenerate"
_SENTENCES = {
    "variables": f"The cost's sensitivities to these constants {_DEGENERATE}",
    "constraints": f"The sensitivities of these constraints and of their models {_DEGENERATE}",
    "terms": f"The sensitivities of the terms in these sums {_DEGENERATE}",
    "margin": f"The margin's sensitivities to these constants {_DEGENERATE}",
    "links": "The sensitivities to what these linked constants read are undetermined, as their"
    " functions have a kink or hide their derivatives",
}


def sentences(analysis: Analysis, undetermined: Mapping[str, list[Any]]) -> Iterator[str]:
    optimum, translation = analysis.optimum, analysis.expansion.translation
    if not optimum.is_trusted:
        yield f"The sensitivities miss their conditions by {optimum.error:.1e}; none is reliable."
        return
    if analysis.is_pinched:
        yield "No sensitivity is reliable, as curved constraints leave the optimum no room."
        return
    if optimum.saving > _NOTICEABLE_SAVING:
        saving = -math.expm1(-optimum.saving)
        yield f"The sensitivities are those of a local optimum that costs {saving:.2%} less."
    constraints = dict(keyed_constraints(translation.structure.model)) if undetermined else {}
    for kind, keys in undetermined.items():
        names = _some(quote(constraints[key]) if key in constraints else key for key in keys)
        yield f"{_SENTENCES[kind]}: {names}."


def _some(subjects: Iterable[Any]) -> str:
    names = list(map(str, subjects))
    rest = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + rest
