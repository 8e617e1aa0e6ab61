import csv
import io
import os
import subprocess
import sys

import pytest

from gateway.errors import ParkettError
from gateway.journal.records import OperatorAction
from tests.gateway.reports.floor import BUY, Floor

REPORTS = ("otr", "audit", "trades", "clearing", "statistics", "surveillance", "positions", "actions")


@pytest.fixture
def floor(tmp_path):
    return Floor(tmp_path).list()


def read_csv(floor, name):
    return list(csv.DictReader(io.StringIO(floor.invoke(name, "--format", "csv").stdout_bytes.decode(), newline="")))


def test_text_never_becomes_a_formula(floor):
    formulas = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1"]
    for text in [*formulas, 'a,"b"-c', "a;=1"]:
        floor.enter("A", BUY, 1, 99, says={"cl_ord_id": text})
    expected = [*(f"'{text}" for text in formulas), 'a,"b"-c', "a;'=1"]
    assert [row["cl_ord_id"] for row in read_csv(floor, "audit")] == expected
    assert floor.report("audit", "cl_ord_id")[:6] == formulas


def test_a_negative_number_stays_a_number(floor):
    floor.trade("A", "B", 2, says={"account": "-5"})
    rows = [(row["account"], row["net_quantity"], row["net_value"]) for row in read_csv(floor, "clearing")]
    assert rows == [("'-5", "2", "-200"), ("", "-2", "200")]
    assert read_csv(floor, "otr")[0]["otr_count"] == "-0.5"


def test_text_is_utf8_where_it_can_be(floor):
    for encoding in ("utf-8", "latin-1"):
        floor.enter("A", BUY, 1, 99, says={"text": "Dénes".encode(encoding).decode("latin-1")})
    assert floor.report("audit", "text") == ["Dénes", "Dénes"]


def test_nothing_takes_effect_in_a_table(floor):
    floor.enter("A", BUY, 1, 99, says={"text": "[red]\x1b[2J\x9b\n%s"})
    _, row = floor.invoke("audit").stdout.splitlines()
    assert r"[red]\x1b[2J\x9b\n%s" in row


def test_a_long_report_keeps_its_shape(floor):
    floor.write(*(OperatorAction("halt", "DUNA", "x" * (number // 100), floor.now_us) for number in range(1500)))
    assert len(floor.report("actions", "who")) == len(read_csv(floor, "actions")) == 1500
    assert floor.invoke("actions").stdout.count("reason") == 2  # the column widens in the second thousand


@pytest.mark.parametrize("name", REPORTS)
def test_a_quiet_day_has_only_a_heading(floor, name):
    assert floor.report(name, "day") == []
    assert len(floor.invoke(name).stdout.splitlines()) == 1
    assert len(floor.invoke(name, "--format", "csv").stdout.splitlines()) == 1


def test_a_day_is_the_venues(floor):
    floor.at("2026-03-05 00:30")
    floor.write(OperatorAction("halt", "DUNA", "", floor.now_us))
    assert floor.report("actions --day 2026-03-05", "time") == ["2026-03-04T23:30:00.000000Z"]
    assert floor.report("actions --day 2026-03-04", "time") == []


@pytest.mark.parametrize(
    "options",
    ["--day 2026-02-30", "--month 2026", "--day 2026-03-04 --month 2026-03", "--from 2026-03-05 --to 2026-03-04"],
)
def test_wrong_days(floor, options):
    assert floor.invoke("trades", *options.split()).exit_code == 2


@pytest.mark.parametrize("option", ["--member", "--symbol"])
def test_an_unknown_name(floor, option):
    with pytest.raises(ParkettError, match=r"has no .*'NOBODY'"):
        floor.invoke("trades", option, "NOBODY")


def test_a_closed_pipe_ends_quietly(floor):
    floor.save()
    reading, writing = os.pipe()
    os.close(reading)
    command = [
        sys.executable,
        "-c",
        "from gateway.cli.report import app; app()",
        "audit",
        "--data-dir",
        floor.directory,
    ]
    result = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (result.returncode, result.stderr) == (0, b"")
