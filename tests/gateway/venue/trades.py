"""TradeCaptureReports on the wire, and the reports on the journal that they leave."""

import json

from typer.testing import CliRunner

from gateway.cli import admin as admin_commands
from gateway.cli import report as report_commands
from tests.support.wire import BUY, SELL, group

LARGE_IN_SCALE = [
    (f'symbol = "{each}"', f'symbol = "{each}"\nlarge_in_scale = 7_500_000') for each in ("TISZA", "DUNA")
]
DUNA = {55: "DUNA", 32: 7500, 31: 1000}
DRAVA = {55: "DRAVA", 32: 25_000, 31: 1000}


def capture(wire, report_id, side, fields=None, own=None, parties=()):
    """Sends one, on 75,000 TISZA at 100 unless `fields` differ, and returns every reply. `own` is the side's."""
    head = {571: report_id, 570: "N", 55: "TISZA", 32: 75_000, 31: 100, 75: "20260304", 60: wire.timestamp()}
    named = [pair for name, role in parties for pair in ((448, name), (447, "D"), (452, role))]
    sides = [(552, 1), (54, side), (37, "NONE"), (453, len(parties) or None), *named, *(own or {}).items()]
    wire.send("AE", [*(head | (fields or {})).items(), *sides])
    return wire.replies()


def propose(wire, fields=None, own=None, to="BLUE", report_id=None):
    """To buy."""
    return capture(wire, report_id or f"r{wire.seq}", BUY, {64: "20260305"} | (fields or {}), own, [(to, 17)])


def refer(wire, trade_id, action, side=SELL, fields=None, own=None, parties=()):
    tags = {"confirm": (0, 2), "decline": (0, 3), "withdraw": (1, 6), "amend": (2, 0), "bust": (0, 7)}[action]
    return capture(
        wire, f"r{wire.seq}", side, {487: tags[0], 856: tags[1], 527: trade_id} | (fields or {}), own, parties
    )


def acknowledgement(replies):
    (found,) = [each for each in replies if each[35] == "AR"]
    return found


def verdict(replies):
    """`ok`, or the code of the refusal."""
    found = acknowledgement(replies)
    return "ok" if found[939] == "0" else code(found)


def trade_id(replies):
    assert verdict(replies) == "ok", replies
    return acknowledgement(replies)[527]


def code(message):
    return message[58].partition(":")[0]


def entries(wire, *tags):
    """Of the market data updates since the last look."""
    found = [entry for each in wire.replies() if each[35] == "X" for entry in group(each, 279)]
    return [tuple(entry.get(tag) for tag in tags) for entry in found]


def _run(app, folder, *arguments):
    """In this process, which spares an interpreter's start for each command."""
    done = CliRunner().invoke(app, [*arguments, "--config", str(folder / "venue.toml")], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def report(folder, name, *columns):
    rows = json.loads(_run(report_commands.app, folder, name, "--day", "2026-03-04", "--format", "json"))
    return [tuple(row[column] for column in columns) for row in rows]


def admin(venue, folder, *arguments):
    return _run(admin_commands.app, folder, *arguments, "--port", str(venue.http_port))
