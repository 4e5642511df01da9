#!/usr/bin/env python3
"""Shows how the plugin's time and memory for a round of cuts grow with the number of terms."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

# One node with a fixed number of rounds, and nothing that splits or solves the model.
PARAMETERS = """emphasis: heuristics off
emphasis: presolving off
emphasis: separating off
constraints/nonlinear/sepafreq = 1
separating/espcuts_ic/freq = 1
propagating/obbt/freq = -1
separating/maxroundsroot = 5
separating/maxstallroundsroot = 5
separating/maxcutsroot = 1000000
branching/mostinf/priority = 1000000
limits/nodes = 1
"""


def model(terms: int) -> str:
    """Independent blocks, each with one term. Fractional integers keep SCIP from enforcing."""
    lines = ["STATISTICS", "Problem name: scaling", "OBJECTIVE", "Sense: minimize", "VARIABLES"]
    for i in range(terms):
        lines.append(f"[integer] <x{i}>: obj={1 + i % 7 / 7}, original bounds=[1,900]")
        lines.append(f"[continuous] <y{i}>: obj=1, original bounds=[1,900]")
    lines.append("CONSTRAINTS")
    for i in range(terms):
        lines.append(f"[nonlinear] <c{i}>: <x{i}>^1.5*<y{i}>^0.7 + <y{i}> >= {5000 + i % 99};")
    return "\n".join([*lines, "END", ""])


def solve(runner: str, folder: Path, setting: str) -> dict[str, Any]:
    """The fastest of three runs."""
    command = [runner, "m.cip", "--params", "m.set", "--setting", setting, "--quiet", "--json", "-"]
    runs = (subprocess.run(command, cwd=folder, capture_output=True, check=True) for _ in range(3))
    results: list[dict[str, Any]] = [json.loads(run.stdout) for run in runs]
    return min(results, key=lambda result: result["plugin_time"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runner", type=Path, default=Path("target/release/espcuts-run"))
    parser.add_argument("--terms", type=int, nargs="+", default=[100, 1000])
    arguments = parser.parse_args()
    runner = str(arguments.runner.resolve())
    print("terms  cuts  plugin ms  MB with oic  MB with disable")
    for terms in arguments.terms:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "m.cip").write_text(model(terms))
            (folder / "m.set").write_text(PARAMETERS)
            on, off = (solve(runner, folder, setting) for setting in ("oic", "disable"))
        print(
            f"{on['terms']:5} {sum(on['cuts'].values()):5} {1000 * on['plugin_time']:10.2f}"
            f" {on['peak_memory_mb']:12.1f} {off['peak_memory_mb']:16.1f}"
        )


if __name__ == "__main__":
    main()
