"""Solves textbook models with `auto` beside SCIP, prints a table, and fails if `auto` is wrong."""

import argparse
import random
import sys
import tempfile
from pathlib import Path

import algebra
import verdict
from design_models import RUNNER
from textbook_families import FAMILIES, SIZES

NAMES = {family.__name__: family for family in FAMILIES}


def cells(result: verdict.Result, fault: str | None) -> list[str]:
    if result["status"] == "error":
        return ["error", "", "", ""]
    gap = result["gap"]
    return [
        result["status"] + (" (wrong)" if fault else ""),
        "none" if gap is None or gap > 100 else f"{gap:.2%}",
        str(result["nodes"]),
        f"{result['time']:.2f}",
    ]


def compare(
    path: Path, model: algebra.Model, optimum: float, arguments: argparse.Namespace
) -> tuple[str | None, bool]:
    """Prints a row. Returns the fault of `auto`, and whether it is too slow beside SCIP."""
    scip = verdict.solve(arguments.runner, path, arguments.time_limit, "scip")
    scip_fault = verdict.fault(scip, model, optimum)
    allowed = 2 * scip["time"] + 0.5 if scip["status"] == "optimal" and not scip_fault else None
    auto = verdict.solve(arguments.runner, path, max(arguments.time_limit, allowed or 0))
    fault = verdict.fault(auto, model, optimum)
    is_slow = allowed is not None and (auto["status"] != "optimal" or auto["time"] > allowed)
    row = [path.stem, f"{optimum:.6g}", *cells(auto, fault), *cells(scip, scip_fault)]
    print(f"| {' | '.join(row)} | {'slow' if is_slow else ''} |", flush=True)
    return fault, is_slow


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help=f"all without any: {', '.join(NAMES)}")
    parser.add_argument("--size", action="append", choices=SIZES, help="may be repeated")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--write", type=Path, metavar="DIR", help="save the models there")
    parser.add_argument(
        "--check-times",
        action="store_true",
        help="fail if SCIP proves a model in t seconds, and `auto` does not in 2t + 0.5",
    )
    parser.add_argument("--runner", type=Path, default=RUNNER)
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.families) - NAMES.keys():
        parser.error(f"there is no family {', '.join(sorted(unknown))}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    print("| model | optimum | auto | gap | nodes | s | scip | gap | nodes | s | |")
    print("|---|--:|---|--:|--:|--:|---|--:|--:|--:|---|")
    faults, slow = [], []
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.write or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for family in map(NAMES.__getitem__, arguments.families or NAMES):
            for size in arguments.size or SIZES:
                n = FAMILIES[family][SIZES.index(size)]
                name, model = f"{family.__name__}_{n}", algebra.Model()
                optimum = family(model, random.Random(f"{name} {arguments.seed}"), n)
                algebra.write(model, path := folder / f"{name}.osil")
                fault, is_slow = compare(path, model, optimum, arguments)
                if fault:
                    faults.append(f"{name}: {fault}")
                if is_slow:
                    slow.append(name)
    print(f"{len(faults)} wrong, {len(slow)} slow", *faults, sep="\n")
    return 1 if faults or (slow and arguments.check_times) else 0


if __name__ == "__main__":
    sys.exit(main())
