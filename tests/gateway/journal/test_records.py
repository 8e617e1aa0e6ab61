"""Pins the layout that docs/journal.md describes, so that a change to it cannot pass unnoticed."""

from datetime import date

from msgspec import msgpack

import engine
from engine import CancelReason, Phase, Side, Terms
from gateway.journal import records

TERMS = (Terms(Side.BUY, 10, 5_000_000), ["buy", 10, 5_000_000, "limit", "day", True])
DAY = date(2026, 3, 4)
EVENTS = [
    (engine.Accepted(7, "RED", TERMS[0]), [1, 7, "RED", TERMS[1]]),
    (engine.Amended(7, TERMS[0], True), [2, 7, TERMS[1], True]),
    (engine.Traded(number=1, price=5, quantity=2, buy_id=7, sell_id=8, aggressor=None), [3, 1, 5, 2, 7, 8, None]),
    (engine.Cancelled(order_id=7, quantity=8, reason=CancelReason.KILL), [4, 7, 8, "kill"]),
    (engine.CancelPending(7, CancelReason.REQUEST), [5, 7, "request"]),
    (engine.Expired(order_id=7, quantity=8), [6, 7, 8]),
    (engine.Refused(code="phase", detail="why"), [7, "phase", "why"]),
    (engine.PhaseChanged(Phase.FROZEN, Phase.OPENING_AUCTION, 9), [8, "frozen", "opening_auction", 9]),
    (engine.DayStarted(DAY), [9, "2026-03-04"]),
    (engine.DayEnded(DAY), [10, "2026-03-04"]),
]
REQUEST = records.Request(records.RequestKind.NEW, session="S", cl_ord_id="a", order_id=7, account="A", text="T")
ENTRIES = [
    (
        records.Outcome("DUNA", 5, REQUEST, [event for event, _ in EVENTS]),
        [1, "DUNA", 5, ["new", "S", "a", 7, "A", "T"], [stored for _, stored in EVENTS]],
    ),
    (records.Received("S", 3, [b"in"]), [2, "S", 3, [b"in"]]),
    (records.Sent("S", 4, [b"out"], True), [3, "S", 4, [b"out"], True]),
    (records.SequenceReset("S"), [4, "S"]),
    (records.CarriedOver("S"), [5, "S"]),
    (records.Delivered("S", begin=2, end=3), [6, "S", 2, 3]),
    (records.Undelivered("S", 2), [10, "S", 2]),
    (records.VenueDay(DAY), [7, "2026-03-04"]),
    (
        records.OperatorAction(action="kill", target="RED", reason="why", time_us=5),
        [8, "kill", "RED", "why", 5, "operator"],
    ),
    (records.KillSwitched(scope="member", target="RED", killed=True), [9, "member", "RED", True, "operator"]),
]


def test_format_1_is_read():
    stored = msgpack.encode([1, 2, 3, [stored for _, stored in ENTRIES]])
    entries = [entry for entry, _ in ENTRIES]
    assert records.decode_commit(stored) == records.Commit(real_time_us=1, venue_time_us=2, last_id=3, entries=entries)
    assert records.sent_messages(stored, 2) == [b"out"]
