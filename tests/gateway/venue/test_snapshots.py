import asyncio
import gc
import json
import os
import shutil
import signal
import time
from contextlib import closing
from pathlib import Path

import pytest
from structlog.testing import capture_logs
from typer.testing import CliRunner

from engine import Side, Terms
from gateway.cli import journal as journal_commands
from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.journal.records import FORMAT_VERSION
from gateway.orders.details import Wording
from gateway.orders.ticket import Ticket
from gateway.orders.tickets import Tickets
from gateway.settings.loader import load_settings
from gateway.venue.batch import Batch
from gateway.venue.forking import Child, ChildFailedError
from gateway.venue.housekeeping import Housekeeper
from tests.gateway.journal.test_damage import flip
from tests.support.busy_days import CHANGES, MIDDAY_US, check_remembered, first_day, second_day, until
from tests.support.recovered import check_recoverable
from tests.support.venues import ThreadVenue, write_config
from tests.support.wire import BUY, SELL, table

FIXTURES = Path(__file__).parents[2] / "fixtures"
HALT_AFTER_CRASH = ("[fix]", 'after_crash = "halt"\n[fix]')


def command(folder, *arguments):
    arguments = [*map(str, arguments), "--data-dir", str(folder)]
    return CliRunner().invoke(journal_commands.app, arguments, catch_exceptions=False).stdout


def next_day(venue, folder):
    """Which takes a snapshot, and archives the day before."""
    days = len(list(folder.glob("data/archive/*.sqlite")))
    venue.advance(86_400)
    until(venue, lambda: len(list(folder.glob("data/archive/*.sqlite"))) > days)


def crash(venue, folder):
    """Leaves the data directory as it stood while the venue ran."""
    command(folder / "data", "backup", folder / "copy")
    venue.stop()
    shutil.rmtree(folder / "data")
    (folder / "copy").rename(folder / "data")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
@pytest.mark.parametrize("has_snapshots", [True, False])
def test_a_data_directory_of_each_format_opens_whole(tmp_path, version, has_snapshots):
    folder = shutil.copytree(FIXTURES / f"format-{version}", tmp_path / "venue")
    assert "archived days 1, snapshots 2" in command(folder / "data", "verify")
    if not has_snapshots:
        shutil.rmtree(folder / "data/snapshots")
    venue = ThreadVenue(folder / "venue.toml", MIDDAY_US)
    try:
        check_remembered(venue, folder, *[venue.get(f"sessions/{each}")["next_in"] for each in ("RED1", "BLUE1")])
    finally:
        venue.stop()


def test_a_backup_of_a_running_venue_restores_everything(start, tmp_path):
    venue = start(*CHANGES)
    red, blue = first_day(venue)
    until(venue, lambda: list(tmp_path.glob("data/archive/*.sqlite")))
    second_day(venue, red, blue)
    crash(venue, tmp_path)
    venue = start(*CHANGES)
    check_remembered(venue, tmp_path, red.seq, blue.seq)
    venue.stop()
    check_recoverable(venue.core, load_settings(tmp_path / "venue.toml"))


def test_a_backup_overwrites_nothing_and_leaves_nothing_half_made(venue, tmp_path):
    (tmp_path / "empty").mkdir()
    assert "commits 1," in command(tmp_path / "data", "backup", tmp_path / "empty")
    with pytest.raises(ParkettError, match="already there"):
        command(tmp_path / "data", "backup", tmp_path / "empty")
    with capture_logs() as logs:
        next_day(venue, tmp_path)
        until(venue, lambda: any(each["event"] == "archived" for each in logs))  # so it is nowhere else
    venue.stop()
    (day,) = tmp_path.glob("data/archive/*")
    flip(day, -1)
    with pytest.raises(ParkettError, match="fails its checksum"):
        command(tmp_path / "data", "backup", tmp_path / "new")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "empty", "venue.toml"]


def test_verify_names_a_damaged_snapshot(venue, tmp_path):
    next_day(venue, tmp_path)
    (snapshot,) = tmp_path.glob("data/snapshots/*")
    snapshot.write_bytes(snapshot.read_bytes()[:-1])
    with pytest.raises(ParkettError, match=f"{snapshot.name} is damaged"):
        command(tmp_path / "data", "verify")


def test_show_names_the_fields_and_keeps_text_as_text(venue, red, tmp_path):
    red.order("a\x1b\nb", BUY, 3, 99.5), red.replies()
    venue.post("sessions", {"comp_id": "NEW", "member": "RED", "password": "a-long-secret"})
    shown = command(tmp_path / "data", "show", "--from", 2)
    lines = {each["entry"]: each for each in map(json.loads, shown.splitlines())}
    outcome, (event,) = lines["Outcome"], lines["Outcome"]["events"]
    assert (outcome["request"]["cl_ord_id"], outcome["venue_time"]) == ("a\x1b\nb", "2026-03-04T07:20:00+00:00")
    assert (event["event"], event["terms"]["price"], event["terms"]["quantity"]) == ("Accepted", "99.5", 3)
    assert (lines["Joined"]["settings"]["password_hash"], "\x1b" in shown, "secret" in shown) == ("***", False, False)
    assert command(tmp_path / "data", "show", "--tail", 1, "--kind", "outcome") == ""
    assert json.loads(command(tmp_path / "data", "show", "--to", 1, "--kind", "VenueDay"))["day"] == "2026-03-04"
    with pytest.raises(ParkettError, match="no kind of entry"):
        command(tmp_path / "data", "show", "--kind", "order")


def test_a_large_snapshot_is_taken_by_a_child_and_a_restart_reads_only_what_follows(start, tmp_path):
    venue = start()
    red = venue.logon("RED1")
    for number in range(1100):
        red.order(number, BUY, 1, 99, fields={59: 1})
    red.replies()
    next_day(venue, tmp_path)
    red.cancel(0, "c", BUY), red.replies(), venue.stop()
    check_recoverable(venue.core, load_settings(tmp_path / "venue.toml"))
    (day,) = tmp_path.glob("data/archive/*")
    day.write_bytes(b"")
    assert start().instrument()["bids"] == [["99", 1099]]


@pytest.mark.parametrize(("open_orders", "due_bytes"), [(0, 50_000), (250, 50_000), (1000, 200_000)])
def test_a_deep_book_waits_longer_for_its_snapshot(tmp_path, open_orders, due_bytes):
    settings = load_settings(write_config(tmp_path, ("[fix]", "[journal]\nsnapshot_bytes = 50_000\n[fix]")))
    tickets, batch = Tickets(), Batch(1, Now(0, 0))
    for number in range(open_orders):
        tickets.open(Ticket(number, "RED1", str(number), "RED", "TISZA", Wording(Terms(Side.BUY, 1, 1), ())))
    housekeeper = Housekeeper(None, settings, bytes, tickets)
    housekeeper.after_turn(batch, due_bytes - 1, None)
    assert not batch.after_commit
    housekeeper.after_turn(batch, 1, None)
    assert batch.after_commit


def test_the_turn_that_takes_a_snapshot_is_freed_without_the_collector(venue, red, tmp_path):
    """It holds the day's expiries, and a trading venue collects so seldom that memory would grow with each day."""
    red.order("freed-at-once", BUY, 1, 99), red.replies()
    gc.disable()
    try:
        next_day(venue, tmp_path), red.replies(), red.replies()
        kept = [record for each in gc.get_objects() if type(each) is Batch for record in each.records]
    finally:
        gc.enable()
    assert not any(b"freed-at-once" in record for record in kept)


def test_a_child_sees_the_state_at_the_fork_and_holds_no_file_of_the_venue(tmp_path):
    async def run(file):
        state = ["before"]

        def encode():
            while not (tmp_path / "changed").exists():
                time.sleep(0.001)
            return repr((state, os.path.exists(f"/dev/fd/{file.fileno()}"))).encode()

        with closing(Child(encode, tmp_path)) as child:
            state.append("after")
            (tmp_path / "changed").touch()
            return bytes(await child.result())

    with (tmp_path / "lock").open("w") as file:
        assert asyncio.run(run(file)) == b"(['before'], False)"


@pytest.mark.parametrize(
    ("encode", "error", "message"),
    [
        (lambda: 1 // 0, ChildFailedError, "ZeroDivisionError"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), ChildFailedError, "signal 9"),
        (lambda: os.write(-1, b""), OSError, "Bad file descriptor"),
    ],
)
def test_a_child_that_fails_says_why(tmp_path, encode, error, message):
    async def run():
        with closing(Child(encode, tmp_path)) as child:
            await child.result()

    with pytest.raises(error, match=message):
        asyncio.run(run())


def test_a_snapshot_that_cannot_be_written_stops_the_venue(venue, tmp_path):
    (tmp_path / "data/snapshots").touch()
    venue.http("POST", "/api/clock", {"advance_seconds": 86_400})
    assert "snapshots/2.snapshot: Not a directory" in str(venue.outcome.exception(20))


def test_a_snapshot_does_not_hide_the_configuration(start, tmp_path):
    venue = start()
    red = venue.logon("RED1")
    red.order("a", BUY, 1, 99, fields={59: 1}), red.order("b", BUY, 1, 99), red.order("s", SELL, 1, 99), red.replies()
    red.order("rests", BUY, 1, 99, fields={59: 1}), red.replies()
    next_day(venue, tmp_path)
    with pytest.raises(ParkettError, match="is not on a tick of TISZA"):
        start(("tick_size = 0.0001", "tick_size = 2"))
    with pytest.raises(ParkettError, match="its instrument TISZA is not listed"):
        start(('symbol = "TISZA"', 'symbol = "OTHER"'))
    venue = start(("reference_price = 1000", "reference_price = 1200"), ("price = 100\n", "price = 120\n"))
    assert [venue.instrument(each)["reference_price"] for each in ("DUNA", "TISZA")] == ["1200", "99"]


def test_what_leaves_the_configuration_and_returns_keeps_its_numbers(start, tmp_path):
    red = start().logon("RED1")
    red.order("b", BUY, 1, 99), red.order("s", SELL, 1, 99), red.replies(), red.logout()
    with capture_logs() as logs:
        venue = start(('symbol = "TISZA"', 'symbol = "OTHER"'), ('comp_id = "RED1"', 'comp_id = "RED3"'))
    assert [each.get("symbol") or each["session"] for each in logs if each["event"] == "not_configured"] == [
        "TISZA",
        "RED1",
    ]
    next_day(venue, tmp_path)
    red = start().logon("RED1", red.seq)
    red.send("2", {7: 2, 16: 2}), red.order("b2", BUY, 1, 99), red.order("s2", SELL, 1, 99)
    replies = red.replies()
    assert (table(replies, 11, 43)[0], replies[-1][527]) == (("b", "Y"), "TISZA-2")


def test_a_resend_finds_its_messages_among_many_commits(venue, red, blue):
    for number in range(70):  # four commits each, at most: more than one run of the index
        red.order(number, BUY, 1, 99), red.read(), blue.order(number, BUY, 1, 98), blue.read()
    for begin, end in ((2, 71), (40, 41), (64, 69), (71, 71)):
        red.send("2", {7: begin, 16: end})
        assert table(red.replies(), 34, 11) == [(str(seq), str(seq - 2)) for seq in range(begin, end + 1)]


def test_after_a_crash_the_venue_can_start_halted_and_reopens_through_an_auction(start, tmp_path):
    venue = start(HALT_AFTER_CRASH)
    red = venue.logon("RED1")
    red.order("b", BUY, 1, 1000, "DUNA"), red.order("s", SELL, 1, 1000, "DUNA"), red.replies()
    venue.post("instruments/RABA/suspend"), venue.advance_to("08:45")
    venue = start(HALT_AFTER_CRASH)
    assert venue.instrument()["phase"] == "continuous"  # that was a clean stop
    crash(venue, tmp_path)
    venue = start(HALT_AFTER_CRASH, ("T08:20", "T10:00"))  # the opening call has ended meanwhile

    def phases():
        return [venue.instrument(each)["phase"] for each in ("DUNA", "TISZA", "RABA")]

    assert (phases(), venue.get("reports/otr")[0]["executed"]) == (["halted", "halted", "suspended"], 0)
    venue.post("markets/DAY/resume"), venue.post("markets/OPEN/resume")
    assert phases() == ["intraday_auction", "intraday_auction", "suspended"]


def test_a_member_cannot_have_more_than_its_open_orders(start):
    limit = ('id = "RED"', 'id = "RED"\nmax_open_orders = 2')
    venue = start(limit)
    red, other, blue = venue.logon("RED1"), venue.logon("RED2"), venue.logon("BLUE1")
    red.order("a", BUY, 1, 99), red.order("bad", BUY, 0, 99), red.replies(), other.order("b", BUY, 1, 98)
    assert table(other.replies(), 150) == [("0",)]
    red.order("c", BUY, 1, 99)
    assert table(red.replies(), 58) == [("too_many_orders: RED has 2 open, its limit",)]
    blue.order("s", SELL, 1, 99), blue.replies(), red.order("d", BUY, 1, 99)
    assert table(red.replies(), 11, 150) == [("a", "F"), ("d", "0")]
    red = start(limit).logon("RED1", fields={141: "Y"})  # the restart deletes RED2's
    red.order("e", BUY, 1, 99), red.order("f", BUY, 1, 99)
    assert table(red.replies(), 11, 150) == [("e", "0"), ("f", "8")]
