"""A session's connection and its outgoing messages, without a venue."""

import asyncio
from unittest.mock import Mock

from gateway.controls.access import Access
from gateway.fix.session import Now
from gateway.fix.validation import Validator
from gateway.orders.versions import dialect, dictionary
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.link import Link


def connected():
    link = Link(Mock(), Mock(), 1_000_000)
    answers = {"get_extra_info": lambda _: None, "is_closing": lambda: False, "can_write_eof": lambda: True}
    link.connection_made(Mock(asyncio.Transport, **answers))
    return link


def test_a_link_gives_what_has_arrived_in_order_and_counts_the_rest():
    link, parts = connected(), [b"a", b"b" * 70_000, b"c"]
    for part in parts:
        link.data_received(part)
    taken = [(link.take(), link.unread_bytes) for _ in range(4)]
    assert [left for _, left in taken] == [70_001, 70_001 - 65_536, 0, 0]
    assert b"".join(data for data, _ in taken) == b"".join(parts)


def test_a_closed_link_has_nothing_unread():
    async def close():
        link.close()

    link = connected()
    link.data_received(b"a")
    asyncio.run(close())
    assert (link.unread_bytes, link.take()) == (0, b"")


def test_of_what_one_turn_sends_to_an_absent_client_only_the_reports_count_as_missed():
    rest = dialect("FIX.4.4"), Validator(dictionary("FIX.4.4"), False), Access(), "logon", Mock()
    channel, batch = Channel("RED1", "PARKETT", *rest), Batch(1, Now(0, 0))
    for kind in "0885":
        channel.send(batch, kind, "")
    batch.seal()
    assert [channel.history.missed_any(seq, seq) for seq in (1, 2, 3, 4)] == [False, True, True, False]
