"""`parkett certify`, with sound clients and with planted faults."""

import json
import re
import signal
import socket
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.outside import need_quickfix
from tests.support.venues import PARKETT, environment, parkett
from tests.support.wire import Wire

HERE = Path(__file__).parent
MANUAL = (HERE.parents[1] / "docs/certify.md").read_text()
STEPS = re.findall(r"^\| `([a-z-]+)` \|", MANUAL.partition("## Steps")[2].partition("## Instr")[0], re.MULTILINE)
QUICKFIX = sys.executable, HERE / "quickfix_client.py", "{quickfix_settings}"
PLAIN = sys.executable, HERE / "plain_client.py"


def certify(folder, *arguments, **variables):
    return parkett("certify", "--hold", 0, "--timeout", 30, *arguments, cwd=folder, **variables)


def outcomes(folder):
    """Of the steps that were chosen: None for a pass, or else the reason."""
    cases = ElementTree.parse(folder / "certification/junit.xml").iter("testcase")
    return {
        case.get("name"): case.findtext("failure") or case.findtext("error")
        for case in cases
        if case.find("skipped") is None
    }


def failures(folder):
    return {step: reason for step, reason in outcomes(folder).items() if reason}


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.text = ""
        self.source = (folder / "certification/report.html").read_text()
        self.feed(self.source)

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def by_hand(tmp_path):
    started = []

    def start(*arguments):
        command = [PARKETT, "certify", *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, cwd=tmp_path, env=environment(), **pipes))
        return started[-1], json.loads(started[-1].stdout.readline())

    yield start
    for process in started:
        process.kill()
        process.communicate()


def await_line(process, start):
    return next(line for line in process.stderr if line.startswith(start))


@pytest.mark.long
@pytest.mark.parametrize("begin_string", ["FIX.4.2", "FIX.4.4", "FIXT.1.1"])
def test_a_sound_quickfix_client_passes(tmp_path, begin_string):
    need_quickfix()
    skipped = [] if begin_string == "FIX.4.4" else ["throttle", "reconnect"]  # each takes a second
    options = "--begin-string", begin_string, *[f"--skip={each}" for each in skipped]
    run = certify(tmp_path, *options, "--", *QUICKFIX, PARKETT_PASSWORD="open-sesame", PARKETT_CLOCK_MODE="manual")
    assert run.returncode == 0, run.stderr
    assert len(STEPS) == 11 and outcomes(tmp_path) == {each: None for each in STEPS if each not in skipped}
    assert json.loads(run.stdout).keys() == json.loads(re.search(r"```json\n(.*)", MANUAL)[1]).keys()
    page = Page(tmp_path)
    assert "ClOrdID <b>&1" in page.text and "lost on the wire" in page.text
    assert not re.search(r"<(script|link|img)|src=|https?:", page.source)
    written = "".join(path.read_text() for path in (tmp_path / "certification").iterdir())
    assert "554=***" in written and "open-sesame" not in written + run.stdout + run.stderr


def test_other_sound_ways_pass_too(tmp_path):
    run = certify(tmp_path, "--skip", "throttle", "--", *PLAIN, "gap-fills", "refuses-in-halt")
    assert run.returncode == 0, run.stderr
    assert "It filled the gap" in Page(tmp_path).text and "held up by the halt" in run.stderr


def test_a_quickfix_client_that_ignores_the_halt_fails_only_there(tmp_path):
    need_quickfix()
    assert certify(tmp_path, "--", *QUICKFIX, "ignores-halt").returncode == 1
    assert list(outcomes(tmp_path)) == STEPS and list(failures(tmp_path)) == ["halt"]
    assert "while ACME was halted" in failures(tmp_path)["halt"]


NO_REQUEST = "sent no ResendRequest"


@pytest.mark.parametrize(
    ("faults", "reasons"),
    [
        ("ignores-gaps resets", {"gap-recovery": NO_REQUEST}),
        (
            "ignores-gaps no-poss-dup hammers",
            {"gap-recovery": NO_REQUEST, "resend": "without PossDup", "throttle": "back off", "reconnect": NO_REQUEST},
        ),
        (
            "amends-leaves retries-rejects books-duplicates fights-kill",
            {"partial-fills": "new total", "rejects": "was rejected", "resend": "has bought", "kill": "after the kill"},
        ),
    ],
    ids=["gaps", "session", "orders"],
)
def test_each_planted_fault_fails_its_own_step_and_no_other(tmp_path, faults, reasons):
    run = certify(tmp_path, "--", *PLAIN, *faults.split())
    failed, shown = failures(tmp_path), Page(tmp_path).text
    assert (run.returncode, list(outcomes(tmp_path)), list(failed)) == (1, STEPS, list(reasons)), run.stderr
    for step, reason in failed.items():
        assert reasons[step] in reason and reason in run.stderr and reason in shown


def test_a_person_can_follow_the_manual(by_hand, tmp_path):
    process, ready = by_hand("--only", "order-life")
    commands = re.findall(r"^parkett (client .*)", MANUAL, re.MULTILINE)
    for command, words in zip(commands, ["Log on", "buy 100 ACME", "Amend order 1,", "Cancel", "Log out"], strict=True):
        assert words in await_line(process, "  > ")
        assert parkett(*command.split(), "--port", ready["fix_port"]).returncode == 0
    assert process.wait() == 0
    assert outcomes(tmp_path) == {"logon": None, "order-life": None, "logout": None}


def test_a_refused_logon_is_explained_and_an_interrupt_still_writes_the_reports(by_hand, tmp_path):
    process, ready = by_hand("--only", "halt")
    wire = Wire(ready["fix_port"], "STRANGER\x1b[2J")
    assert wire.logon() is None
    wire.socket.close()
    warning = await_line(process, "  ! ")
    assert "STRANGER" in warning and "\x1b" not in warning
    process.send_signal(signal.SIGINT)
    assert process.wait() == 1
    failed = failures(tmp_path)
    assert list(failed) == ["logon", "halt", "logout"] and "interrupted" in failed["halt"]
    assert "STRANGER" in failed["logon"]


def test_a_client_that_exits_or_never_comes_fails(tmp_path):
    assert certify(tmp_path, "--", "sh", "-c", "echo $CERTIFY_SYMBOL {target}; exit 3").returncode == 1
    assert "exited with status 3" in failures(tmp_path)["logon"] and list(failures(tmp_path)) == STEPS
    assert (tmp_path / "certification/client.log").read_text() == "ACME PARKETT\n"
    assert certify(tmp_path, "--timeout", 0.01).returncode == 1
    assert "ran out while the test waited for a Logon" in failures(tmp_path)["logon"]


def test_a_mistake_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, words in [
            (["--only", "halt,hlat"], "no step 'hlat'"),
            (["--hold", "nan"], "--hold nan"),
            (["--session", "A B\x01"], "--session: "),
            (["--host", "0.0.0.0", "--fix-port", taken.getsockname()[1]], "give --password"),
            (["--fix-port", taken.getsockname()[1]], "choose another with --fix-port"),
            (["--", "./missing"], "cannot start the client ./missing"),
        ]:
            run = certify(tmp_path, *arguments)
            assert run.returncode == 1 and words in run.stderr.splitlines()[-1] and "Traceback" not in run.stderr
