import pytest

from tests.support.wire import BUY, SELL, pick, table

STATE = (11, 150, 39, 38, 14, 151)


def codes(messages):
    return [message[58].partition(":")[0] for message in messages]


def test_an_orders_life(red, blue):
    blue.order("s1", SELL, 1, 100), blue.order("s2", SELL, 2, "100.0001"), blue.replies()
    red.order("a", BUY, 10, 101, fields={1: "ACC", 58: "árvíztűrő =1+1", 21: 1, 9001: "ignored"})
    red.amend("a", "b", BUY, 8, 99)
    red.cancel("b", "c", BUY)
    reports = red.replies()
    assert table(reports, *STATE, 41, 31, 32, 6) == [
        ("a", "0", "0", "10", "0", "10", None, None, None, "0"),
        ("a", "F", "1", "10", "1", "9", None, "100", "1", "100"),
        ("a", "F", "1", "10", "3", "7", None, "100.0001", "2", "100.000067"),
        ("b", "5", "1", "8", "3", "5", "a", None, None, "100.000067"),
        ("c", "4", "4", "8", "3", "0", "b", None, None, "100.000067"),
    ]
    assert set(table(reports, 1, 58, 60)) == {("ACC", "árvíztűrő =1+1", "20260304-07:20:00.000")}
    assert len({each[37] for each in reports}) == 1
    fills = blue.replies()
    assert table(fills, 527, 39, 851) == [(each[527], "2", "1") for each in reports[1:3]]
    assert len({each[17] for each in reports + fills}) == 7


@pytest.mark.parametrize(("validity", "expected"), [("3", ["0", "F", "4"]), ("4", ["0", "4"])])
def test_an_ioc_or_fok_is_accepted_before_anything_else(red, blue, validity, expected):
    blue.order("s", SELL, 1, 100), blue.replies()
    red.order("a", BUY, 2, 100, fields={59: validity})
    assert [each[150] for each in red.replies()] == expected


@pytest.mark.parametrize(("sent", "echoed"), [("1.233", "1.233"), ("0.0001", "0.0001"), ("0099.500", "99.5")])
def test_prices_are_echoed_exactly(red, sent, echoed):
    red.order("a", BUY, "0010.00", sent)
    assert table(red.replies(), 44, 38) == [(echoed, "10")]


@pytest.mark.parametrize(
    ("fields", "reason", "text"),
    [
        ({44: 1003}, "99", "tick_size: 1003 is not a multiple of 10"),
        ({44: "1000.0000001"}, "99", "tick_size: 1000.0000001 has more than 6 decimals"),
        ({44: None}, "99", "price: a limit order needs Price(44)"),
        ({44: 1510}, "3", "collar: 1510 is above 1500, 50% from the base price 1000"),
        ({38: 15}, "13", "lot_size: 15 is not a multiple of 10"),
        ({38: "10.5"}, "13", "lot_size: 10.5 is not a whole number"),
        ({38: -10}, "13", "quantity: -10 is not above 0"),
        ({38: None}, "13", "quantity: an order needs OrderQty(38)"),
        ({38: 10**30}, "3", f"max_quantity: {10**30} is above 999999999"),
        ({55: "NOPE"}, "1", "unknown_instrument: NOPE is not listed"),
        ({48: "XS0000000009", 22: 4}, "1", "unknown_instrument: SecurityID XS0000000009 is not that of RABA"),
        (
            {55: "TISZA", 48: "XS0000000017", 22: 4},
            "1",
            "unknown_instrument: SecurityID XS0000000017 is not that of TISZA",
        ),
        ({18: "1 G"}, "11", "unsupported: ExecInst(18) G asks for all-or-none, which this venue does not have"),
        ({110: 10}, "11", "unsupported: MinQty(110) asks for a minimum fill, which this venue does not have"),
        ({54: 5}, "11", "side: Side(54) 5 is neither 1 (buy) nor 2 (sell)"),
        ({40: "J"}, "11", "order_type: OrdType(40) J is not traded here"),
        ({59: 5}, "11", "validity: TimeInForce(59) 5 is not traded here"),
        ({18: "M"}, "11", "unsupported: ExecInst(18) M asks for a peg, which this venue does not have"),
        ({18: "Q H"}, "99", "persistence: ExecInst(18) has both Q (non-persistent) and H (persistent)"),
        ({58: "x" * 1025}, "99", "too_long: tag 58 has 1025 bytes, above 1024"),
    ],
)
def test_a_refusal_gives_a_code_and_the_numbers(venue, red, fields, reason, text):
    red.order("a", BUY, 10, 1000, "RABA", fields)
    assert table(red.replies(), 11, 150, 39, 103, 58) == [("a", "8", "8", reason, text)]
    assert (venue.instrument("RABA")["bids"], venue.get("members/RED")["open_orders"]) == ([], 0)


@pytest.mark.parametrize("identifier", [{48: "XS0000000009", 22: 4}, {48: "T1SZA0", 22: "B"}])
def test_an_instrument_by_isin_or_wkn(red, identifier):
    red.order("a", BUY, 1, 99, None, identifier)
    assert table(red.replies(), 150, 55) == [("0", "TISZA")]


def test_a_duplicate_cl_ord_id_is_refused_before_it_can_trade(red, blue):
    blue.order("a", SELL, 5, 100), blue.replies()
    red.order("a", BUY, 1, 99), red.order("a", BUY, 5, 100), red.cancel("a", "a", BUY), red.cancel("a", "b", BUY)
    assert table(red.replies(), 35, 150, 103, 102, 38) == [
        ("8", "0", None, None, "1"),
        ("8", "8", "6", None, "5"),
        ("9", None, None, "6", None),
        ("8", "4", None, None, "1"),
    ]


def test_a_cl_ord_id_is_free_again_the_next_day(venue, red):
    red.order("a", BUY, 1, 99), red.replies()
    venue.advance(86_400)
    red.order("a", BUY, 1, 99)
    assert table(red.replies(), 150, 60) == [("C", "20260304-23:00:00.000"), ("0", "20260305-07:20:00.000")]


def test_requests_in_one_packet_may_name_each_other(red):
    order = red.order_fields("a", BUY, 5, 99)
    packet = red.build("D", order) + red.build("G", order | {41: "a", 11: "b", 38: 4})
    packet += red.build("G", order | {41: "b", 11: "c", 44: 151}) + red.build("F", order | {41: "c", 11: "d"})
    red.socket.sendall(packet)
    assert table(red.replies(), 35, 11, 41, 39) == [
        ("8", "a", None, "0"),
        ("8", "b", "a", "0"),
        ("9", "c", "b", "0"),
        ("8", "d", "b", "4"),
    ]


def test_a_cancel_that_races_a_full_fill(red, blue):
    blue.order("s", SELL, 5, 100), blue.replies()
    order = red.order_fields("a", BUY, 5, 100)
    red.socket.sendall(red.build("D", order) + red.build("F", order | {41: "a", 11: "b"}))
    assert table(red.replies()[1:], 35, 11, 39, 102, 434) == [("8", "a", "2", None, None), ("9", "b", "2", "0", "1")]


def test_an_unknown_a_refused_and_another_sessions_order_are_all_unknown(red, blue):
    blue.order("theirs", BUY, 1, 99), blue.replies()
    bad = red.order_fields("bad", BUY, 1, 151)
    red.socket.sendall(red.build("D", bad) + red.build("F", bad | {41: "bad", 11: "c1"}))
    red.cancel("theirs", "c2", BUY), red.amend("none", "c3", BUY, 1, 99)
    assert table(red.replies()[1:], 102, 37, 39, 434) == [("1", "NONE", "8", "1")] * 2 + [("1", "NONE", "8", "2")]


def test_an_amendment_cannot_change_side_or_instrument(venue, red):
    red.order("a", BUY, 10, 100)
    red.amend("a", "b", SELL, 10, 100), red.amend("a", "c", BUY, 10, 100, "RABA")
    assert codes(red.replies()[1:]) == ["side", "instrument"]
    assert venue.instrument()["bids"] == [["100", 10]]


def test_an_amendment_below_the_filled_quantity(red, blue):
    blue.order("s", SELL, 800, 100), blue.replies()
    red.order("a", BUY, 1000, 100), red.amend("a", "b", BUY, 700, 100)
    assert pick(red.replies()[-1], *STATE) == ("b", "5", "2", "800", "800", "0")


@pytest.mark.parametrize(
    ("scope", "fields", "cancelled"),
    [(7, {}, ["a", "b", "c"]), (1, {55: "TISZA"}, ["a", "b"]), (7, {54: SELL}, ["b"]), (1, {55: "DUNA"}, [])],
)
def test_a_mass_cancel_covers_the_sessions_orders_even_on_their_way(venue, red, scope, fields, cancelled):
    other = venue.logon("RED2")
    other.order("x", BUY, 1, 98), other.replies()
    orders = [("a", BUY, 1, 99), ("b", SELL, 1, 101), ("c", BUY, 10, 1000, "RABA")]
    packet = b"".join(red.build("D", red.order_fields(*order)) for order in orders)
    red.socket.sendall(packet + red.build("q", {11: "m", 530: scope, 60: red.timestamp()} | fields))
    *reports, answer = red.replies()[3:]
    assert table(reports, 11, 150) == [(each, "4") for each in cancelled]
    assert pick(answer, 35, 11, 531, 533) == ("r", "m", str(scope), str(len(cancelled)))
    assert other.replies() == []


def test_a_mass_cancel_says_what_it_could_not_do(venue, red):
    red.order("a", BUY, 1, 99), red.order("b", BUY, 10, 1000, "RABA"), red.replies()
    venue.post("instruments/RABA/halt")
    red.mass_cancel("m1", 3), red.mass_cancel("m2", 1, {55: "NOPE"}), red.mass_cancel("m3"), red.mass_cancel("m4")
    answers = [each for each in red.replies() if each[35] == "r"]
    assert table(answers, 531, 532, 533) == [("0", "0", "0"), ("0", "1", "0"), ("7", None, "1"), ("0", None, "0")]
    assert codes(answers) == ["unsupported", "unknown_instrument", "phase", "phase"]


def test_status_and_mass_status(red):
    red.send("AF", {584: "m0", 585: 7})
    red.order("a", BUY, 1, 99), red.order("b", BUY, 2, 99), red.order("c", BUY, 3, 99), red.cancel("b", "d", BUY)
    red.send("AF", {584: "m1", 585: 7})
    red.send("H", {11: "b", 55: "TISZA", 54: BUY}), red.send("H", {11: "z", 55: "TISZA", 54: BUY})
    assert table([each for each in red.replies() if each[150] == "I"], 11, 39, 584, 911, 912) == [
        (None, "8", "m0", "0", "Y"),
        ("a", "0", "m1", "2", "N"),
        ("c", "0", "m1", "2", "Y"),
        ("d", "4", None, None, None),
        ("z", "8", None, None, None),
    ]


def test_each_cancel_in_a_freeze_is_pending_and_then_gets_its_final_answer(venue, red, blue):
    red.order("a", BUY, 5, 125), red.order("b", BUY, 5, 125), red.replies()
    blue.order("s", SELL, 7, 125), blue.replies()
    venue.advance(210)
    assert venue.post("instruments/TISZA/freeze")["phase"] == "frozen"
    red.cancel("a", "ca", BUY), red.cancel("b", "cb", BUY), red.cancel("b", "again", BUY)
    assert table(red.replies(), 11, 41, 39, 102) == [
        ("ca", "a", "6", None),
        ("cb", "b", "6", None),
        ("again", "b", "6", "3"),
    ]
    venue.post("instruments/TISZA/uncross")
    assert table(red.replies(), 35, 11, 150, 39, 102) == [
        ("8", "a", "F", "2", None),
        ("9", "ca", None, "2", "0"),
        ("8", "b", "F", "6", None),
        ("8", "cb", "4", "4", None),
    ]
