"""The files of a sweep: one for each point, written whole or not at all. See docs/sweeps.md."""

import hashlib
import json
import math
import os
import uuid
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._solving.outcome import Outcome
from .._solving.task import Options, Report, empty_report
from ._subject import Label, Value

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Record:
    path: Path
    values: list[Value]
    model: str
    options: dict[str, Any]
    report: Report

    def answers(self, options: Options) -> bool:
        """Whether solving again with these options could tell no more."""
        wanted, status = _described(options), self.report["status"]
        if status in ("error", "interrupted") or wanted["parameters"] != self.options["parameters"]:
            return False
        limits = (it["time_limit"] for it in (wanted, self.options))
        new, old = (math.inf if limit is None else limit for limit in limits)
        has_more_time = status == "time_limit" and new > old
        reached = min(self.options["gap"], self.report["gap"] or self.options["gap"])
        is_too_wide = status == "optimal" and wanted["gap"] < reached
        return not has_more_time and not is_too_wide


class Folder:
    def __init__(self, path: str | os.PathLike[str], inputs: Sequence[Label]) -> None:
        self.path, self._inputs = Path(path).absolute(), inputs
        self.path.mkdir(parents=True, exist_ok=True)
        # Fail now, and not after the first long solve.
        probe = self._scratch()
        probe.touch()
        probe.unlink()

    def file_of(self, values: Sequence[Value]) -> Path:
        digest = hashlib.sha256(json.dumps(_plain(values)).encode()).hexdigest()
        return self.path / f"point-{digest[:20]}.json"

    def records(self) -> Iterator[Record]:
        for path in sorted(self.path.glob("point-*.json")):
            try:
                stored = json.loads(path.read_bytes())
                is_newer = stored["format_version"] > FORMAT_VERSION
                record = None if is_newer else _record(path, stored)
            except (ValueError, LookupError, TypeError) as error:
                path.replace(aside := path.with_suffix(".damaged"))
                cause = f"{type(error).__name__}: {error}"
                warnings.warn(f"{path} is damaged ({cause}), and is now {aside.name}", stacklevel=5)
                continue
            if record is None:
                raise ValueError(f"{path} was written by a later espcuts; upgrade to read it")
            yield record

    def store(
        self, values: Sequence[Value], model: str, options: Options, row: Outcome, report: Report
    ) -> None:
        inputs = zip(self._inputs, _plain(values))
        stored = {
            "format_version": FORMAT_VERSION,
            "inputs": [{"name": it.name, "units": it.units, "value": v} for it, v in inputs],
            "status": row.status,
            "primal_bound": row.primal_bound,
            "dual_bound": row.dual_bound,
            "model": model,
            "options": _described(options),
            "result": report,
        }
        scratch = self._scratch()
        try:
            scratch.write_text(json.dumps(stored) + "\n", encoding="utf-8")
            scratch.replace(self.file_of(values))
        finally:
            scratch.unlink(missing_ok=True)

    def _scratch(self) -> Path:
        return self.path / f".{uuid.uuid4().hex}.part"


def _record(path: Path, stored: dict[str, Any]) -> Record:
    values = [_numbers(it["value"]) for it in stored["inputs"]]
    options = {key: stored["options"][key] for key in _described(Options())}
    report = stored["result"] | {key: stored["result"][key] for key in empty_report("")}
    return Record(path, values, stored["model"], options, report)


def _described(options: Options) -> dict[str, Any]:
    limit = None if options.time_limit in (None, math.inf) else float(options.time_limit or 0)
    parameters = {name: str(value) for name, value in options.parameters.items()}
    return {"time_limit": limit, "gap": float(options.gap), "parameters": parameters}


def _plain(value: Value) -> Value:
    """JSON has no infinity."""
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value if math.isfinite(value) else repr(value)


def _numbers(value: Value) -> Value:
    return list(map(_numbers, value)) if isinstance(value, list) else float(value)
