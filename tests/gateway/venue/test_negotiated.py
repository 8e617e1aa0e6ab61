"""Negotiated trades (TR 17) and trade amendments (TR 14)."""

import pytest

from tests.gateway.venue.trades import (
    DRAVA,
    DUNA,
    LARGE_IN_SCALE,
    admin,
    capture,
    code,
    entries,
    propose,
    refer,
    report,
    trade_id,
    verdict,
)
from tests.support.wire import BUY, SELL, group, pick, table


@pytest.fixture
def venue(start):
    return start(*LARGE_IN_SCALE)


def listed(symbol, market, more):
    return (
        "[[members]]",
        f'[[instruments]]\nsymbol = "{symbol}"\nmarket = "{market}"\ntick_size = 1\n{more}\n[[members]]',
    )


def endings(wire):
    return [(each[527], each[150], code(each)) for each in wire.replies()]


def negotiate(red, blue, fields=None):
    """The Text of the trade's report to the side that confirms."""
    name = trade_id(propose(red, fields))
    text = refer(blue, name, "confirm", fields=fields)[-1][58]
    red.replies()
    return text


def test_one_side_enters_and_the_other_confirms(venue, red, blue, tmp_path):
    other, copy, bank = venue.logon("BLUE50"), venue.logon("REDCOPY"), venue.logon("BANK44")
    (ack,) = propose(red, own={1: "R-7", 528: "A"}, report_id="mine")
    name = ack[527]
    assert pick(ack, 35, 571, 150, 939) == ("AR", "mine", "0", "0") and name.startswith("TISZA-N")
    for wire in (blue, other):
        (alleged,) = wire.replies()
        assert pick(alleged, 35, 856, 527, 54, 32, 31, 64) == ("AE", "1", name, SELL, "75000", "100", "20260305")
        assert table(group(alleged, 448), 448, 452) == [("BLUE", "1"), ("RED", "17")]
        assert pick(alleged, 1, 528) == (None, None)
    assert copy.replies() == []
    assert table(venue.get("negotiated-trades"), "trade_id", "member", "side", "counterparty", "price", "quantity") == [
        (name, "RED", "buy", "BLUE", "100", 75_000)
    ]

    answer = refer(blue, None, "confirm", fields={572: alleged[571]}, own={1: "B-1"})
    assert table(answer, 35, 150, 527, 1, 528) == [("AR", "F", name, None, None), ("AE", "F", name, "B-1", "P")]
    assert table(red.replies(), 35, 856, 150, 54, 1, 528, 797) == [("AE", "2", "F", BUY, "R-7", "A", None)]
    assert table(copy.replies(), 527, 54, 797) == [(name, BUY, "Y")]
    assert table(bank.replies(), 54, 1) == [(BUY, "R-7"), (SELL, "B-1")]
    assert venue.get("negotiated-trades") == []
    assert [verdict(refer(wire, name, action)) for wire, action in ((other, "confirm"), (red, "withdraw"))] == [
        "too_late"
    ] * 2

    columns = "trade_id", "kind", "buyer", "seller", "value", "buy_account", "settlement_date"
    assert report(tmp_path, "trades", *columns) == [(name, "negotiated", "RED", "BLUE", "7500000", "R-7", "2026-03-05")]
    assert report(tmp_path, "clearing", "clearing_member", "member", "net_quantity", "net_value") == [
        ("BANK", "BLUE", -75_000, "7500000"),
        ("BANK", "RED", 75_000, "-7500000"),
    ]


def test_only_the_counterparty_declines_and_only_the_proposer_withdraws(red, blue):
    first, second = trade_id(propose(red)), trade_id(propose(red, report_id="second"))
    blue.replies()
    for wire, action in ((red, "confirm"), (red, "decline"), (blue, "withdraw")):
        assert verdict(refer(wire, first, action)) == "not_authorised"
    assert table(refer(blue, first, "decline"), 35, 856, 150) == [("AR", "3", "4"), ("AE", "3", "4")]
    assert endings(red) == [(first, "4", "declined")]
    assert table(refer(red, None, "withdraw", BUY, {572: "second"}), 35, 527) == [("AR", second), ("AE", second)]
    assert endings(blue) == [(second, "4", "withdrawn")]
    assert [verdict(refer(blue, name, "confirm")) for name in (first, second)] == ["unknown_trade"] * 2


def test_what_is_not_confirmed_lapses_at_a_delisting_the_close_or_midnight(venue, red, blue):
    delisted, closed, overnight = (trade_id(propose(red, terms)) for terms in (DRAVA, DUNA, {}))
    blue.replies()
    venue.post("instruments/DRAVA/delist")
    assert endings(red) == endings(blue) == [(delisted, "C", "lapsed")]
    for last_moment, name in (("17:19:59", closed), ("23:59:59", overnight)):
        venue.advance_to(last_moment)
        assert endings(red) == []
        venue.advance(1)
        assert endings(red) == endings(blue) == [(name, "C", "lapsed")]
        assert verdict(refer(blue, name, "confirm")) == "unknown_trade"


def test_a_clock_that_jumps_over_the_night_and_a_member_that_leaves_end_a_proposal(venue, red, blue):
    names = [trade_id(propose(red, terms)) for terms in (DUNA, {})]
    venue.advance_to("10:00", "2026-03-05")
    assert endings(red) == [(name, "C", "lapsed") for name in names]
    name = trade_id(propose(red, {64: "20260306"}))
    venue.post("sessions/RED1/remove")
    assert endings(blue)[-1] == (name, "C", "lapsed")


def test_the_minimum_value(start):
    venue = start(
        *LARGE_IN_SCALE,
        ("EUR = 400", "EUR = 400\nCHF = 500"),
        listed("EURO", "DAY", 'reference_price = 10\ncurrency = "EUR"\nlarge_in_scale = 7_500_000'),
        listed("OLDEURO", "CLASSIC", 'reference_price = 10\ncurrency = "EUR"'),
        listed("OLDFRANC", "CLASSIC", 'reference_price = 10\ncurrency = "CHF"'),
    )
    red = venue.logon("RED1")
    for symbol, price, least in (
        ("DUNA", 1000, 7500),  # HUF 7,500,000
        ("EURO", 10, 1875),  # EUR 18,750 at 400
        ("DRAVA", 1000, 25_000),  # HUF 25,000,000
        ("OLDEURO", 10, 10_000),  # EUR 100,000, though that is HUF 40,000,000
        ("OLDFRANC", 10, 5000),  # no figure for CHF, so HUF 25,000,000 at 500
    ):
        found = [verdict(propose(red, {55: symbol, 31: price, 32: quantity})) for quantity in (least - 1, least)]
        assert found == ["min_value", "ok"], symbol
    assert propose(red, DUNA | {31: "999.9999"})[0][58] == "min_value: HUF 7499999.25 is below 7500000"


def test_settlement_is_from_one_to_seven_trading_days_later(venue, red):
    def accepted(month, days):
        return [day for day in days if verdict(propose(red, DUNA | {64: f"2026{month:02}{day:02}"})) == "ok"]

    assert accepted(3, range(3, 18)) == [5, 6, 9, 10, 11, 12, 13]
    venue.advance_to("10:00", "2026-04-02")  # Good Friday and Easter Monday follow
    assert accepted(4, range(2, 18)) == [7, 8, 9, 10, 13, 14, 15]


def test_what_cannot_be_entered(start):
    venue = start(*LARGE_IN_SCALE, listed("LOTS", "OPEN", "reference_price = 100\nlot_size = 7\nlarge_in_scale = 1"))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    for fields, own, to, expected in (
        ({55: "NOPE"}, {}, "BLUE", "unknown_instrument"),
        ({55: "SAJO30"}, {}, "BLUE", "negotiated_trade"),  # XB 17.1
        ({55: "RABA"}, {}, "BLUE", "negotiated_trade"),  # it has no large-in-scale value
        ({55: "LOTS"}, {}, "BLUE", "lot_size"),
        ({31: 0}, {}, "BLUE", "price"),
        ({31: -100}, {}, "BLUE", "price"),
        ({32: 0}, {}, "BLUE", "quantity"),
        ({32: "75000.5"}, {}, "BLUE", "lot_size"),
        ({64: None}, {}, "BLUE", "settlement_date"),
        ({64: "20260304"}, {}, "BLUE", "settlement_date"),
        ({829: 11}, {}, "BLUE", "waiver"),
        ({856: 4}, {}, "BLUE", "unsupported"),
        ({}, {528: "P", 529: 5}, "BLUE", "not_market_maker"),
        ({}, {}, "NOBODY", "counterparty"),
        ({}, {}, "BANK", "counterparty"),  # it only clears
    ):
        (refusal,) = propose(red, fields, own, to)
        assert (*pick(refusal, 35, 150, 939), code(refusal)) == ("AR", "8", "1", expected), fields
    assert verdict(capture(red, "alone", BUY, {64: "20260305"})) == "counterparty"
    terms = {571: "both", 570: "N", 55: "TISZA", 32: 75_000, 31: 100, 75: "20260304", 60: red.timestamp(), 552: 2}
    red.send("AE", [*terms.items(), (54, BUY), (37, "NONE"), (54, SELL), (37, "NONE")])
    assert verdict(red.replies()) == "side"
    assert [(each[35], code(each)) for each in propose(venue.logon("REDCOPY"))] == [("j", "not_authorised")]
    assert blue.replies() == venue.get("negotiated-trades") == []
    assert [verdict(propose(red, report_id="twice")) for _ in range(2)] == ["ok", "duplicate_report_id"]
    assert verdict(propose(blue, to="RED", report_id="twice")) == "ok"


def test_a_confirmation_must_match_and_come_from_the_counterparty(start):
    third = '[[sessions]]\ncomp_id = "BANK1"\nmember = "BANK"\npassword = "pw-BANK1"\n[[sessions]]'
    venue = start(*LARGE_IN_SCALE, ("[[sessions]]", third))
    red, blue, bank = (venue.logon(each) for each in ("RED1", "BLUE1", "BANK1"))
    name = trade_id(propose(red))
    assert bank.replies() == []
    assert {verdict(refer(bank, name, action)) for action in ("confirm", "decline", "withdraw")} == {"unknown_trade"}
    for fields in ({55: "DUNA"}, {31: "100.0001"}, {32: 75_001}, {64: "20260306"}):
        assert verdict(refer(blue, name, "confirm", fields=fields)) == "mismatch", fields
    assert verdict(refer(blue, name, "confirm", BUY)) == "mismatch"
    assert red.replies() == []
    assert verdict(refer(blue, name, "confirm", fields={31: "100.00", 64: "20260305"})) == "ok"


def test_a_member_trades_with_itself_only_for_a_client(blue):
    own, maker, agent = {528: "P"}, {528: "P", 529: 5}, {528: "A"}
    for first, second, expected in (
        ({}, {}, "own_account"),
        (maker, own, "own_account"),
        (own, agent, "ok"),
        (agent, own, "ok"),
        (agent, agent, "ok"),
    ):
        assert verdict(refer(blue, trade_id(propose(blue, own=first)), "confirm", own=second)) == expected


def test_from_pre_trading_to_post_trading(venue, red):
    for day, time, expected in (
        ("04", "08:45", "ok"),
        ("04", "17:19:59", "ok"),
        ("04", "17:20", "phase"),
        ("05", "08:14:59", "phase"),
        ("05", "08:15", "ok"),
    ):
        venue.advance_to(time, f"2026-03-{day}")
        assert verdict(propose(red, DUNA | {64: "20260306"})) == expected, time


def test_a_halt_a_switch_or_a_kill_holds_a_proposal_until_it_is_undone(venue, red, blue):
    for stop, undo, body, entering, confirming in (
        ("instruments/TISZA/halt", "instruments/TISZA/resume", None, "phase", "phase"),
        ("instruments/TISZA/suspend", "instruments/TISZA/resume", None, "phase", "phase"),
        (*["instruments/TISZA/negotiated-trades"] * 2, {"allowed": False}, "negotiated_trade", "negotiated_trade"),
        ("members/RED/kill", "members/RED/release", None, "killed", "counterparty"),
        ("members/BLUE/kill", "members/BLUE/release", None, "ok", "killed"),
        ("members/RED/suspend", "members/RED/reinstate", {"reason": "fees"}, "suspended", "counterparty"),
    ):
        name = trade_id(propose(red))
        venue.post(stop, body)
        assert (verdict(propose(red)), verdict(refer(blue, name, "confirm"))) == (entering, confirming), stop
        venue.post(undo, {"allowed": True} if stop == undo else None)
        assert verdict(refer(blue, name, "confirm")) == "ok", undo
    refused = [
        venue.http("POST", f"/api/instruments/{each}/negotiated-trades", {"allowed": True})[0]
        for each in ("SAJO30", "X")
    ]
    assert refused == [409, 404]


def test_a_price_outside_its_rules_is_flagged_unless_waived(venue, red, blue, tmp_path):
    def flags(price, quantity=200_000, waiver=None):
        return negotiate(red, blue, {31: price, 32: quantity, 829: waiver}).partition("flagged for ")[2]

    # 30% from the base price of 100, since the collar's 50% is more.
    assert [flags(each) for each in ("69.9999", 70, 130, "130.0001")] == ["base_price", "", "", "base_price"]
    # 100,000 would sell at (60,000 * 99 + 40,000 * 94) / 100,000 = 97, and buy at (101 + 105) / 2 = 103.
    book = ((BUY, 60_000, 99), (BUY, 90_000, 94), (SELL, 50_000, 101), (SELL, 50_000, 105))
    for number, terms in enumerate(book):
        red.order(f"o{number}", *terms)
    assert [flags(each, 100_000) for each in ("96.9999", 97, 103, "103.0001")] == ["spread", "", "", "spread"]
    assert flags(120, 100_001) == ""  # more than is offered
    assert [flags(140, 100_000, waiver) for waiver in (None, 10)] == ["base_price, spread", ""]
    found = report(tmp_path, "surveillance", "finding", "price")
    flagged = [price for finding, price in found if finding == "negotiated_price"]
    assert flagged == ["69.9999", "130.0001", "96.9999", "103.0001", "140"]


def test_a_collar_under_30_percent_is_the_limit(start):
    venue = start(*LARGE_IN_SCALE, ("[markets.OPEN]", "[markets.OPEN]\ncollar_pct = 20"))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    assert ["flagged" in negotiate(red, blue, {31: price}) for price in (120, "120.0001")] == [False, True]


def test_it_is_published_but_moves_no_statistic_stop_or_reference_price(venue, red, blue, tmp_path):
    red.order("a", BUY, 10, 100), red.order("b", SELL, 10, 100), red.order("stop", BUY, 1, fields={40: 3, 99: 105})
    red.replies()
    data = venue.logon("DATA")
    data.subscribe("all", types="245789B")
    (before,) = data.replies()
    name = trade_id(propose(red, {31: 125}))
    assert data.replies() == []
    refer(blue, name, "confirm", fields={31: 125})
    assert entries(data, 279, 269, 278, 270, 271, 58) == [("0", "2", name, "125", "75000", "negotiated")]
    assert table(red.replies(), 35) == [("AE",)]
    assert pick(venue.instrument(), "phase", "reference_price") == ("continuous", "100")
    data.subscribe("again", types="245789B")
    assert group(data.replies()[0], 269) == group(before, 269)
    columns = "high", "close", "volume", "trades", "negotiated_volume", "negotiated_turnover"
    assert report(tmp_path, "statistics", *columns) == [("100", "100", 10, 1, 75_000, "9375000")]


def test_proposals_trades_and_the_switch_survive_a_restart(start, venue, red, blue, tmp_path):
    pending, done, declined = (trade_id(propose(red, report_id=each)) for each in "abc")
    refer(blue, done, "confirm"), refer(blue, declined, "decline")
    admin(venue, tmp_path, "negotiated", "DUNA", "--off")
    venue = start(*LARGE_IN_SCALE)
    red, blue = (venue.logon(each, fields={141: "Y"}) for each in ("RED1", "BLUE1"))
    assert pending in admin(venue, tmp_path, "negotiated")
    found = [verdict(refer(blue, name, "confirm", fields={571: name})) for name in (pending, done, declined)]
    assert found == ["ok", "too_late", "unknown_trade"]
    assert verdict(propose(red, report_id="b")) == "duplicate_report_id"
    assert verdict(propose(red, DUNA)) == "negotiated_trade"
    assert trade_id(propose(red)) not in (pending, done, declined)


def test_classic_lets_a_member_amend_its_own_side_until_the_close(venue, red, blue, tmp_path):
    venue.advance_to("09:01")
    for symbol in ("DRAVA", "DUNA"):
        red.order(symbol, BUY, 10, 1000, symbol, {1: "OLD"}), red.replies()
        blue.order(symbol, SELL, 10, 1000, symbol, {1: "THEIRS"}), blue.replies()
    copy = venue.logon("REDCOPY")
    red.replies(), copy.replies()
    for name, side, own, expected in (
        ("DUNA-1", BUY, {1: "NEW"}, "trade_amendment"),
        ("DRAVA-1", BUY, {}, "trade_amendment"),
        ("DRAVA-1", SELL, {1: "NEW"}, "unknown_trade"),
        ("DRAVA-2", BUY, {1: "NEW"}, "unknown_trade"),
        ("DRAVA-1", BUY, {528: "P", 529: 5}, "not_market_maker"),
    ):
        assert verdict(refer(red, name, "amend", side, own=own)) == expected, (name, own)

    answer = refer(red, "DRAVA-1", "amend", BUY, own={1: "NEW", 528: "A"}, parties=[("KELER", 10)])
    assert table(answer, 35, 150, 32, 1, 528) == [("AR", "5", None, None, None), ("AE", "5", "10", "NEW", "A")]
    assert table(copy.replies(), 150, 527, 1) == [("5", "DRAVA-1", "NEW")]
    assert blue.replies() == []
    venue.advance_to("17:19:59")
    assert verdict(refer(red, "DRAVA-1", "amend", BUY, own={11: "ours-1", 58: "note"})) == "ok"
    venue.advance(1)
    assert verdict(refer(red, "DRAVA-1", "amend", BUY, own={1: "LATE"})) == "phase"

    columns = [f"buy_{each}" for each in ("capacity", "account", "text", "internal_id", "settlement_location")]
    assert report(tmp_path, "trades", *columns, "sell_account")[0] == (
        "agency",
        "NEW",
        "note",
        "ours-1",
        "KELER",
        "THEIRS",
    )
    assert ("NEW", "DRAVA", 10) in report(tmp_path, "clearing", "account", "symbol", "bought")


def test_an_amendment_cannot_put_both_sides_of_a_negotiated_trade_on_own_account(start, red):
    name = trade_id(propose(red, DRAVA, {528: "A"}, to="RED"))
    assert verdict(refer(red, name, "confirm", fields=DRAVA)) == "ok"
    assert verdict(refer(red, name, "amend", BUY, own={528: "P"})) == "own_account"
    assert verdict(refer(red, name, "amend", SELL, own={528: "A"})) == "ok"
    red = start(*LARGE_IN_SCALE).logon("RED1", fields={141: "Y"})
    assert [verdict(refer(red, name, "amend", side, own={528: "P"})) for side in (BUY, SELL)] == ["ok", "own_account"]


def test_trade_capture_reports_count_in_the_throttle(start):
    red = start(*LARGE_IN_SCALE).logon("RED2")
    assert [verdict(propose(red)) for _ in range(5)] == ["ok"] * 5
    assert table(propose(red), 35, 372, 58) == [("j", "AE", "throttled: more than 5 requests in a second")]
