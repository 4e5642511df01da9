"""Solves a folder of design models, prints a table, and fails on a wrong answer.

The folder has NAME.osil and a reference.csv with the columns instance, sense, primal_bound, which
is the best value known, and dual_bound. It may have a column kind.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import algebra
import design_variants
import signomial_file

RUNNER = Path(__file__).resolve().parents[1] / "target/release/espcuts-run"

# The best known points miss their rows by up to 5e-5, and owe some of their value to that.
TOLERANCE = 1e-3


def solve(model: Path, arguments: argparse.Namespace) -> dict[str, Any]:
    options = ["--time-limit", str(arguments.time_limit), "--threads", str(arguments.threads)]
    command = [str(arguments.runner), str(model), "--quiet", "--json", "-", *options]
    run = subprocess.run(command, check=False, capture_output=True, text=True)
    if run.returncode != 0:
        sys.exit(f"{model}: exit code {run.returncode}: {run.stderr[-900:]}")
    result: dict[str, Any] = json.loads(run.stdout)
    return result


def fault(
    result: dict[str, Any], reference: dict[str, str], arguments: argparse.Namespace
) -> str | None:
    sign = -1 if reference["sense"] == "max" else 1
    primal, dual = result["primal_bound"], result["dual_bound"]
    known = sign * float(reference["primal_bound"])
    floor = sign * float(reference["dual_bound"]) if reference["dual_bound"] else -math.inf
    margin = TOLERANCE * abs(known)
    if result["status"] not in ("optimal", "time_limit"):
        return f"the status is {result['status']}"
    if dual is not None and sign * dual > known + margin:
        return "the bound is beyond the best known value"
    if primal is not None and result["violation"] > arguments.violation:
        return "the solution is not feasible"
    if primal is not None and sign * primal < floor - margin:
        return "the solution is beyond the best known bound"
    if result["status"] == "optimal" and sign * primal > known + margin:
        return "the optimum is worse than the best known value"
    if result["status"] == "optimal" and sign * primal < known - margin and not arguments.may_beat:
        return "the optimum is better than the best known value"
    if arguments.must_prove and result["status"] != "optimal":
        return "it is not proved"
    return None


def variant(path: Path, scratch: Path, arguments: argparse.Namespace) -> Path:
    """The file to solve."""
    changed = scratch / path.name
    if arguments.box:
        algebra.write(design_variants.boxed(path, arguments.box), changed)
    elif arguments.real_pipes:
        algebra.write(design_variants.with_real_pipes(path), changed)
    elif arguments.restate is not None or arguments.copies:
        program = signomial_file.read(path)
        if arguments.copies:
            program = signomial_file.repeated(program, arguments.copies)
        if arguments.restate is not None:
            program = signomial_file.restated(program, arguments.restate)
        signomial_file.write(program, changed)
    return changed if changed.exists() else path


def row(name: str, result: dict[str, Any], known: float) -> str:
    primal, dual, gap = (result[key] for key in ("primal_bound", "dual_bound", "gap"))
    cells = [
        name,
        result["status"],
        "none" if primal is None else f"{primal:.6g}",
        "none" if primal is None else f"{(primal - known) / abs(known):+.3%}",
        "none" if dual is None else f"{dual:.6g}",
        "none" if gap is None or gap > 100 else f"{gap:.2%}",
        str(result["nodes"]),
        f"{result['time']:.3f}",
        f"{result['peak_memory_mb']:.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="models or kinds; all without any")
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--restate", type=int, metavar="SEED", help="shuffle and change the units")
    parser.add_argument("--copies", type=int, help="solve so many linked copies as one model")
    parser.add_argument("--box", type=float, metavar="FACTOR", help="stay near NAME.sol")
    parser.add_argument("--real-pipes", action="store_true", help="give hanoi_hw six diameters")
    parser.add_argument("--violation", type=float, default=1e-6, help="fail on a worse miss")
    parser.add_argument("--may-beat", action="store_true", help="the known values may be poor")
    parser.add_argument("--must-prove", action="store_true", help="fail on a model left open")
    parser.add_argument("--runner", type=Path, default=RUNNER)
    arguments = parser.parse_intermixed_args()

    with (arguments.folder / "reference.csv").open() as file:
        models = list(csv.DictReader(file))
    wanted = set(arguments.names)
    if unknown := wanted - {model.get(key) for model in models for key in ("instance", "kind")}:
        parser.error(f"reference.csv has no {', '.join(sorted(unknown))}")
    print("| model | status | solution | against best known | bound | gap | nodes | s | MB |")
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    faults = []
    with tempfile.TemporaryDirectory() as scratch:
        for model in models:
            if arguments.real_pipes:
                model["primal_bound"] = str(design_variants.HANOI_BEST)
            name, known = model["instance"], float(model["primal_bound"])
            if wanted and not wanted & {name, model.get("kind")}:
                continue
            path = variant(arguments.folder / f"{name}.osil", Path(scratch), arguments)
            result = solve(path, arguments)
            print(row(name, result, known), flush=True)
            if found := fault(result, model, arguments):
                faults.append(f"{name}: {found}")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
