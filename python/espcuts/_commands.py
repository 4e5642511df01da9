"""The launchers of espcuts-run and espcuts-bench."""

import importlib.util
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from ._native import ffi, lib


def run() -> int:
    return _launch(lib.espcuts_run_main)


def bench() -> int:
    return _launch(lib.espcuts_bench_main)


def _launch(main: Callable[[int, list[object]], int]) -> int:
    # Python's handler would swallow Ctrl-C, and raise it once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    is_chosen = os.environ.get("ESPCUTS_SCIP_LIB") or os.environ.get("SCIPOPTDIR")
    if not is_chosen and (folder := _own_scip()):
        os.environ["ESPCUTS_SCIP_LIB"] = str(folder)
    arguments = [ffi.new("char[]", os.fsencode(argument)) for argument in sys.argv]
    return main(len(arguments), arguments)


def _own_scip() -> Path | None:
    """The folder of the SCIP that this Python's PySCIPOpt uses, active environment or not."""
    spec = importlib.util.find_spec("pyscipopt")
    if spec is None or spec.origin is None:
        return None
    package = Path(spec.origin).parent
    # A wheel brings its own, and conda's package uses the environment's.
    folders = [package.with_name("pyscipopt.libs"), package / ".dylibs", Path(sys.prefix, "lib")]
    return next((folder for folder in folders if any(folder.glob("libscip[-.]*"))), None)
