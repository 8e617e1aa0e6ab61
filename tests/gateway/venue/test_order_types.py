"""Order types and their attributes over FIX. The market rules themselves are in tests/scenarios."""

import pytest

from tests.support.wire import BUY, SELL, pick, table

# TISZA stands at 100, and is always open. An iceberg there is worth HUF 15m at least, and its peak 1.5m.
FULL = {59: 6, 432: "20260310", 528: "A", 2362: "X", 2964: 2, 30625: "Y", 1: "acc", 58: "note"}
KINDS = {
    "stop": ({40: 3, 44: None, 99: 105}, {40: "3", 44: None, 99: "105"}),
    "stop-limit": ({40: 4, 99: 105}, {40: "4", 44: "99", 99: "105"}),
    "trailing": (
        {40: "P", 18: "a", 211: -250, 836: 1},
        {40: "P", 44: None, 18: "a", 99: "102.5", 211: "250", 836: "1"},
    ),
    "oco": ({99: 105}, {40: "2", 44: "99", 99: "105"}),
    "iceberg": ({1138: 20_000}, {40: "2", 111: "20000", 1138: "20000"}),
    "book-or-cancel": ({18: "6"}, {40: "2", 18: "6"}),
    "restricted": ({386: 1, 336: 1, 625: 8}, {336: "1", 625: "8"}),
}


def trade(wire, name, price, symbol="TISZA"):
    wire.order(f"{name}-buy", BUY, 1, price, symbol), wire.order(f"{name}-sell", SELL, 1, price, symbol)
    assert [each[150] for each in wire.replies()].count("F") == 2


@pytest.mark.parametrize(("fields", "echoed"), KINDS.values(), ids=KINDS)
def test_every_attribute_outlasts_a_bare_amendment_and_a_restart(start, fields, echoed):
    red = start().logon("RED1")
    red.order("a", BUY, 200_000, 99, fields=fields | FULL)
    red.amend("a", "b", BUY, 190_000, 99, fields={40: fields.get(40, 2)})
    reports = red.replies()
    red = start().logon("RED1", fields={141: "Y"})
    red.send("H", {11: "b", 55: "TISZA", 54: BUY})
    reports += red.replies()
    assert table(reports, 150, 38) == [("0", "200000"), ("5", "190000"), ("I", "190000")]
    expected = {tag: str(value) for tag, value in FULL.items()} | echoed
    assert [{tag: report.get(tag) for tag in expected} for report in reports] == [expected] * 3


def test_later_tags_go_only_to_the_session_that_used_them(venue, red):
    copy = venue.logon("REDCOPY")
    red.order("a", BUY, 200_000, 99, fields=FULL | {1138: 20_000, 528: None, 1815: 1})
    red.order("b", BUY, 200_000, 99, fields={111: 20_000, 528: "A"})
    tags = (111, 528, 1138, 1815, 2362, 2964, 30625)
    stock = ("20000", "A", None, None, None, None, None)
    assert table(red.replies(), *tags) == [("20000", "A", "20000", "1", "X", "2", "Y"), stock]
    assert table(copy.replies(), *tags) == [stock, stock]


def test_what_is_omitted_follows_an_amendment_that_is_still_on_its_way(red):
    red.order("a", BUY, 10, 99), red.replies()
    first = red.build("G", {41: "a"} | red.order_fields("b", BUY, 10, 99, fields={59: 1}))
    red.socket.sendall(first + red.build("G", {41: "b"} | red.order_fields("c", BUY, 9, 99)))
    assert table(red.replies(), 11, 59) == [("b", "1"), ("c", "1")]


def test_a_triggered_stop_limit_stays_a_limit_order_and_fills(red, blue):
    red.order("a", BUY, 10, 101, fields={40: 4, 99: 100}), red.replies()
    trade(blue, "t", 102)
    red.amend("a", "b", BUY, 8, 101, fields={40: 4, 99: 100}), red.amend("b", "c", BUY, 8, 101, fields={40: 4, 99: 103})
    reports = red.replies()
    blue.order("s", SELL, 8, 99), blue.replies()
    assert table(reports + red.replies(), 150, 39, 40, 99, 31, 58) == [
        ("D", "0", "2", None, None, None),
        ("5", "0", "2", None, None, None),
        (None, "0", None, None, None, "stop_price: order 1 has been triggered, and is now a limit order"),
        ("F", "2", "2", None, "101", None),
    ]


def test_a_trailing_stop_moves_in_silence_and_a_restart_keeps_its_trail(start):
    venue = start()
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.order("a", SELL, 10, fields={40: "P", 18: "a", 211: 2})
    assert table(red.replies(), 99) == [("98",)]
    trade(blue, "up", 105), trade(blue, "down", 104)
    assert red.replies() == []
    venue = start()
    red, blue = venue.logon("RED1", fields={141: "Y"}), venue.logon("BLUE1", fields={141: "Y"})
    red.send("H", {11: "a", 55: "TISZA", 54: SELL})
    assert table(red.replies(), 839) == [("103",)]
    trade(blue, "hit", 103)
    assert table(red.replies(), 150, 40, 378) == [("D", "1", "8")]


def test_an_amendment_that_drops_the_trail_flag_or_the_distance_keeps_them(red):
    red.order("a", SELL, 10, fields={40: "P", 18: "a", 211: 2}), red.amend("a", "b", SELL, 10, fields={40: "P", 211: 3})
    assert table(red.replies(), 150, 99) == [("0", "98"), ("5", "97")]


@pytest.mark.parametrize(("mode", "cancelled"), [(None, ["b"]), (1, ["b"]), (2, ["a"]), (3, ["a", "b"])])
def test_self_match_prevention_spans_a_members_sessions(venue, red, mode, cancelled):
    other = venue.logon("RED2")
    other.order("a", SELL, 5, 100, fields={2362: 7})
    assert table(other.replies(), 150) == [("0",)]
    red.order("b", BUY, 5, 100, fields={2362: 7, 2964: mode})
    ended = [each for each in red.replies() + other.replies() if each[150] != "0"]
    assert sorted((each[11], each[150], each[58].split(":")[0]) for each in ended) == [
        (name, "4", "self_match") for name in cancelled
    ]


def test_a_fok_covered_only_by_its_own_order_leaves_the_book_untouched(venue, red):
    red.order("a", SELL, 5, 100, fields={2362: 7}), red.order("b", BUY, 5, 100, fields={2362: 7, 2964: 3, 59: 4})
    assert table(red.replies(), 11, 150) == [("a", "0"), ("b", "0"), ("b", "4")]
    assert venue.instrument()["asks"] == [["100", 5]]


def test_a_restriction_is_reported_as_it_was_written_and_changes_only_on_classic(venue, red):
    for symbol in ("DUNA", "DRAVA"):
        red.order(f"{symbol}-a", BUY, 1, 995, symbol, {59: 7})
        red.amend(f"{symbol}-a", f"{symbol}-b", BUY, 1, 990, symbol)
        red.amend(f"{symbol}-b", f"{symbol}-c", BUY, 1, 990, symbol, {59: 0})
    red.amend("DRAVA-c", "d", BUY, 1, 990, "DRAVA", {386: 1, 336: 1, 625: 100})
    red.amend("d", "e", BUY, 1, 990, "DRAVA", {386: 0})
    assert table(red.replies(), 150, 59, 625, 58) == [
        ("0", "7", None, None),
        ("5", "7", None, None),
        (None, None, None, "restriction: an amendment cannot change it"),
        ("0", "7", None, None),
        ("5", "7", None, None),
        ("5", "0", None, None),
        ("5", "0", "100", None),
        ("5", "0", None, None),
    ]
    assert (venue.instrument("DUNA")["waiting_orders"], venue.instrument("DRAVA")["bids"]) == (1, [["990", 1]])


def test_multi_day_orders_keep_their_ids_overnight_and_are_told_why_they_end(venue, red, blue):
    red.order("day", BUY, 1, 90), red.order("gtc", BUY, 1, 90, fields={59: 1})
    red.order("gtd", BUY, 1, 90, fields={59: 6, 432: "20260305"}), red.replies()
    venue.advance_to("00:00", "2026-03-05")
    red.order("gtc", BUY, 1, 90), red.order("day", BUY, 1, 90, fields={59: 3})
    assert table(red.replies(), 11, 150) == [("day", "C"), ("gtc", "8"), ("day", "0"), ("day", "4")]
    venue.post("instruments/TISZA/halt"), venue.post("instruments/TISZA/adjust", {"reference_price": 50})
    venue.advance_to("00:00", "2026-03-06")
    assert table(red.replies(), 11, 150, 58) == [
        ("gtd", "C", None),
        ("gtc", "4", "collar: its price is outside today's collar"),
    ]


def test_only_day_orders_are_non_persistent_by_default(venue):
    wire = venue.logon("RED2")
    wire.order("day", BUY, 1, 99), wire.order("gtc", BUY, 2, 98, fields={59: 1})
    wire.amend("day", "longer", BUY, 1, 99, fields={59: 1})
    assert table(wire.replies(), 18, 58) == [
        ("Q", None),
        (None, None),
        (None, "persistence: a non-persistent order is a day order, not gtc"),
    ]
    wire.logout()
    assert venue.instrument()["bids"] == [["98", 2]]


@pytest.mark.parametrize(
    ("symbol", "fields", "text"),
    [
        ("TISZA", {40: 3}, "stop_price: 0 is not above 0"),
        ("TISZA", {40: 1, 99: 100}, "stop_price: market orders have none"),
        ("TISZA", {40: 4, 99: 100, 59: 3}, "validity: stop_limit orders cannot be ioc"),
        ("TISZA", {40: "K", 59: 3}, "order_type: TISZA takes no market_to_limit orders"),
        ("TISZA", {40: "P", 211: 1}, "order_type: a trailing stop has both OrdType(40) P and ExecInst(18) a"),
        ("TISZA", {18: "a", 211: 1}, "order_type: a trailing stop has both OrdType(40) P and ExecInst(18) a"),
        ("TISZA", {40: "P", 18: "a"}, "trail: 0 is not above 0, or leaves no stop price above 0"),
        (
            "TISZA",
            {40: "P", 18: "a", 211: 1, 836: 2},
            "trail: PegOffsetType(836) 2 is neither 0 (price) nor 1 (basis points)",
        ),
        ("TISZA", {111: 0}, "peak: 0 is not between 1 and the total, 10"),
        ("TISZA", {111: 5, 1138: 6}, "peak: MaxFloor(111) is 5, but DisplayQty(1138) is 6"),
        ("TISZA", {111: 5}, "iceberg_size: the total is worth HUF 1000, which is not above EUR 10000"),
        ("TISZA", {111: 5, 99: 101}, "stop_price: iceberg orders have none"),
        ("TISZA", {59: 6}, "expire_date: a gtd order needs one"),
        ("TISZA", {59: 6, 432: "20260231"}, "expire_date: 20260231 is not a date"),
        ("TISZA", {59: 6, 432: "20260303"}, "expire_date: 2026-03-03 is before today, 2026-03-04"),
        ("TISZA", {432: "20260305"}, "expire_date: day orders have none"),
        ("TISZA", {59: 2, 386: 1, 336: 1, 625: 4}, "restriction: an order has one at most"),
        (
            "TISZA",
            {386: 1, 336: 1, 625: 3},
            "restriction: TradingSessionSubID(625) 3 is none of 2, 4, 6, 8, 100, 101, 102",
        ),
        ("TISZA", {386: 1, 336: 1, 625: 102, 59: 3}, "restriction: TISZA takes no accept_surplus orders"),
        ("TISZA", {2362: 1, 2964: 4}, "self_match: tag 2964 must be 1, 2 or 3, not 4"),
        ("TISZA", {2362: "x" * 129}, "too_long: tag 2362 has 129 bytes, above 128"),
        ("TISZA", {528: "A", 529: 5}, "capacity: it is given as both agency and own account"),
        ("TISZA", {528: "P", 1815: 1}, "capacity: it is given as both agency and own account"),
        ("TISZA", {1815: 9}, "capacity: 1815=9 is unknown"),
        ("TISZA", {528: "P", 529: 5}, "not_market_maker: member RED is not a market maker"),
        ("DRAVA", {30625: "Y"}, "trade_at_close: DRAVA takes no trade-at-close orders"),
        ("DRAVA", {40: 1}, "validity: market orders are ioc or fok, not day"),
        (
            "DRAVA",
            {59: 6, 432: "20270227"},
            "expire_date: 2027-02-27 is after 2027-02-26, day 360 of an order entered on 2026-03-04",
        ),
        ("SAJO30", {40: 4, 99: 100}, "order_type: SAJO30 takes no stop_limit orders"),
        ("SAJO30", {44: "99.00005"}, "tick_size: 99.00005 is not a multiple of 0.0001"),
        ("SAJO30", {38: 301}, "max_value: EUR 30100000 is above 30000000"),  # 100% of 100,000, 301 times
    ],
)
def test_a_refusal_names_its_cause(venue, red, symbol, fields, text):
    red.order("a", BUY, 10, 100, symbol, fields)
    assert table(red.replies(), 150, 58) == [("8", text)]
    assert venue.get("members/RED")["open_orders"] == 0


def test_a_members_limits_for_a_session_and_for_a_trader(start):
    traders = '[[traders]]\nid = 41\nmember = "RED"\nmax_order_quantity = 500\nmax_order_value = 100\n\n[[sessions]]'
    own = 'password = "pw-RED1"\nmax_order_quantity = 450'
    venue = start(
        ("[[sessions]]", traders), ('password = "pw-RED1"', own), ('id = "RED"', 'id = "RED"\nlimit_currency = "EUR"')
    )
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    parties = [(528, "A"), (453, 2), (448, 99), (447, "P"), (452, 3), (448, 41), (447, "P"), (452, 12)]
    for wire, name, quantity, price in (
        (red, "a", 400, 100),
        (red, "b", 401, 100),
        (red, "c", 451, 1),
        (blue, "d", 999, 100),
    ):
        wire.send("D", [*wire.order_fields(name, BUY, quantity, price).items(), *parties])
    red.amend("a", "e", BUY, 401, 100), red.order("f", BUY, 450, 100)
    by_value = "max_value: HUF 40100 is above 40000, the trader's limit"  # EUR 100 at 400
    by_quantity = "max_quantity: 451 is above 450, the trader's limit"
    assert [each.get(58) for each in red.replies() + blue.replies()] == [
        None,
        by_value,
        by_quantity,
        by_value,
        None,
        None,
    ]


def test_price_reasonability_is_for_a_session_that_opts_in(start):
    venue = start(('password = "pw-RED1"', 'password = "pw-RED1"\nprice_reasonability = true'))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.order("a", BUY, 5, 111), red.order("b", BUY, 5, 111, fields={18: "c"}), red.amend("b", "c", BUY, 4, 111)
    red.amend("c", "d", BUY, 4, 112), blue.order("e", BUY, 5, 111)
    warning, *others = red.replies() + blue.replies()
    text = "price_reasonability: 111 is above 110, 10% from the reference price 100; confirm it to enter it"
    assert (pick(warning, 150, 58), table(others, 35, 150)) == (
        ("8", text),
        [("8", "0"), ("8", "5"), ("9", None), ("8", "0")],
    )


def test_amendments_in_one_packet_read_as_they_would_one_by_one(start):
    venue = start(("[[sessions]]", '[[traders]]\nid = 70\nmember = "RED"\nmax_order_quantity = 100\n\n[[sessions]]'))
    red = venue.logon("RED1")
    red.order("0", BUY, 10, 995, "DRAVA", {59: 7}), red.replies()
    changes = [{453: 1, 448: 70, 447: "P", 452: 12}, {38: 101}, {59: 1, 386: 1, 336: 1, 625: 4}, {59: 1}]
    fields = [red.order_fields(number + 1, BUY, 10, 995, "DRAVA", each) for number, each in enumerate(changes)]
    red.socket.sendall(b"".join(red.build("G", {41: "0"} | each) for each in fields))
    assert table(red.replies(), 150, 59, 625) == [
        ("5", "7", None),
        (None, None, None),
        ("5", "1", "4"),
        ("5", "1", "4"),
    ]
