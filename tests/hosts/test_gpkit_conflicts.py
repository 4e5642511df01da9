"""Infeasible GPkit models, in gpkit-core and classic GPkit alike."""

import math

import espcuts.gpkit
import pytest
from gpkit import (
    Model,
    SignomialEquality,
    SignomialsEnabled,
    Variable,
    VectorVariable,
    units,
)
from gpkit.constraints.relax import ConstraintsRelaxed
from pytest import approx

x, y, z = map(Variable, "xyz")


def conflict_of(model, **options):
    result = espcuts.gpkit.solve(model, **options)
    assert (result.status, result.solution) == ("infeasible", None)
    return dict(zip(result.conflict, result.give, strict=True)), " ".join(result.warnings)


def test_the_constraints_themselves_and_what_each_must_give():
    width, depth = Variable("width", "m"), Variable("depth", "cm")
    area, fence = width * depth >= 16 * units("m^2"), width + depth <= 7 * units("m")
    others = [z * units("m") >= k * width + depth for k in range(1, 30)]
    gives, sentence = conflict_of(Model(z, [others[:9], area, others[9:], fence]))
    assert gives == {area: approx(16 / 3.5**2 - 1, rel=1e-4), fence: approx(1 / 7, rel=1e-4)}
    assert f"'{fence}' by 14.29%" in sentence and "constraint_" not in sentence


def test_a_figure_makes_the_whole_model_feasible_where_it_can():
    least, most, lower_most = x >= 6, x <= 4, x <= 3
    gives, sentence = conflict_of(Model(x, [least, most, lower_most]))
    assert gives.pop(least) == approx(1, rel=1e-4)
    assert gives in ({most: approx(0.5)}, {lower_most: approx(1)}) and "by at least" in sentence


def test_signomial_constraints_equations_and_elements_of_a_vector():
    u = VectorVariable(3, "u")
    with SignomialsEnabled():
        total = SignomialEquality(u[0] + u[1], 10)
    limits = u <= [2, 3, 4]
    gives, _ = conflict_of(Model(u.prod(), [total, limits, u >= 1]))
    assert list(gives.values()) == approx([1, 2.5, 5 / 3], rel=1e-4)
    assert list(map(str, gives))[1:] == [str(u[0] <= 2), str(u[1] <= 3)]


def test_constants_alone_and_choices():
    a = Variable("a")
    for hopeless, give in [(a <= 1.6, 0.25), (a + x <= 1, 2), (a == 3, 0.5)]:
        assert conflict_of(Model(x, [x >= 1, hopeless], {a: 2}))[0] == {
            hopeless: approx(give, rel=1e-4)
        }
    size = Variable("size", choices=[1.5, 4])
    above, below = size >= 2, size <= 3
    gives, sentence = conflict_of(Model(size, [above, below]))
    assert gives == {above: approx(1 / 3), below: approx(1 / 3)} and "choices" in sentence


def test_a_chain_longer_than_the_runner_names_unasked():
    u = VectorVariable(25, "u")
    model = Model(u[0], [u[0] >= 1, u[1:] >= 1.1 * u[:-1], u[-1] <= 5, y >= u[3]])
    assert list(conflict_of(model)[0].values()) == approx([1.1**24 / 5 - 1] * 26, rel=1e-4)
    assert espcuts.gpkit.solve(model, explain=False).conflict is None


def test_a_feasible_model_has_none():
    result = espcuts.gpkit.solve(Model(x, [x >= 1]))
    assert (result.conflict, result.give) == (None, None)


def test_a_cost_beyond_scips_infinity():
    result = espcuts.gpkit.solve(Model(1e25 * x + 4e25 / x + y**2, [y >= 1e12]))
    assert (result.status, result.primal_bound) == ("optimal", approx(4.1e25, rel=1e-4))


@pytest.mark.parametrize("miss", [2, 10, 1e4])
def test_relaxing_every_constraint_at_any_cost(miss):
    with SignomialsEnabled():
        relaxed = ConstraintsRelaxed(Model(x, [x + y >= 2 * miss, x <= 1, y <= 1]))
    result = espcuts.gpkit.solve(Model(relaxed.relaxvars.prod() ** 30 * (x + y), relaxed))
    assert result.status == "optimal" and result.gap <= 1.1e-4
    assert math.log(result.primal_bound) == approx(30 * math.log(miss) + math.log(2), abs=2e-4)
