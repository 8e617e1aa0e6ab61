import asyncio
import json
import logging
import os
import queue
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import structlog

from gateway.cli.logs import logging_to_stderr
from tests.support.venues import PARKETT, environment, parkett, write_config

ROOT = Path(__file__).parents[2]


@pytest.fixture
def logged(capfd):
    """What a function logs."""
    before = structlog.get_config()

    def logged(function, *choices):
        with logging_to_stderr(*choices):
            function()
        return capfd.readouterr().err

    yield logged
    structlog.configure(**before)


def test_a_flag_beats_a_variable_which_beats_the_file(spawn, tmp_path):
    config = write_config(
        tmp_path, ("[fix]", '[log]\nformat = "text"\nlevel = "error"\n[fix]'), ('password = "pw-BLUE1"', "")
    )
    venue = spawn("--config", config, "--log-level", "warning", PARKETT_LOG_LEVEL="info")
    venue.process.terminate(), venue.process.wait(20)
    assert re.fullmatch(r"\S+Z \[warning *\] no_password +reason='.*' session='BLUE1'\n", venue.log_path.read_text())

    venue = spawn("--config", config, "--log-format", "json", PARKETT_LOG_LEVEL="info")
    venue.process.terminate(), venue.process.wait(20)
    events = [json.loads(line)["event"] for line in venue.log_path.read_text().splitlines()]
    assert (events[0], events[-1]) == ("journal_opened", "stopped")


def test_an_unknown_format_or_level_is_refused():
    assert "PARKETT_LOG_FORMAT: log.format: " in parkett("check", "demo", PARKETT_LOG_FORMAT="xml").stderr
    assert parkett("serve", "--log-level", "loud").returncode == 2


def fail_in_a_callback():
    def fail():
        token = "-".join(["a", "secret"])  # noqa: F841
        raise ValueError("from a client\x1b[2J\nforged")

    loop = asyncio.new_event_loop()
    loop.call_soon(fail), loop.call_soon(loop.stop)
    loop.run_forever(), loop.close()
    logging.getLogger("uvicorn.error").warning("Invalid HTTP request received.")
    logging.getLogger("uvicorn.error").error("%d tasks are left", 2)


def test_the_libraries_errors_are_json_too(logged):
    first, second = map(json.loads, logged(fail_in_a_callback, "json").splitlines())
    assert (first["event"], first["level"], first["source"]) == ("library_error", "error", "asyncio")
    assert first["exception"].endswith("ValueError: from a client\x1b[2J\nforged")
    assert (second["source"], second["reason"], "exception" in second) == ("uvicorn.error", "2 tasks are left", False)


def test_a_traceback_cannot_drive_a_terminal_forge_a_line_or_show_a_secret(logged):
    text = logged(fail_in_a_callback, "text")
    assert "ValueError: from a client\\x1b[2J" in text and "\x1b" not in text and "a-secret" not in text
    assert ["library_error" in line for line in text.splitlines() if not line.startswith(" ")] == [True, True]


def test_dropped_lines_are_counted(logged, monkeypatch):
    writing, may_write, write = queue.Queue(), queue.Queue(), os.write

    def stalling(handle, data):
        if b"stall" in data:
            writing.put(None), may_write.get(timeout=20)
        elif b"last_kept" in data:
            writing.put(None)
        return write(handle, data)

    def overflow():
        log = structlog.get_logger()
        log.info("stall"), writing.get(timeout=20)
        for event in ("kept", "last_kept", "lost", "lost", "lost"):
            log.info(event)
        may_write.put(None), writing.get(timeout=20)
        log.info("next")

    monkeypatch.setattr("gateway.cli.logs._MAX_WAITING_LINES", 2)
    monkeypatch.setattr(os, "write", stalling)
    lines = [json.loads(line) for line in logged(overflow, "json").splitlines()]
    assert [(each["event"], each.get("lines_dropped")) for each in lines[2:]] == [("last_kept", None), ("next", 3)]


@pytest.mark.skipif(not (ROOT / "gateway").exists(), reason="it reads the source")
def test_every_event_is_documented():
    source = "".join(path.read_text() for path in (ROOT / "gateway").rglob("*.py"))
    call = r'(?:log|_visits|get_logger\(\))\.(?:info|warning|error|warn)\(\s*(?:[\w.()]+, )?"(\w+)"'
    events = set(re.findall(call, source))
    assert {"logged_on", "logon_refused", "library_error"} <= events
    pages = "".join((ROOT / "docs" / f"{name}.md").read_text() for name in ("monitoring", "failover", "partitions"))
    rows = re.findall(r"^\| (`.*?) \|", pages, re.MULTILINE)
    assert events - set(re.findall(r"\w+", " ".join(rows))) == set()


@pytest.mark.parametrize("command", [["serve", "--fix-port", "0", "--http-port", "0"], ["certify", "--fix-port", "0"]])
def test_the_ready_line_is_one_write_so_that_no_other_can_land_in_it(tmp_path, command):
    ours, theirs = socket.socketpair(type=socket.SOCK_DGRAM)  # which keeps each write apart
    unbuffered = [sys.executable, "-u", PARKETT, *command]
    with ours, theirs, subprocess.Popen(unbuffered, cwd=tmp_path, stdout=theirs, env=environment()) as process:
        try:
            ours.settimeout(60)
            written = ours.recv(65_536)
        finally:
            process.terminate()
    assert written.endswith(b"}\n") and json.loads(written)["event"] == "ready"
