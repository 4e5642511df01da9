"""Solves random designs with sizes from a catalogue, and compares each result with enumeration.

A seed decides the model. Seeds in a row go through each family, encoding and unit.
"""

import argparse
import itertools
import math
import random
import shutil
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "scripts"))

import algebra
import verdict
from catalogue_families import FAMILIES
from design_models import RUNNER

ENCODINGS = ["free", "bounded", "loose", "inline", "steps", "big_m"]
UNITS = {"m": 1, "cm": 100, "mm": 1000}
KINDS = list(itertools.product(FAMILIES, ENCODINGS, UNITS))
GOALS = ["cost", "cost", "cost", "profit", "load", "upkeep", "capacity"]

# A model is drawn again if moving its limits by this share changes the answer. A size that is off
# by the feasibility tolerance changes a fifth power several times as much.
MARGIN = 1e-3


def rounded(value):
    return float(f"{value:.3g}")


def draw_sizes(chance, low, high, is_even):
    count = chance.choice([3, 4, 5, 5, 6, 6])
    low, high = rounded(low * chance.uniform(1, 1.3)), high / chance.uniform(1, 1.3)
    if is_even:
        step = rounded((high - low) / (count - 1))
        return [low + step * k for k in range(count)]
    places = [0, *(k + chance.uniform(-0.3, 0.3) for k in range(1, count))]
    return [rounded(low * (high / low) ** (place / (count - 1))) for place in places]


class Design:
    """A family's physics with catalogues, limits near a random design's values, and a goal."""

    def __init__(self, chance, family, metre, is_even):
        ranges, self.physics = family(chance, chance.choice([2, 3, 4, 4, 5]), metre)
        self.lists = [draw_sizes(chance, a * metre, b * metre, is_even) for a, b in ranges]
        if len(set(ranges)) == 1 and chance.random() < 0.5:
            self.lists = [self.lists[0]] * len(ranges)
        self.goal = chance.choice(GOALS)
        # With the least size in it, one part would decide the limits, and no other would matter.
        costs, loads, needs = self.physics([chance.choice(sizes[1:]) for sizes in self.lists])
        self.cost = rounded(sum(costs))
        self.budget = rounded(self.cost * chance.uniform(0.9, 1.5))
        # The first range mostly makes a model infeasible.
        slack = partial(chance.uniform, *chance.choice([(0.02, 0.5), *[(0.8, 2), (1, 4)] * 2]))
        self.ceilings = [rounded(load * slack()) for load in loads]
        self.floors = [rounded(need / slack()) for need in needs]
        self.prices = None
        if not is_even and chance.random() < 0.35:
            self.prices = [self.draw_prices(chance, sizes) for sizes in self.lists]

    def draw_prices(self, chance, sizes):
        """They grow with the size, though not always."""
        rate = self.cost / len(self.lists) / sizes[len(sizes) // 2] ** 1.5
        return [rounded(rate * size**1.5 * chance.uniform(0.7, 1.3)) for size in sizes]

    def state(self, sizes, price, continuous):
        """The objective, and rows as (body, lower, upper), in numbers or in expressions.

        `continuous` turns a continuous variable's best value into that variable, or leaves it.
        """
        costs, loads, needs = self.physics(sizes)
        cost = price if self.prices else sum(costs)
        rows = [(load, -math.inf, ceiling) for load, ceiling in zip(loads, self.ceilings)]
        rows += [(need, floor, math.inf) for need, floor in zip(needs, self.floors)]
        within_budget = [*rows[1:], (cost, -math.inf, self.budget)]
        load, ceiling = loads[0], self.ceilings[0]
        match self.goal:
            case "cost":
                return cost, rows, []
            case "profit":
                return 3 * self.cost - cost, rows, []
            case "load":
                return load, within_budget, []
            case "upkeep":
                # Inspections cost money, and so does the load between two of them.
                visits = continuous((load / ceiling) ** 0.5 * 4)
                upkeep = self.cost / 16 * visits + self.cost / ceiling * load / visits
                return cost + upkeep, rows, []
            case "capacity":
                factor = continuous((ceiling / load) ** (1 / 1.85))
                return factor, within_budget, [(load * factor**1.85, -math.inf, ceiling)]

    @property
    def maximizes(self):
        return self.goal in ("profit", "capacity")

    def optima(self):
        """The optimum with the limits tightened by MARGIN, and with them loosened."""
        tight, loose = [], []
        for picks in itertools.product(*(range(len(sizes)) for sizes in self.lists)):
            sizes = [sizes[k] for sizes, k in zip(self.lists, picks)]
            price = sum(prices[k] for prices, k in zip(self.prices or [], picks))
            value, rows, _ = self.state(sizes, price, lambda best: best)
            excess = max(max(lower / body, body / upper) for body, lower, upper in rows) - 1
            if excess <= MARGIN:
                loose.append(value)
            if excess <= -MARGIN:
                tight.append(value)
        best = max if self.maximizes else min
        return best(tight, default=None), best(loose, default=None)


def encode(model, chance, encoding, sizes):
    """An expression that takes one of the sizes, and its binaries."""
    least, greatest = sizes[0], sizes[-1]
    if encoding == "steps":
        size, steps = model.variable(), model.variable(0, len(sizes) - 1, is_integer=True)
        model.equate(size - (sizes[1] - least) * steps, least)
        return size, None
    picks = [model.variable(0, 1, is_integer=True) for _ in sizes]
    model.equate(algebra.total(picks), 1)
    if encoding == "inline":
        return algebra.dot(sizes, picks), picks
    bounds = {
        "free": (chance.choice([0, -math.inf]), math.inf),
        "bounded": (least, greatest),
        "loose": (least / 100, greatest * 100),
        "big_m": chance.choice([(0, math.inf), (least, greatest)]),
    }
    size = model.variable(*bounds[encoding])
    if encoding == "big_m":
        big = chance.choice([1, 2, 10]) * greatest
        for value, pick in zip(sizes, picks):
            model.require(size + big * pick, upper=value + big)
            model.require(size - big * pick, lower=value - big)
    else:
        model.equate(size - algebra.dot(sizes, picks), 0)
    return size, picks


def kind(seed):
    """The family, the encoding and the unit."""
    return KINDS[seed % len(KINDS)]


def words(seed):
    family, encoding, unit = kind(seed)
    return {family.__name__, encoding, unit}


def generate(seed):
    """A name, the model, and its optimum, which is None if it is infeasible."""
    chance, (family, encoding, unit) = random.Random(seed), kind(seed)
    while True:
        design = Design(chance, family, UNITS[unit], is_even=encoding == "steps")
        optimum, loose_optimum = design.optima()
        # No relative tolerance suits a profit that nearly cancels.
        cancels = design.goal == "profit" and abs(optimum or math.inf) < design.cost / 2
        if optimum == loose_optimum and not cancels:
            break
    model = algebra.Model(maximizes=design.maximizes)
    sizes, picks = zip(*(encode(model, chance, encoding, sizes) for sizes in design.lists))
    price = sum(map(algebra.dot, design.prices or [], picks))
    model.objective, rows, ties = design.state(sizes, price, lambda _: model.variable())
    for row in rows + ties:
        model.require(*row)
    return f"{seed}_{family.__name__}_{design.goal}_{encoding}_{unit}", model, optimum


def trial(arguments, seed):
    """The encoding, the unit, one of "right", "open" and "wrong", and a line that says why."""
    _, encoding, unit = kind(seed)
    name, model, optimum = generate(seed)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / f"{name}.osil"
        algebra.write(model, path)
        result = verdict.solve(arguments.runner, path, arguments.time_limit)
        fault = verdict.fault(result, model, optimum)
        outcome = "wrong" if fault else "open" if verdict.is_open(result) else "right"
        if arguments.keep and outcome != "right":
            shutil.copy(path, arguments.keep)
    truth = "infeasible" if optimum is None else f"optimum {optimum:.8g}"
    return encoding, unit, outcome, f"{outcome}: {name} ({truth}): {fault or result['status']}"


def print_table(counts):
    print(f"| right / open / wrong | {' | '.join(UNITS)} |")
    print("|---|" + "--:|" * len(UNITS))
    for encoding in ENCODINGS:
        cells = (
            " / ".join(str(counts[encoding, unit, each]) for each in ("right", "open", "wrong"))
            for unit in UNITS
        )
        print(f"| {encoding} | {' | '.join(cells)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=len(KINDS))
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--only", nargs="+", default=[], metavar="WORD", help="a family, an encoding, a unit"
    )
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=2)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="save wrong and open models")
    parser.add_argument("--runner", type=Path, default=RUNNER)
    arguments = parser.parse_args()
    if arguments.count < 1 or arguments.jobs < 1:
        parser.error("--count and --jobs must be at least 1")
    only = set(arguments.only)
    if not any(only <= words(seed) for seed in range(len(KINDS))):
        parser.error(f"no model is {' and '.join(arguments.only)}")
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)

    wanted = (seed for seed in itertools.count(arguments.first_seed) if only <= words(seed))
    seeds = itertools.islice(wanted, arguments.count)
    counts, totals = Counter(), Counter()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for encoding, unit, outcome, line in pool.map(partial(trial, arguments), seeds):
            counts[encoding, unit, outcome] += 1
            totals[outcome] += 1
            if outcome != "right":
                print(line, flush=True)
    print_table(counts)
    print(f"{totals['right']} right, {totals['open']} open, {totals['wrong']} wrong")
    return 1 if totals["wrong"] or not totals["right"] else 0


if __name__ == "__main__":
    sys.exit(main())
