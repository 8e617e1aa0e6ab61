"""Quotes over FIX. BLUE is a market maker, and RED is not."""

import pytest

from tests.support.wire import BUY, SELL, pick, table


def quote(wire, quote_id, bid=99, ask=101, symbol="TISZA", fields=None):
    wire.send("S", {117: quote_id, 55: symbol, 132: bid, 133: ask, 134: 10, 135: 20} | (fields or {}))


def mass_quote(wire, quote_id, *sets):
    pairs = [(117, quote_id), (293, 10), (294, 10), (296, len(sets))]
    for number, entries in enumerate(sets, 1):
        pairs += [(302, number), (304, len(entries)), (295, len(entries))]
        for symbol, bid, ask in entries:
            pairs += [(299, f"e-{symbol}"), (55, symbol), (132, bid), (133, ask)]
    wire.send("i", pairs)


def book(venue, symbol="TISZA"):
    view = venue.instrument(symbol)
    return view["bids"], view["asks"]


def test_a_quote_is_answered_before_its_fills_and_replaces_the_last(venue, red, blue):
    red.order("a", SELL, 4, 100), red.replies()
    quote(blue, "q1"), quote(blue, "q2", 100, 102, fields={1: "acc"})
    assert table(blue.replies(), 35, 117, 297, 11, 150, 54, 32, 151, 1) == [
        ("AI", "q1", "0", None, None, None, None, None, None),
        ("AI", "q2", "0", None, None, None, None, None, "acc"),
        ("8", None, None, "q2", "F", BUY, "4", "6", "acc"),
    ]
    assert book(venue) == ([["100", 6]], [["102", 20]])


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({133: 99}, "spread: the bid 99 is not below the ask 99"),
        ({133: None}, "price: a quote needs OfferPx(133)"),
        ({134: None}, "quantity: a quote needs BidSize(134)"),
        ({135: 0}, "quantity: 0 is not above 0"),
        ({132: 40, 133: 49}, "collar: 49 is below 50, 50% from the base price 100"),
        ({55: "NOPE"}, "unknown_instrument: NOPE is not listed"),
        ({528: "A"}, "capacity: a quote is on the market maker's own account"),
        (
            {537: 0},
            "unsupported: QuoteType(537) 0 asks for a quote that is not tradeable, which this venue does not have",
        ),
    ],
)
def test_a_refused_quote_leaves_the_old_one(venue, blue, fields, text):
    quote(blue, "q1"), quote(blue, "q2", fields=fields)
    assert table(blue.replies(), 117, 297, 58) == [("q1", "0", None), ("q2", "5", text)]
    assert (book(venue), venue.get("members/BLUE")["open_orders"]) == (([["99", 10]], [["101", 20]]), 2)


def test_only_a_market_maker_quotes(red):
    quote(red, "q1"), mass_quote(red, "q2", [("TISZA", 99, 101)])
    text = "not_market_maker: member RED is not a market maker"
    assert table(red.replies(), 35, 297, 300, 58) == [("AI", "5", None, text), ("b", "5", "9", text)]


def test_a_mass_quote_enters_what_it_can_and_lists_the_rest(venue, blue):
    mass_quote(blue, "m1", [("TISZA", 99, 101), ("NOPE", 1, 2)], [("RABA", 995, 1001), ("DUNA", 995, 1005)])
    mass_quote(blue, "m2", [("RABA", 995, 1010)]), mass_quote(blue, "m3", [("DUNA", 1000, 995)])
    partly, whole, refused = blue.replies()
    assert [f"{int(tag)}={value.decode()}" for tag, value in partly["pairs"][7:-1]] == [
        "117=m1", "297=0",
        "58=unknown_instrument: NOPE is not listed (entry e-NOPE); "
        "tick_size: 1001 is not a multiple of 10 (entry e-RABA)",
        "296=2", "302=1", "295=1", "299=e-NOPE", "55=NOPE", "368=1", "302=2", "295=1", "299=e-RABA", "55=RABA", "368=8",
    ]  # fmt: skip
    assert table([whole, refused], 297, 300, 296) == [("0", None, None), ("5", "7", "1")]
    assert [book(venue, symbol)[1] for symbol in ("TISZA", "RABA", "DUNA")] == [
        [["101", 10]],
        [["1010", 10]],
        [["1005", 10]],
    ]


def test_quotes_are_cancelled_by_their_own_message_alone(venue, blue):
    quote(blue, "q1"), quote(blue, "q2", 995, 1005, "DUNA"), blue.order("a", BUY, 1, 90), blue.replies()
    blue.amend("q1", "b", BUY, 5, 99), blue.cancel("q1", "c", BUY), blue.mass_cancel("d")
    assert table(blue.replies(), 35, 102, 533) == [
        ("9", "1", None),
        ("9", "1", None),
        ("8", None, None),
        ("r", None, "1"),
    ]
    for quote_id in ("z1", "z2"):
        blue.send("Z", {117: quote_id, 298: 1, 295: 1, 55: "TISZA"})
    assert table(blue.replies(), 35, 117, 297) == [("AI", "z1", "1"), ("AI", "z2", "9")]
    assert (book(venue), book(venue, "DUNA")[0]) == (([], []), [["995", 10]])
    blue.send("Z", {117: "z3", 298: 2}), blue.send("Z", {117: "z4", 298: 4})
    assert (table(blue.replies(), 297), book(venue, "DUNA")) == ([("5",), ("4",)], ([], []))


def test_in_a_freeze_a_quote_cancel_is_pending(venue, red, blue):
    quote(blue, "q1", 99, 130), blue.replies(), red.order("a", BUY, 5, 130), red.replies()
    venue.advance(210), venue.post("instruments/TISZA/freeze")
    (
        blue.send("Z", {117: "z", 298: 4}),
        blue.send("Z", {117: "z", 298: 4}),
        blue.send("Z", {117: "z", 298: 1, 55: "TISZA"}),
    )
    assert table(blue.replies(), 35, 297) == [("AI", "10")] * 3
    venue.post("instruments/TISZA/uncross")
    assert table(blue.replies(), 150, 54, 14) == [("F", SELL, "5"), ("4", BUY, "0"), ("4", SELL, "5")]


@pytest.mark.parametrize(
    ("path", "code"),
    [("instruments/TISZA/halt", "halted"), ("members/BLUE/kill", "killed"), ("instruments/TISZA/delist", "delisted")],
)
def test_the_owner_is_told_of_each_side_that_the_venue_deletes(venue, blue, path, code):
    quote(blue, "q1"), blue.replies()
    venue.post(path), quote(blue, "q2")
    *deleted, refused = blue.replies()
    assert [(*pick(each, 11, 150, 54), each[58].split(":")[0]) for each in deleted] == [
        ("q1", "4", side, code) for side in (BUY, SELL)
    ]
    assert pick(refused, 117, 297) == ("q2", "5")


def test_quotes_end_with_their_connection_and_their_ids_are_never_reused(start):
    venue = start()
    blue, red = venue.logon("BLUE1"), venue.logon("RED1")
    quote(blue, "q"), quote(blue, "q", 100, 102), blue.replies()
    red.order("a", SELL, 10, 100), red.replies()
    blue.hang_up()
    assert book(venue) == ([], [])
    blue = start().logon("BLUE1", fields={141: "Y"})
    blue.order("q", BUY, 1, 99)
    assert table(blue.replies(), 37, 150, 11) == [("4", "4", "q"), ("6", "0", "q")]


def test_the_throttle_counts_quotes_but_not_a_cancel_of_them_all(start):
    wire = start(('id = "RED"', 'id = "RED"\nmarket_maker = true')).logon("RED2")
    for number in range(6):
        quote(wire, f"q{number}")
    wire.send("Z", {117: "z", 298: 4})
    assert table(wire.replies()[4:], 35, 379, 297) == [("AI", None, "0"), ("j", "q5", None), ("AI", None, "4")]


def test_a_cancel_that_only_some_instruments_take_is_not_called_rejected(venue, red, blue):
    quote(blue, "q1"), quote(blue, "q2", 900, 1100, "DRAVA"), blue.replies()
    red.order("a", BUY, 20, 1000, "DRAVA"), red.order("b", SELL, 10, 1000, "DRAVA"), red.replies()
    venue.advance_to("09:00:40")
    blue.send("Z", {117: "z1", 298: 4}), blue.send("Z", {117: "z2", 298: 4})
    text = "phase: DRAVA takes no cancels while balancing"
    assert (table(blue.replies(), 297, 58), book(venue)) == ([("1", text), ("5", text)], ([], []))


def test_an_entry_outside_any_set_is_not_one(blue):
    blue.send("i", {117: "m", 299: "x", 55: "NOPE", 296: 0})
    assert table(blue.replies(), 297, 58) == [("5", "quote: the mass quote has no entries")]
