import pytest

from tests.support.wire import BUY, SELL, group, pick, table


@pytest.fixture
def data(venue):
    return venue.logon("DATA")


def levels(snapshot):
    return table(group(snapshot, 269), 269, 270, 271)


def changes(messages):
    return [pick(entry, 279, 269, 270, 271) for message in messages for entry in group(message, 279)]


def test_a_snapshot_shows_no_hidden_quantity_stop_or_name(red, data):
    red.order("a", BUY, 5, 99), red.order("b", BUY, 6, 99), red.order("c", BUY, 7, 98), red.order("d", BUY, 8, 97)
    red.order("e", SELL, 200_000, 101, fields={111: 20_000}), red.order("f", BUY, 9, 99, fields={40: 4, 99: 105})
    red.order("g", BUY, 9, 99, fields={59: 7}), red.replies()
    data.subscribe("s", fields={263: 0, 264: 2})
    (snapshot,) = data.replies()
    assert (pick(snapshot, 35, 262, 55), levels(snapshot)) == (
        ("W", "s", "TISZA"),
        [("0", "99", "11"), ("0", "98", "7"), ("1", "101", "20000")],
    )
    assert not any(b"RED" in value for _, value in snapshot["pairs"])
    red.order("h", BUY, 1, 100), red.replies()
    assert data.replies() == []


def test_a_cancelled_best_level_goes_at_once_and_the_next_comes_into_the_depth(red, data):
    red.order("a", BUY, 5, 99), red.order("b", BUY, 6, 98), red.replies()
    data.subscribe("s", fields={264: 1}), data.replies()
    red.order("c", BUY, 1, 97), red.replies(), red.cancel("a", "d", BUY), red.replies()
    assert changes(data.replies()) == [("2", "0", "99", None), ("0", "0", "98", "6")]


def test_each_trade_and_the_days_statistics(start):
    venue = start()
    red, data = venue.logon("RED1"), venue.logon("DATA")
    red.order("a", SELL, 1, 100), red.order("b", SELL, 3, 104), red.replies()
    data.subscribe("s", types="24789B"), data.replies()
    red.order("c", BUY, 4, 104), red.replies()
    (update,) = data.replies()
    assert table(group(update, 279)[:2], 278, 55, 272, 273) == [
        (f"TISZA-{n}", "TISZA", "20260304", "07:20:00.000") for n in (1, 2)
    ]
    day = [("4", "100", None), ("7", "104", None), ("8", "100", None), ("9", "103", "4"), ("B", None, "4")]  # 412 / 4
    assert changes([update]) == [("0", *each) for each in [("2", "100", "1"), ("2", "104", "3"), *day]]
    venue = start()
    data = venue.logon("DATA", fields={141: "Y"})
    data.subscribe("s", types="24789B")
    assert levels(data.replies()[0]) == [("2", "104", "3"), *day]
    venue.advance(86_400)
    assert sorted(changes(data.replies())) == [("2", kind, None, None) for kind in "4789B"]


@pytest.mark.parametrize(
    ("comp_id", "types", "market_orders", "indicative"),
    [
        ("BLUE42", "014", {270: "0"}, {269: "4", 276: "I"}),
        ("BLUE1", "014", {}, {269: "4", 286: "5"}),
        ("BLUE50", "01Q", {40: "1"}, {269: "Q"}),
    ],
)
def test_a_book_is_hidden_until_its_call_which_has_an_indicative_price(
    venue, red, comp_id, types, market_orders, indicative
):
    wire = venue.logon(comp_id)
    red.order("a", BUY, 5, None, "DUNA"), red.order("b", SELL, 2, 1005, "DUNA"), red.replies()
    wire.subscribe("s", ["DUNA"], types)
    assert table(wire.replies(), 35, 268) == [("W", "0")]
    venue.advance_to("08:30")
    new = {279: "0", 55: "DUNA"}
    assert group(wire.replies()[0], 279) == [
        new | {269: "0", 271: "5"} | market_orders,
        new | {269: "1", 270: "1005", 271: "2"},
        new | {270: "1005", 271: "2"} | indicative,
    ]


def test_the_surplus_and_the_closing_price(venue, red, data):
    venue.advance_to("17:01"), data.subscribe("s", ["DUNA"], "05A"), data.replies()
    (
        red.order("a", BUY, 5, 1005, "DUNA", {30625: "Y"}),
        red.order("b", BUY, 9, 990, "DUNA"),
        red.replies(),
        data.replies(),
    )
    red.order("c", SELL, 2, 1005, "DUNA"), red.replies()
    assert table(group(data.replies()[0], 279), 269, 271, 277) == [("A", "3", "P")]
    venue.advance_to("17:06")
    assert changes(data.replies()) == [
        ("2", "0", "990", None), ("1", "0", "1005", "3"), ("2", "A", None, None), ("0", "5", "1005", None),
    ]  # fmt: skip


def test_full_refreshes_and_unsubscribing(red, data):
    data.subscribe("full", fields={265: 0}), data.replies()
    red.order("a", BUY, 5, 99), red.replies()
    assert [levels(each) for each in data.replies()] == [[("0", "99", "5")]]
    data.send("V", {262: "full", 263: 2})
    assert data.replies() == []
    red.order("b", BUY, 5, 99), red.replies(), data.send("V", {262: "full", 263: 2})
    assert table(data.replies(), 35, 58) == [("Y", "unknown_request: there is no subscription full")]


def test_a_traders_own_update_comes_before_the_answer_to_its_test_request(red):
    red.subscribe("s"), red.replies()
    red.socket.sendall(red.build("D", red.order_fields("a", BUY, 1, 99)) + red.build("1", {112: "now"}))
    assert [red.read()[35] for _ in range(3)] == ["8", "X", "0"]


@pytest.mark.parametrize(
    ("change", "reason", "code"),
    [
        ({"symbols": ["TISZA", "NOPE"]}, "0", "unknown_instrument"),
        ({"request_id": "taken"}, "1", "duplicate_request"),
        ({"fields": {264: -1}}, "5", "depth"),
        ({"fields": {266: "N"}}, "7", "aggregated_book"),
        ({"types": "03"}, "8", "entry_type"),
    ],
)
def test_a_refused_request_subscribes_to_nothing(red, data, change, reason, code):
    data.subscribe("taken", ["RABA"]), data.replies()
    data.subscribe(**{"request_id": "s"} | change)
    (refusal,) = data.replies()
    assert (*pick(refusal, 35, 281), refusal[58].split(":")[0]) == ("Y", reason, code)
    red.order("a", BUY, 1, 99), red.replies()
    assert data.replies() == []


def test_a_session_cannot_multiply_an_instruments_feed(data):
    for depth in range(5):
        data.subscribe(depth, fields={264: depth})
    data.send("V", {262: 0, 263: 2}), data.subscribe("again")
    assert table(data.replies()[3:], 35, 281) == [("W", None), ("Y", "2"), ("W", None)]


def test_market_data_is_gap_filled_and_ends_with_the_connection(venue, red):
    red.subscribe("s"), red.replies(), red.order("a", BUY, 1, 99), red.replies()
    red.send("2", {7: 2, 16: 0})
    assert table(red.replies(), 35, 34, 36) == [("4", "2", "4"), ("8", "4", None), ("4", "5", "7")]
    red.logout()
    red = venue.logon("RED1", red.seq)
    red.order("b", BUY, 1, 99)
    assert table(red.replies(), 35) == [("8",)]


def test_statuses_go_only_to_subscribers(venue, red, data):
    data.send("e", {324: "one", 55: "DUNA", 263: 1}), data.send("g", {335: "day", 336: "DAY", 263: 1})
    found = data.replies()
    (
        venue.advance_to("10:00"),
        venue.post("markets/DAY/halt"),
        venue.post("markets/DAY/resume"),
        venue.advance_to("18:00"),
    )
    found += data.replies()
    assert table([each for each in found if each[35] == "f"], 325, 326, 58) == [
        ("N", "21", "pre_trading"), ("Y", "5", "opening_auction"), ("Y", "17", "continuous"), ("Y", "2", "halted"),
        ("Y", "5", "intraday_auction"), ("Y", "17", "continuous"), ("Y", "5", "closing_auction"),
        ("Y", "18", "post_trading"), ("Y", "18", "closed"),
    ]  # fmt: skip
    assert [each[340] for each in found if each[35] == "h"] == ["4", "2", "1", "2", "5", "3"]
    assert red.replies() == []


def test_a_delisting_ends_its_subscriptions(venue, data):
    data.subscribe("s"), data.send("e", {324: "all", 263: 1}), data.replies()
    venue.post("instruments/TISZA/delist")
    assert table(data.replies(), 35, 326, 58) == [
        (kind, status, "delisted: TISZA is no longer listed") for kind, status in (("f", "19"), ("Y", None))
    ]
    data.subscribe("s", ["RABA"]), data.send("e", {324: "all", 263: 2})
    assert table(data.replies(), 35) == [("W",)]


def test_the_security_list(start):
    many = "".join(
        f'[[instruments]]\nsymbol = "S{n}"\nmarket = "DAY"\nreference_price = 1\ntick_size = 1\n' for n in range(100)
    )
    data = start(("[[members]]", f"{many}[[members]]")).logon("DATA")
    for fields in (
        {559: 4},
        {559: 3, 336: "BONDS"},
        {559: 0, 48: "XS0000000009", 22: 4},
        {559: 0, 55: "NOPE"},
        {559: 1},
    ):
        data.send("x", {320: "r"} | fields)
    answers = data.replies()
    assert table(answers, 560, 393, 893, 146) == [
        ("0", "105", "N", "100"), ("0", "105", "Y", "5"), ("0", "1", "Y", "1"), ("0", "1", "Y", "1"),
        ("2", "0", "Y", None), ("1", "0", "Y", None),
    ]  # fmt: skip
    text = "market=BONDS reference_price=98.5 tick_size=0.0001"
    assert group(answers[2], 55) == [{55: "SAJO30", 167: "CORP", 15: "EUR", 561: "1", 336: "BONDS", 58: text}]


def test_news_goes_to_those_who_take_market_data(venue, red, blue, data):
    red.subscribe("s"), red.replies()
    assert venue.post("news", {"headline": "Szünet", "text": "első\nmásodik"}) == {"sessions": ["DATA", "RED1"]}
    for wire in (red, data):
        (news,) = wire.replies()
        assert (news[148], table(group(news, 58), 58)) == ("Szünet", [("első",), ("második",)])
    assert blue.replies() == []
    assert venue.http("POST", "/api/news", {"headline": "a\x0158=b"})[0] == 422


def test_a_market_data_session_cannot_trade(data):
    data.order("a", BUY, 1, 99)
    assert table(data.replies(), 35, 58) == [("j", "not_authorised: DATA is not a trading session")]
