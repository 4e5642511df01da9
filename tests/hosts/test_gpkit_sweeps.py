"""Sweeps of GPkit models, in gpkit-core and classic GPkit alike."""

import json
import multiprocessing
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import espcuts.gpkit
import matplotlib
import numpy as np
import pytest
from gpkit import Model, SignomialsEnabled, Variable, VectorVariable, units
from pytest import approx

matplotlib.use("Agg")


class Field(Model):
    """The shortest fence around an area is a square's, until the depth is at its limit."""

    def setup(self, longest=40):
        self.width, depth = Variable("width", "m"), Variable("depth", "m")
        self.area, self.deepest = Variable("area", 100, "m^2"), Variable("deepest", 10, "m")
        self.cost = 2 * (self.width + depth)
        widest = longest * units("m")
        return [self.width * depth >= self.area, depth <= self.deepest, self.width <= widest]


def fence(area, deepest):
    depth = min(area**0.5, deepest)
    return 2 * (depth + area / depth) if area / depth <= 40 else None


def field_sweep(areas=(100, 400, 900), depths=(5, 25), model=None, **options):
    model = model or Field()
    grid = {model.area: areas, model.deepest: depths}
    return espcuts.gpkit.sweep(model, grid, **{"progress": False} | options)


def assert_right(study, areas=(100, 400, 900), depths=(5, 25)):
    costs = [fence(area, depth) for area in areas for depth in depths]
    table = study.to_pandas()
    assert list(table.status) == ["optimal" if cost else "infeasible" for cost in costs]
    assert list(table.primal_bound) == approx([it or np.nan for it in costs], rel=1e-4, nan_ok=True)


class Inline(Executor):
    """Solves at once, and notes each point's start."""

    def __init__(self, failing=()):
        self.starts, self.failing = [], failing

    def submit(self, solve):
        future = Future()
        self.starts.append(solve.args[1])
        if len(self.starts) in self.failing:
            future.set_exception(RuntimeError("the node has burnt"))
        else:
            future.set_result(solve())
        return future


def test_results_table_and_plot(capsys):
    model = Field()
    grid = {model.area: np.array([0.01, 0.04, 0.09]) * units("hectare"), "deepest": [5, 25]}
    study = espcuts.gpkit.sweep(model, grid)
    assert "6/6" in capsys.readouterr().err and "4 optimal, 2 infeasible" in repr(study)
    assert model.substitutions[model.area] == 100 and getattr(model, "solution", None) is None
    model.substitutions[model.area] = 1
    assert_right(study)
    assert [it.primal_bound for it in study[:2]] == approx([50, 40], rel=1e-4)
    assert "deepest" in study[0].solution.table() and study[-1] is study[5]
    assert study[2].give == approx([1, 1, 1], rel=1e-4)

    table = study.to_pandas()
    area, deepest, width = (
        next(c for c in table if name in c) for name in ["area", "deepest", "width"]
    )
    assert list(table[area]) == approx([100, 100, 400, 400, 900, 900])
    assert table[width][0] == approx(20, rel=1e-3) and np.isnan(table[width][2])
    assert area.endswith("area [m^2]") and table.attrs["units"][deepest] == "m"
    assert table.attrs["units"]["dual_bound"] == table.cost_units[0] == "m"

    figure = study.plot()
    figure.canvas.draw()
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == (area, "cost [m]")
    drawn = [list(line.get_ydata()) for line in axes.lines]
    assert list(table.primal_bound[1::2]) in drawn and list(table.dual_bound[1::2]) in drawn
    assert study.plot("deepest").axes[0].get_xlabel() == deepest


def test_vectors_links_free_variables_and_awkward_names():
    x, status = VectorVariable(2, "x"), Variable("status")
    least, price, twice = VectorVariable(2, "least", [1, 1]), Variable("$a_$", 1), Variable("twice")
    model = Model(
        twice * status, [x >= least, status >= price * x.sum()], {twice: lambda c: 2 * c[price]}
    )
    study = espcuts.gpkit.sweep(model, {least: [[1, 2], [3, 4]], price: [1, 3]}, progress=False)
    table = study.to_pandas()
    assert list(table.primal_bound) == approx([6, 54, 14, 126], rel=1e-4)
    assert list(table["least[1]"]) == [2, 2, 4, 4] and table["status (2)"][0] == approx(3, rel=1e-4)
    study.plot().canvas.draw()
    fixed = espcuts.gpkit.sweep(model, {x[0]: [5], least[1]: [2]}, progress=False)
    assert fixed[0].primal_bound == approx(14, rel=1e-4)


def test_a_failing_point_is_a_row():
    x, a = Variable("x"), Variable("a", 1)
    with pytest.warns(UserWarning, match="1 of 3 points failed.*undefined at a = 0"):
        study = espcuts.gpkit.sweep(Model(x, [x >= 1 / a]), {a: [1, 0, 2]}, progress=False)
    assert [it.status for it in study] == ["optimal", "error", "optimal"]
    assert "undefined" in study[1].warnings[0] and "undefined" in study.to_pandas().warnings[1]


def test_a_bad_call_is_an_error():
    model = Field()
    for grid, options, cause in [
        ({}, {}, "one or more inputs"),
        ({model.area: 5}, {}, "must be a list"),
        ({model.area: []}, {}, "must be a list"),
        ({"height": [1]}, {}, "no variable height"),
        ({model.area: [1], "area": [2]}, {}, "twice"),
        ({model.area: [3 * units("kg")]}, {}, "no value for"),
        ({model.area: [[1, 2]]}, {}, "no value for"),
        ({model.area: [1]}, {"parameters": {"limits/tme": 1}}, "limits/tme"),
    ]:
        with pytest.raises(ValueError, match=cause):
            espcuts.gpkit.sweep(model, grid, **options)


def test_a_point_starts_from_its_neighbours_design():
    executor, areas = Inline(), np.linspace(100, 400, 100)
    study = field_sweep(areas, [25], executor=executor)
    assert_right(study, areas, [25])
    widths = [
        width for start in executor.starts for name, width in start.items() if "width" in name
    ]
    assert len(widths) >= 87 and len(executor.starts) == 100
    assert widths == approx(list(areas[: len(widths)] ** 0.5), rel=0.02)


@pytest.mark.parametrize("kind", ["threads", "fork", "spawn"])
def test_executors(kind):
    with (
        ThreadPoolExecutor(2)
        if kind == "threads"
        else ProcessPoolExecutor(2, multiprocessing.get_context(kind))
    ) as executor:
        assert_right(field_sweep(executor=executor))


def test_a_folder_is_resumed_extended_and_mended(tmp_path):
    with pytest.warns(UserWarning, match="burnt"):
        field_sweep(executor=Inline(failing=[2]), folder=tmp_path)
    damaged = min(tmp_path.iterdir())
    damaged.write_text(damaged.read_text()[:50])
    executor, areas = Inline(), (100, 200, 400, 900)
    with pytest.warns(UserWarning, match=f"{damaged.name} is damaged"):
        assert_right(field_sweep(areas, executor=executor, folder=tmp_path), areas)
    assert len(executor.starts) == 4 and all(executor.starts)

    executor = Inline()
    study = field_sweep(executor=executor, folder=str(tmp_path))
    assert not executor.starts and "width" in study[0].solution.table() and study[2].conflict


def test_a_wider_limit_solves_again_what_it_could_change(tmp_path):
    assert {it.status for it in field_sweep(folder=tmp_path, time_limit=0)} == {"time_limit"}
    assert_right(field_sweep(folder=tmp_path, time_limit=60))
    executor = Inline()
    assert_right(field_sweep(folder=tmp_path, executor=executor, time_limit=0, gap=0.1))
    assert not executor.starts


def test_a_changed_model_is_noticed_and_nothing_is_lost(tmp_path):
    field_sweep(folder=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    dearer = Field()
    dearer.cost = 1.001 * dearer.cost
    for model, areas in [(Field(41), [100]), (Field(41), [7]), (dearer, [100])]:
        with pytest.raises(ValueError, match="the model has changed"):
            field_sweep(areas, model=model, folder=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

    path = min(before)
    path.write_text(json.dumps(json.loads(before[path]) | {"format_version": 2}))
    with pytest.raises(ValueError, match=f"{path.name} was written by a later espcuts"):
        field_sweep(folder=tmp_path)


def stored_sweep(folder, **options):
    x, size, load = Variable("x"), Variable("size", choices=[0.5, 2.2]), Variable("load", 1)
    with SignomialsEnabled():
        model = Model(x + 2 * size, [x + size >= load, x * size <= 5, x >= 0.1])
    return espcuts.gpkit.sweep(model, {load: [3, 20]}, folder=folder, progress=False, **options)


def test_a_folder_of_format_1_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("sweep-v1"), tmp_path / "sweep")
    executor = Inline()
    first, second = stored_sweep(folder, executor=executor)
    assert not executor.starts and second.status == "infeasible"
    assert first.primal_bound == approx(3.5, rel=1e-4) and "size" in first.solution.table()


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_sweep_resumes(stop, tmp_path):
    script = """import signal, sys, test_gpkit_sweeps as it
signal.signal(signal.SIGINT, signal.default_int_handler)
print(it.field_sweep(range(100, 400), [25], folder=sys.argv[1]))"""
    command = [sys.executable, "-B", "-c", script, tmp_path]
    with subprocess.Popen(
        command, cwd=Path(__file__).parent, stdout=subprocess.PIPE, text=True
    ) as process:
        while len(list(tmp_path.glob("*.json"))) < 20 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(stop)
        assert ("interrupted" in process.stdout.read()) == (stop == signal.SIGINT)
    stored, executor = len(list(tmp_path.glob("*.json"))), Inline()
    areas = range(100, 100 + stored + 10)
    assert_right(field_sweep(areas, [25], folder=tmp_path, executor=executor), areas, [25])
    assert 10 <= len(executor.starts) <= 11
