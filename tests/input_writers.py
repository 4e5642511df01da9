"""The .nl files that Pyomo and SCIP write pass the check, and no shortened one does."""

import json
import os
import re
import subprocess
from pathlib import Path

import pyomo.environ as pyo
import pyscipopt
import pytest

RUNNER = os.environ.get("ESPCUTS_RUN", "target/release/espcuts-run")
SHARED = Path("../shared/minlplib")


def run(path, *flags):
    command = [RUNNER, path, "--quiet", "--json", "-", *flags]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def optimum(path, *flags):
    done = run(path, *flags)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result["status"] == "optimal"
    return result["primal_bound"]


def assert_no_part_loads(path):
    text = path.read_text()
    part = path.with_name("part.nl")
    starts = [
        found.start() for found in re.finditer(r"^[CLOVSJGbrkxd]", text, re.MULTILINE)
    ]
    assert starts
    for start in starts:
        part.write_text(text[:start])
        assert run(part).returncode == 2, text[start:]


def rich_model():
    """Its optimum is 4 + 3 - 5 - 3: area = 2, z = 1, one of s at 5, and t[1] + t[2] = 3."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["a b", "é"], bounds=(1, 4), initialize=2)
    m.z = pyo.Var(bounds=(1, 2))
    m.on = pyo.Var(domain=pyo.Binary)
    m.s = pyo.Var(range(3), bounds=(0, 5))
    m.t = pyo.Var(range(3), bounds=lambda _, i: (0, [1.5, 1, 2][i]))
    m.area = pyo.Expression(expr=m.x["a b"] * m.x["é"])
    m.mixed = pyo.Expression(expr=m.area + m.z)
    m.enough = pyo.Constraint(expr=m.area >= 2)
    m.ranged = pyo.Constraint(expr=(1, pyo.sqrt(m.mixed) + pyo.exp(m.z) + m.on, 20))
    m.linear = pyo.Constraint(expr=m.z + m.on <= 2)
    m.one = pyo.SOSConstraint(var=m.s, sos=1)
    m.two = pyo.SOSConstraint(var=m.t, sos=2)
    m.cost = pyo.Objective(
        expr=m.area**2 + m.mixed - sum(m.s.values()) - sum(m.t.values())
    )
    m.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
    m.priority[m.on] = 3
    m.note = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.note.update([(m.z, 0.5), (m.enough, 1.5), (m.cost, 2.5), (m, 3.5)])
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    m.dual[m.linear] = 1.0
    return m


@pytest.mark.parametrize("writer", ["nl_v1", "nl_v2"])
@pytest.mark.parametrize("labels", [False, True])
def test_pyomo_with_suffixes_defined_variables_and_sets(tmp_path, writer, labels):
    path = tmp_path / "rich.nl"
    rich_model().write(
        str(path), format=writer, io_options={"symbolic_solver_labels": labels}
    )
    assert optimum(path) == pytest.approx(-1, abs=1e-3)
    if labels:
        assert_no_part_loads(path)


def test_pyomo_without_constraints_or_objective(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1, 3))
    m.cost = pyo.Objective(expr=(m.x - 4) ** 2)
    m.write(str(tmp_path / "free.nl"))
    assert optimum(tmp_path / "free.nl") == pytest.approx(1, abs=1e-3)
    m.cost.deactivate()
    m.root = pyo.Constraint(expr=m.x**2 + m.x == 6)
    m.write(str(tmp_path / "feasibility.nl"))
    assert optimum(tmp_path / "feasibility.nl") == 0
    assert_no_part_loads(tmp_path / "feasibility.nl")


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("presolved", [False, True])
@pytest.mark.parametrize("name", ["tln2", "m3", "gastrans", "cvxnonsep_psig40r"])
def test_scip_counts_entries_that_it_does_not_write(tmp_path, name, presolved, binary):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(SHARED / "osil" / f"{name}.osil"))
    model.setParam("reading/nlreader/binary", binary)
    if presolved:
        model.presolve()
    path = tmp_path / "written.nl"
    model.writeProblem(str(path), trans=presolved, verbose=False)
    done = run(path, "--time-limit", "0")
    assert done.returncode == 0, done.stderr
    if name == "tln2" and not binary and not presolved:
        assert_no_part_loads(path)
