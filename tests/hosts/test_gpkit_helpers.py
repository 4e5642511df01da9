"""The `solve` of every GPkit test, which checks the cost that it reports."""

import math

import espcuts.gpkit
from pytest import approx


def terms_at(nomial, values):
    """The value of each term as written, in the nomial's units."""
    return [
        c * math.prod(float(values[key]) ** e for key, e in exponents.items())
        for exponents, c in nomial.hmap.items()
    ]


def solve(model, *arguments, **options):
    result = espcuts.gpkit.solve(model, *arguments, **options)
    if result.solution is None:
        assert result.primal_bound is None
    else:
        cost = math.fsum(terms_at(model.cost, result.solution.variables))
        assert result.primal_bound == approx(cost, rel=1e-9, abs=0)
        assert result.solution.cost.magnitude == result.primal_bound
        assert result.solution.cost.to(model.cost.units or "").magnitude == result.primal_bound
    return result
