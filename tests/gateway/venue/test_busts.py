"""A party asks for a bust, and the operator decides (TR 5.6)."""

from tests.gateway.venue.trades import LARGE_IN_SCALE, admin, code, entries, propose, refer, report, trade_id, verdict
from tests.support.wire import BUY, SELL, group, pick, table


def trade(buyer, seller, quantity, price, symbol="TISZA"):
    """The two fills."""
    buyer.order(f"b{buyer.seq}", BUY, quantity, price, symbol), buyer.replies()
    seller.order(f"s{seller.seq}", SELL, quantity, price, symbol)
    sold = seller.replies()[-1]
    return buyer.replies()[-1], sold


def ask(wire, name):
    return verdict(refer(wire, name, "bust"))


def decide(venue, name, ground="malfunction"):
    """The request's status, or the code of the refusal. With no ground, it declines."""
    action, body = ("bust", {"ground": ground}) if ground else ("decline-bust", {})
    status, answer = venue.http("POST", f"/api/trades/{name}/{action}", body)
    return answer["status"] if status == 200 else answer["code"]


def bust(venue, name):
    venue.post(f"trades/{name}/request-bust", {"member": "RED"})
    assert decide(venue, name) == "busted"


def executions(wire, *tags):
    return table([each for each in wire.replies() if each[35] in "89"], *tags)


def figures(venue):
    data = venue.logon("DATA", fields={141: "Y"})
    data.subscribe("day", types="24789B")
    found = table(group(data.replies()[0], 269), 269, 270, 271)
    data.logout()
    return found


def test_a_bust_reaches_both_sides_and_their_copies(start):
    venue = start(('comp_id = "REDCOPY"', 'comp_id = "REDCOPY"\nfills_only = true'))
    red, blue, fills, bank, old = map(venue.logon, ("RED1", "BLUE1", "REDCOPY", "BANK44", "BANK42"))
    bought, sold = trade(red, blue, 10, 101)
    fills.replies(), bank.replies(), old.replies()

    answer = refer(red, "TISZA-1", "bust", BUY, own={58: "matched out of turn"})
    assert table(answer, 35, 856, 150, 939, 527) == [("AR", "7", "6", "0", "TISZA-1")]
    (told,) = blue.replies()
    assert pick(told, 35, 856, 150, 527, 54, 37, 32, 31) == ("AE", "7", "6", "TISZA-1", SELL, sold[37], "10", "101")
    assert not any(b"RED" in value or b"turn" in value for _, value in told["pairs"])
    assert table(venue.get("busts"), "trade_id", "requested_by", "reason", "status") == [
        ("TISZA-1", "RED", "matched out of turn", "requested")
    ]

    assert decide(venue, "TISZA-1") == "busted"
    (buy,), (sell,) = red.replies(), blue.replies()
    for undone, fill in ((buy, bought), (sell, sold)):
        assert pick(undone, 19, 37, 11) == pick(fill, 17, 37, 11) and undone[17] != fill[17]
        assert pick(undone, 150, 39, 527, 32, 31, 14, 151, 6) == ("H", "4", "TISZA-1", "10", "101", "0", "0", "0")
    assert table(fills.replies(), 150, 17, 19) == [("H", buy[17], bought[17])]
    assert table(bank.replies(), 150, 17) == [("H", buy[17]), ("H", sell[17])]
    assert table(old.replies(), 20, 150, 19) == [("1", "4", bought[17]), ("1", "4", sold[17])]
    assert pick(venue.instrument(), "bids", "asks", "reference_price") == ([], [], "101")
    assert (decide(venue, "TISZA-1"), decide(venue, "TISZA-1", None)) == ("decided", "decided")
    assert ask(blue, "TISZA-1") == "duplicate_request"


def test_a_stock_fix_42_session_is_told_by_news(venue, red):
    old = venue.logon("BLUE42")
    _, sold = trade(red, old, 10, 100)
    assert ask(red, "TISZA-1") == "ok"
    assert [(each[35], each[148].partition(":")[0]) for each in old.replies()] == [("B", "TISZA-1 bust_requested")]
    decide(venue, "TISZA-1")
    assert table(old.replies(), 20, 150, 39, 19, 32, 527) == [("1", "4", "4", sold[17], "10", None)]


def test_a_declined_request_leaves_the_trade(venue, red, blue, tmp_path):
    trade(red, blue, 10, 100), trade(red, blue, 20, 100), trade(red, blue, 30, 100)
    assert (decide(venue, "TISZA-1"), decide(venue, "TISZA-9")) == ("not_requested", "unknown_trade")
    other = venue.logon("RED2")
    assert (ask(other, "TISZA-1"), ask(red, "TISZA-2")) == ("ok", "ok")
    blue.replies()
    admin(venue, tmp_path, "decline-bust", "TISZA-1", "--reason", "no fault")
    for wire in (red, blue, other):
        assert [(each[527], each[150], code(each)) for each in wire.replies()] == [("TISZA-1", "F", "bust_declined")]
    assert (decide(venue, "TISZA-1"), ask(blue, "TISZA-1")) == ("decided", "duplicate_request")
    assert (ask(other, "TISZA-3"), decide(venue, "TISZA-3")) == ("ok", "busted")
    assert table(other.replies(), 35, 856, 150, 527, 54) == [("AE", "7", "H", "TISZA-3", BUY)]
    assert report(tmp_path, "trades", "status") == [("bust_refused",), ("bust_requested",), ("busted",)]


def test_only_a_party_asks_and_never_for_a_negotiated_trade(start):
    venue = start(*LARGE_IN_SCALE)
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    trade(red, venue.logon("RED2"), 10, 100)
    negotiated = trade_id(propose(red))
    refer(blue, negotiated, "confirm")
    assert [ask(blue, name) for name in ("TISZA-1", "TISZA-2", None)] == ["unknown_trade"] * 3
    assert [ask(wire, negotiated) for wire in (red, blue)] == ["negotiated_trade"] * 2
    assert decide(venue, negotiated) == "unknown_trade"
    for member, expected in (("BANK", "unknown_trade"), ("NOBODY", "unknown_member")):
        assert venue.http("POST", "/api/trades/TISZA-1/request-bust", {"member": member})[1]["code"] == expected
    assert venue.get("busts") == []


def test_the_deadlines(venue, red, blue):
    def traded_at(time, count):
        venue.advance_to(time)
        return [trade(red, blue, 1, 1000, "DUNA")[0][527] for _ in range(count)]

    first, second = traded_at("10:00", 2)
    venue.advance_to("10:30")
    assert ask(red, first) == "ok"
    venue.advance(0.001)
    assert ask(red, second) == "too_late"

    third, fourth = traded_at("16:59", 2)
    venue.advance_to("17:20")
    assert ask(red, third) == "ok"
    venue.advance(0.001)
    assert ask(red, fourth) == "too_late"

    venue.advance_to("18:00")
    assert decide(venue, first) == "busted"
    assert executions(blue, 150, 527) == [("H", first)]
    venue.advance(0.001)
    assert (decide(venue, third), decide(venue, third, None)) == ("too_late", "declined")

    trade(red, blue, 1, 100), trade(red, blue, 1, 100)  # a market that is always open has no evening
    bust(venue, "TISZA-1")
    assert ask(red, "TISZA-2") == "ok"
    venue.advance_to("00:00", "2026-03-05")
    assert (decide(venue, "TISZA-2"), venue.get("busts")) == ("unknown_trade", [])


def test_a_missed_interruption_needs_a_price_ten_percent_from_the_last(start):
    venue = start(("[markets.OPEN]", "[markets.OPEN]\ndynamic_corridor_pct = 40\nstatic_corridor_pct = 40"))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    for price, expected in ((110, "busted"), ("109.9999", "ground"), (90, "busted"), ("90.0001", "ground")):
        trade(red, blue, 1, 100)
        name = trade(red, blue, 1, price)[0][527]
        assert ask(red, name) == "ok"
        assert (decide(venue, name, "obvious_error"), decide(venue, name, "missed_interruption")) == (
            "ground",
            expected,
        )


def test_market_data_statistics_and_reports_lose_the_trade(venue, red, blue, tmp_path):
    for quantity, price in ((10, 104), (30, 100), (10, 102), (50, 98)):
        trade(red, blue, quantity, price)
    data = venue.logon("BLUE50")
    data.subscribe("day", types="24789B"), data.replies()
    admin(venue, tmp_path, "request-bust", "TISZA-1", "BLUE")
    admin(venue, tmp_path, "bust", "TISZA-1", "malfunction")
    assert "busted" in admin(venue, tmp_path, "busts")
    assert sorted(entries(data, 279, 269, 278, 270, 271)) == [
        ("1", "4", None, "100", None),
        ("1", "7", None, "102", None),
        ("1", "9", None, "99.111111", "90"),  # 8,920 / 90
        ("1", "B", None, None, "90"),
        ("2", "2", "TISZA-1", "104", "10"),
    ]
    bust(venue, "TISZA-4")
    assert figures(venue) == [
        ("2", "102", "10"),
        ("4", "100", None),
        ("7", "102", None),
        ("8", "100", None),
        ("9", "100.5", "40"),  # 4,020 / 40
        ("B", None, "40"),
    ]
    assert report(tmp_path, "trades", "status") == [("busted",), ("done",), ("done",), ("busted",)]
    assert report(tmp_path, "clearing", "member", "net_quantity", "net_value") == [
        ("BLUE", -40, "4020"),
        ("RED", 40, "-4020"),
    ]
    columns = "open", "high", "low", "close", "average", "volume", "trades", "busted_trades"
    assert report(tmp_path, "statistics", *columns) == [("100", "102", "100", "102", "100.5", 40, 2, 2)]
    assert table(venue.get("reports/otr"), "executed", "traded_volume") == [(2, 40)] * 2
    assert report(tmp_path, "otr", "executed", "traded_volume") == [(2, 40)] * 2
    bust(venue, "TISZA-2"), bust(venue, "TISZA-3")
    assert figures(venue) == []


def test_an_open_order_keeps_its_open_quantity_through_a_bust_and_restarts(start, venue, red, blue):
    def restart():
        venue = start()
        return venue, *(venue.logon(each, fields={141: "Y"}) for each in ("RED1", "BLUE1"))

    red.order("a", BUY, 100, 100), red.replies()
    blue.order("x", SELL, 30, 100), blue.order("y", SELL, 20, 100), blue.replies()
    first, _ = red.replies()
    assert ask(red, "TISZA-1") == "ok"

    venue, red, blue = restart()
    assert (ask(blue, "TISZA-1"), decide(venue, "TISZA-1")) == ("duplicate_request", "busted")
    assert executions(red, 150, 19, 39, 38, 14, 151, 6) == [("H", first[17], "1", "70", "20", "50", "100")]
    assert venue.instrument()["bids"] == [["100", 50]]

    venue, red, blue = restart()
    assert decide(venue, "TISZA-1") == "decided"
    assert figures(venue)[-1] == ("B", None, "20")
    bust(venue, "TISZA-2")
    assert executions(red, 17, 39, 38, 14, 151) == [(f"{first[37]}-5", "0", "50", "0", "50")]
    red.amend("a", "b", BUY, 40, 100)
    assert executions(red, 150, 38, 14, 151) == [("5", "40", "0", "40")]
    blue.order("z", SELL, 60, 100), blue.replies()
    assert executions(red, 150, 39, 32, 14, 151, 527) == [("F", "2", "40", "40", "0", "TISZA-3")]
    assert venue.instrument()["asks"] == [["100", 20]]


def test_a_bust_reaches_an_iceberg_a_cancelled_order_and_a_halted_instrument(venue, red, blue, tmp_path):
    red.order("ice", BUY, 200_000, 100, fields={111: 20_000}), red.replies()
    blue.order("x", SELL, 15_000, 100), blue.order("y", SELL, 1000, 100), blue.replies(), red.replies()
    venue.post("instruments/TISZA/halt")
    bust(venue, "TISZA-1")
    assert executions(red, 150, 38, 14, 151) == [("H", "185000", "1000", "184000")]
    venue.post("instruments/TISZA/resume"), red.cancel("ice", "c", BUY)
    assert executions(red, 150) == [("4",)]
    bust(venue, "TISZA-2")
    assert executions(red, 150, 39, 14, 151) == [("H", "4", "0", "0")]
    rows = report(tmp_path, "audit", "member", "event", "filled", "open")
    assert [row[1:] for row in rows if row[0] == "RED"][-3:] == [
        ("bust", 1000, 184_000),
        ("cancel", 1000, 0),
        ("bust", 0, 0),
    ]


def test_a_bust_reaches_a_quote_that_stands_or_has_been_replaced(start, venue, red, blue):
    def quote(name):
        blue.send("S", {117: name, 55: "TISZA", 132: 99, 133: 101, 134: 50, 135: 50}), blue.replies()

    quote("q1")
    red.order("a", BUY, 10, 101), red.order("b", BUY, 5, 101), red.replies()
    first, second = blue.replies()
    bust(venue, "TISZA-1")
    assert executions(blue, 150, 19, 11, 38, 14, 151) == [("H", first[17], "q1", "40", "5", "35")]
    assert venue.instrument()["asks"] == [["101", 35]]
    quote("q2"), quote("q3")
    bust(venue, "TISZA-2")
    assert executions(blue, 150, 19, 11, 39, 14, 151) == [("H", second[17], "q1", "4", "0", "0")]
    assert venue.instrument()["asks"] == [["101", 50]]
    assert table(start().get("busts"), "status") == [("busted",)] * 2
