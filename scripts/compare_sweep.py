#!/usr/bin/env python3
"""Times a call on the smallest GPkit models, and a sweep of SimPleAC, beside GPkit with cvxopt.

It needs `pip install '.[gpkit]' gpkit-models pytest`, and prints a Markdown table.
"""

import argparse
import statistics
from collections.abc import Callable

import espcuts.gpkit
import numpy as np
from compare_gpkit import SOURCES, allow_older_models, first_call, timed
from gpkit import Model, Variable


def row(name: str, theirs: float, ours: float) -> None:
    print(f"| {name} | {1e3 * theirs:.1f} | {1e3 * ours:.1f} | {ours / theirs:.2f} |", flush=True)


def median(work: Callable[[], object]) -> float:
    return statistics.median(timed(work)[1] for _ in range(100))


def compare_call(name: str, model: Model, method: str) -> None:
    theirs = median(lambda: getattr(model, method)("cvxopt", verbosity=0))
    row(f"{name}, one call", theirs, median(lambda: espcuts.gpkit.solve(model)))


def compare_sweep(model: Model, points: int) -> None:
    grid = {model["Range"]: np.linspace(1000, 5000, points)}
    local, theirs = timed(lambda: model.localsweep(grid, solver="cvxopt", verbosity=0))
    study, ours = timed(lambda: espcuts.gpkit.sweep(model, grid, progress=False))
    table, for_table = timed(study.to_pandas)
    _, for_solutions = timed(lambda: [result.solution for result in study])
    costs = np.array([solution.cost.magnitude for solution in local])
    if set(table.status) != {"optimal"} or not np.allclose(table.primal_bound, costs, rtol=3e-4):
        raise SystemExit("the two sweeps differ")
    row(f"simpleac, {points} points and their table", theirs / points, (ours + for_table) / points)
    row("and every point's sensitivities", theirs / points, (ours + for_solutions) / points)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1000)
    points = parser.parse_args().points
    allow_older_models()
    print("| | GPkit (ms) | espcuts (ms) | ratio |\n|---|--:|--:|--:|")
    x = Variable("x")
    compare_call("min x with x ≥ 1", Model(x, [x >= 1]), "solve")
    for name in ["water_tank", "simpleflight", "simpleac"]:
        call = first_call(SOURCES[name])
        compare_call(name, call.model, call.method)
    compare_sweep(first_call(SOURCES["simpleac"]).model, points)


if __name__ == "__main__":
    main()
