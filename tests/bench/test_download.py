"""The download script, against a server on the loopback interface and no other."""

import os
import signal
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts" / "download_minlplib.py"
MODEL = (
    b"g3 1 1 0\n 1 0 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 1\n 0 0\n 0 0 0 0 0\n"
    b"O0 0\nn0\nb\n0 1 2\nk0\nG0 1\n0 1\n"
)
TABLE = (
    b"name;application;dualbound;objsense;primalbound;source\n"
    b'a;"Pumps; pipes";1.5;min;2.0;x\nb;;inf;max;-3e-05;x\nc;;0.0;;;x\n'
)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/nl/").removesuffix(".nl")
        self.server.requests.append(name)
        is_first = self.server.requests.count(name) == 1
        status, body, length = {
            "absent": (404, b"<html>no</html>", 15),
            "page": (200, b"<html>no</html>", 15),
            "/instancedata.csv": (200, self.server.table, None),
            "empty": (200, b"", 0),
            "short": (200, MODEL[:-9], len(MODEL)),
            "unsized": (200, MODEL, None),
            "unsized_short": (200, MODEL[:-4], None),
        }.get(name, (200, MODEL, len(MODEL)))
        if name.startswith("down") or (name == "flaky" and is_first):
            status = 503
        self.send_response(status)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        if name == "stalls" and is_first:
            self.wfile.write(body[:100])
            self.server.stalled.set()
            self.rfile.read()
        else:
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.stalled, server.table = [], threading.Event(), TABLE
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def start(server, out, *arguments):
    url = f"http://127.0.0.1:{server.server_port}/nl"
    command = [sys.executable, SCRIPT, "--base-url", url, "--pause", "0", "--out", out, *arguments]
    environment = {**os.environ, "no_proxy": "*"}
    # A background job ignores SIGINT, and the script would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)


def run(server, out, *arguments):
    process = start(server, out, *arguments)
    errors = process.communicate()[1]
    assert "Traceback" not in errors
    return process.returncode, errors


def test_default_is_the_papers_models_and_a_second_run_fetches_nothing(server, tmp_path):
    assert [run(server, tmp_path)[0] for _ in range(2)] == [0, 0]
    assert len(server.requests) == len(os.listdir(tmp_path)) == 251
    assert (tmp_path / "alkyl.nl").read_bytes() == MODEL


@pytest.mark.parametrize("name", ["absent", "page", "empty", "short", "unsized_short"])
def test_a_bad_answer_leaves_no_file_and_the_rest_go_on(server, tmp_path, name):
    code, errors = run(server, tmp_path, name, "flaky", "unsized")
    assert code == 1
    assert f"missing: {name}\n" in errors
    assert sorted(os.listdir(tmp_path)) == ["flaky.nl", "unsized.nl"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_resumes_after_a_signal(server, tmp_path, stop):
    process = start(server, tmp_path, "first", "stalls")
    assert server.stalled.wait(60)
    process.send_signal(stop)
    assert "Traceback" not in process.communicate()[1]
    assert os.listdir(tmp_path) == ["first.nl"]
    assert run(server, tmp_path, "first", "stalls")[0] == 0
    assert server.requests == ["first", "stalls", "stalls"]


def test_gives_up_on_a_server_that_is_down(server, tmp_path):
    assert run(server, tmp_path, *(f"down{index}" for index in range(9)))[0] == 1
    assert set(server.requests) == {"down0", "down1", "down2"}


def test_reads_a_list_and_replaces_a_saved_error_page(server, tmp_path):
    (tmp_path / "list.txt").write_text("# mine\r\nnl/a.nl\r\n\r\nb\r\n", encoding="utf-16")
    (tmp_path / "a.nl").write_text("<html>")
    assert run(server, tmp_path, "--list", tmp_path / "list.txt")[0] == 0
    assert server.requests == ["a", "b"]
    assert (tmp_path / "a.nl").read_bytes() == MODEL


def test_the_reference_has_the_reports_columns_and_is_fetched_once(server, tmp_path):
    reference = tmp_path / "new" / "reference.csv"
    assert [run(server, tmp_path, "a", "--reference", reference)[0] for _ in range(2)] == [0, 0]
    assert server.requests == ["a", "/instancedata.csv"]
    assert reference.read_text() == (
        "instance,sense,primal_bound,dual_bound\na,min,2.0,1.5\nb,max,-3e-05,\nc,min,,0.0\n"
    )


@pytest.mark.parametrize("table", [b"", b"<html>", TABLE[:-7], TABLE.replace(b"1.5", b"1,5")])
def test_a_bad_table_leaves_no_reference(server, tmp_path, table):
    server.table = table
    code, errors = run(server, tmp_path, "a", "--reference", tmp_path / "reference.csv")
    assert (code, os.listdir(tmp_path)) == (1, ["a.nl"])
    assert "instancedata.csv: " in errors


def test_a_path_is_no_name(server, tmp_path):
    code, errors = run(server, tmp_path, "../a")
    assert (code, server.requests) == (2, [])
    assert "not a MINLPLib name" in errors
