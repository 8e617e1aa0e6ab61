"""Format 1 of a partition's stream, written out by hand from the manual. Every later release must read it."""

import struct
import zlib

from msgspec import msgpack

from gateway.journal.facts import VenueFacts
from gateway.journal.records import Directive, KillAccepted, KillCompleted, KillSwitched, Placed, decode_commit
from tests.gateway.jetstream.helpers import everything, in_a_loop, opened, operator

KILL = [9, "member", "RED", True, "@RED", "RED"]
ENTRIES = [
    [16, "Europe/Budapest", 2, [1, 2]],
    [37, 2, 5, KILL, {1: 4}],
    [37, 1, 6, [36, "NAP", "MAIN", "HUF", False, "HU0000000001", "A1B2C3"], {}],
    [38, 5, "RISK1", "RED", "k1", 1, "", KILL, 3],
    [39, 5],
]


def message(sequence, first, records, part, parts, body):
    rest = struct.pack(">Q8sQIIIB", sequence, b"a writer", first, records, part, parts, 0) + body
    return b"PRKT" + struct.pack(">II", 1, zlib.crc32(rest)) + rest


@in_a_loop
async def test_a_stream_of_format_1_is_read(server, stream, tmp_path):
    group = msgpack.encode([msgpack.encode([10, 20, 2 * 10**12, ENTRIES])])
    fence, halves = message(1, 1, 0, 1, 1, b"\x90"), (group[:9], group[9:])
    async with opened(server, stream, tmp_path) as journal, operator(server) as jetstream:
        for each in (fence, *(message(1 + part, 1, 1, part, 2, half) for part, half in enumerate(halves, 1))):
            await jetstream.publish(f"parkett.{stream}.commits", each)
        (commit,) = map(decode_commit, await everything(journal))

    kill = KillSwitched(scope="member", target="RED", killed=True, by="@RED", member="RED")
    placed = Placed(symbol="NAP", market="MAIN", currency="HUF", is_bond=False, isin="HU0000000001", wkn="A1B2C3")
    assert (commit.real_time_us, commit.venue_time_us, commit.last_id) == (10, 20, 2 * 10**12)
    assert commit.entries == [
        VenueFacts(timezone="Europe/Budapest", partition=2, partitions=[1, 2]),
        Directive(origin=2, number=5, action=kill, lifts={1: 4}),
        Directive(origin=1, number=6, action=placed, lifts={}),
        KillAccepted(
            number=5, session="RISK1", member="RED", request_id="k1", action_type=1, route="", action=kill, cancelled=3
        ),
        KillCompleted(number=5),
    ]
