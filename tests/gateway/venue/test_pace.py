"""The turns and commits that are taken out of the usual way, to save time."""

import asyncio

import pytest

from gateway.venue.pace import CROWD, Pace
from tests.support.wire import BUY, SELL, table

UNSYNCED = ("[fix]", 'durability = "os"\n[fix]')


def streams(pace, syncs):
    """In `syncs`, a trickle came during each t, and B is large and had more behind it. In the answer, S is a stream."""
    found = ""
    for each in syncs:
        pace.note_sync(128 if each == "B" else 127, each != ".")
        found += "S" if pace.is_a_stream else "."
    return found


def test_a_stream_begins_with_32_more_trickles_than_not_and_ends_with_3_without():
    pace = Pace()
    assert streams(pace, "B" * 99 + "t" * 31 + ".B" + "tt") == "." * 134
    assert streams(pace, "t..tBBt.B.tt") == "SSSSSSSSS..."


def test_clients_that_wait_for_their_replies_are_held_up_ever_more_seldom():
    pace = Pace()
    for lead in (32, 64, 128, 256, 512, 1024, 2048, 2048):
        assert streams(pace, "t" * lead + "...") == "." * (lead - 1) + "SSS."
    assert streams(pace, "t" * (2048 + 29) + "...").count("S") == 32
    assert streams(pace, "t" * 32) == "." * 31 + "S"


def test_a_stream_does_not_rest_with_work_left_or_on_a_slow_disk():
    pace = Pace()
    assert not pace.rests_after(1, 0)
    streams(pace, "t" * 32)
    assert [pace.rests_after(*each) for each in [(127, CROWD), (128, 0), (1, CROWD + 1)]] == [True, False, False]
    pace.sync_us = 1500
    assert not pace.rests_after(1, 0)


@pytest.mark.parametrize(("work", "turns"), [(128, 2), (100, 3), (0, 8)])
def test_a_commit_waits_only_a_few_turns_for_a_crowd(work, turns):
    pace = Pace()
    for _ in range(2):
        assert not pace.awaits_crowd(CROWD)
        for _ in range(turns):
            assert pace.awaits_crowd(CROWD + 1)
            pace.note_turn(work)
        assert not pace.awaits_crowd(1000)
        pace.note_commit()


def test_each_of_a_crowd_gets_its_replies_in_order(start):
    names = [f"C{number}" for number in range(3 * CROWD)]
    sessions = "".join(f'[[sessions]]\ncomp_id = "{name}"\nmember = "RED"\npassword = "pw-{name}"\n' for name in names)
    venue = start(("[http]", f"{sessions}[http]"))
    wires = [venue.logon(name) for name in names]

    async def send_all(ids):  # on the venue's loop, so that it finds them all at once
        for wire in wires:
            for each in ids:
                wire.order(each, BUY, 1, 99)

    for ids in ("a", "bc", "defg"):
        venue.call(send_all(ids)).result(20)
    for wire in wires:
        assert table([wire.read() for _ in range(7)], 11, 150) == [(each, "0") for each in "abcdefg"]
    assert venue.instrument()["bids"] == [["99", 7 * len(names)]]


def test_a_stream_is_answered_whole_and_the_venue_wakes_again_after_it(start):
    venue = start()
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    pace, append, sent, seen = venue.core.pipeline.commits.pace, venue.core.journal.append, [], []

    async def append_while_an_order_comes(*arguments):
        seen.append(pace.is_a_stream)
        if len(sent) < 100:
            sent.append(f"o{len(sent)}")
            red.order(sent[-1], BUY, 1, 99)
            await asyncio.sleep(0)
        await append(*arguments)

    venue.core.journal.append = append_while_an_order_comes
    blue.order("first", SELL, 1, 101), blue.read()
    assert table([red.read() for _ in range(100)], 11, 150) == [(each, "0") for each in sent]
    for number in range(5):
        blue.order(f"last{number}", SELL, 1, 101)
        assert blue.read()[150] == "0"
    assert any(seen) and not seen[-1]


def test_a_fault_in_a_lone_clients_turn_stops_the_venue_and_commits_nothing(start):
    venue = start(UNSYNCED)
    red, commit_of, answered = venue.logon("RED1"), venue.core.commit_of, 0

    def fails_outside_a_task(batch):
        if asyncio.current_task() is None:
            raise ZeroDivisionError
        return commit_of(batch)

    red.order("first", SELL, 1, 101), red.read()
    venue.core.commit_of = fails_outside_a_task
    for number in range(100):  # a timer may take a turn in between
        red.order(f"o{number}", SELL, 1, 101)
        if red.read() is None:
            break
        answered += 1
    assert isinstance(venue.outcome.exception(20), ZeroDivisionError)
    assert start().instrument()["asks"] == [["101", 1 + answered]]
