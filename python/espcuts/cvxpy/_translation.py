"""Reads a CVXPY problem into a plain program, with its parameters substituted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cvxpy
import numpy as np
from cvxpy.constraints import Equality, FiniteSet, Inequality, NonNeg, NonPos, Zero
from numpy.typing import NDArray

from .._solving.osil import plain_name
from .._solving.program import NEVER, Row, Signomial, unique_names
from ._algebra import Algebra, constant, difference, factor, is_constant
from ._atoms import Array, Call, TranslationError, array, each, numbers_of, rule_for

_LONGEST_QUOTE = 150
_UNSUPPORTED = ("complex", "imag", "PSD", "NSD", "hermitian")
_ROUNDING = 1e-9
_HUGE = 1e15
"""A row's constant stays below this, well away from SCIP's infinity."""


@dataclass(frozen=True)
class Relation:
    """One element of a constraint."""

    constraint: Any
    index: tuple[int, ...]
    lesser: Signomial
    greater: Signomial

    def __str__(self) -> str:
        return quote(self.constraint) + (f" at {list(self.index)}" if self.index else "")


class Translation:
    """A problem, the program that stands for it, and what leads back from one to the other."""

    def __init__(self, problem: cvxpy.Problem, gp: bool | None) -> None:
        self.problem, self.warnings = problem, list[str]()
        variables = problem.variables()
        is_all_positive = all(variable.attributes["pos"] for variable in variables)
        is_dgp = is_all_positive and problem.is_dgp()
        self._are_logs_positive = is_dgp and not problem.is_dcp() if gp is None else gp
        """CVXPY's geometric programs ask for that, and no other reading of a problem does."""
        if gp is None:
            gp = is_all_positive and (is_dgp or not problem.is_dcp())
        self.is_relative = gp
        """Whether dual values are those of the problem in logarithms."""
        self._is_strict = gp or not problem.is_dcp()
        self._algebra = algebra = Algebra()
        self._known: dict[tuple[int, bool], Array] = {}
        self.program = program = algebra.program
        self.positive = algebra.positive
        self.numbers = {variable.id: self._declare(variable) for variable in variables}
        """For each variable, the number of each element in the program, or -1 if it is zero."""
        program.names = unique_names(program.names)

        objective = problem.objective
        program.cost = self._whole(objective, [objective.args[0]])[0].item()
        program.is_maximized = isinstance(objective, cvxpy.Maximize)
        self.has_positive_cost = algebra.is_positive(program.cost)
        if not all(map(math.isfinite, program.cost.values())):
            raise TranslationError(f"the objective {quote(objective)} is infinite or undefined")
        unique = {constraint.id: constraint for constraint in problem.constraints}
        self.relations: list[Relation] = []
        """The program's first rows stand for these."""
        self.sources: dict[str, Any] = {}
        """For each further row, the constraint or objective with the atom that it states."""
        self._claim_rows(objective)
        for constraint in unique.values():
            self._add(constraint)
            self._claim_rows(constraint)
        algebra.keep_domains([program.cost, *(it.terms for it in program.rows + algebra.added_rows)])
        program.rows += algebra.added_rows
        if not program.names:
            algebra.helper((0.0, 0.0))
        program.keep_rows_from_vanishing(j for j in algebra.positive if j >= 0)
        for index, row in enumerate(program.rows):
            if abs(row.terms.get((), 0.0)) > _HUGE:
                program.rows[index] = row.in_units_of_constant()

    def start(self) -> dict[str, float]:
        """The values that the variables have."""
        start: dict[str, float] = {}
        for variable in self.problem.variables():
            if variable.sparse_idx is None and variable.value is not None:
                pairs = zip(self.numbers[variable.id].flat, numbers_of(variable).flat)
                start |= {
                    self.program.names[j]: float(x) for j, x in pairs if j >= 0 and np.isfinite(x)
                }
        return start

    def _declare(self, variable: cvxpy.Variable) -> NDArray[np.intp]:
        has, shape = variable.attributes, variable.shape
        if kinds := [kind for kind in _UNSUPPORTED if has.get(kind)]:
            raise TranslationError(
                f"the variable {variable.name()} is {kinds[0]}, which is not supported"
            )
        given = zip(variable.bounds or (None, None), (-math.inf, math.inf))
        ends = (default if end is None else numbers_of(end) for end, default in given)
        lower, upper = (np.array(np.broadcast_to(end, shape)) for end in ends)
        is_binary, is_whole = (_mask(shape, has[kind]) for kind in ("boolean", "integer"))
        is_signed = ~is_binary & (not has["nonneg"] and not has["pos"])
        least_positive = 1.0 * (is_binary | is_whole) * bool(has["pos"] and self._is_strict)
        lower = np.maximum(lower, np.where(is_signed, -math.inf, least_positive))
        upper = np.minimum(
            upper, 0.0 if has["nonpos"] or has["neg"] else np.where(is_binary, 1, math.inf)
        )
        is_present = _mask(shape, True if variable.sparse_idx is None else variable.sparse_idx)
        if has["diag"]:
            is_present = np.broadcast_to(np.eye(shape[-1], dtype=bool), shape)

        numbers = np.full(shape, -1, dtype=np.intp)
        for index in np.ndindex(shape):
            mirror = (*index[:-2], *index[:-3:-1]) if has["symmetric"] else index
            if mirror < index:
                numbers[index] = numbers[mirror]
            elif is_present[index]:
                bounds = max(lower[index], lower[mirror]), min(upper[index], upper[mirror])
                numbers[index] = number = self.program.add_variable(
                    plain_name(element_name(variable, index)),
                    (float(bounds[0]), float(bounds[1])),
                    is_integer=any(
                        it[at] for it in (is_binary, is_whole) for at in (index, mirror)
                    ),
                )
                if bounds[0] > 0 or (has["pos"] and self._is_strict):
                    self._algebra.positive.add(number)
        return numbers

    def _add(self, constraint: Any) -> None:
        if isinstance(constraint, FiniteSet):
            choices = sorted(set(numbers_of(constraint.vec).ravel().tolist()))
            for terms in self._whole(constraint, constraint.args[:1])[0].flat:
                self._algebra.restrict(terms, choices)
            return
        if not isinstance(constraint, Inequality | Equality | NonPos | NonNeg | Zero):
            kind = type(constraint).__name__
            raise TranslationError(
                f"the constraint {quote(constraint)} is a {kind}, which is not supported"
            )
        sides = [*self._whole(constraint, constraint.args), array([{}], ())][:2]
        lesser, greater = np.broadcast_arrays(
            *(sides[::-1] if isinstance(constraint, NonNeg) else sides)
        )
        for index in np.ndindex(lesser.shape):
            relation = Relation(constraint, index, lesser.item(*index), greater.item(*index))
            if (terms := _open_terms(relation)) is not None:
                name = f"constraint_{len(self.relations)}_"
                self.program.rows.append(Row(name, terms, isinstance(constraint, Equality | Zero)))
                self.relations.append(relation)

    def _claim_rows(self, source: Any) -> None:
        self.sources |= {row.name: source for row in self._algebra.added_rows[len(self.sources) :]}

    def _whole(self, part: Any, expressions: list[Any]) -> list[Array]:
        """The expressions of a constraint or an objective."""
        is_geometric = self.is_relative and part.is_dgp()
        if is_geometric and not self._are_logs_positive:
            is_geometric = not any(cvxpy.log in it.atoms() for it in expressions)
        try:
            return [self._expression(it, is_geometric) for it in expressions]
        except (ValueError, ArithmeticError) as error:
            is_known = isinstance(error, TranslationError)
            cause = error if is_known else f"a part of it is infinite or undefined ({error})"
            kind = "constraint" if isinstance(part, cvxpy.Constraint) else "objective"
            raise TranslationError(f"in the {kind} {quote(part)}: {cause}") from None

    def _expression(self, root: Any, is_geometric: bool) -> Array:
        """Without recursion, since a loop in the user's script can nest very deeply."""
        known, pending = self._known, [(root, False)]
        while pending:
            node, is_ready = pending.pop()
            if (key := (id(node), is_geometric)) in known:
                continue
            if isinstance(node, cvxpy.Variable):
                known[key] = each(lambda j: factor(int(j)) if j >= 0 else {}, self.numbers[node.id])
            elif not node.args or not node.variables():
                with np.errstate(all="ignore"):
                    known[key] = each(constant, numbers_of(node).reshape(node.shape))
            elif is_ready:
                arguments = [known[id(it), is_geometric] for it in node.args]
                known[key] = self._atom(Call(self._algebra, node, arguments, is_geometric))
            else:
                pending += [(node, True), *((it, False) for it in reversed(node.args))]
        return known[id(root), is_geometric]

    def _atom(self, call: Call) -> Array:
        if (rule := rule_for(call.atom)) is None:
            raise TranslationError(f"the atom {type(call.atom).__name__} is not supported")
        for terms in self._nonnegative_arguments(call):
            self._algebra.require_nonnegative(terms)
        return rule(call).reshape(call.atom.shape)

    def _nonnegative_arguments(self, call: Call) -> Iterator[Signomial]:
        """CVXPY defines these atoms for no others, where the solver would take negative ones too."""
        atom, kind = call.atom, type(call.atom).__name__.lower().removesuffix("approx")
        if kind not in ("power", "pnorm", "quad_over_lin") or not atom._domain():
            return
        exponent = float(numbers_of(atom.p)) if kind == "power" else math.nan
        # CVXPY solves these for any base, though it states a domain unless the exponent is an int.
        if exponent >= 1 and math.log2(exponent) % 1 == 0:
            return
        argument, elements = atom.args[-1], call.arguments[-1].flat
        if argument.is_nonneg() or not (
            open_ := [it for it in elements if not self._algebra.is_positive(it)]
        ):
            return
        if exponent % 1 == 0:
            self.warnings.append(
                f"CVXPY defines {quote(atom)} only where its base is not negative."
            )
        yield from open_


def _open_terms(relation: Relation) -> Signomial | None:
    """Those of lesser − greater, or None if it holds at every point."""
    terms = difference(relation.lesser, relation.greater)
    offset, is_equation = terms.get((), 0.0), isinstance(relation.constraint, Equality | Zero)
    if math.isnan(offset) or not all(math.isfinite(c) for powers, c in terms.items() if powers):
        raise TranslationError(
            f"the constraint {relation} has a term that is infinite or undefined"
        )
    if not is_constant(terms) and math.isfinite(offset):
        return terms
    size = abs(relation.greater.get((), 0.0)) if math.isfinite(offset) else 0.0
    return None if (abs(offset) if is_equation else offset) <= _ROUNDING * size else NEVER


def _mask(shape: tuple[int, ...], given: Any) -> NDArray[np.bool_]:
    """From an attribute that is true, false, or NumPy's indices of some elements."""
    mask = np.full(shape, given is True)
    if not isinstance(given, bool):
        np.atleast_1d(mask)[tuple(given)] = True
    return mask


def element_name(leaf: Any, index: tuple[int, ...]) -> str:
    return str(leaf.name()) + (f"[{','.join(map(str, index))}]" if index else "")


def quote(part: Any) -> str:
    text = " ".join(str(part).split())
    return f"'{text[:_LONGEST_QUOTE]}{'...' * (len(text) > _LONGEST_QUOTE)}'"
