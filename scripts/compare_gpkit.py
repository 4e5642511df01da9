#!/usr/bin/env python3
"""Times GPkit with cvxopt and espcuts on the same GPkit models, and prints a Markdown table.

It needs `pip install '.[gpkit]' gpkit-models pytest`. A source is MODULE or MODULE:FUNCTION. It is
run up to its first `solve` or `localsolve`, whose model and options are taken.
"""

import argparse
import contextlib
import importlib
import io
import json
import runpy
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, TypeVar
from unittest.mock import patch

import espcuts.gpkit
from gpkit import ConstraintSet, Model, NamedVariables, VarKey

AIRCRAFT = "gpkitmodels.GP.aircraft"
SOURCES = {
    "water_tank": "gpkit.examples.water_tank",
    "motor": f"{AIRCRAFT}.motor.motor_test:motor_test",
    "simpleflight": "gpkit.examples.simpleflight",
    "beam": "gpkit.examples.beam",
    "uav": "gpkit.examples.uav",
    "empennage": f"{AIRCRAFT}.tail.tail_tests:test_emp",
    "wing": f"{AIRCRAFT}.wing.wing_test:wing_test",
    "simpleac": "gpkitmodels.SP.SimPleAC.SimPleAC:test",
    "simpleac_3ranges": "gpkitmodels.SP.SimPleAC.SimPleAC",
    "blade_prop": f"{AIRCRAFT}.prop.prop_test:ME_eta_test",
    "blade_propulsor": f"{AIRCRAFT}.motor.motor_test:ME_propulsor_test",
    "mission": "gpkitmodels.SP.SimPleAC.SimPleAC_mission:test",
    "multimission": "gpkitmodels.SP.SimPleAC.SimPleAC_multimission",
}
# A design is of GPkit's quality within the tolerance at which `localsolve` stops.
QUALITY = 1e-4
HEADER = """| model | variables | GPkit's cost | GPkit, s | as good, s | ratio | its search, s \
| final cost | gap | whole solve, s |
|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|"""

T = TypeVar("T")


class Call(BaseException):
    """A source's first solve. Raising it ends the source there."""

    def __init__(self, model: Model, method: str, options: dict[str, Any]) -> None:
        self.model, self.method, self.options = model, method, options | {"verbosity": 0}


def allow_older_models() -> None:
    """gpkit-models' SimPleAC still annotates its variables freely, and writes `model["name"]`."""
    create, look_up = VarKey.__init__, ConstraintSet.__getitem__

    def create_plainly(key: VarKey, *arguments: Any, **fields: Any) -> None:
        known = {name: fields[name] for name in fields.keys() & VarKey.__dataclass_fields__.keys()}
        create(key, *arguments, **known)

    def look_up_names_too(constraints: ConstraintSet, key: Any) -> Any:
        if isinstance(key, str) and key not in constraints.idxlookup:
            return constraints._choosevar(key, constraints.varkeys.keys(key))
        return look_up(constraints, key)

    VarKey.__init__, ConstraintSet.__getitem__ = create_plainly, look_up_names_too


def first_call(source: str) -> Call:
    def catch(method: str) -> Callable[..., NoReturn]:
        def stop(model: Model, solver: object = None, **options: Any) -> NoReturn:
            raise Call(model, method, options)

        return stop

    module, _, function = source.partition(":")
    NamedVariables.reset_modelnumbers()
    caught = patch.multiple(Model, solve=catch("solve"), localsolve=catch("localsolve"))
    try:
        with caught, contextlib.redirect_stdout(io.StringIO()):
            if function:
                getattr(importlib.import_module(module), function)()
            else:
                runpy.run_module(module, run_name="__main__")
    except Call as call:
        return call
    raise SystemExit(f"{source} solves no model")


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def with_gpkit(call: Call) -> dict[str, float]:
    model = call.model
    # SimPleAC's missions hold their aircraft twice, which GPkit refuses.
    constraints = list(model.flat())
    if len(set(constraints)) < len(constraints):
        model = Model(model.cost, list(dict.fromkeys(constraints)), model.substitutions)
    solve = getattr(model, call.method)
    solution, seconds = timed(lambda: solve("cvxopt", **call.options))
    return {"cost": solution.cost.magnitude, "seconds": seconds, "variables": len(solution.primal)}


def with_espcuts(model: Model, theirs: dict[str, float], time_limit: float) -> list[str]:
    """Both are timed as a user waits for them: from the model to GPkit's `Solution`."""
    goal = theirs["cost"] * (1 + QUALITY)
    stop = {"limits/primal": goal}
    first, seconds = timed(lambda: espcuts.gpkit.solve(model, time_limit, parameters=stop))
    reached = ["not found", "", ""]
    if first.primal_bound is not None and first.primal_bound <= goal * (1 + 1e-6):
        reached = [f"{seconds:.2f}", f"{seconds / theirs['seconds']:.2g}", f"{first.time:.2f}"]
    final, seconds = timed(lambda: espcuts.gpkit.solve(model, time_limit))
    cost = "none" if final.primal_bound is None else f"{final.primal_bound:.6g}"
    gap = final.status if final.gap is None else f"{final.gap:.2%}"
    return [*reached, cost, "proved" if final.status == "optimal" else gap, f"{seconds:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help=f"of {', '.join(SOURCES)}; or NAME=SOURCE")
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--keep", type=Path, help="a file that saves GPkit's side for later runs")
    parser.add_argument("--only-gpkit", action="store_true")
    arguments = parser.parse_args()
    keep = arguments.keep
    kept = json.loads(keep.read_text()) if keep and keep.exists() else {}
    allow_older_models()
    # Neither side is charged for imports.
    warm = first_call(SOURCES["water_tank"])
    with_espcuts(warm.model, with_gpkit(warm), arguments.time_limit)

    print(HEADER)
    for name, _, source in (model.partition("=") for model in arguments.models or SOURCES):
        if not source and name not in SOURCES:
            parser.error(f"unknown model {name}")
        source = source or SOURCES[name]
        if name not in kept:
            kept[name] = with_gpkit(first_call(source))
            if keep:
                keep.write_text(json.dumps(kept, indent=1))
        theirs = kept[name]
        cells = [
            name,
            f"{theirs['variables']}",
            f"{theirs['cost']:.6g}",
            f"{theirs['seconds']:.2f}",
        ]
        if not arguments.only_gpkit:
            cells += with_espcuts(first_call(source).model, theirs, arguments.time_limit)
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
