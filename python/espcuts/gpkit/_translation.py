"""Reads a GPkit model into a plain program, with its constants substituted."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gpkit import ConstraintSet, Model, VarKey
from gpkit.constraints.set import flatiter
from gpkit.nomials import (
    MonomialEquality,
    PosynomialInequality,
    SignomialInequality,
    SingleSignomialEquality,
)
from gpkit.nomials.substitution import parse_linked, parse_subs
from gpkit.programs.prog_factories import evaluate_linked
from gpkit.util.repr_conventions import lineagestr

from ._osil import plain_name
from ._program import Powers, Program, Row, Signomial, unique_names

# A subclass that overrides one of these methods may mean something else than its two sides.
_KNOWN = (PosynomialInequality, MonomialEquality, SignomialInequality, SingleSignomialEquality)
_MEANING = ("as_hmapslt1", "as_gpconstr")
_LONGEST_QUOTE = 150
_ROUNDING = 1e-6


class TranslationError(ValueError):
    """The model is no signomial program. The message names the constraint, cost or constant."""


@dataclass(frozen=True)
class Term:
    """A term as written."""

    exponents: Mapping[VarKey, float]
    """Those of its constants too."""
    coefficient: float
    """With its constants substituted."""
    factor: float = -1.0
    """The coefficient as written."""

    def log_at(self, at: Mapping[VarKey, float]) -> float:
        """The logarithm of its magnitude, where the variables have these logarithms."""
        size = math.log(abs(self.coefficient)) if self.coefficient else -math.inf
        return size + log_of_variables(self.exponents, at)


@dataclass(frozen=True)
class Relation:
    """A constraint as `terms <= 0` or `terms == 0`."""

    constraint: Any
    written: list[Term]

    @cached_property
    def terms(self) -> list[Term]:
        """Those that no constant makes zero."""
        return [term for term in self.written if term.coefficient]

    @property
    def is_equation(self) -> bool:
        return bool(self.constraint.oper == "=")


class Translation:
    """A model, the program that stands for it, and what leads back from one to the other."""

    def __init__(self, model: Model) -> None:
        self.model = model
        given = parse_subs(model.varkeys, model.substitutions)
        self.linked = parse_linked(model.varkeys, model.substitutions)
        self.linked_derivatives = evaluate_linked(given, self.linked) if self.linked else {}
        self.constants = {key: _number(key, value) for key, value in given.items()}
        self.warnings: list[str] = []
        self.is_infeasible = False
        """Whether a constraint alone rules out every point. A warning then names it."""

        self.cost = self._cost()
        cost = [term for term in self.cost if term.coefficient]
        unique = {id(constraint): constraint for constraint in _scalar_constraints(model)}
        self.relations: list[Relation] = []
        """The program's first rows stand for these."""
        self.settled: list[Relation] = []
        """The constants alone decide these."""
        for relation in map(self._relation, unique.values()):
            (self.relations if self._is_open(relation) else self.settled).append(relation)

        sums = [cost, *(relation.terms for relation in self.relations)]
        keys = {key for terms in sums for term in terms for key in term.exponents}
        self.variables = sorted(keys - self.constants.keys(), key=lambda key: key.ref)
        """The program's first variables."""
        if not self.variables and not self.is_infeasible:
            raise TranslationError("the model has no free variable")
        self._check_margin()
        self.choices = {key: _choices(key) for key in self.variables if key.choices is not None}
        self._numbers = {key: j for j, key in enumerate(self.variables)}
        self.program = self._program(cost)

    def like_terms(self, terms: list[Term]) -> list[list[Term]]:
        """Groups the terms that differ in their constants alone, unless they cancel."""
        groups = defaultdict(list)
        for term in terms:
            free = (item for item in term.exponents.items() if item[0] not in self.constants)
            groups[frozenset(free)].append(term)
        return [group for group in groups.values() if total(group)]

    def is_posynomial(self, relation: Relation) -> bool:
        """Whether it is a posynomial inequality once like terms are added up, as GPkit does."""
        negative = sum(total(group) < 0 for group in self.like_terms(relation.terms))
        return negative == 1 and not relation.is_equation

    def without(self, term: Term, constant: VarKey) -> Term:
        exponents = {key: e for key, e in term.exponents.items() if key != constant}
        return Term(exponents, self._substituted(exponents, term.factor), term.factor)

    def start(self, x0: Mapping[Any, Any]) -> dict[str, float]:
        """Values by the program's names, from a mapping as GPkit's `localsolve` takes it."""
        values = type(self.model.substitutions)()
        values.register_keys(self.model.varkeys)
        values.update(x0)
        named = zip(self.program.names, self.variables)
        return {name: _number(key, values[key]) for name, key in named if key in values}

    def reword(self, sentence: str) -> str:
        """Puts the constraints themselves where the runner has their rows' names."""
        return re.sub(
            r"(?<!\S)constraint_(\d+)_",
            lambda name: quote(self.relations[int(name[1])].constraint),
            sentence,
        )

    def _cost(self) -> list[Term]:
        cost = self.model.cost
        if not hasattr(cost, "hmap"):
            raise TranslationError(f"the cost {cost!r} is no expression of GPkit's")
        terms = self._terms(cost, "cost", cost)
        if min(map(total, self.like_terms(terms)), default=0.0) <= 0:
            raise TranslationError(
                f"the cost {quote(cost)} is no posynomial; minimize a new variable that is at"
                " least the cost plus a constant that keeps it positive"
            )
        return terms

    def _check_margin(self) -> None:
        if (margin := self.model.margin_objective) is None or self.is_infeasible:
            return
        for key in (margin.plus_var, margin.minus_var):
            if key not in self.constants and key not in self.variables:
                raise TranslationError(f"the model gives no value to {key}, which its margin needs")

    def _relation(self, constraint: Any) -> Relation:
        if isinstance(constraint, SignomialInequality):
            return Relation(
                constraint, self._terms(constraint.unsubbed[0], "constraint", constraint)
            )
        if not constraint.unsubbed:
            return Relation(constraint, [])
        # GPkit has divided by the greater side already.
        greater = constraint.left if constraint.oper == ">=" else constraint.right
        flips = sum(e for key, e in greater.exp.items() if self.constants.get(key, 1) < 0)
        if constraint.oper != "=" and flips % 2 == 1:
            raise TranslationError(
                f"the greater side of the constraint {quote(constraint)} is negative;"
                " write the constraint with a minus sign and positive constants"
            )
        terms = self._terms(constraint.unsubbed[0], "constraint", constraint)
        return Relation(constraint, [*terms, Term({}, -1.0)])

    def _terms(self, nomial: Any, kind: str, owner: Any) -> list[Term]:
        terms = []
        for exponents, coefficient in nomial.hmap.items():
            value = self._substituted(exponents, float(coefficient))
            if not math.isfinite(value):
                fixed = (key for key in exponents if key in self.constants)
                values = ", ".join(f"{key} = {self.constants[key]:g}" for key in fixed)
                raise TranslationError(
                    f"the {kind} {quote(owner)} has a term that is infinite or undefined"
                    + (values and f" at {values}")
                )
            terms.append(Term(exponents, value, float(coefficient)))
        return terms

    def _substituted(self, exponents: Mapping[VarKey, float], factor: float) -> float:
        fixed = ((self.constants[key], e) for key, e in exponents.items() if key in self.constants)
        try:
            return math.prod((math.pow(*power) for power in fixed), start=factor)
        except (ValueError, OverflowError):
            return math.nan

    def _is_open(self, relation: Relation) -> bool:
        """Whether it depends on the point. If not, this notes a failure to hold."""
        groups = self.like_terms(relation.terms)
        signs = {total(group) > 0 for group in groups}
        if len(signs) == 2:
            return True
        if signs == {True} or (signs and relation.is_equation):
            # Like GPkit, let rounded constants miss a constraint that holds nothing else.
            lesser = total([term for term in groups[0] if term.coefficient > 0])
            greater = lesser - total(groups[0])
            miss = abs(lesser / greater - 1) if greater and len(groups) == 1 else math.inf
            name = f"The constraint {quote(relation.constraint)}"
            if miss > PosynomialInequality.feastol:
                self.is_infeasible = True
                self.warnings.append(f"{name} cannot hold with the given constants.")
            elif miss > _ROUNDING:
                self.warnings.append(f"{name} is missed by {miss:.1e} with the given constants.")
        return False

    def _program(self, cost: list[Term]) -> Program:
        names = unique_names([plain_name(str(key)) for key in self.variables])
        rows = [
            Row(f"constraint_{index}_", self._signomial(relation.terms), relation.is_equation)
            for index, relation in enumerate(self.relations)
        ]
        program = Program(names, self._signomial(cost), rows)
        for key, choices in self.choices.items():
            program.restrict(self._numbers[key], choices)
        program.keep_rows_from_vanishing()
        return program

    def _signomial(self, terms: list[Term]) -> Signomial:
        return {self._powers(group[0]): total(group) for group in self.like_terms(terms)}

    def _powers(self, term: Term) -> Powers:
        numbered = ((self._numbers.get(key, -1), float(e)) for key, e in term.exponents.items())
        return tuple(sorted((j, e) for j, e in numbered if j >= 0))


def total(terms: list[Term]) -> float:
    return math.fsum(term.coefficient for term in terms)


def log_of_variables(exponents: Mapping[VarKey, float], at: Mapping[VarKey, float]) -> float:
    return math.fsum(exponent * at.get(key, 0.0) for key, exponent in exponents.items())


def _scalar_constraints(constraints: Any) -> Iterator[Any]:
    for item in flatiter(constraints, "as_hmapslt1"):
        if _means_as(item, ConstraintSet):
            yield from _scalar_constraints(item)
        elif any(_means_as(item, kind) for kind in _KNOWN):
            yield item
        else:
            raise TranslationError(
                f"the constraint {quote(item)} of type {type(item).__name__} is given by code of"
                " its own; a proof needs it as a relation between signomials"
            )


def _means_as(item: Any, kind: type) -> bool:
    return isinstance(item, kind) and all(
        getattr(type(item), method, None) is getattr(kind, method, None) for method in _MEANING
    )


def _number(key: VarKey, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise TranslationError(f"the value of {key} is not one number: {value}") from None


def _choices(key: VarKey) -> list[float]:
    choices = sorted({_number(key, choice) for choice in key.choices})
    if not choices or not all(0 < choice < math.inf for choice in choices):
        raise TranslationError(f"the choices of {key} must be positive numbers: {key.choices}")
    return choices


def quote(part: Any) -> str:
    text = " ".join(str(part).split())
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    lineage = getattr(part, "lineage", None)
    return f"'{text}' in {lineagestr(lineage)}" if lineage else f"'{text}'"
