"""Counts the instructions of the input check and of SCIP's reading, with callgrind.

Usage: python tests/input_cost.py [MODEL...], after `cargo build --release`.
Without models, it measures some shared ones, and the check alone at ten times the largest.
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
MODELS = [
    "nl/mbtd.nl",
    "nl/hadamard_8.nl",
    "nl/arki0006.nl",
    "nl/gams02.nl",
    "osil/gastrans.osil",
]
BUDGET = 0.2
CHECK = "espcuts::runner::input::model::prepare_model"
READING = "SCIPreadProb"


def instructions(model: Path, scratch: Path, functions: list[str]) -> list[int]:
    """Of each function in turn. The run is stopped when the last one returns."""
    profile = scratch / "profile"
    command = [
        "valgrind",
        "--quiet",
        "--tool=callgrind",
        f"--callgrind-out-file={profile}",
    ]
    for function in functions:
        command += [f"--toggle-collect={function}", f"--dump-after={function}"]
    command += [RUNNER, str(model), "--quiet", "--time-limit", "0"]
    dumps = [scratch / f"profile.{i + 1}" for i in range(len(functions))]
    environment = os.environ | {"TMPDIR": str(scratch)}
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env=environment
    ) as process:
        while process.poll() is None and total(dumps[-1]) is None:
            time.sleep(0.2)
        process.kill()
    counts = [total(dump) or 0 for dump in dumps]
    if not all(counts):
        sys.exit(f"{model} was not read")
    for dump in dumps:
        dump.unlink()
    return counts


def total(dump: Path) -> int | None:
    found = dump.exists() and re.search(
        r"^totals: (\d+)\n", dump.read_text(), re.MULTILINE
    )
    return int(found[1]) if found else None


def tenfold(model: Path, scratch: Path) -> Path:
    """A text model in which each nonlinear constraint is the sum of ten copies of its expression."""
    expression = r"^(C\d+.*\n)(o.*\n(?:[onv\d].*\n)*)"
    larger = scratch / f"{model.stem}-tenfold.nl"
    text = model.read_text()
    larger.write_text(
        re.sub(expression, r"\1o54\n10\n" + r"\2" * 10, text, flags=re.MULTILINE)
    )
    return larger


def main() -> int:
    given = [Path(name) for name in sys.argv[1:]]
    models = given or [SHARED / name for name in MODELS]
    per_byte = []
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        print("model, bytes, check, SCIP's reading, share")
        for model in models:
            check, reading = instructions(model, scratch, [CHECK, READING])
            size = model.stat().st_size
            print(f"{model.name}, {size}, {check}, {reading}, {check / reading:.1%}")
            per_byte.append(check / size)
            passed &= check <= BUDGET * reading
        if not given:
            larger = tenfold(models[0], scratch)
            [check] = instructions(larger, scratch, [CHECK])
            print(f"{larger.name}, {larger.stat().st_size}, {check}")
            passed &= check / larger.stat().st_size <= 1.2 * per_byte[0]
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
