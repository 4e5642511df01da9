"""Runs the examples that gpkit-core installs, and repeats each of their solves with espcuts."""

import pkgutil
import runpy

import pytest
from gpkit import Model, NamedVariables, examples
from test_gpkit_helpers import solve

LEFT_OUT = {
    "solve nothing": [
        *["external_constraint", "external_function", "model_var_access", "substitutions"],
        *["primal_infeasible_ex1", "primal_infeasible_ex2", "sub_multi_values", "vectorization"],
    ],
    "have no optimum that SCIP's numbers reach": ["boundschecking", "debug", "unbounded"],
    "are no continuous signomial program": ["external_sp", "migp"],
    "only repeat solves": ["autosweep", "breakdowns", "checking_result_changes", "plot_sweep1d"],
}
EXAMPLES = sorted(
    {module.name for module in pkgutil.iter_modules(examples.__path__)}.difference(
        *LEFT_OUT.values()
    )
)

# These have an optimum whose multipliers are not unique.
DEGENERATE = ["evaluated_fixed_variables", "relaxation"]
# The cost does not depend on these within a range.
UNDECIDED = ("V_{f_{avail}}", "BEMTHover.Omega|", "BEMTHover.dC_")


def numbers(mapping):
    return {
        key.ref: float(value) for key, value in mapping.items() if not key.ref.startswith(UNDECIDED)
    }


def compare_designs(result, theirs):
    ours = result.solution
    assert result.status == "optimal"
    assert ours.cost.units == theirs.cost.units
    assert result.primal_bound == pytest.approx(theirs.cost.magnitude, rel=1e-4)
    assert (
        result.primal_bound / (1 + 1.1e-4)
        <= result.dual_bound
        <= theirs.cost.magnitude * (1 + 1e-6)
    )
    assert numbers(ours.constants) == pytest.approx(numbers(theirs.constants))
    assert numbers(ours.primal) == pytest.approx(numbers(theirs.primal), rel=5e-3)
    assert ours.meta["warnings"].keys() - {"Global Solve"} == theirs.meta["warnings"].keys()


def compare_numbers(ours, theirs):
    """GPkit leaves out the zeros of what only constraints between constants hold."""
    mine = numbers(ours)
    assert mine == pytest.approx(dict.fromkeys(mine, 0) | numbers(theirs), rel=2e-3, abs=2e-3)


def compare_sensitivities(ours, theirs):
    # A free variable has none, though GPkit keeps a stale part for one that was a constant.
    free = {key: 0 for key in theirs.primal if key in theirs.sens.variables}
    compare_numbers(ours.sens.variables, dict(theirs.sens.variables) | free)
    compare_numbers(ours.sens.constraints_by_key, theirs.sens.constraints_by_key)
    assert ours.sens.cost_terms == pytest.approx(theirs.sens.cost_terms, abs=2e-3)
    if theirs.derived:
        assert ours.derived.value == pytest.approx(theirs.derived.value, rel=1e-3)
        compare_numbers(ours.derived.sensitivities, theirs.derived.sensitivities)


@pytest.mark.parametrize("name", EXAMPLES)
def test_costs_values_and_sensitivities_are_gpkits(name, monkeypatch, tmp_path):
    doubted = []

    def beside(original):
        def both(model, *arguments, **options):
            # Ours comes first, so that it cannot live on what GPkit's solve leaves in the model.
            result = solve(model)
            theirs = original(model, *arguments, **options)
            compare_designs(result, theirs)
            assert all("the optimum is degenerate" in warning for warning in result.warnings)
            if not result.warnings:
                compare_sensitivities(result.solution, theirs)
            doubted.append(bool(result.warnings))
            return theirs

        return both

    for method in ["solve", "localsolve"]:
        monkeypatch.setattr(Model, method, beside(getattr(Model, method)))
    monkeypatch.chdir(tmp_path)
    NamedVariables.reset_modelnumbers()
    runpy.run_module(f"gpkit.examples.{name}", run_name="__main__")
    assert doubted and any(doubted) == (name in DEGENERATE)
