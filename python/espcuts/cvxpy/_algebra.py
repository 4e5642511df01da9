"""Sums, products and powers of signomials. Nothing here knows of CVXPY.

No step widens a function's domain: where a quotient or a logarithm cancels, a row keeps its domain.
"""

import math
from collections.abc import Iterable, Sequence

from .._solving.program import NONNEGATIVE, Function, Program, Row, Signomial, product

ONE: Signomial = {(): 1.0}


def constant(value: float) -> Signomial:
    return {(): float(value)} if value else {}


def factor(number: int) -> Signomial:
    return {((number, 1.0),): 1.0}


def is_constant(terms: Signomial) -> bool:
    return not any(terms)


def scaled(terms: Signomial, weight: float) -> Signomial:
    return {powers: it for powers, c in terms.items() if (it := c * weight)} if weight else {}


def total(parts: Iterable[Signomial]) -> Signomial:
    terms: Signomial = {}
    for part in parts:
        for powers, coefficient in part.items():
            terms[powers] = terms.get(powers, 0.0) + coefficient
    return {powers: c for powers, c in terms.items() if c}


def difference(left: Signomial, right: Signomial) -> Signomial:
    return total([left, scaled(right, -1.0)])


class Algebra:
    """Builds a program, and knows which of its variables and functions are positive."""

    def __init__(self) -> None:
        self.program = Program([], {}, [])
        self.positive: set[int] = set()
        self.added_rows: list[Row] = []
        """Those that state an operator, and are none of the user's."""
        self._functions: dict[object, int] = {}
        self._partial: dict[tuple[int, float], None] = {}
        """The powers of functions that are not defined everywhere."""

    def is_positive(self, terms: Signomial) -> bool:
        factors = (j for powers in terms for j, _ in powers)
        return min(terms.values(), default=0) > 0 and self.positive.issuperset(factors)

    def times(self, left: Signomial, right: Signomial) -> Signomial:
        """Two sums stay in brackets, which keeps long products short."""
        if len(left) > 1 and len(right) > 1:
            left, right = self.call("sum", [left]), self.call("sum", [right])
        return total({product(p, q): a * b} for p, a in left.items() for q, b in right.items())

    def product(self, factors: Iterable[Signomial]) -> Signomial:
        listed = list(factors)
        is_long = sum(len(it) > 1 for it in listed) > 1
        whole = ONE
        for it in listed:
            whole = self.times(whole, self.call("sum", [it]) if is_long and len(it) > 1 else it)
        return whole

    def power(self, base: Signomial, exponent: float) -> Signomial:
        """Raises ValueError or OverflowError for a power of a constant that is no number."""
        if exponent in (0, 1):
            return base if exponent else ONE
        if is_constant(base):
            return constant(math.pow(base.get((), 0.0), exponent))
        is_whole = exponent > 0 and exponent % 1 == 0
        if len(base) > 1 or not (is_whole or self.is_positive(base)):
            base = self.call("sum", [base])
        ((powers, coefficient),) = base.items()
        if exponent < 0 and not self.is_positive(base):
            self._partial[powers[0][0], -1.0] = None
        return {tuple((j, e * exponent) for j, e in powers): math.pow(coefficient, exponent)}

    def call(self, name: str, arguments: Sequence[Signomial]) -> Signomial:
        """`name` is "sum", "exp", "ln", "max" or "min"."""
        if name in ("max", "min") and len(arguments) == 1:
            return arguments[0]
        if all(map(is_constant, arguments)):
            values = [it.get((), 0.0) for it in arguments]
            if name in ("exp", "ln"):
                return constant(math.exp(values[0]) if name == "exp" else math.log(values[0]))
            return constant(min(values) if name == "min" else max(values))
        key = name, *(frozenset(it.items()) for it in arguments)
        if key not in self._functions:
            self._functions[key] = number = ~len(self.program.functions)
            self.program.functions.append(Function(name, list(arguments)))
            signs = map(self.is_positive, arguments)
            if name == "ln" and not self.is_positive(arguments[0]):
                self._partial[number, 1.0] = None
            if name == "exp" or (name != "ln" and (any if name == "max" else all)(signs)):
                self.positive.add(number)
        return factor(self._functions[key])

    def helper(
        self, bounds: tuple[float, float] | None = None, *, is_integer: bool = False
    ) -> Signomial:
        """A new variable. Without bounds it is positive."""
        name = f"helper#{len(self.program.names)}"
        number = self.program.add_variable(name, bounds or NONNEGATIVE, is_integer=is_integer)
        if bounds is None or bounds[0] > 0:
            self.positive.add(number)
        return factor(number)

    def require(self, lesser: Signomial, greater: Signomial, *, is_equation: bool = False) -> None:
        terms = difference(lesser, greater)
        if not is_constant(terms) or (terms and (is_equation or terms[()] > 0)):
            self.added_rows.append(Row(f"operator_{len(self.added_rows)}_", terms, is_equation))

    def keep_domains(self, stated: Iterable[Signomial]) -> None:
        """Adds f² ≥ 0 for each partial f that `stated` has lost. That asks only for f's domain."""
        pending, seen = list(stated), set[tuple[int, float]]()
        while pending and self._partial:
            for j, exponent in (it for powers in pending.pop() for it in powers if it[0] < 0):
                if (j, 1.0) not in seen:
                    pending += self.program.functions[~j].arguments
                seen |= {(j, 1.0), (j, math.copysign(1.0, exponent))}
        for j, exponent in (it for it in self._partial if it not in seen):
            self.require({}, {((j, 2 * exponent),): 1.0})

    def require_nonnegative(self, terms: Signomial) -> None:
        match list(terms.items()):
            case [(((j, 1.0),), c)] if j >= 0 and c > 0:
                lower, upper = self.program.bounds.get(j, NONNEGATIVE)
                self.program.bounds[j] = max(lower, 0.0), upper
            case _:
                self.require({}, terms)

    def restrict(self, terms: Signomial, choices: Sequence[float]) -> None:
        """Holds it to one of the values, in the form that the solver takes for a catalogue."""
        ends = min(choices), max(choices)
        match list(terms.items()):
            case [(((j, 1.0),), 1.0)] if j >= 0:
                lower, upper = self.program.bounds.get(j, NONNEGATIVE)
                self.program.bounds[j] = max(lower, ends[0]), min(upper, ends[1])
                size = terms
            case _:
                self.require(terms, size := self.helper(ends), is_equation=True)
        picks = [self.helper((0.0, 1.0), is_integer=True) for _ in choices]
        self.require(total(picks), ONE, is_equation=True)
        self.require(size, total(map(scaled, picks, choices)), is_equation=True)
