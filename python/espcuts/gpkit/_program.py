"""A signomial program in plain numbers. Nothing here knows of GPkit."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

Powers = tuple[tuple[int, float], ...]
"""Each variable of a term, by its number and in that order, with its exponent."""

Signomial = dict[Powers, float]
"""The coefficient of each term. None is zero."""


@dataclass(frozen=True)
class Row:
    """`terms <= 0`, or `terms == 0`. They have both signs."""

    name: str
    terms: Signomial
    is_equation: bool = False

    def violation(self, logs: Sequence[float]) -> float:
        """The excess at the point with these logarithms, relative to the larger side."""
        values = [_log_of_term(powers, c, logs) for powers, c in self.terms.items()]
        top = max(values)
        shares = [math.copysign(math.exp(v - top), c) for v, c in zip(values, self.terms.values())]
        excess = sum(shares)
        larger_side = (sum(map(abs, shares)) + abs(excess)) / 2
        return (abs(excess) if self.is_equation else max(excess, 0.0)) / larger_side


@dataclass
class Program:
    """Minimizes a posynomial over positive variables."""

    names: list[str]
    cost: Signomial
    rows: list[Row]
    integers: dict[int, tuple[float, float]] = field(default_factory=dict)
    """The bounds of each whole variable."""

    def cost_at(self, logs: Sequence[float]) -> float:
        return math.fsum(math.exp(_log_of_term(*term, logs)) for term in self.cost.items())

    def restrict(self, variable: int, choices: Sequence[float]) -> None:
        """Holds a variable to positive values that are given in ascending order.

        Unless they are a run of whole numbers, x = c₀·Π kᵢ^log₂(cᵢ/cᵢ₋₁) with whole
        2 ≥ k₁ ≥ k₂ ≥ ... ≥ 1. The first j of them at 2 give cⱼ, and every row is a monomial's.
        """
        if choices[0] % 1 == 0 and all(high - low == 1 for low, high in pairwise(choices)):
            self.integers[variable] = (choices[0], choices[-1])
            return
        name = f"choices_of_{self.names[variable]}"
        steps = range(len(self.names), len(self.names) + len(choices) - 1)
        self.names += [f"{name}#{step}" for step in steps]
        self.integers |= dict.fromkeys(steps, (1.0, 2.0))
        for earlier, later in pairwise(steps):
            order = {((earlier, -1.0), (later, 1.0)): 1.0, (): -1.0}
            self.rows.append(Row(f"{name}#{later}", order))
        exponents = (math.log2(high / low) for low, high in pairwise(choices))
        quotient = ((variable, -1.0), *zip(steps, exponents))
        self.rows.append(Row(name, {quotient: choices[0], (): -1.0}, is_equation=True))

    def keep_rows_from_vanishing(self) -> None:
        """Divides each row whose terms can all be zero by one of them.

        A solver takes x ≥ 0 for x > 0, and at x = 0 the row x ≤ x·y would allow any y. A row with a
        term that stays positive is safe: it holds at zero only if it all but holds nearby.
        """
        every_term = (p for terms in (self.cost, *(r.terms for r in self.rows)) for p in terms)
        positive = {j for powers in every_term for j, exponent in powers if exponent < 0}
        positive.update(self.integers)
        for index, row in enumerate(self.rows):
            if not any(all(j in positive for j, _ in powers) for powers in row.terms):
                divisor = max(row.terms, key=lambda powers: row.terms[powers] > 0)
                terms = {_quotient(powers, divisor): c for powers, c in row.terms.items()}
                self.rows[index] = Row(row.name, terms, row.is_equation)
                positive.update(j for powers in terms for j, e in powers if e < 0)


def _log_of_term(powers: Powers, coefficient: float, logs: Sequence[float]) -> float:
    """The logarithm of a term's magnitude, at the point with these logarithms."""
    return math.log(abs(coefficient)) + sum(exponent * logs[j] for j, exponent in powers)


def unique_names(names: Sequence[str]) -> list[str]:
    """Numbers the names that come twice."""
    counts = Counter(names)
    return [f"{name}#{index}" if counts[name] > 1 else name for index, name in enumerate(names)]


def _quotient(powers: Powers, divisor: Powers) -> Powers:
    exponents = dict(powers)
    for j, exponent in divisor:
        exponents[j] = exponents.get(j, 0.0) - exponent
    return tuple(sorted(item for item in exponents.items() if item[1]))
