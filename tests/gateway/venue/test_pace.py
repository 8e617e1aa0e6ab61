"""The turns and commits that are taken out of the usual way, to save time."""

import asyncio

import pytest

from gateway.venue.pace import CROWD, Pace
from tests.support.wire import BUY, SELL, table

UNSYNCED = ("[fix]", 'durability = "os"\n[fix]')


def streams(pace, syncs):
    """In `syncs`, t is one during which a trickle came. In the answer, S is a stream."""
    return "".join("S" if pace.is_a_stream(each == "t") else "." for each in syncs)


def test_a_stream_begins_with_64_trickles_in_a_row_and_ends_with_3_without():
    pace = Pace()
    assert streams(pace, "t" * 63 + "." + "t" * 63) == "." * 127
    assert streams(pace, "t..t..t...tt") == "SSSSSSSSS..."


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
