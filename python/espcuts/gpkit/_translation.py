"""Reads a GPkit model into a plain program, with its constants substituted."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._solving.osil import plain_name
from .._solving.program import NEVER, Program, Row, Signomial, unique_names
from . import _library
from ._library import VarKey, gpkit
from ._structure import Structure, TranslationError, choices, number, quote

_ROUNDING = 1e-6
_ROW = re.compile(r"(?<!\S)constraint_(\d+)_")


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


@dataclass(frozen=True, eq=False)
class Relation:
    """A constraint as `terms <= 0` or `terms == 0`."""

    constraint: Any
    """None for an inequality that the model does not have."""
    written: list[Term]

    @cached_property
    def terms(self) -> list[Term]:
        """Those that no constant makes zero."""
        return [term for term in self.written if term.coefficient]

    @property
    def is_equation(self) -> bool:
        return self.constraint is not None and self.constraint.oper == "="


class Translation:
    """A model, the program that stands for it, and what leads back from one to the other."""

    def __init__(self, structure: Structure, swept: Mapping[VarKey, float] | None = None) -> None:
        self.structure, swept = structure, swept or {}
        self.linked = {key: it for key, it in structure.linked.items() if key not in swept}
        self.constants = {key: number(key, it) for key, it in {**structure.given, **swept}.items()}
        self.linked_derivatives: dict[VarKey, dict[VarKey, float]] = {}
        if self.linked:
            self.linked_derivatives = _library.evaluate_linked(self.constants, self.linked)
            self.constants |= {key: number(key, self.constants[key]) for key in self.linked}
        self.warnings: list[str] = []
        self._groups: dict[int, tuple[list[Term], list[list[Term]]]] = {}

        self.cost = self._cost()
        self.relations: list[Relation] = []
        """The program's first rows stand for these."""
        self.settled: list[Relation] = []
        """The constants alone decide these."""
        for relation in map(self.relation, structure.constraints):
            miss = self._miss(relation)
            (self.relations if miss is None else self.settled).append(relation)
            self._warn(relation, miss or 0.0)

        cost = [term for term in self.cost if term.coefficient]
        self.program, self.variables = self.program_of(cost, [*self.relations, *self.settled])
        """The variables are the program's first ones."""
        self.choices = {key: choices(key) for key in self.variables if key.choices is not None}
        if not any(row.is_hopeless for row in self.program.rows):
            if not self.variables:
                raise TranslationError("the model has no free variable")
            self._check_margin()

    def program_of(
        self, cost: list[Term], relations: Sequence[Relation]
    ) -> tuple[Program, list[VarKey]]:
        """A program, whose rows are named by their place among the relations, and its variables."""
        misses = list(map(self._miss, relations))
        sums = [cost, *(it.terms for it, miss in zip(relations, misses) if miss is None)]
        keys = {key for terms in sums for term in terms for key in term.exponents}
        variables = sorted(keys - self.constants.keys(), key=_library.order)
        numbers = {key: j for j, key in enumerate(variables)}
        rows = []
        for index, (relation, miss) in enumerate(zip(relations, misses)):
            if miss is None or miss > gpkit.nomials.PosynomialInequality.feastol:
                terms = self._signomial(relation.terms, numbers) if miss is None else NEVER
                rows.append(Row(f"constraint_{index}_", terms, relation.is_equation))
        names = unique_names([plain_name(self.structure.name(key)) for key in variables])
        program = Program(names, self._signomial(cost, numbers), rows)
        for j, key in enumerate(variables):
            if key.choices is not None:
                program.restrict(j, choices(key))
        program.keep_rows_from_vanishing(range(len(program.names)))
        program.rows = [row.in_units_of_constant() for row in program.rows]
        return program, variables

    def relations_named(self, rows: Iterable[str]) -> list[Relation]:
        """Those that these rows of the program stand for."""
        every = [*self.relations, *self.settled]
        return [every[int(name[1])] for row in rows if (name := _ROW.match(row))]

    def like_terms(self, terms: list[Term]) -> list[list[Term]]:
        """Groups the terms that differ in their constants alone, unless they cancel."""
        if id(terms) not in self._groups:
            groups, constants = defaultdict(list), self.constants
            for term in terms:
                free = [item for item in term.exponents.items() if item[0] not in constants]
                groups[frozenset(free)].append(term)
            # The list is kept too, so that no other gets its identity.
            self._groups[id(terms)] = terms, [group for group in groups.values() if total(group)]
        return self._groups[id(terms)][1]

    def is_posynomial(self, relation: Relation) -> bool:
        """Whether it is a posynomial inequality once like terms are added up, as GPkit does."""
        negative = sum(total(group) < 0 for group in self.like_terms(relation.terms))
        return negative == 1 and not relation.is_equation

    def without(self, term: Term, constant: VarKey) -> Term:
        exponents = {key: e for key, e in term.exponents.items() if key != constant}
        return Term(exponents, self._substituted(exponents, term.factor), term.factor)

    def start(self, x0: Mapping[Any, Any]) -> dict[str, float]:
        """Values by the program's names, from a mapping as GPkit's `localsolve` takes it."""
        values = {}
        for name, value in x0.items():
            for key in _library.keys_of(self.structure.model, name):
                is_whole = key.idx and not getattr(getattr(name, "key", None), "idx", None)
                own = _library.magnitude(key, value) if is_whole else value
                for place in key.idx if isinstance(own, list) and is_whole else ():
                    own = own[place]
                values[key] = number(key, own)
            if isinstance(name, str) and not _library.keys_of(self.structure.model, name):
                raise KeyError(f"x0 names {name}, which the model lacks")
        named = zip(self.program.names, self.variables)
        return {
            name: values[key] for name, key in named if math.isfinite(values.get(key, math.nan))
        }

    def reword(self, sentence: str) -> str:
        """Puts the constraints themselves where the runner has their rows' names."""
        return _ROW.sub(lambda name: quote(self.relations_named([name[0]])[0].constraint), sentence)

    def _cost(self) -> list[Term]:
        cost = self.structure.cost
        terms = self._terms(cost, "cost", cost)
        if min(map(total, self.like_terms(terms)), default=0.0) <= 0:
            raise TranslationError(
                f"the cost {quote(cost)} is no posynomial; minimize a new variable that is at"
                " least the cost plus a constant that keeps it positive"
            )
        return terms

    def _check_margin(self) -> None:
        if (margin := self.structure.margin) is None:
            return
        for key in (margin.plus_var, margin.minus_var):
            if key not in self.constants and key not in self.variables:
                raise TranslationError(f"the model gives no value to {key}, which its margin needs")

    def relation(self, constraint: Any) -> Relation:
        if isinstance(constraint, gpkit.nomials.SignomialInequality):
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

    def _miss(self, relation: Relation) -> float | None:
        """By how much it fails at every point, or None if that depends on the point."""
        groups = self.like_terms(relation.terms)
        signs = {total(group) > 0 for group in groups}
        if len(signs) == 2:
            return None
        if signs != {True} and not (signs and relation.is_equation):
            return 0.0
        lesser = total([term for term in groups[0] if term.coefficient > 0])
        greater = lesser - total(groups[0])
        return abs(lesser / greater - 1) if greater and len(groups) == 1 else math.inf

    def _warn(self, relation: Relation, miss: float) -> None:
        """Like GPkit, let rounded constants miss a constraint that holds nothing else."""
        if miss > _ROUNDING:
            is_hopeless = miss > gpkit.nomials.PosynomialInequality.feastol
            fate = "cannot hold" if is_hopeless else f"is missed by {miss:.1e}"
            name = quote(relation.constraint)
            self.warnings.append(f"The constraint {name} {fate} with the given constants.")

    def _signomial(self, terms: list[Term], numbers: Mapping[VarKey, int]) -> Signomial:
        signomial = {}
        for group in self.like_terms(terms):
            powers = [(numbers.get(key, -1), float(e)) for key, e in group[0].exponents.items()]
            signomial[tuple(sorted(it for it in powers if it[0] >= 0))] = total(group)
        return signomial


def total(terms: list[Term]) -> float:
    return terms[0].coefficient if len(terms) == 1 else math.fsum(t.coefficient for t in terms)


def log_of_variables(exponents: Mapping[VarKey, float], at: Mapping[VarKey, float]) -> float:
    return math.fsum(exponent * at.get(key, 0.0) for key, exponent in exponents.items())
