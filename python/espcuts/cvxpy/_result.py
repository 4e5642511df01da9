"""The runner's result in the terms of a CVXPY problem."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from cvxpy.constraints import FiniteSet

from .._solving.outcome import Outcome, fields_of
from .._solving.program import Program, Signomial
from .._solving.task import Options, Report
from ._translation import Relation, Translation, quote

_TOLERANCE = 1e-5
_TINY = 1e-300
"""It stands for a positive variable whose best value is zero."""
_ROW = re.compile(r"(?<!\S)(?:constraint|operator)_\d+_")


@dataclass(frozen=True)
class Result(Outcome):
    """What a solve found and proved."""

    solution: dict[Any, Any] | None = field(default=None, repr=False)
    """The value of each variable, in the best solution found."""
    duals: dict[Any, Any] | None = field(default=None, repr=False)
    """That of each constraint, if the solution is optimal and has them."""
    conflict: list[Any] | None = field(default=None, repr=False)
    """If the problem is infeasible: constraints of it that cannot hold together."""

    @property
    def value(self) -> float | None:
        return self.primal_bound


def read(translation: Translation, report: Report, options: Options) -> Result:
    reword = partial(_ROW.sub, lambda row: _named(translation, row[0]))
    fields = fields_of(report, translation.warnings, reword)
    status, warnings = fields.pop("status"), fields["warnings"]
    if status == "optimal" and translation.has_positive_cost and _is_open(report, options):
        status = "unverified"
        warnings.append("The objective is too near zero to tell from its bound, or falls for ever.")
    solution = duals = conflict = None
    if report["primal_bound"] is None:
        fields["gap"] = None
    if report["solution"] is not None and status != "unbounded":
        point = _point(translation, list(report["solution"].values()))
        padded = np.array([*point, 0.0])
        variables = translation.problem.variables()
        solution = {it: padded[translation.numbers[it.id]] for it in variables}
        if status == "optimal" and "duals" in report:
            optimum = list(report["duals"]["at"].values())
            duals = _duals(translation, optimum, report["duals"]["constraints"])
    if report["conflict"]:
        sources = (_source(translation, row) for row in report["conflict"])
        parts = {id(it): it for it in (getattr(it, "constraint", it) for it in sources)}
        conflict = [
            it for it in translation.problem.constraints if parts.pop(id(it), None) is not None
        ]
        if not report["warnings"]:
            warnings.append(f"{_named(translation, report['conflict'][0])} cannot hold.")
    return Result(status, **fields, solution=solution, duals=duals, conflict=conflict)


def _source(translation: Translation, row: str) -> Any:
    if row.startswith("constraint_"):
        return translation.relations[int(row.split("_")[1])]
    return translation.sources.get(row, translation.problem.objective)


def _named(translation: Translation, row: str) -> str:
    source = _source(translation, row)
    return str(source) if isinstance(source, Relation) else quote(source)


def _is_open(report: Report, options: Options) -> bool:
    """SCIP takes bounds that are 1e-9 apart for equal, however small they are."""
    (relative, absolute), bounds = (
        options.gap_limits,
        (report["primal_bound"], report["dual_bound"]),
    )
    low, high = sorted(bound or 0.0 for bound in bounds)
    is_within = high - low <= max(absolute, (relative + _TOLERANCE) * low)
    return not is_within or (high <= 0 and not absolute)


def _point(translation: Translation, found: Sequence[float]) -> list[float]:
    """Within the bounds and whole where it must be, or CVXPY would refuse it as a value."""
    program, point = translation.program, []
    for j, value in enumerate(found):
        lower, upper = program.bounds.get(j, (0.0, math.inf))
        value = min(max(round(value) if j in program.integers else value, lower), upper)
        point.append(_TINY if value == 0 and j in translation.positive else float(value))
    return point


def _duals(
    translation: Translation, point: list[float], by_row: dict[str, float]
) -> dict[Any, Any]:
    """CVXPY's are the multipliers of lesser − greater, in an objective that is minimized."""
    program, constraints = translation.program, translation.problem.constraints
    duals = {it: np.zeros(it.shape) for it in constraints if not isinstance(it, FiniteSet)}
    values = _Values(program, point)
    for relation, row in zip(translation.relations, program.rows):
        if by_row[row.name] and any(program.cost):
            dual = (
                by_row[row.name]
                * (1 if program.is_maximized else -1)
                / values.of(dict([row.divisor]))
            )
            if translation.is_relative:
                dual *= values.size(relation) / abs(values.of(program.cost) or math.nan)
            duals[relation.constraint][relation.index] = dual
    return {constraint: own[()] for constraint, own in duals.items()}


class _Values:
    """Evaluates signomials at a point."""

    def __init__(self, program: Program, point: list[float]) -> None:
        self._factors = dict(enumerate(point))
        functions = {"sum": max, "max": max, "min": min, "exp": np.exp, "ln": np.log}
        with np.errstate(all="ignore"):
            for k, function in enumerate(program.functions):
                arguments = list(map(self.of, function.arguments))
                self._factors[~k] = float(np.sum(functions[function.name](arguments)))  # type: ignore[operator]

    def of(self, terms: Signomial) -> float:
        return math.fsum(self._terms(terms))

    def size(self, relation: Relation) -> float:
        """That of its sides, or beside a zero that of the terms which are added."""
        if relation.lesser and relation.greater:
            return abs(self.of(relation.greater))
        return math.fsum(map(abs, self._terms(relation.lesser or relation.greater))) / 2

    def _terms(self, terms: Signomial) -> list[float]:
        with np.errstate(all="ignore"):
            return [
                c * float(np.prod([np.power(self._factors[j], e) for j, e in powers]))
                for powers, c in terms.items()
            ]
