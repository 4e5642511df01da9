"""Solves the inputs of ../shared/cases, and compares each result with expected.csv."""

import csv
import json
import subprocess
import sys
from pathlib import Path

from shared_objective import agrees

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT.parent / "shared/cases"
RUNNER = ROOT / "target/release/espcuts-run"
UNFINISHED = ("time_limit", "unverified")


def holds(case):
    limit = "20" if case["must"] == "solve" else "2"
    command = [RUNNER, CASES / case["file"], "--quiet", "--json", "-", "--time-limit", limit]
    run = subprocess.run(command, check=False, capture_output=True, text=True)
    may_stop = case["must"] == "not_wrong"
    if run.returncode != 0:
        return may_stop and run.returncode == 2 and case["file"] in run.stderr
    result = json.loads(run.stdout)
    if not agrees(CASES / case["file"], result):
        return False
    if case["optimum"] == "unbounded":
        return result["status"] in ("unbounded", *UNFINISHED) and result["dual_bound"] is None

    def excess(bound):
        optimum, sign = float(case["optimum"]), 1 if case["sense"] == "min" else -1
        return 0 if result[bound] is None else sign * (result[bound] - optimum) / abs(optimum)

    if result["status"] == "optimal":
        return abs(excess("primal_bound")) <= 2e-4
    are_true = excess("primal_bound") >= -2e-4 and excess("dual_bound") <= 2e-4
    return may_stop and result["status"] in UNFINISHED and are_true


def main():
    with open(CASES / "expected.csv") as file:
        cases = list(csv.DictReader(file))
    failed = [case["file"] for case in cases if not holds(case)]
    print(f"{len(cases) - len(failed)} of {len(cases)} cases hold", *failed, sep="\n")
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
