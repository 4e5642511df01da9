"""Solves a program in espcuts-run, whose final check, limits and signals then apply."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any

from . import _osil
from ._program import Program

_BAD_USAGE = 2


def run(
    program: Program, start: Mapping[str, float], options: Iterable[str], *, verbose: bool
) -> dict[str, Any]:
    """Returns the runner's JSON. Ctrl-C ends the solve in order, and a second one at once."""
    with tempfile.TemporaryDirectory(prefix="espcuts-") as folder:
        arguments = [_write(Path(folder, "model.osil"), _osil.lines(program)), *options]
        if start:
            lines = (f"{name} {value!r}" for name, value in start.items())
            arguments += ["--start", _write(Path(folder, "start.sol"), lines)]
        return _converse(arguments if verbose else [*arguments, "--quiet"], verbose)


def _write(path: Path, lines: Iterable[str]) -> str:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)
    return str(path)


def _converse(arguments: list[str], verbose: bool) -> dict[str, Any]:
    # With its result going to a pipe, the runner ends by itself if this process is killed.
    with (
        subprocess.Popen(
            [sys.executable, "-P", "-m", "espcuts", *arguments, "--json", "-"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as runner,
        ThreadPoolExecutor(2) as readers,
    ):
        try:
            assert runner.stdout and runner.stderr
            output = readers.submit(runner.stdout.read)
            last_words = readers.submit(_follow, runner.stderr, verbose)
            is_interrupted = _wait(runner)
        finally:
            runner.kill()
    try:
        result: dict[str, Any] = json.loads(output.result())
    except json.JSONDecodeError:
        result = {}
    if is_interrupted and result.get("status") != "interrupted":
        raise KeyboardInterrupt
    if not result:
        error = ValueError if runner.returncode == _BAD_USAGE else RuntimeError
        raise error(last_words.result() or f"espcuts-run ended with code {runner.returncode}")
    return result


def _wait(runner: subprocess.Popen[str]) -> bool:
    """Returns whether the user interrupted."""
    try:
        runner.wait()
    except KeyboardInterrupt:
        runner.send_signal(signal.SIGINT)
        runner.wait()
        return True
    return False


def _follow(log: IO[str], verbose: bool) -> str:
    """Prints the log where a notebook shows it too, and returns its last error."""
    error = ""
    for line in log:
        if verbose:
            print(line, end="", flush=True)
        if "error: " in line.lower():
            error = line.strip()
    return error
