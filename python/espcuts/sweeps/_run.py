"""Solves the points of a grid, here or in an executor, and stores each as it ends."""

import itertools
import os
import sys
import warnings
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial
from queue import SimpleQueue
from typing import Generic, TypeVar

from tqdm import tqdm

from .._solving import task, worker
from .._solving.outcome import Outcome
from .._solving.program import Program
from .._solving.task import Options, Report
from ._folder import Folder, Record
from ._frontier import Frontier, Start
from ._study import Ended, Study
from ._subject import Point, Subject, Summary

R = TypeVar("R")

_WORTH_A_SPARE = 50
_MOST_SUBMITTED = 1024
"""Each submitted point holds a copy of the model."""


def sweep(
    subject: Subject[R],
    options: Options,
    executor: Executor | None,
    folder: str | os.PathLike[str] | None,
    *,
    progress: bool,
) -> Study[R]:
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be an Executor, not {type(executor).__name__}")
    # A bad option is the caller's error, and no point's.
    task.run(Program(["x"], {}, []), {}, replace(options, threads=1, verbose=False))
    run = _Run(
        subject, options, executor, None if folder is None else Folder(folder, subject.inputs)
    )
    try:
        run.resume()
        if executor is None and len(run.grid) - len(run.ended) >= _WORTH_A_SPARE:
            worker.keep_a_spare()
        interval = 0.1 if sys.stderr and sys.stderr.isatty() or "ipykernel" in sys.modules else 10
        counts = {"total": len(run.grid), "initial": len(run.ended)}
        with tqdm(**counts, unit="point", disable=not progress, mininterval=interval) as bar:
            while run.advance():
                bar.update(len(run.ended) - bar.n)
    except KeyboardInterrupt:
        pass
    finally:
        for future in list(run.submitted):
            future.cancel()
    unsolved = Ended(Summary(Outcome("interrupted", warnings=["The sweep was interrupted."])))
    ended = [run.ended.get(index, unsolved) for index in range(len(run.grid))]
    if failed := [it.outcome for it in ended if it.outcome.status == "error"]:
        cause = " ".join(failed[0].warnings)
        warnings.warn(f"{len(failed)} of {len(ended)} points failed. {cause}", stacklevel=3)
    return Study(subject, run.grid, ended)


class _Run(Generic[R]):
    def __init__(
        self,
        subject: Subject[R],
        options: Options,
        executor: Executor | None,
        folder: Folder | None,
    ) -> None:
        self.subject, self.executor, self.folder = subject, executor, folder
        self.options = replace(options, flags=(*options.flags, "--no-conflict"))
        self.grid = list(itertools.product(*subject.axes))
        self.frontier = Frontier(list(map(len, subject.axes)), is_parallel=executor is not None)
        self.ended: dict[int, Ended] = {}
        self.submitted: dict[Future[Report], tuple[int, Start, Point[R]]] = {}
        self.finished: SimpleQueue[Future[Report]] = SimpleQueue()
        self.repeated: set[int] = set()

    def resume(self) -> None:
        """Takes over what the folder holds, once all of it has proved to be of this model."""
        if self.folder is None:
            return
        records = {record.path: record for record in self.folder.records()}
        paths = [self.folder.file_of(values) for values in self.grid]
        for path in sorted(records.keys() - paths)[:1]:
            self._verified(records[path])
        again = []
        for index, path in enumerate(paths):
            if record := records.get(path):
                point = self._verified(record)
                if record.answers(self.options):
                    self._note(index, point, record.report, {})
                elif design := _design(point, record.report):
                    again.append((index, design))
        for index, design in again:
            self.frontier.offer(index, design)

    def advance(self) -> bool:
        """Begins a point or ends one. Returns whether there was any."""
        has_room = len(self.submitted) < _MOST_SUBMITTED and self.finished.empty()
        if has_room and (taken := self.frontier.take()):
            self._begin(*taken)
        elif self.submitted:
            self._collect(self.finished.get())
        else:
            return False
        return True

    def _verified(self, record: Record) -> Point[R]:
        try:
            point = self.subject.at(record.values)
            if point.program.digest() == record.model:
                return point
        except Exception:  # noqa: BLE001, S110 - The stored model had no such error.
            pass
        raise ValueError(
            f"{record.path.parent} holds a sweep of another model, or over other inputs; the model"
            " has changed since. Name a new folder, or delete that one"
        )

    def _begin(self, index: int, start: Start) -> None:
        try:
            point = self.subject.at(self.grid[index])
            # As one object, so that no executor searches the model for futures of its own.
            solve = partial(task.run, point.program, start, self.options)
            if self.executor is not None:
                future = self.executor.submit(solve)
                self.submitted[future] = index, start, point
                future.add_done_callback(self.finished.put)
                return
            report = solve()
        except Exception as error:  # noqa: BLE001 - Linked functions and executors raise anything.
            self._fail(index, start, error)
            return
        self._end(index, point, report, start)
        if report["status"] == "interrupted":
            raise KeyboardInterrupt

    def _collect(self, future: Future[Report]) -> None:
        index, start, point = self.submitted.pop(future)
        try:
            report = future.result()
        except Exception as error:  # noqa: BLE001
            self._fail(index, start, error)
            return
        if report["status"] == "interrupted" and index not in self.repeated:
            # A batch system has taken the worker back.
            self.repeated.add(index)
            self.frontier.offer(index, start)
        else:
            self._end(index, point, report, start)

    def _end(self, index: int, point: Point[R], report: Report, start: Start) -> None:
        self._note(index, point, report, start)
        if self.folder is not None:
            outcome, digest = self.ended[index].outcome, point.program.digest()
            try:
                self.folder.store(self.grid[index], digest, self.options, outcome, report)
            except OSError as error:
                cause = f"{self.folder.path}: {error.strerror}"
                warnings.warn(f"a point of the sweep is not stored in {cause}", stacklevel=1)

    def _note(self, index: int, point: Point[R], report: Report, start: Start) -> None:
        self.ended[index] = Ended(point.summary(report), report)
        self.frontier.end(index, _design(point, report) or start)

    def _fail(self, index: int, start: Start, error: Exception) -> None:
        cause = f"{type(error).__name__}: {error}"
        self.ended[index] = Ended(Summary(Outcome("error", warnings=[cause])))
        self.frontier.end(index, start)


def _design(point: Point[R], report: Report) -> Start:
    """By position, since the names in a stored result may have other numbers."""
    return dict(zip(point.program.names, (report["solution"] or {}).values()))
