import asyncio
import select
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from engine import Enter, Side, Terms
from engine.commands import Command
from gateway import server
from gateway.errors import ParkettError
from gateway.journal.interface import JournalError
from tests.support.wire import BUY, SELL, pick, table


def test_a_restart_brings_back_priority_fills_and_ids(start):
    venue = start()
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.order("a", BUY, 5, 100), red.order("b", BUY, 5, 100, fields={1: "ACC"}), red.amend("a", "a2", BUY, 6, 100)
    red.order("refused", BUY, 1, 151), red.order("gone", BUY, 1, 90), red.cancel("gone", "c", BUY), red.replies()
    blue.order("s", SELL, 2, 100)
    before = blue.replies() + red.replies()

    venue = start()
    red, blue = venue.logon("RED1", red.seq), venue.logon("BLUE1", blue.seq)
    blue.order("s2", SELL, 4, 100)
    after = blue.replies()
    (
        red.order("refused", BUY, 1, 99),
        red.order("c", BUY, 1, 99),
        red.cancel("gone", "d", BUY),
        red.cancel("a2", "e", BUY),
    )
    reports = red.replies()
    assert table(reports, 11, 1, 14, 527, 103, 102) == [
        ("b", "ACC", "5", "TISZA-2", None, None),
        ("a2", None, "1", "TISZA-3", None, None),
        ("refused", None, "0", None, "6", None),
        ("c", None, "0", None, "6", None),
        ("d", None, None, None, None, "0"),
        ("e", None, "1", None, None, None),
    ]
    exec_ids = [each[17] for each in before + after + reports if 17 in each]
    assert len(exec_ids) == len(set(exec_ids))


def test_a_restart_keeps_the_random_end_that_was_drawn(start):
    def opening_time(venue, wire):
        venue.advance_to("09:01")
        return wire.replies()[0][60]

    times = []
    for restart_with in ([], [("seed = 7", "seed = 8")]):
        own_journal = ("[fix]", f'data_dir = "data{len(times)}"\n[fix]')
        venue = start(own_journal)
        red = venue.logon("RED1")
        red.order("b", BUY, 1, 1000, "DUNA"), red.order("s", SELL, 1, 1000, "DUNA"), red.replies()
        venue.advance_to("08:45")
        if restart_with:
            venue = start(own_journal, *restart_with)
            red = venue.logon("RED1", red.seq)
        assert venue.instrument("DUNA")["indicative_volume"] == 1
        times.append(opening_time(venue, red))
    assert times[0] == times[1]


def test_a_restart_keeps_kills_halts_and_missed_reports(start):
    venue = start()
    red = venue.logon("RED1")
    red.order("a", BUY, 1, 99), red.logout()
    venue.post("members/RED/kill"), venue.post("instruments/RABA/suspend")
    venue = start()
    assert venue.instrument("RABA")["phase"] == "suspended"
    red = venue.logon("RED1", fields={141: "Y"})
    red.order("b", BUY, 1, 99)
    assert table(red.replies(), 11, 150) == [("a", "4"), ("b", "8")]
    venue = start()
    red = venue.logon("RED1", red.seq)
    red.send("2", {7: 2, 16: 3})
    assert table(red.replies(), 34, 11, 150) == [("2", "a", "4"), ("3", "b", "8")]


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (('symbol = "TISZA"', 'symbol = "OTHER"'), "its instrument TISZA is not listed"),
        (('comp_id = "RED1"', 'comp_id = "OTHER"'), "RED1 is not a trading session of RED"),
        (("tick_size = 0.0001", "tick_size = 2"), "its price 99 is not on a tick of TISZA"),
        (('symbol = "TISZA"', 'symbol = "TISZA"\ncurrency = "EUR"'), "TISZA has changed its currency from HUF to EUR"),
        (('market = "OPEN"', 'market = "BONDS"'), "TISZA has changed its nominal from none to 100"),
        (("XS0000000009", "XS0000000017"), "TISZA has changed its isin from XS0000000009 to XS0000000017"),
    ],
)
def test_a_configuration_that_would_lose_an_open_order_is_refused(start, change, problem):
    red = start().logon("RED1")
    red.order("a", BUY, 1, 99), red.replies()
    with pytest.raises(ParkettError, match=problem):
        start(change)
    venue = start()
    assert venue.post("members/RED/kill")["cancelled_orders"] == 1
    assert start(change).get("members/RED")["killed"]


@pytest.mark.parametrize(
    ("session", "symbol", "change", "problem"),
    [
        ("RED1", "DUNA", ('symbol = "DUNA"', 'symbol = "OTHER"'), "its instrument DUNA is not listed"),
        ("BLUE1", "RABA", ('comp_id = "BLUE1"', 'comp_id = "OTHER"'), "BLUE1 is not a trading session of BLUE"),
    ],
)
def test_an_order_is_checked_although_a_sound_one_has_its_terms(start, session, symbol, change, problem):
    venue = start()
    sessions = {name: venue.logon(name) for name in ("RED1", "BLUE1")}
    for number, (name, instrument) in enumerate([("RED1", "RABA")] * 2 + [(session, symbol)]):
        sessions[name].order(number, BUY, 10, 1000, instrument)
        assert table(sessions[name].replies(), 150) == [("0",)]
    with pytest.raises(ParkettError, match=problem):
        start(change)


def test_a_timezone_cannot_take_the_venue_back_a_day(start):
    red = start().logon("RED1")
    red.order("a", BUY, 1, 99), red.replies()
    with pytest.raises(ParkettError, match=r"reached 2026-03-04, but in .* it is still 2026-03-03"):
        start(("[fix]", 'timezone = "Pacific/Honolulu"\n[fix]'))  # 07:20 UTC is 21:20 there
    assert start(("[fix]", 'timezone = "UTC"\n[fix]')).instrument()["bids"] == [["99", 1]]


def test_no_password_reaches_the_journal(venue, red, tmp_path):
    red.send("BE", {923: "r", 924: 3, 553: "u", 554: "pw-RED1", 925: "pw-new"})
    red.replies()
    stored = b"".join(path.read_bytes() for path in (tmp_path / "data").iterdir())
    assert b"554=***" in stored
    assert b"pw-" not in stored


class HeldJournal:
    """The real journal, with appends that the test can hold up or fail."""

    def __init__(self):
        self.open, self.waiting = threading.Event(), threading.Event()
        self.open.set()
        self.fails = False
        self.group_sizes = []

    def __call__(self, settings):
        self._journal = server.open_journal(settings)
        return self

    def __getattr__(self, name):
        return getattr(self._journal, name)

    async def append(self, number, records, may_block):
        if not self.open.is_set():
            self.waiting.set()
            await asyncio.to_thread(self.open.wait, 20)
        if self.fails:
            raise JournalError("cannot write the journal: disk full")
        self.group_sizes.append(len(records))
        await self._journal.append(number, records, may_block)


def has_input(wire):
    return bool(select.select([wire.socket], [], [], 0)[0])


def test_no_reply_leaves_before_its_commit_and_waiting_turns_share_one(start):
    journal = HeldJournal()
    venue = start(journal_for=journal)
    red, copy = venue.logon("RED1"), venue.logon("REDCOPY")
    journal.open.clear()
    red.order("a", BUY, 1, 99)
    assert journal.waiting.wait(20)
    with ThreadPoolExecutor() as pool:
        red.order("b", BUY, 1, 99)
        while venue.core.tickets.last_id < 2:
            venue.http("GET", "/healthz")
        kill = pool.submit(venue.post, "members/RED/kill")
        while not venue.core.kills.kills or venue.core.tickets.blotter("RED1").live:
            venue.http("GET", "/healthz")
        venue.http("GET", "/healthz")
        assert (has_input(red), has_input(copy), kill.done()) == (False, False, False)
        del journal.group_sizes[:]
        journal.open.set()
        assert kill.result()["cancelled_orders"] == 2
    assert journal.group_sizes == [1, 2]
    assert [each[150] for each in red.replies()] == ["0", "0", "4", "4"]


def test_a_failed_commit_stops_the_venue_and_acknowledges_nothing(start):
    journal = HeldJournal()
    venue = start(journal_for=journal)
    red = venue.logon("RED1")
    journal.fails = True
    red.order("a", BUY, 1, 99)
    assert red.until_closed() == []
    assert "disk full" in str(venue.outcome.exception(20))
    venue = start()
    assert pick(venue.logon("RED1", red.seq).read(), 35, 7) == ("2", "2")
    assert venue.instrument()["bids"] == []


def test_a_fault_in_an_instruments_task_stops_the_venue_and_commits_nothing(start):
    venue = start()
    red = venue.logon("RED1")

    async def poison(batch):
        venue.core.markets.submit(batch, "TISZA", Enter(99, "RED", Terms(Side.BUY, 1, 99_000_000)))
        venue.core.markets.submit(batch, "TISZA", Command())
        await venue.core.settle(batch)

    venue.call(venue.core.pipeline.perform(poison))
    assert isinstance(venue.outcome.exception(20), TypeError)
    assert red.until_closed() == []
    assert start().instrument()["bids"] == []
