"""A signomial program in plain numbers, whose terms may also hold functions of signomials."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

Powers = tuple[tuple[int, float], ...]
"""Each factor of a term, by its number and in that order, with its exponent. Variables count from
0 up, and function k has the number ~k."""

Signomial = dict[Powers, float]
"""The coefficient of each term. None is zero."""

NONNEGATIVE = (0.0, math.inf)

NEVER: Signomial = {(): 1.0}
"""The terms of a row that cannot hold."""


@dataclass(frozen=True)
class Function:
    name: str
    """An operator of OSiL. A "sum" has one argument, and only puts it in brackets."""
    arguments: Sequence[Signomial]


@dataclass(frozen=True)
class Row:
    """`terms <= 0`, or `terms == 0`."""

    name: str
    terms: Signomial
    is_equation: bool = False
    divisor: tuple[Powers, float] = ((), 1.0)
    """The positive term by which the row as written was divided."""

    @property
    def is_hopeless(self) -> bool:
        """Whether it has no variable, and does not hold."""
        excess = self.terms.get((), 0.0)
        return not any(self.terms) and (excess != 0 if self.is_equation else excess > 0)

    def violation(self, logs: Sequence[float]) -> float:
        """The excess at the point with these logarithms, relative to the larger side."""
        values = [_log_of_term(powers, c, logs) for powers, c in self.terms.items()]
        top = max(values)
        shares = [math.copysign(math.exp(v - top), c) for v, c in zip(values, self.terms.values())]
        excess = sum(shares)
        larger_side = (sum(map(abs, shares)) + abs(excess)) / 2
        return (abs(excess) if self.is_equation else max(excess, 0.0)) / larger_side

    def in_units_of_constant(self) -> "Row":
        """SCIP could take the constant for zero or infinity."""
        unit, (powers, factor) = abs(self.terms.get((), 1.0)), self.divisor
        terms = {own: c / unit for own, c in self.terms.items()}
        return Row(self.name, terms, self.is_equation, (powers, factor * unit))


@dataclass
class Program:
    names: list[str]
    cost: Signomial
    rows: list[Row]
    bounds: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Those of the variables that are not just nonnegative."""
    integers: set[int] = field(default_factory=set)
    functions: list[Function] = field(default_factory=list)
    is_maximized: bool = False

    def cost_at(self, logs: Sequence[float]) -> float:
        return math.fsum(math.exp(_log_of_term(*term, logs)) for term in self.cost.items())

    def add_variable(self, name: str, bounds: tuple[float, float], *, is_integer: bool) -> int:
        number = len(self.names)
        self.names.append(name)
        if bounds != NONNEGATIVE:
            self.bounds[number] = bounds
        if is_integer:
            self.integers.add(number)
        return number

    def restrict(self, variable: int, choices: Sequence[float]) -> None:
        """Holds a variable to positive values that are given in ascending order.

        Unless they are a run of whole numbers, x = c₀·Π kᵢ^log₂(cᵢ/cᵢ₋₁) with whole
        2 ≥ k₁ ≥ k₂ ≥ ... ≥ 1. The first j of them at 2 give cⱼ, and every row is a monomial's.
        """
        if choices[0] % 1 == 0 and all(high - low == 1 for low, high in pairwise(choices)):
            self.bounds[variable] = (choices[0], choices[-1])
            self.integers.add(variable)
            return
        name = f"choices_of_{self.names[variable]}"
        steps = [
            self.add_variable(f"{name}#{step}", (1.0, 2.0), is_integer=True)
            for step in range(1, len(choices))
        ]
        for earlier, later in pairwise(steps):
            order = {((earlier, -1.0), (later, 1.0)): 1.0, (): -1.0}
            self.rows.append(Row(f"{name}#{later}", order))
        exponents = (math.log2(high / low) for low, high in pairwise(choices))
        quotient = ((variable, -1.0), *zip(steps, exponents))
        self.rows.append(Row(name, {quotient: choices[0], (): -1.0}, is_equation=True))

    def keep_rows_from_vanishing(self, strict: Iterable[int]) -> None:
        """Divides each row whose terms can all be zero by one of them, which has only `strict` factors.

        A solver takes x ≥ 0 for x > 0, and at x = 0 the row x ≤ x·y would allow any y. A row with a
        term that stays positive is safe: it holds at zero only if it all but holds nearby.
        """
        every_term = (powers for terms in self._signomials() for powers in terms)
        positive = {j for powers in every_term for j, exponent in powers if exponent < 0}
        positive.update(j for j, (lower, _) in self.bounds.items() if lower > 0)
        strict = set(strict)
        for index, row in enumerate(self.rows):
            if any(all(j in positive for j, _ in powers) for powers in row.terms):
                continue
            if divisors := [p for p in row.terms if all(j in strict for j, _ in p)]:
                divisor = max(divisors, key=lambda powers: row.terms[powers] > 0)
                inverse = tuple((j, -exponent) for j, exponent in divisor)
                terms = {product(powers, inverse): c for powers, c in row.terms.items()}
                self.rows[index] = replace(row, terms=terms, divisor=(divisor, 1.0))
                positive.update(j for powers in terms for j, e in powers if e < 0)

    def digest(self) -> str:
        """The same for the same numbers, whatever the names and the order of rows and terms.

        Folders of sweeps keep it, so it must not change from one release to the next.
        """
        rows = sorted(_text(row.terms) + "<="[row.is_equation] for row in self.rows)
        functions = [(it.name, list(map(_text, it.arguments))) for it in self.functions]
        bounds = [f"{j}:{low:.12g}:{high:.12g}" for j, (low, high) in sorted(self.bounds.items())]
        whole = len(self.names), self.is_maximized, _text(self.cost), sorted(self.integers)
        return hashlib.sha256(repr((*whole, bounds, functions, rows)).encode()).hexdigest()

    def _signomials(self) -> Iterator[Signomial]:
        yield self.cost
        yield from (row.terms for row in self.rows)
        yield from (argument for function in self.functions for argument in function.arguments)


def _log_of_term(powers: Powers, coefficient: float, logs: Sequence[float]) -> float:
    """The logarithm of a term's magnitude, at the point with these logarithms."""
    return math.log(abs(coefficient)) + sum(exponent * logs[j] for j, exponent in powers)


def _text(terms: Signomial) -> str:
    factors = ("".join(f"*{j}^{e:.12g}" for j, e in powers) for powers in terms)
    return " ".join(sorted(f"{c:.12g}{own}" for c, own in zip(terms.values(), factors)))


def unique_names(names: Sequence[str]) -> list[str]:
    """Numbers the names that come twice."""
    counts = Counter(names)
    return [f"{name}#{index}" if counts[name] > 1 else name for index, name in enumerate(names)]


def product(left: Powers, right: Powers) -> Powers:
    if not left or not right:
        return left or right
    exponents = dict(left)
    for j, exponent in right:
        exponents[j] = exponents.get(j, 0.0) + exponent
    return tuple(sorted(item for item in exponents.items() if item[1]))
