"""Keeps `espcuts-run --serve` waiting for the next model, as a process of its own.

So a call pays for no start, a crash of the solver leaves Python alive, and the runner's final
check, limits and signals apply. `src/runner/serve.rs` describes the lines that it answers with.
"""

import atexit
import json
import os
import signal
import subprocess
import sys
import weakref
from collections import deque
from collections.abc import Sequence
from typing import Any

_MARK = b"\x1e"
_BAD_USAGE = 2
_START = """import sys
sys.path[:], sys.argv[:] = sys.argv[1:], ["espcuts-run", "--serve"]
from espcuts._commands import run
sys.exit(run())"""


class _Worker:
    def __init__(self, surroundings: object) -> None:
        self.surroundings = surroundings
        # Imports pass over anything but strings, too.
        folders = [folder for folder in sys.path if isinstance(folder, str)]
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *folders],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert self.process.stdin and self.process.stdout
        self._requests, self._answers = self.process.stdin, self.process.stdout
        self._unread = bytearray()
        self._last_words: deque[str] = deque(maxlen=3)
        _alive.add(self)

    def begin(self, arguments: Sequence[str]) -> None:
        request = memoryview(json.dumps(arguments).encode() + b"\n")
        try:
            while request:
                request = request[self._requests.write(request) :]
        except OSError:
            pass  # Reading tells why it has ended.
        self._next_answer(verbose=False)

    def finish(self, *, verbose: bool) -> dict[str, Any]:
        """Ctrl-C ends the solve in order, and a second one at once."""
        try:
            return dict(json.loads(self._next_answer(verbose=verbose)))
        except KeyboardInterrupt:
            self.process.send_signal(signal.SIGINT)
            self._requests.close()
        try:
            answer: dict[str, Any] = json.loads(self._next_answer(verbose=verbose))
        except (RuntimeError, ValueError):
            raise KeyboardInterrupt from None
        if answer.get("result", {}).get("status") != "interrupted":
            raise KeyboardInterrupt
        return answer | {"is_last": True}

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.let_go()

    def let_go(self) -> None:
        self._requests.close()
        self._answers.close()

    def _next_answer(self, *, verbose: bool) -> bytes:
        """Prints the log before it, where a notebook shows it too."""
        while True:
            searched = 0
            while (end := self._unread.find(b"\n", searched)) < 0:
                searched = len(self._unread)
                self._unread += self._answers.read(1 << 16)
                if len(self._unread) == searched:
                    raise RuntimeError(self._cause())
            line, mark, answer = bytes(self._unread[: end + 1]).partition(_MARK)
            del self._unread[: end + 1]
            if line:
                self._last_words.append(line.decode(errors="replace"))
                if verbose:
                    print(self._last_words[-1], end="", flush=True)
            if mark:
                return answer

    def _cause(self) -> str:
        code = self.process.wait()
        how = f"signal {-code}" if code < 0 else f"code {code}"
        words = " ".join("".join(self._last_words).split())
        return f"espcuts-run ended with {how}" + (words and f": {words}")


_alive: "weakref.WeakSet[_Worker]" = weakref.WeakSet()
_idle: deque[_Worker] = deque()


def ask(arguments: Sequence[str], *, verbose: bool) -> dict[str, Any]:
    """The runner's JSON for this command line. Threads may ask at the same time."""
    worker = _begin(arguments)
    try:
        answer = worker.finish(verbose=verbose)
    except BaseException:
        worker.end()
        raise
    if answer["is_last"]:
        worker.end()
    else:
        _idle.append(worker)
    if "result" not in answer:
        raise (ValueError if answer["code"] == _BAD_USAGE else RuntimeError)(answer["error"])
    return dict(answer["result"])


def keep_a_spare() -> None:
    """With two workers in turns, no solve waits while its own prepares a fresh SCIP."""
    if len(_idle) < 2:
        _idle.append(_Worker(_surroundings()))


def _begin(arguments: Sequence[str]) -> _Worker:
    """A worker that has taken the request. One that has ended while it waited is replaced."""
    surroundings = _surroundings()
    while True:
        try:
            worker, is_new = _idle.popleft(), False
        except IndexError:
            worker, is_new = _Worker(surroundings), True
        try:
            if worker.surroundings == surroundings:
                worker.begin(arguments)
                return worker
        except BaseException as error:
            if is_new or not isinstance(error, RuntimeError):
                worker.end()
                raise
        worker.end()


def _surroundings() -> object:
    """What a worker has taken over at its start, and a solve can depend on."""
    try:
        folder = os.getcwd()
    except OSError:
        folder = None
    return folder, os.environ.get("ESPCUTS_SCIP_LIB"), os.environ.get("SCIPOPTDIR")


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()


def _leave_to_parent() -> None:
    """A worker ends when its pipes close, so a forked Python must not hold them."""
    _idle.clear()
    for worker in list(_alive):
        worker.let_go()
        worker.process.returncode = 0


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
