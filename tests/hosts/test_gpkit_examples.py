"""Runs the examples that gpkit-core installs, and repeats each of their solves with espcuts."""

import pkgutil
import runpy

import espcuts.gpkit
import pytest
from gpkit import Model, NamedVariables, examples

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

# Their cost has a kink at the optimum, where any sensitivity between its two slopes is right.
KINKED = ["evaluated_fixed_variables", "relaxation"]
# The cost does not depend on these within a range.
UNDECIDED = ("V_{f_{avail}}", "BEMTHover.Omega|", "BEMTHover.dC_")


def numbers(mapping):
    return {
        key.ref: float(value) for key, value in mapping.items() if not key.ref.startswith(UNDECIDED)
    }


def compare_designs(result, theirs):
    ours = result.solution
    assert (result.status, result.warnings) == ("optimal", [])
    assert ours.cost.units == theirs.cost.units
    assert ours.cost.magnitude == result.primal_bound
    assert result.primal_bound == pytest.approx(theirs.cost.magnitude, rel=1e-4)
    assert (
        result.primal_bound / (1 + 1.1e-4)
        <= result.dual_bound
        <= theirs.cost.magnitude * (1 + 1e-6)
    )
    assert numbers(ours.constants) == pytest.approx(numbers(theirs.constants))
    assert numbers(ours.primal) == pytest.approx(numbers(theirs.primal), rel=5e-3)
    assert ours.meta["warnings"].keys() == theirs.meta["warnings"].keys()


def compare_sensitivities(ours, theirs):
    for part in ["variables", "constraints_by_key"]:
        mine, gpkits = (numbers(getattr(solution.sens, part)) for solution in (ours, theirs))
        assert mine == pytest.approx(gpkits, rel=2e-3, abs=2e-3), part
    assert ours.sens.cost_terms == pytest.approx(theirs.sens.cost_terms, abs=2e-3)
    if theirs.derived:
        assert ours.derived.value == pytest.approx(theirs.derived.value, rel=1e-3)
        margins = (numbers(solution.derived.sensitivities) for solution in (ours, theirs))
        assert next(margins) == pytest.approx(next(margins), rel=2e-3, abs=2e-3)


@pytest.mark.parametrize("name", EXAMPLES)
def test_costs_values_and_sensitivities_are_gpkits(name, monkeypatch, tmp_path):
    compared = []

    def beside(original):
        def solve(model, *arguments, **options):
            # Ours comes first, so that it cannot live on what GPkit's solve leaves in the model.
            result = espcuts.gpkit.solve(model)
            theirs = original(model, *arguments, **options)
            compare_designs(result, theirs)
            if name not in KINKED:
                compare_sensitivities(result.solution, theirs)
            compared.append(model)
            return theirs

        return solve

    for method in ["solve", "localsolve"]:
        monkeypatch.setattr(Model, method, beside(getattr(Model, method)))
    monkeypatch.chdir(tmp_path)
    NamedVariables.reset_modelnumbers()
    runpy.run_module(f"gpkit.examples.{name}", run_name="__main__")
    assert compared
