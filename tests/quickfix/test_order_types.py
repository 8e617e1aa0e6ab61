"""QuickFIX, on its stock dictionary, enters every order type, amends it, sees it trade, and cancels what is left.

DUNA (`xtend`) and DRAVA (`xtend-classic`) start at 1000 with a tick of 5. RED buys, and BLUE makes the market.
"""

import pytest

from tests.support.wire import BUY, SELL, table

SIZE = 20_000  # worth HUF 20m, enough for an iceberg


def restricted(code):
    return {386: [{336: 1, 625: code}]}


# The symbol, the order, the price that must trade first, and the time by which its auction is over.
RESTING = {
    "limit": ("DUNA", {44: 1005}, None, None),
    "market": ("DUNA", {40: 1}, None, None),
    "gtc": ("DUNA", {44: 1005, 59: 1}, None, None),
    "gtd": ("DRAVA", {44: 1005, 59: 6, 432: "20260320"}, None, None),
    "book-or-cancel": ("DUNA", {44: 1005, 18: "6"}, None, None),
    "non-persistent": ("DUNA", {44: 1005, 18: "Q"}, None, None),
    "iceberg": ("DUNA", {44: 1005, 111: 2000}, None, None),
    "stop": ("DUNA", {40: 3, 99: 1005}, 1005, None),
    "stop-limit": ("DRAVA", {40: 4, 44: 1005, 99: 1005}, 1005, None),
    "trailing stop": ("DUNA", {40: "P", 18: "a", 211: 50, 836: 1}, 1005, None),
    "oco": ("DUNA", {44: 950, 99: 1005}, 1005, None),
    "main phase": ("DRAVA", {44: 1005, **restricted(100)}, None, None),
    "closing auction": ("DUNA", {44: 1005, 59: 7}, None, "17:06"),
    "any auction": ("DUNA", {44: 1005, **restricted(8)}, None, "17:06"),
    "bond": ("SAJO30", {44: "98.5001"}, None, None),
}


@pytest.fixture
def market(quickfix_venue):
    venue, (red, blue, copy) = quickfix_venue("RED1", "BLUE1", "REDCOPY")
    yield venue, red, blue
    reports = [each[17] for each in red.received if each[35] == "8"]
    copy.replies()
    assert [each[17] for each in copy.received] == reports


def test_every_resting_type(market):
    venue, red, blue = market
    for day, (name, (symbol, terms, trigger, auction_end)) in enumerate(RESTING.items()):
        date = f"2026-03-{[4, 5, 6, 9, 10, 11, 12, 13, 16, 17, 18, 19, 20, 23, 24][day]:02}"
        venue.advance_to("08:00" if day else "08:20", date)
        if day:
            venue.post(f"instruments/{symbol}/adjust", {"reference_price": "98.5" if name == "bond" else 1000})
        venue.advance_to("10:00", date)
        price, size = ("98.5001", 20) if name == "bond" else (1005, SIZE)
        fields = {55: symbol, 40: 2} | terms
        red.order(name, BUY, size, None, fields)
        red.order(f"{name} 2", BUY, size + 10, None, fields | {41: name}, "G")
        reports = red.replies()
        if trigger:
            (
                blue.order(f"{name} s", SELL, 1, trigger, {55: symbol}),
                blue.order(f"{name} b", BUY, 1, trigger, {55: symbol}),
            )
        blue.order(name, SELL, 10, price, {55: symbol}), blue.replies()
        if auction_end:
            venue.advance_to(auction_end, date)
        red.request("F", f"{name} 3", {41: f"{name} 2", 55: symbol, 54: BUY})
        reports += red.replies()
        expected = ["0", "5", "D", "F", "4"] if trigger else ["0", "5", "F", "4"]
        assert [each.get(150) for each in reports] == expected, name
        assert table(reports[-2:], 31, 14, 151) == [(str(price), "10", str(size)), (None, "10", "0")], name


def test_the_types_that_never_rest(market):
    venue, red, blue = market
    classic = {55: "DRAVA"}
    blue.order("b1", SELL, 30, 1000, classic), blue.replies(), red.order("r1", BUY, 10, 1000, classic), red.replies()
    venue.advance_to("09:00:30")
    red.order("surplus", BUY, 25, 1000, classic | {59: 3} | restricted(102))
    assert table(red.replies(), 11, 150, 32) == [
        ("r1", "F", "10"), ("surplus", "0", None), ("surplus", "F", "20"), ("surplus", "4", None),
    ]  # fmt: skip
    for number, price in enumerate((1005, 1010, 1015)):
        blue.order(f"level {number}", SELL, 10, price, classic)
    blue.replies()
    red.order("to limit", BUY, 15, None, classic | {40: "K", 59: 3}), red.order("fok", BUY, 21, None, classic | {59: 4})
    red.order("r2", BUY, 15, 900, classic), red.order("r3", BUY, 15, None, classic | {41: "r2", 59: 3}, "G")
    assert table(red.replies(), 11, 150, 31) == [
        ("to limit", "0", None), ("to limit", "F", "1005"), ("to limit", "4", None),
        ("fok", "0", None), ("fok", "4", None),
        ("r2", "0", None), ("r3", "5", None), ("r3", "F", "1010"), ("r3", "F", "1015"),
    ]  # fmt: skip


def test_quotes(market):
    venue, red, blue = market
    venue.advance_to("10:00")
    sides = {132: 995, 133: 1005, 134: 10, 135: 10}
    blue.send("S", {117: "q1", 55: "DUNA"} | sides), red.send("S", {117: "q2", 55: "DUNA"} | sides)
    entries = [{299: "a", 55: "DUNA"} | sides | {133: 1010}, {299: "b", 55: "DRAVA"} | sides | {132: 996}]
    blue.send("i", {117: "q3", 296: [{302: 1, 304: 2, 295: entries}]})
    assert table(blue.replies() + red.replies(), 35, 297, 368) == [
        ("AI", "0", None),
        ("b", "0", "8"),
        ("AI", "5", None),
    ]
    red.order("r1", BUY, 4, 1010), red.replies()
    blue.send("Z", {117: "z1", 298: 1, 295: [{55: "DUNA"}]}), blue.send("Z", {117: "z2", 298: 4})
    assert table(blue.replies(), 35, 11, 31, 297) == [
        ("8", "q3", "1010", None),
        ("AI", None, None, "1"),
        ("AI", None, None, "4"),
    ]


def test_the_later_tags_on_the_venues_own_dictionary(quickfix_venue):
    venue, (red, blue) = quickfix_venue("RED1", "BLUE1", own_dictionary=True)
    venue.advance_to("10:00")
    red.order("iceberg", SELL, SIZE, 1005, {1138: 2000, 1815: 1, 2362: "X"})
    red.order("own", BUY, 5, 1005, {2362: "X", 2964: 3}), red.order("close", BUY, 30, 1000, {30625: "Y"})
    assert table(red.replies(), 11, 150, 1138) == [
        ("iceberg", "0", "2000"), ("own", "0", None), ("iceberg", "4", "2000"), ("own", "4", None),
        ("close", "0", None),
    ]  # fmt: skip
    blue.order("b1", SELL, 10, 1000, {59: 7}), blue.replies(), venue.advance_to("17:06")
    blue.order("b2", SELL, 5, 990, {30625: "Y"}), blue.replies()
    red.order("less", BUY, 20, 1000, {41: "close"}, "G"), red.request("F", "gone", {41: "less", 55: "DUNA", 54: BUY})
    assert table(red.replies(), 150, 31, 151, 30625) == [
        ("F", "1000", "20", "Y"), ("F", "1000", "15", "Y"), ("5", None, "5", "Y"), ("4", None, "0", "Y"),
    ]  # fmt: skip
