#!/usr/bin/env python3
"""Replays the LPs of the plugin's tree in HiGHS, and compares the times.

The runner must be built with `--features record-lps`. HiGHS gets each LP as changes to the one
before, so it starts warm. Only its solves are timed, not the changes.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import highspy
import numpy as np

INFINITY = float("inf")


def add_row(highs: Any, row: list[Any]) -> None:
    lower, upper, terms = row
    merged: dict[int, float] = {}
    for column, value in terms:
        merged[column] = merged.get(column, 0.0) + value
    sides = (-INFINITY if lower is None else lower, INFINITY if upper is None else upper)
    highs.addRow(*sides, len(merged), np.array(list(merged), np.int32), list(merged.values()))


def replay(lines: Iterable[str]) -> tuple[int, int, float, float]:
    """Returns the columns, the solves, our seconds and those of HiGHS."""
    highs: Any = highspy.Highs()
    for name, value in {"output_flag": False, "presolve": "off", "threads": 1}.items():
        highs.setOptionValue(name, value)
    loaded: list[str] = []
    size, solves, ours, theirs = 0, 0, 0.0, 0.0
    for lp in map(json.loads, lines):
        lower, upper = np.array(lp["bounds"]).T.copy()
        _, cutoff, costs = lp["objective"]
        if size == 0:
            size = len(lower)
            highs.addVars(size, lower, upper)
            for column, cost in costs:
                highs.changeColCost(column, cost)
        highs.changeColsBounds(size, np.arange(size, dtype=np.int32), lower, upper)
        rows = {json.dumps(row): row for row in lp["rows"]}
        gone = [index for index, key in enumerate(loaded) if key not in rows]
        if gone:
            highs.deleteRows(len(gone), np.array(gone, np.int32))
        loaded = [key for key in loaded if key in rows]
        for key in sorted(rows.keys() - set(loaded)):
            add_row(highs, rows[key])
            loaded.append(key)
        highs.setOptionValue("objective_bound", INFINITY if cutoff is None else cutoff)
        start = time.perf_counter()
        highs.run()
        theirs += time.perf_counter() - start
        solves, ours = solves + 1, ours + lp["seconds"]
    return size, solves, ours, theirs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--runner", type=Path, default=Path("target/release/espcuts-run"))
    parser.add_argument("--nodes", type=int, default=40)
    arguments = parser.parse_args()
    print("| model | columns | LPs | ours (ms) | HiGHS (ms) | ratio |\n|---|--:|--:|--:|--:|--:|")
    for model in arguments.models:
        with tempfile.NamedTemporaryFile("r") as record:
            command = [arguments.runner, model, "--quiet", f"--node-limit={arguments.nodes}"]
            for change in ["effort=1000", "early=FALSE"]:
                command.append(f"--param=nlhdlr/espcuts/tree/{change}")
            environment = {**os.environ, "ESPCUTS_RECORD": record.name}
            subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
            size, solves, ours, theirs = replay(record)
        if solves == 0:
            raise SystemExit(f"{model}: no LP was recorded; build with --features record-lps")
        times = f"{1e3 * ours:.0f} | {1e3 * theirs:.0f} | {ours / theirs:.2f}"
        print(f"| {model.stem} | {size} | {solves} | {times} |", flush=True)


if __name__ == "__main__":
    main()
