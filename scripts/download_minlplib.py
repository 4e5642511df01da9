#!/usr/bin/env python3
"""Download MINLPLib models (minlplib.org, CC BY 4.0) as .nl files, and their bounds.

Without names it fetches the 251 models of the paper. Run it again to resume.
"""

from __future__ import annotations

import argparse
import codecs
import csv
import http.client
import io
import math
import os
import re
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable
from pathlib import Path

DEFAULT_URL = "https://www.minlplib.org/nl"
PAPER_MODELS = Path(__file__).resolve().with_name("paper-models.txt")
NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.+-]*")
NL_HEADER = re.compile(rb"[gb]\d.*\n(?:[ \t]*\d.*\n){9}")
# MINLPLib's table of all its models, which lies beside the folder of .nl files.
TABLE = "instancedata.csv"
TABLE_COLUMNS = {"name", "objsense", "primalbound", "dualbound"}
ATTEMPTS = 3
# After so many models in a row that fail at every attempt, the server is taken to be down.
GIVE_UP_AFTER = 3


class Refused(Exception):
    """The server answered, and asking again would not help."""


class Unavailable(Exception):
    """The transfer failed, and another attempt may succeed."""


# Turns an answer into the file to save. It is told whether the answer is known to be whole.
Check = Callable[[bytes, bool], bytes]


def read_list(path: Path) -> list[str]:
    data = path.read_bytes()
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    entries = (line.strip().strip('"') for line in text.splitlines())
    return [re.split(r"[/\\]", entry)[-1] for entry in entries if entry and entry[0] != "#"]


def has_last_segments(model: bytes) -> bool:
    """Whether a text .nl holds all the J and G entries, which come last, that its header counts."""
    declared = sum(map(int, model.split(b"\n", 8)[7].split()[:2]))
    segments = list(re.finditer(rb"^[JG]\d+[ \t]+(\d+).*\n", model, re.MULTILINE))
    if not segments or sum(int(segment[1]) for segment in segments) != declared:
        return False
    return model.count(b"\n", segments[-1].end()) >= int(segments[-1][1])


def as_model(answer: bytes, is_whole: bool) -> bytes:
    if not NL_HEADER.match(answer):
        raise Refused("the answer is not an .nl model")
    if not is_whole and not has_last_segments(answer):
        raise Refused("the answer has no stated length, and may be cut short")
    return answer


def as_reference(answer: bytes, _is_whole: bool) -> bytes:
    """MINLPLib's table in the columns of `espcuts-bench report --reference`."""
    text = answer.decode("utf-8-sig", errors="replace")
    table = csv.DictReader(io.StringIO(text, newline=""), delimiter=";")
    reference = io.StringIO()
    writer = csv.writer(reference, lineterminator="\n")
    writer.writerow(["instance", "sense", "primal_bound", "dual_bound"])
    try:
        if not TABLE_COLUMNS.issubset(table.fieldnames or []):
            raise Refused("the answer is not MINLPLib's table of models")
        for row in table:
            if None in row.values() or not NAME.fullmatch(row["name"]):
                raise ValueError("the row is cut short or damaged")
            bounds = [row["primalbound"], row["dualbound"]]
            known = [bound if bound and math.isfinite(float(bound)) else "" for bound in bounds]
            # A model without an objective has no sense.
            writer.writerow([row["name"], "max" if row["objsense"] == "max" else "min", *known])
    except (ValueError, csv.Error) as error:
        raise Refused(f"line {table.line_num}: {error}") from error
    return reference.getvalue().encode()


def fetch(url: str, check: Check, timeout: float) -> bytes:
    request = urllib.request.Request(url, headers={"User-Agent": "espcuts-download"})
    try:
        with urllib.request.urlopen(request, timeout=timeout) as response:
            # Reading fails on a body cut short, but only if the server has said where it ends.
            is_delimited = response.length is not None or response.chunked
            answer: bytes = response.read()
    except urllib.error.HTTPError as error:
        is_transient = error.code >= 500 or error.code in (408, 429)
        raise (Unavailable if is_transient else Refused)(str(error)) from error
    except (OSError, http.client.HTTPException) as error:
        raise Unavailable(str(error)) from error
    return check(answer, is_delimited)


def fetch_patiently(url: str, check: Check, options: argparse.Namespace) -> bytes:
    for attempt in range(1, ATTEMPTS):
        try:
            return fetch(url, check, options.timeout)
        except Unavailable:
            time.sleep(options.pause * 4**attempt)
    return fetch(url, check, options.timeout)


def save(path: Path, content: bytes) -> None:
    staged = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with staged.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        staged.replace(path)
    finally:
        staged.unlink(missing_ok=True)


def is_present(path: Path) -> bool:
    if not path.exists():
        return False
    with path.open("rb") as file:
        return NL_HEADER.match(file.read(4096)) is not None


def download(names: list[str], options: argparse.Namespace) -> list[str]:
    """Fetch what the folder lacks, and return the names that it still lacks."""
    options.out.mkdir(parents=True, exist_ok=True)
    wanted = [name for name in names if not is_present(options.out / f"{name}.nl")]
    missing: list[str] = []
    outages = 0
    for index, name in enumerate(wanted):
        if outages == GIVE_UP_AFTER:
            print(f"giving up: {options.base_url} does not answer", file=sys.stderr)
            return missing + wanted[index:]
        time.sleep(options.pause if index else 0)
        url = f"{options.base_url.rstrip('/')}/{name}.nl"
        try:
            model = fetch_patiently(url, as_model, options)
        except (Refused, Unavailable) as error:
            outages = outages + 1 if isinstance(error, Unavailable) else 0
            missing.append(name)
            print(f"[{index + 1}/{len(wanted)}] {url}: {error}", file=sys.stderr)
        else:
            outages = 0
            save(options.out / f"{name}.nl", model)
            print(f"[{index + 1}/{len(wanted)}] {name}", file=sys.stderr)
    return missing


def download_reference(path: Path, options: argparse.Namespace) -> bool:
    """Fetch the bounds of all models unless the file exists, and tell whether it now does."""
    if path.is_file():
        print(f"{path} is kept; remove it to fetch the bounds anew")
        return True
    url = urllib.parse.urljoin(options.base_url.rstrip("/"), TABLE)
    try:
        reference = fetch_patiently(url, as_reference, options)
    except (Refused, Unavailable) as error:
        print(f"no {path}: {url}: {error}", file=sys.stderr)
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    save(path, reference)
    print(f"the bounds are in {path}")
    return True


def parse_arguments() -> tuple[list[str], argparse.Namespace]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="models to download")
    parser.add_argument("--list", type=Path, metavar="FILE", help="a file with one name a line")
    parser.add_argument("--out", type=Path, default=Path("minlplib"), help="default: %(default)s")
    parser.add_argument(
        "--reference", type=Path, metavar="FILE", help="also save the best known bounds as CSV"
    )
    parser.add_argument("--base-url", default=DEFAULT_URL, help="default: %(default)s")
    parser.add_argument("--timeout", type=float, default=60, help="seconds to wait for data")
    parser.add_argument("--pause", type=float, default=0.2, help="seconds between two requests")
    options = parser.parse_args()
    if not options.base_url.startswith(("http://", "https://")):
        parser.error("--base-url must start with http:// or https://")
    if not (0 < options.timeout < 1e6 and 0 <= options.pause < 1e6):
        parser.error("--timeout must be above 0, and --pause at least 0")
    source = options.list or (None if options.names else PAPER_MODELS)
    try:
        given = options.names + (read_list(source) if source else [])
    except OSError as error:
        parser.error(f"{source}: {error.strerror}")
    names = list(dict.fromkeys(re.sub(r"(?i)\.nl$", "", name) for name in given))
    for name in names:
        if not NAME.fullmatch(name):
            parser.error(f"{name!r} is not a MINLPLib name")
    return names, options


def main() -> int:
    names, options = parse_arguments()
    try:
        missing = download(names, options)
        lacks_bounds = options.reference and not download_reference(options.reference, options)
    except KeyboardInterrupt:
        print("interrupted; the same command resumes", file=sys.stderr)
        return 130
    except OSError as error:
        print(f"{error.filename or options.out}: {error.strerror}", file=sys.stderr)
        return 1
    print(f"{len(names) - len(missing)} of {len(names)} models are in {options.out}")
    if missing:
        print(f"missing: {' '.join(missing)}", file=sys.stderr)
    return 1 if missing or lacks_bounds else 0


if __name__ == "__main__":
    sys.exit(main())
