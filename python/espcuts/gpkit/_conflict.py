"""Turns the runner's conflict into GPkit's constraints, and finds by how much each must give.

A constraint gives by s − 1 if its greater side is multiplied by s. The least s is a solve's optimum.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from .._solving import task
from .._solving.task import Options, Report
from ._library import gpkit
from ._result import Result
from ._structure import quote
from ._translation import Relation, Term, Translation

_FACTOR = gpkit.nomials.Variable("factor of a conflict")
_MOST_NAMED = 20
_LEAST_SECONDS = 2.0
"""Each solve may take this long, or three times as long as the model's did."""
_MOST_SOLVES_AT_THAT = 10
_RUNNERS_SENTENCE = "Within the variables' bounds, "


def explained(
    result: Result, translation: Translation, rows: Sequence[str], options: Options
) -> Result:
    """Each figure is for the whole model where that constraint alone can make it feasible."""
    seconds = max(_LEAST_SECONDS, 3 * result.time)
    limit = math.inf if options.time_limit is None else options.time_limit
    deadline = time.monotonic() + min(limit, _MOST_SOLVES_AT_THAT * seconds)

    def solve(cost: list[Term], relations: Sequence[Relation]) -> Report:
        if (left := min(seconds, deadline - time.monotonic())) <= 0:
            return task.empty_report("time_limit")
        program, _ = translation.program_of(cost, relations)
        report = task.run(program, {}, Options(left, 1e-6, flags=("--no-conflict",)))
        if report["status"] == "interrupted":
            raise KeyboardInterrupt
        return report

    def least(relation: Relation, among: Sequence[Relation]) -> float | None:
        """Infinite if the others conflict without it, and None if that is not decided in time."""
        others = [other for other in among if other is not relation]
        at_least_one = Relation(None, [Term({_FACTOR.key: -1}, 1.0), Term({}, -1.0)])
        relations = [*others, *_relaxed(translation, relation), at_least_one]
        report = solve([Term({_FACTOR.key: 1}, 1.0)], relations)
        if report["status"] == "infeasible":
            return math.inf
        is_close = report["gap"] is not None and report["gap"] <= 1e-3
        is_known = is_close and report["status"] != "unverified"
        return report["primal_bound"] - 1 if is_known else None

    members = translation.relations_named(rows)
    gives: list[float | None] = []
    for relation in list(members):
        give = least(relation, members)
        # The runner lets a variable be zero, and so may keep a row only for its division by that.
        others = [other for other in members if other is not relation]
        if give == math.inf and others and solve([], others)["status"] == "infeasible":
            members = others
        else:
            gives.append(None if give == math.inf else give)
    whole = [*translation.relations, *translation.settled]
    is_enough = [len(members) == len(whole)] * len(members)
    for k, relation in enumerate(members):
        if not is_enough[k] and (give := least(relation, whole)) not in (None, math.inf):
            gives[k], is_enough[k] = give, True

    warnings = [it for it in result.warnings if not it.startswith(_RUNNERS_SENTENCE)]
    keys = {key for relation in members for term in relation.terms for key in term.exponents}
    has_choices = not keys.isdisjoint(translation.choices)
    warnings.append(_sentence(members, gives, is_enough, has_choices=has_choices))
    conflict = [relation.constraint for relation in members]
    return replace(result, warnings=warnings, conflict=conflict, give=gives)


def _relaxed(translation: Translation, relation: Relation) -> list[Relation]:
    if not isinstance(relation.constraint, gpkit.nomials.SignomialInequality):
        return list(map(translation.relation, relation.constraint.relaxed(_FACTOR)))

    def grown(sign: float) -> Relation:
        terms = [Term(term.exponents, sign * term.coefficient) for term in relation.terms]
        factor = {_FACTOR.key: 1}
        greater = [
            Term({**t.exponents, **factor}, t.coefficient) for t in terms if t.coefficient < 0
        ]
        return Relation(None, [t for t in terms if t.coefficient > 0] + greater)

    return [grown(1), grown(-1)] if relation.is_equation else [grown(1)]


def _sentence(
    members: Sequence[Relation],
    gives: Sequence[float | None],
    is_enough: Sequence[bool],
    *,
    has_choices: bool,
) -> str:
    parts = []
    for relation, give, is_all in list(zip(members, gives, is_enough))[:_MOST_NAMED]:
        amount = "an unknown amount" if give is None else f"{100 * give:.4g}%"
        is_partial = give is not None and not is_all
        parts.append(f"{quote(relation.constraint)} by {'at least ' * is_partial}{amount}")
    rest = f", or one of {len(members) - _MOST_NAMED} more" if len(members) > _MOST_NAMED else ""
    within = " with the variables' choices" if has_choices else ""
    if len(members) == 1:
        return f"This constraint must give{within}: {parts[0]}."
    return f"These constraints conflict{within}. One must give: {', or '.join(parts)}{rest}."
