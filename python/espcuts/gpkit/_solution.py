"""Makes GPkit's own solution of a design."""

import math
from collections.abc import Sequence
from typing import Any

from . import _doubts, _links, _sensitivities, _tangents
from ._analysis import Analysis
from ._design import Design
from ._library import IS_CLASSIC
from ._translation import Translation

if IS_CLASSIC:
    from ._classic import assemble, finish
else:
    from ._core import assemble, finish

_CATEGORY = "Global Solve"


def build(
    translation: Translation, design: Design, seconds: float, warnings: Sequence[str]
) -> tuple[Any, list[str]]:
    """Does all that `Model.solve` does once its solver has returned, and lists its own doubts."""
    primal = dict(zip(translation.variables, design.values))
    at = {key: math.log(value) for key, value in primal.items()}
    analysis = Analysis(translation, at)
    keyed = _sensitivities.keyed(analysis)
    undetermined = _sensitivities.undetermined(analysis, keyed)
    solution = assemble(analysis, keyed, primal, design.cost, undetermined)
    undetermined["links"] = _links.opaque(translation)
    undetermined = {kind: keys for kind, keys in undetermined.items() if keys}
    _tangents.attach(translation, at)
    doubts = list(_doubts.sentences(analysis, undetermined))
    notes = {_CATEGORY: [*warnings, *doubts]} if warnings or doubts else {}
    return finish(translation.structure.model, solution, seconds, notes, undetermined), doubts
