"""Ids, the security list, and requests that come to the wrong partition."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.gateway.partitions.helpers import AFRESH, CHANGES, enter, until
from tests.support.partitions import Partitions
from tests.support.wire import BUY, SELL, group, pick, table

NAP = {"symbol": "NAP", "market": "OPEN", "reference_price": 10, "tick_size": 1}


def securities(wire, fields=None):
    wire.send("x", {320: "list", 559: 4} | (fields or {}))
    return {each[55]: each for answer in wire.replies() for each in group(answer, 55)}


def homes(wire, fields=None):
    found = securities(wire, fields)
    return {symbol: int(each[58].partition(" partition=")[2].split()[0]) for symbol, each in found.items()}


def test_each_partition_numbers_orders_and_trades_in_a_range_of_its_own(venue):
    one, two = venue[1].logon("RED1"), venue[2].logon("RED1")
    one.order("a", BUY, 10, 100)
    two.order("a", BUY, 10, 1000, "RABA")
    assert pick(one.read(), 150, 37, 17) == ("0", "1000000000001", "1000000000001-1")
    assert pick(two.read(), 150, 37, 17) == ("0", "2000000000001", "2000000000001-1")
    blue = venue.start(2).logon("BLUE1")
    blue.order("b", SELL, 10, 1000, "RABA")
    assert table(blue.replies(), 37, 527) == [("2000000000002", None), ("2000000000002", "RABA-2000000000001")]


def test_the_security_list_names_every_instrument_with_its_partition(shared):
    red, blue = shared[2].logon("RED1", fields=AFRESH), shared[2].logon("BLUE1", fields=AFRESH)
    assert homes(red) == {"DUNA": 1, "TISZA": 1, "DRAVA": 1, "RABA": 2, "SAJO30": 2}
    assert homes(red, {559: 3, 336: "OPEN"}) == {"TISZA": 1, "RABA": 2}
    assert homes(red, {559: 0, 55: "RABA"}) == {"RABA": 2}
    assert securities(red, {559: 0, 48: "T1SZA0", 22: "B"}) == {
        "TISZA": {
            55: "TISZA", 48: "XS0000000009", 22: "4", 167: "CS", 15: "HUF", 336: "OPEN",
            58: f"market=OPEN partition=1 host=127.0.0.1 port={shared[1].fix_port}",
        }
    }  # fmt: skip
    assert [each.get(5948) for each in securities(red).values()] == [None] * 5
    assert {symbol: int(each[5948]) for symbol, each in securities(blue).items()} == homes(red)
    red.logout(), blue.logout()


def test_every_request_for_another_partitions_instrument_is_told_where_to_go(shared):
    wire, later = shared[2].logon("BLUE1", fields=AFRESH), shared[2].logon("BLUE50", fields=AFRESH)
    report = [(571, "t"), (570, "N"), (55, "TISZA"), (32, 1), (31, 100), (75, "20260304"), (60, wire.timestamp())]
    side = [(552, 1), (54, BUY), (37, "NONE")]
    wire.order("a", BUY, 1, 100)
    wire.order("b", BUY, 1, 100, None, {48: "XS0000000009", 22: 4})
    wire.cancel("a", "c", BUY), wire.amend("never", "d", BUY, 2, 100)
    wire.send("H", {11: "never", 55: "TISZA", 54: BUY})
    wire.send("AF", {584: "all", 585: 1, 55: "TISZA"})
    wire.mass_cancel("e", 1, {55: "TISZA"})
    wire.send("S", {117: "q", 55: "TISZA", 132: 99, 133: 101, 134: 1, 135: 1})
    wire.send("Z", [(117, "z"), (298, 1), (295, 1), (55, "TISZA")])
    wire.send("AE", [*report, *side])
    wire.send("AE", [*report[:2], (55, "RABA"), *report[3:], (856, 7), (527, "TISZA-1000000000001"), *side])
    wire.subscribe("book")
    wire.send("e", {324: "status", 55: "TISZA", 263: 0})
    answers = wire.replies()
    assert [each[35] for each in answers] == ["8", "8", "9", "9", "8", "j", "r", "AI", "AI", "AR", "AR", "Y", "f"]
    where = f"wrong_partition: TISZA trades on partition 1, at 127.0.0.1 port {shared[1].fix_port}"
    assert {each[58] for each in answers} == {where}
    assert (answers[0][103], answers[2][102], answers[-2][281]) == ("1", "1", "0")

    later.send("F", {37: "1000000000007", 11: "f", 54: BUY, 60: later.timestamp()})
    assert later.read()[58] == "wrong_partition: order 1000000000007 is on partition 1"
    wire.order("g", BUY, 1, 100, "NOPE"), wire.cancel("never", "h", BUY, "RABA")
    wire.send("g", {335: "day", 336: "DAY", 263: 0})
    assert [each[58] for each in wire.replies()] == [
        "unknown_instrument: NOPE is not listed",
        "unknown_order: this session has no order never",
        "wrong_partition: DAY trades on partition 1",
    ]
    wire.send("g", {335: "all", 263: 0})
    assert table(wire.replies(), 336) == [("OPEN",), ("BONDS",)]
    assert shared[2].http("POST", "/api/instruments/TISZA/halt")[1]["detail"] == "TISZA trades on partition 1"
    wire.logout(), later.logout()


@pytest.mark.parametrize(
    ("listing", "detail"),
    [
        ({"market": "DAY"}, "DAY trades on partition 1"),
        ({"symbol": "TISZA"}, "the configuration gives TISZA to partition 1"),
        ({"wkn": "T1SZA0"}, "the wkn T1SZA0 is already listed, on partition 1"),
    ],
)
def test_a_listing_on_the_wrong_partition_is_refused(shared, listing, detail):
    assert shared[2].http("POST", "/api/instruments", NAP | listing) == (409, {"code": "listing", "detail": detail})


def test_a_listing_and_a_delisting_become_known_everywhere(venue):
    red = venue[1].logon("RED1")
    venue[2].post("instruments", NAP), venue[2].post("instruments/SAJO30/delist")
    assert venue[1].http("POST", "/api/instruments", NAP)[1]["detail"].endswith("already listed, on partition 2")
    status, answer = venue[1].http(
        "POST", "/api/uploads/instruments", b"symbol,market,reference_price,tick_size\nNAP,DAY,5,1"
    )
    assert (status, answer["detail"].endswith("already listed, on partition 2")) == (422, True)
    expected = {"DUNA": 1, "TISZA": 1, "DRAVA": 1, "RABA": 2, "NAP": 2}
    assert homes(red) == expected

    venue.stop(2)
    assert homes(venue.start(1).logon("BLUE1")) == expected
    assert venue[1].http("POST", "/api/instruments", NAP | {"symbol": "HOLD"})[1]["code"] == "partition_down"
    venue.start(2).post("instruments/NAP/delist")
    venue[1].post("instruments", NAP)
    red = venue[2].logon("RED1")
    until(lambda: homes(red) == expected | {"NAP": 1})


def test_two_partitions_that_list_one_symbol_at_once_do_not_both_succeed(venue):
    def listing(number, symbol):
        return venue[number].http("POST", "/api/instruments", NAP | {"symbol": symbol})[0]

    with ThreadPoolExecutor(2) as pool:
        for symbol in ("A", "B", "C", "D", "E"):
            assert sorted(pool.map(listing, (1, 2), (symbol, symbol))) in ([200, 409], [409, 409])


def test_energy_contracts_roll_on_their_own_partition_and_are_known_on_the_other(tmp_path):
    shares = {1: 'markets = ["DAY", "OPEN", "CLASSIC", "BONDS"]', 2: 'markets = ["POWER"]'}
    power = ("[markets.DAY]", '[markets.POWER]\nrulebook = "hudex"\nsegment = "power"\n[markets.DAY]')
    with Partitions(tmp_path, power, shares=shares) as venue:
        red, days = venue[1].logon("RED1"), []
        for _ in range(2):
            days.append({each["symbol"] for each in venue[2].get("instruments")})
            until(lambda: homes(red, {559: 3, 336: "POWER"}) == dict.fromkeys(days[-1], 2))
            venue[1].advance(86_400), venue[2].advance(86_400)
        assert days[0] - days[1] and days[1] - days[0]
        assert len(venue[1].get("instruments")) == 5
        taken = NAP | {"symbol": min(days[0]).partition("-")[0] + "-Y-2040"}
        assert "is named like a contract of POWER" in venue[1].http("POST", "/api/instruments", taken)[1]["detail"]


def test_limits_of_a_member_and_of_a_market_are_divided(tmp_path):
    limits = ('id = "RED"', 'id = "RED"\norders_per_second = 5'), ('id = "BLUE"', 'id = "BLUE"\nmax_open_orders = 3')
    with Partitions(tmp_path, *CHANGES, *limits) as venue:
        red, blue = ({each: venue[each].logon(name) for each in (1, 2)} for name in ("RED1", "BLUE1"))

        def admitted(wires):
            return [[enter(wires[each], each) for _ in range(5)].count("ok") for each in (1, 2)]

        assert (admitted(red), admitted(blue)) == ([3, 2], [2, 1])
        red[2].order("x", BUY, 10, 1000, "RABA")
        assert red[2].read()[58] == "throttled: more than 2 requests in a second, for member RED on partition 2"
        for each in (1, 2):
            venue[each].post("members/RED/throttle", {"orders_per_second": 8}), venue[each].wait(1)
        assert admitted(red) == [4, 4]
        for each in (1, 2):
            venue[each].post("markets/OPEN/throttle", {"member_orders_per_second": 3}), venue[each].wait(1)
        assert admitted(red) == [2, 1]
        assert venue[1].post("markets/DAY/throttle", {"orders_per_second": 1})["orders_per_second"] == 1
        refusal = venue[1].http("POST", "/api/members/RED/throttle", {"orders_per_second": 1})[1]
        assert refusal["detail"] == "the rate is 1, too few to share among 2 partitions"
