"""QuickFIX initiators negotiate, bust and kill. The fixture fails if any of them sends or gets a Reject."""

import itertools
from datetime import UTC, datetime

import pytest

from tests.gateway.venue.trades import LARGE_IN_SCALE, code, trade_id, verdict
from tests.quickfix.shape import book_trade
from tests.support.wire import BUY, SELL, table

COPIES = ("BANK42", "BANK44", "BANK50")
CONFIRM, DECLINE, WITHDRAW, AMEND, BUST = {856: 2}, {856: 3}, {487: 1, 856: 6}, {487: 2, 856: 0}, {856: 7}
_ids = itertools.count()


def tisza(number):
    return book_trade("TISZA", number)


def party(name, role):
    return {448: name, 447: "D", 452: role}


def capture(initiator, side, fields, own=None):
    now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")
    terms = {571: next(_ids), 570: "N", 55: "TISZA", 32: 75_000, 31: 100, 75: "20260304", 60: now, 64: "20260305"}
    order = {} if initiator.begin_string == "FIXT.1.1" else {37: "NONE"}
    initiator.send("AE", terms | fields | {552: [{54: side} | order | (own or {})]})
    return initiator.replies()


def propose(initiator, to, fields=None, own=None):
    return capture(initiator, BUY, fields or {}, {453: [party(to, 17)]} | (own or {}))


def subscribe(initiator):
    initiator.send("V", {262: "trades", 263: 1, 264: 0, 265: 1, 267: [{269: 2}, {269: 7}], 146: [{55: "TISZA"}]})
    initiator.replies()


def seen(initiator, msg_type, *tags):
    initiator.replies()
    return table([each for each in initiator.received if each[35] == msg_type], *tags)


@pytest.mark.long
def test_stock_clients_negotiate_amend_and_bust(quickfix_venue):
    """On one venue, since an initiator takes seconds to log on and off."""
    venue, (red, blue, old, *copies) = quickfix_venue("RED1", "BLUE50", "BLUE42", *COPIES, changes=LARGE_IN_SCALE)
    for initiator in (red, blue, old):
        subscribe(initiator)
    negotiate_and_amend(venue, red, blue, old, copies)
    for initiator in (red, blue, old, *copies):
        initiator.replies(), initiator.received.clear()
    bust(venue, red, blue, old, copies)


def negotiate_and_amend(venue, red, blue, old, copies):
    done = []
    for first, second, member in ((red, blue, "BLUE"), (blue, red, "RED")):
        for fields, expected in (
            ({32: 74_999}, "min_value"),
            ({64: "20260312"}, "settlement_date"),
            ({55: "SAJO30"}, "negotiated_trade"),
            ({55: "NOPE"}, "unknown_instrument"),
            ({856: 4}, "unsupported"),
        ):
            assert verdict(propose(first, member, fields)) == expected
        name, declined, withdrawn = (trade_id(propose(first, member, own={1: "A-1", 528: "A"})) for _ in range(3))
        for initiator, fields, expected in (
            (first, CONFIRM | {527: name}, "not_authorised"),
            (second, CONFIRM | {527: name, 31: 101}, "mismatch"),
            (second, CONFIRM | {527: name}, "ok"),
            (second, BUST | {527: name}, "negotiated_trade"),
            (second, DECLINE | {527: declined}, "ok"),
            (first, WITHDRAW | {527: withdrawn}, "ok"),
        ):
            assert verdict(capture(initiator, SELL, fields)) == expected
        done.append(name)
    for initiator in (red, blue, old):
        assert seen(initiator, "X", 278, 58) == [(name, "negotiated") for name in done]

    classic = {55: "DRAVA", 31: 1000, 32: 25_000}
    amended = trade_id(propose(red, "BLUE", classic))
    assert verdict(capture(blue, SELL, CONFIRM | classic | {527: amended})) == "ok"
    assert verdict(capture(blue, SELL, AMEND | classic | {527: amended}, {1: "B-2", 528: "P", 529: 5})) == "ok"
    own = trade_id(propose(blue, "BLUE"))
    assert verdict(capture(blue, SELL, CONFIRM | {527: own})) == "own_account"
    venue.advance_to("00:00", "2026-03-05")
    assert seen(blue, "AE", 527, 150)[-1] == (own, "C")

    copied = [(name, "F") for name in (*done, amended) for _ in range(2)] + [(amended, "5")]
    assert [seen(each, "AE", 527, 150) for each in copies] == [[], copied, copied]
    assert [headline.split()[0] for (headline,) in seen(copies[0], "B", 148)] == [name for name, _ in copied]


def bust(venue, red, blue, old, copies):
    red.order("a", BUY, 40, 100, {55: "TISZA"}), red.replies()
    for number, seller in enumerate((blue, old, blue, blue)):
        seller.order(f"s{number}", SELL, 10, 100, {55: "TISZA"}), seller.replies()
    for initiator, number, expected in (
        (blue, 1, "ok"),
        (red, 1, "duplicate_request"),
        (red, 2, "ok"),
        (red, 3, "ok"),
        (blue, 5, "unknown_trade"),
    ):
        assert verdict(capture(initiator, SELL, BUST | {527: tisza(number)})) == expected
    assert venue.http("POST", f"/api/trades/{tisza(1)}/bust", {"ground": "missed_interruption"})[0] == 409
    for number in (1, 2):
        venue.post(f"trades/{tisza(number)}/bust", {"ground": "malfunction"})
    venue.post(f"trades/{tisza(3)}/decline-bust"), venue.advance(1801)
    assert verdict(capture(blue, SELL, BUST | {527: tisza(4)})) == "too_late"

    assert seen(red, "8", 150, 14)[-2:] == [("H", "30"), ("H", "20")]
    assert seen(blue, "8", 150, 527)[-1] == ("H", tisza(1))
    assert seen(old, "8", 20, 19)[-1] == ("1", seen(old, "8", 17)[1][0])
    assert seen(blue, "AE", 527, 856) == [(tisza(3), "7"), (tisza(3), "3")]
    for initiator in (red, blue, old):
        assert seen(initiator, "X", 279, 278)[-2:] == [("2", tisza(1)), ("2", tisza(2))]
    undone = sorted(row for each in (red, blue, old) for row in seen(each, "8", 19, 17) if row[0])
    assert len(undone) == 4
    assert [sorted(row for row in seen(each, "8", 19, 17) if row[0]) for each in copies] == [undone] * 3


def test_a_risk_manager_kills_and_releases_on_the_venues_dictionary(quickfix_venue):
    managers = [(f'comp_id = "{each}"', f'comp_id = "{each}"\nrisk_manager = true') for each in ("BLUE50", "BANK44")]
    names = ("RED1", "BLUE42", "BLUE50", "BANK44")
    venue, (red, old, blue, bank) = quickfix_venue(*names, own_dictionary=True, changes=[*managers, *LARGE_IN_SCALE])

    def act(initiator, action, *parties):
        initiator.send("DH", {2328: next(_ids), 2329: action, 453: list(parties)})
        answer = initiator.final_report()
        return answer[2332], code(answer)

    def enter(initiator):
        initiator.replies(), initiator.order(next(_ids), BUY, 1, 99, {55: "TISZA"})
        return initiator.replies()[0][150]

    refused, kill, release = ("2", "not_authorised"), 1, 2
    assert (enter(red), enter(old)) == ("0", "0")
    assert act(old, kill, party("BLUE", 1)) == act(red, kill, party("RED", 1)) == refused
    assert act(blue, kill, party("RED", 1)) == act(blue, kill, party("RED1", 55)) == refused
    assert venue.instrument()["bids"] == [["99", 2]]

    assert act(blue, kill, party("BLUE42", 55)) == act(bank, kill, party("RED", 1)) == ("1", "killed")
    for initiator in (old, red):
        assert [(each[150], code(each)) for each in initiator.replies()] == [("4", "killed")]
    assert (enter(red), enter(old), enter(blue)) == ("8", "8", "0")
    assert verdict(propose(red, "BLUE")) == "killed"
    assert act(blue, release, party("BLUE42", 55)) == act(bank, release, party("RED", 1)) == ("1", "released")
    assert (enter(red), enter(old)) == ("0", "0")

    # With this dictionary, FIX 4.2 can negotiate too.
    name = trade_id(propose(red, "BLUE"))
    assert table(capture(old, SELL, CONFIRM | {527: name})[-2:], 35, 150) == [("AR", "F"), ("AE", "F")]
    assert seen(blue, "AE", 527, 856)[0] == (name, "1")

    venue.post("members/BLUE/kill")
    assert act(blue, release, party("BLUE", 1)) == refused
    assert enter(blue) == "8"
