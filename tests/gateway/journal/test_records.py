"""Pins the layout that docs/journal.md describes, so that a change to it cannot pass unnoticed."""

from datetime import date
from decimal import Decimal
from typing import get_args

from msgspec import msgpack

import engine
from engine import CancelReason, Phase, Side, Terms
from gateway.journal import facts, records, trades
from gateway.journal.kinds import RequestKind

TERMS = (Terms(Side.BUY, 10, 5_000_000), ["buy", 10, 5_000_000, "limit", "day", True])
EVERY_TERM = (
    Terms(
        Side.SELL, 10, 5, engine.OrderType.OCO, engine.Validity.GTD, persistent=False, capacity=engine.Capacity.AGENCY,
        book_or_cancel=True, self_match_id="X", self_match=engine.SelfMatch.CANCEL_BOTH, stop_price=4, peak=3,
        expire_date=date(2026, 3, 6), restriction=engine.Restriction.MAIN_PHASE, trade_at_close=True, trail=2,
        trail_unit=engine.TrailUnit.BASIS_POINTS,
    ),
    ["sell", 10, 5, "oco", "gtd", False, "agency", True, "X", "cancel_both", 4, 3, "2026-03-06", "main_phase", True, 2,
     "basis_points"],
)  # fmt: skip
DAY = date(2026, 3, 4)
EVENTS = [
    (engine.Accepted(7, "RED", TERMS[0]), [1, 7, "RED", TERMS[1]]),
    (engine.Amended(7, TERMS[0], True), [2, 7, TERMS[1], True]),
    (engine.Traded(number=1, price=5, quantity=2, buy_id=7, sell_id=8, aggressor=None), [3, 1, 5, 2, 7, 8, None]),
    (engine.Cancelled(order_id=7, quantity=8, reason=CancelReason.KILL), [4, 7, 8, "kill"]),
    (engine.CancelPending(7, CancelReason.REQUEST), [5, 7, "request"]),
    (engine.Expired(order_id=7, quantity=8), [6, 7, 8]),
    (engine.Refused(code="phase", detail="why"), [7, "phase", "why"]),
    (engine.PhaseChanged(Phase.FROZEN, Phase.OPENING_AUCTION, 9, 6), [8, "frozen", "opening_auction", 9, 6]),
    (engine.DayStarted(DAY), [9, "2026-03-04"]),
    (engine.DayEnded(DAY), [10, "2026-03-04"]),
    (engine.Triggered(7, EVERY_TERM[0]), [11, 7, EVERY_TERM[1]]),
    (engine.Activated(7, keeps_priority=True), [12, 7, True]),
    (engine.Deactivated(7), [13, 7]),
    (
        engine.Quoted(owner="S", member="RED", bid_id=7, bid=TERMS[0], ask_id=8, ask=EVERY_TERM[0]),
        [14, "S", "RED", 7, TERMS[1], 8, EVERY_TERM[1]],
    ),
    (
        engine.Adjusted(engine.Parameters(ticks=((0, 5),), collar_pct=Decimal("2.5"))),
        [15, {"ticks": [[0, 5]], "collar_pct": "2.5"}],
    ),
    (engine.Lifted(engine.Limit.COLLAR_PCT, Decimal(60), until_us=9, member="RED"), [16, "collar_pct", "60", 9, "RED"]),
    (engine.Rescheduled(DAY, ((9, Phase.CLOSED),)), [17, "2026-03-04", [[9, "closed"]]]),
    (engine.Busted(number=1, price=5, quantity=2, buy_id=7, sell_id=8), [18, 1, 5, 2, 7, 8]),
    (engine.Warned(7, code="price_warning", detail="why"), [19, 7, "price_warning", "why"]),
]
AUDIT = (
    trades.Audit(
        client="10", executor="11", executor_qualifier=22, decider="12", decider_qualifier=24, liquidity_provision=True,
        is_hedging=False, missing=("client",),
    ),
    ["10", "11", 22, "12", 24, True, False, ["client"]],
)  # fmt: skip
PARTY = (
    trades.Party(
        "RED", session="S", report_id="r", capacity=engine.Capacity.AGENCY, account="A", text="T", trader="12"
    ),
    ["RED", "S", "r", "agency", "A", "T", "12", None],
)
PROPOSAL = (
    trades.Proposed(1, 5, "DUNA", price=6, quantity=7, settlement_date=DAY, waiver=2, side=Side.BUY, party=PARTY[0],
                    counterparty="BLUE"),
    [22, 1, 5, "DUNA", 6, 7, "2026-03-04", 2, "buy", PARTY[1], "BLUE"],
)  # fmt: skip
REQUEST = records.Request(
    RequestKind.NEW,
    session="S",
    cl_ord_id="a",
    order_id=7,
    account="A",
    text="T",
    trader="12",
    spelling=(59,),
    route="57=D",
    audit=AUDIT[0],
)
KILL = (
    records.KillSwitched(scope="member", target="RED", killed=True, by="@BANK", member="RED"),
    [9, "member", "RED", True, "@BANK", "RED"],
)
ENTRIES = [
    (
        records.Outcome("DUNA", 5, REQUEST, [event for event, _ in EVENTS]),
        [1, "DUNA", 5, ["new", "S", "a", 7, "A", "T", "12", [59], "57=D", AUDIT[1]], [stored for _, stored in EVENTS]],
    ),
    (records.Received("S", 3, [b"in"]), [2, "S", 3, [b"in"]]),
    (records.Sent("S", 4, [b"out"], True), [3, "S", 4, [b"out"], True]),
    (records.SequenceReset("S"), [4, "S"]),
    (records.CarriedOver("S"), [5, "S"]),
    (records.Delivered("S", begin=2, end=3), [6, "S", 2, 3]),
    (records.Undelivered("S", 2), [10, "S", 2]),
    (records.VenueDay(DAY), [7, "2026-03-04"]),
    (
        records.OperatorAction(action="kill", target="RED", reason="why", time_us=5, details="a=1"),
        [8, "kill", "RED", "why", 5, "operator", "a=1"],
    ),
    KILL,
    (records.Listed("DUNA", {"lot_size": 1}), [11, "DUNA", {"lot_size": 1}]),
    (records.Renumbered("S", next_in=2, next_out=3), [15, "S", 2, 3]),
    (records.Delisted("DUNA"), [12, "DUNA"]),
    (records.RateSet("EUR", Decimal("400.5")), [13, "EUR", "400.5"]),
    (records.MarketStopped(market="M", action="halt", exempt=["DUNA"]), [14, "M", "halt", ["DUNA"]]),
    (facts.VenueFacts("UTC"), [16, "UTC"]),
    (facts.VenueFacts("UTC", partition=2, partitions=[1, 2]), [16, "UTC", 2, [1, 2]]),
    (
        facts.InstrumentFacts(
            "D",
            market="M",
            currency="EUR",
            multiplier=Decimal(23),
            otr=facts.OtrRules(max_count=3),
            isin="I",
            nominal=Decimal(1),
            segment="power",
            delivery_start=DAY,
            delivery_end=date(2026, 3, 5),
            hours=24,
        ),
        [17, "D", "M", "EUR", "23", {"max_count": 3}, "I", "1", "power", "2026-03-04", "2026-03-05", 24],
    ),
    (
        facts.MemberFacts("RED", True, clearing_member="BANK", sessions=["S"], lei="L"),
        [18, "RED", True, "BANK", ["S"], "L"],
    ),
    (
        facts.LongCodes(5, [facts.LongCode("RED", short_code="10", kind="lei", long_code="L")]),
        [19, 5, [["RED", "10", "lei", "L"]]],
    ),
    (facts.Settled(DAY, {"D": 5}), [20, "2026-03-04", {"D": 5}]),
    (
        facts.PositionsReported(
            [
                facts.PositionRow(
                    DAY, "RED", client="C", symbol="D", purpose="hedging", kind="otc", quantity=-1, parent="P"
                )
            ]
        ),
        [21, [["2026-03-04", "RED", "C", "D", "hedging", "otc", -1, "P"]]],
    ),
    PROPOSAL,
    (trades.Confirmed(PROPOSAL[0], 6, PARTY[0], ("spread",)), [23, PROPOSAL[1], 6, PARTY[1], ["spread"]]),
    (trades.ProposalEnded(id=1, time_us=5, how="lapsed"), [24, 1, 5, "lapsed"]),
    (
        trades.TradeAmended(
            "D-1", Side.BUY, 5, "S", None, account="A", text="T", internal_id="I", settlement_location="L"
        ),
        [25, "D-1", "buy", 5, "S", None, "A", "T", "I", "L"],
    ),
    (trades.BustRequested("D-1", 5, member="RED", session="S", reason="why"), [26, "D-1", 5, "RED", "S", "why"]),
    (trades.BustDecided("D-1", 5, "malfunction"), [27, "D-1", 5, "malfunction"]),
    (trades.NegotiationSwitched("D", False), [28, "D", False]),
    (
        records.Suspended("RED", trader="12", is_suspended=True, reason="why", last_day=DAY),
        [29, "RED", "12", True, "why", "2026-03-04"],
    ),
    (records.Joined("members", {"id": "RED"}), [30, "members", {"id": "RED"}]),
    (records.Left("traders", member="RED", id="12"), [31, "traders", "RED", "12"]),
    (records.ThrottleSet(scope="session", target="S", per_second=5), [32, "session", "S", 5]),
    (records.Held("S", 3, b"in"), [33, "S", 3, b"in"]),
    (records.Released("S", 3), [34, "S", 3]),
    (records.Stopped(), [35]),
    (
        records.Directive(
            2, 7, records.Placed("D", "M", currency="EUR", is_bond=True, isin="I", wkn="W"), lifts={1: 5}
        ),
        [37, 2, 7, [36, "D", "M", "EUR", True, "I", "W"], {1: 5}],
    ),
    (
        records.KillAccepted(7, "S", "BANK", request_id="k", action_type=1, route="57=D", action=KILL[0], cancelled=3),
        [38, 7, "S", "BANK", "k", 1, "57=D", KILL[1], 3],
    ),
    (records.KillCompleted(7), [39, 7]),
]


def test_format_1_is_read():
    stored = msgpack.encode([1, 2, 3, [stored for _, stored in ENTRIES]])
    entries = [entry for entry, _ in ENTRIES]
    assert records.decode_commit(stored) == records.Commit(real_time_us=1, venue_time_us=2, last_id=3, entries=entries)
    assert records.sent_messages(stored, "S", 2) == [b"out"]


def test_every_kind_of_event_and_entry_is_pinned():
    assert {type(event) for event, _ in EVENTS} == set(get_args(engine.Event))
    assert {type(entry) for entry, _ in ENTRIES} == set(get_args(records.Entry))
