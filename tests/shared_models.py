"""Solves the models of ../shared/minlplib and nonconvex briefly, and checks all that can be checked.

No run may crash, no bound may contradict MINLPLib's unless SCIP alone does too, an independent
checker must accept each solution and its value, and the audit must pass wherever one is found.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from shared_objective import agrees

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
RUNNER = ROOT / "target/release/espcuts-run"
OFF_IN_AUTO = ["loglift", "power"]
# SCIP's presolving ignores the time limit on a few models.
GRACE_SECONDS = 6


def solve(model, limit, *options):
    command = [RUNNER, model, "--quiet", "--json", "-", "--time-limit", str(limit), *options]
    try:
        run = subprocess.run(
            command, check=False, capture_output=True, text=True, timeout=limit + GRACE_SECONDS
        )
    except subprocess.TimeoutExpired:
        return None
    if run.returncode != 0:
        raise AssertionError(f"{options}: exit {run.returncode}: {run.stderr[-900:]}")
    result = json.loads(run.stdout)
    assert agrees(model, result), f"{options}: the solution is not worth {result['primal_bound']}"
    return result


def contradicts(result, known):
    sign = 1 if result["sense"] == "min" else -1

    def exceeds(larger, smaller, tolerance):
        if larger in (None, "") or smaller in (None, ""):
            return False
        return sign * (float(larger) - float(smaller)) > tolerance * max(1, abs(float(smaller)))

    return (
        (result["status"] == "infeasible" and known["primal_bound"] != "")
        or exceeds(result["dual_bound"], known["primal_bound"], 1e-4)
        or exceeds(known["dual_bound"], result["primal_bound"], 1e-3)
    )


def check(model, known, limit, folder):
    name, solution = model.stem, folder / f"{model.stem}.sol"
    results = [solve(model, limit, "--write-solution", solution)]
    if results[0] is None:
        return Counter({"overran the limit": 1})
    counts, audit = Counter({"solved briefly": 1}), []
    if results[0]["primal_bound"] is not None:
        if model.read_bytes().startswith(b"g"):
            checker = [sys.executable, SHARED / "tools/check_solution.py", model, solution]
            verdict = subprocess.run(checker, check=False, capture_output=True, text=True)
            assert verdict.returncode == 0, verdict.stdout + verdict.stderr
            counts["solutions accepted"] += 1
        audit = ["--audit", solution]
        switches = [f"--param=nlhdlr/espcuts/{key}=TRUE" for key in OFF_IN_AUTO]
        results.append(solve(model, limit, *audit, *switches))
        counts["audited"] += 1
    if results[0]["terms"] > 0:
        results.append(solve(model, limit, "--setting", "oic", *audit))
    for result in filter(None, results):
        counts["audit checks"] += result.get("audit", {}).get("checked", 0)
        if contradicts(result, known):
            alone = (
                solve(model, 4 * limit, "--setting=scip", f"--seed={seed}") for seed in range(3)
            )
            assert any(it and contradicts(it, known) for it in alone), f"{result} against {known}"
            counts[f"{name} contradicts the reference, as with SCIP alone"] = 1
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="default: all")
    parser.add_argument("--time-limit", type=float, default=2)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    reference, models = {}, {}
    for collection in (SHARED / "minlplib", SHARED / "nonconvex"):
        with open(collection / "reference.csv") as file:
            reference |= {row["instance"]: row for row in csv.DictReader(file)}
        models |= {path.stem: path for path in collection.glob("nl/*.nl")}
    names = arguments.names or sorted(models)

    def report(name):
        try:
            return check(models[name], reference[name], arguments.time_limit, Path(folder))
        except AssertionError as failure:
            print(f"{name}: {failure}", flush=True)
            return Counter(failed=1)

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(arguments.jobs) as pool:
        counts = sum(pool.map(report, names), Counter())
    print(dict(counts))
    return 1 if counts["failed"] or not counts["audit checks"] else 0


if __name__ == "__main__":
    sys.exit(main())
