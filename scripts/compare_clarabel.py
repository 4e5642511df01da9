#!/usr/bin/env python3
"""Times Clarabel and espcuts on the same circuits, and prints a Markdown table.

It needs `pip install clarabel scipy`. Clarabel gets the program in logarithms, with an exponential
cone for each term, and its time leaves out building that. Ours includes reading the file.
"""

import argparse
import math
import random
import tempfile
import time
from collections import Counter
from pathlib import Path

import algebra
import clarabel
import verdict
from algebra import Expression, Model, Value
from design_models import RUNNER
from large_families import gates
from scipy import sparse

Monomial = tuple[float, dict[int, float]]
# The constant and the slopes of an affine function.
Affine = tuple[float, dict[int, float]]


def product(first: Monomial, second: Monomial, exponent: float) -> Monomial:
    powers = dict(first[1])
    for j, a in second[1].items():
        powers[j] = powers.get(j, 0) + exponent * a
    return first[0] * second[0] ** exponent, powers


def monomials(value: Value) -> list[Monomial]:
    match value:
        case Expression("sum", terms):
            return [monomial for term in terms for monomial in monomials(term)]
        case Expression("times" | "divide" as name, (left, right)):
            (factor,) = monomials(right)
            return [product(term, factor, 1 if name == "times" else -1) for term in monomials(left)]
        case Expression(name, _):
            return [(1.0, {int(name.removeprefix("x")): 1.0})]
    return [(value, {})]


def solve_with_clarabel(model: Model, time_limit: float) -> tuple[str, float, float]:
    """The status, the optimum and the seconds."""
    count = len(model.variables)
    bounded = [(j, it.lower) for j, it in enumerate(model.variables) if it.lower > 0]
    linear: list[Affine] = [(-math.log(lower), {j: 1.0}) for j, lower in bounded]
    cones: list[Affine] = []
    for row in model.rows:
        terms = [*monomials(row.body), (-row.upper, {})]
        ((size, larger),) = [term for term in terms if term[0] < 0]
        shares = [product(term, (-size, larger), -1) for term in terms if term[0] > 0]
        logs = [(math.log(coefficient), powers) for coefficient, powers in shares]
        if len(logs) == 1:
            linear.append((-logs[0][0], {j: -a for j, a in logs[0][1].items()}))
            continue
        linear.append((1.0, dict.fromkeys(range(count, count + len(logs)), -1.0)))
        for share, log in enumerate(logs, count):
            cones += [log, (1.0, {}), (0.0, {share: 1.0})]
        count += len(logs)

    rows = linear + cones
    entries = [(-a, i, j) for i, (_, slopes) in enumerate(rows) for j, a in slopes.items()]
    values, *places = zip(*entries)
    matrix = sparse.csc_matrix((values, places), shape=(len(rows), count))
    cost = Counter(monomials(model.objective)[0][1])
    kinds = [clarabel.NonnegativeConeT(len(linear))]
    kinds += [clarabel.ExponentialConeT()] * (len(cones) // 3)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, time_limit, 1
    costs, sides = [float(cost[j]) for j in range(count)], [constant for constant, _ in rows]
    start = time.perf_counter()
    zero = sparse.csc_matrix((count, count))
    solution = clarabel.DefaultSolver(zero, costs, matrix, sides, kinds, settings).solve()
    return str(solution.status), math.exp(solution.obj_val), time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gates", type=int, nargs="*", default=[500, 5000, 50000])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--runner", type=Path, default=RUNNER)
    arguments = parser.parse_args()
    print("| variables | espcuts | optimum | s | MB | Clarabel | its value | s | ratio |")
    print("|--:|---|--:|--:|--:|---|--:|--:|--:|")
    for count in arguments.gates:
        model = gates(random.Random(arguments.seed), count)
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / "gates.osil"
            algebra.write(model, path)
            ours = verdict.solve(arguments.runner, path, arguments.time_limit)
        if ours["status"] == "error":
            parser.exit(1, f"{count} gates: {ours['error']}\n")
        status, value, seconds = solve_with_clarabel(model, arguments.time_limit)
        own = ours["time"] + ours["reading_time"]
        cells = [
            f"{len(model.variables):,} | {ours['status']} | {ours['primal_bound'] or math.nan:.6g}",
            f"{own:.2f} | {ours['peak_memory_mb']:.0f}",
            f"{status} | {value:.6g} | {seconds:.2f} | {own / seconds:.2f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
