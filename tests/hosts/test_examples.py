"""The files in examples/ find the optimum, and the manual's code prints what the manual says."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "MPLBACKEND": "Agg",
}


def output(command, folder):
    return subprocess.check_output(command, cwd=folder, env=ENVIRONMENT, text=True)


@pytest.mark.parametrize("name", sorted(path.name for path in ROOT.glob("examples/*.py")))
def test_python_examples(name, tmp_path):
    folder = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    assert output([sys.executable, name], folder).endswith("optimal: 3.16e+05 USD\n")


def test_the_model_file():
    summary = output(["espcuts-run", "supply.cip", "--quiet"], ROOT / "examples")
    assert re.search(r"status +optimal\nprimal bound +3156", summary)


def test_the_example_for_jump():
    probe = ["julia", "-e", "using AmplNLWriter, JuMP"]
    if not shutil.which("julia") or subprocess.run(probe, check=False).returncode:
        pytest.skip("needs Julia with JuMP and AmplNLWriter")
    assert output(["julia", "with_jump.jl"], ROOT / "examples").endswith("optimal: 3.16e+05 USD\n")


@pytest.mark.parametrize("page", ["tutorial", "cvxpy"])
def test_the_manuals_code(page, tmp_path):
    text = (ROOT / f"docs/{page}.md").read_text()
    code, shown = (
        re.findall(rf"```{kind}\n(.*?)```", text, re.DOTALL) for kind in ("python", "text")
    )
    assert shown and output([sys.executable, "-c", "\n".join(code)], tmp_path) == "".join(shown)
