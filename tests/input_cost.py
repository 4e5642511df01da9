"""Counts the instructions of the input check and of SCIP's reading, with callgrind.

Usage: python tests/input_cost.py [MODEL...], after `cargo build --release`.
Without models, it measures large shared ones, and the largest at ten times its size.
It fails if a check costs over 20% of the reading, or grows faster than its file.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNNER = os.environ.get("ESPCUTS_RUN", "target/release/espcuts-run")
SHARED = Path("../shared/minlplib")
MODELS = ["nl/mbtd.nl", "nl/hadamard_8.nl", "nl/arki0006.nl", "nl/gams02.nl", "osil/gastrans.osil"]
BUDGET = 0.2


def instructions(model: Path, scratch: Path) -> tuple[int, int]:
    """Of the check, and of SCIP's reader. The run is stopped once the model is read."""
    profile = scratch / "profile"
    command = ["valgrind", "--quiet", "--tool=callgrind", f"--callgrind-out-file={profile}"]
    for function in ["espcuts::input::model::prepare_model", "SCIPreadProb"]:
        command += [f"--toggle-collect={function}", f"--dump-after={function}"]
    command += [RUNNER, str(model), "--quiet", "--time-limit", "0"]
    dumps = [scratch / "profile.1", scratch / "profile.2"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment) as process:
        while process.poll() is None and total(dumps[1]) is None:
            time.sleep(0.2)
        process.kill()
    check, reading = map(total, dumps)
    if not check or not reading:
        sys.exit(f"{model} was not read")
    for dump in dumps:
        dump.unlink()
    return check, reading


def total(dump: Path) -> int | None:
    found = dump.exists() and re.search(r"^totals: (\d+)\n", dump.read_text(), re.MULTILINE)
    return int(found[1]) if found else None


def tenfold(model: Path, scratch: Path) -> Path:
    """A text model in which each nonlinear constraint is the sum of ten copies of its expression."""
    expression = r"^(C\d+.*\n)(o.*\n(?:[onv\d].*\n)*)"
    larger = scratch / f"{model.stem}-tenfold.nl"
    text = model.read_text()
    larger.write_text(re.sub(expression, r"\1o54\n10\n" + r"\2" * 10, text, flags=re.MULTILINE))
    return larger


def main() -> int:
    per_byte = []
    within_budget = True
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        models = [Path(name) for name in sys.argv[1:]]
        if not models:
            models = [SHARED / name for name in MODELS]
            models.append(tenfold(models[0], scratch))
        print("| model | bytes | check | SCIP's reading | share |\n|---|--:|--:|--:|--:|")
        for model in models:
            check, reading = instructions(model, scratch)
            size = model.stat().st_size
            share = check / reading
            print(f"| {model.name} | {size:,} | {check:,} | {reading:,} | {share:.1%} |", flush=True)
            per_byte.append(check / size)
            within_budget &= share <= BUDGET
    linear = bool(sys.argv[1:]) or per_byte[-1] <= 1.2 * per_byte[0]
    return 0 if within_budget and linear else 1


if __name__ == "__main__":
    sys.exit(main())
