"""The installed package, with the real PySCIPOpt."""

import gc
import json
import signal
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import espcuts
import pytest
from pyscipopt import Model

ROOT = Path(__file__).parents[2]
PRODUCTION = str(ROOT / "instances/production.nl")
RUNNER = Path(sys.executable).with_name("espcuts-run")
OPTIMUM = pytest.approx(24, rel=2e-4)


def production():
    model = Model()
    model.hideOutput()
    model.readProblem(PRODUCTION)
    return model


def cuts(plugin):
    return sum(plugin.statistics()["cuts"].values())


def test_include_before_the_problem_and_solve_twice():
    model = Model()
    plugin = espcuts.include(model, "oic")
    assert cuts(plugin) == 0
    model.readProblem(PRODUCTION)
    for _ in range(2):
        model.optimize()
        assert model.getObjVal() == OPTIMUM
        assert plugin.statistics()["terms"] > 0
        model.freeTransform()


def test_each_model_has_its_own_setting_and_statistics():
    models = [production(), production()]
    on, off = map(espcuts.include, models, ["oic", "disable"])
    for model in models:
        model.optimize()
        assert model.getObjVal() == OPTIMUM
    assert cuts(on) > 0
    assert cuts(off) == 0


def test_threads_solve_as_one_thread_does():
    def solve(_):
        model = production()
        plugin = espcuts.include(model, "oic")
        # SCIP's NLP solver is not the subject here.
        model.setParam("nlp/disable", True)
        model.setParam("limits/gap", 1e-4)
        model.optimizeNogil()
        assert model.getObjVal() == OPTIMUM
        return cuts(plugin)

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(solve, range(8))) == {solve(0)} != {0}


def test_the_model_outlives_the_plugin():
    model = production()
    plugin = weakref.ref(espcuts.include(model, "oic"))
    gc.collect()
    assert plugin() is None
    model.optimize()
    assert model.getObjVal() == OPTIMUM


def test_the_plugin_outlives_the_model():
    model = production()
    plugin = espcuts.include(model, "oic")
    model.optimize()
    model = weakref.ref(model)
    gc.collect()
    assert cuts(plugin) > 0
    del plugin
    gc.collect()
    assert model() is None


def test_a_freed_model_is_an_error():
    model = production()
    plugin = espcuts.include(model)
    model.free()
    with pytest.raises(RuntimeError, match="freed"):
        plugin.statistics()
    with pytest.raises(RuntimeError, match="freed"):
        espcuts.include(model)


def test_wrong_calls_raise_and_leave_the_model_usable():
    model = production()
    for setting in ["fast", "", "oic\0"]:
        with pytest.raises(ValueError, match="unknown setting"):
            espcuts.include(model, setting)
    for arguments in [(None,), (model, 1)]:
        with pytest.raises(TypeError):
            espcuts.include(*arguments)
    with pytest.raises(RuntimeError, match="default plugins"):
        espcuts.include(Model(defaultPlugins=False))
    model.presolve()
    with pytest.raises(RuntimeError, match="before solving"):
        espcuts.include(model)
    model.freeTransform()
    espcuts.include(model)
    with pytest.raises(RuntimeError, match="already"):
        espcuts.include(model)
    model.optimize()
    assert model.getObjVal() == OPTIMUM


def test_the_check_needs_the_plugin_and_a_solve():
    model = production()
    model.optimize()
    with pytest.raises(RuntimeError, match="has the plugin"):
        espcuts.check(model)
    model.freeTransform()
    espcuts.include(model)
    with pytest.raises(RuntimeError, match="has been solved"):
        espcuts.check(model)
    with pytest.raises(TypeError):
        espcuts.check(None)
    model.optimize()
    check = espcuts.check(model)
    assert check and check.warnings == [] and 0 <= check.violation <= 1e-5


def test_the_check_refutes_a_point_that_scip_accepts():
    model = Model()
    model.hideOutput()
    espcuts.include(model, "scip")
    b, h = model.addVar("b", ub=0.01), model.addVar("h", ub=0.1)
    model.addCons(b * h**3 / 12 >= 2e-7, name="stiffness")
    model.setObjective(b + h)
    model.optimize()
    assert model.getVal(b) * model.getVal(h) ** 3 / 12 < 1e-7
    check = espcuts.check(model)
    assert not check and check.violation > 1e-3 and "stiffness" in check.warnings[0]


def test_the_check_has_no_violation_without_a_solution():
    model = production()
    espcuts.include(model)
    model.addCons(model.getVars()[0] ** 2 <= -1)
    model.optimize()
    assert espcuts.check(model) == espcuts.Check(violation=None, warnings=[])


def test_the_runner_uses_the_scip_of_its_own_environment(tmp_path):
    def run(*arguments):
        command = [RUNNER, "--offline", *arguments]
        bare = {"XDG_CACHE_HOME": str(tmp_path)}
        return subprocess.run(command, env=bare, capture_output=True, check=False)

    assert b"pyscipopt.libs" in run("--locate-scip").stdout
    assert run("missing.nl").returncode == 2
    result = json.loads(run(PRODUCTION, "--quiet", "--json", "-").stdout)
    assert result["primal_bound"] == OPTIMUM
    statistics = espcuts.include(production()).statistics()
    assert statistics.keys() <= result.keys()
    assert list(statistics["cuts"]) == list(result["cuts"])


def test_ctrl_c_ends_the_runner_with_its_results(tmp_path):
    model = ROOT.parent / "shared/minlplib/nl/water3.nl"
    command = [RUNNER, model, "--time-limit=60", "--json", tmp_path / "result.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as runner:
        assert any("presolv" in line for line in runner.stdout)
        runner.send_signal(signal.SIGINT)
        runner.communicate()
    assert runner.returncode == 0
    assert json.loads((tmp_path / "result.json").read_text())["status"] == "interrupted"
