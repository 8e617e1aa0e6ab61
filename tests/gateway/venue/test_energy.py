"""The hudex rulebook on a running venue. The clock starts at 08:20 on Wednesday 4 March 2026."""

import json
from itertools import count

import pytest

from tests.support.venues import parkett
from tests.support.wire import BUY, SELL, pick, table

MARKETS = '[markets.POWER]\nrulebook = "hudex"\n\n[markets.GAS]\nrulebook = "hudex"\nsegment = "gas"\n\n[markets.DAY]'
ENERGY = ("[markets.DAY]", MARKETS)
APRIL, MAY = "PWR-M-2026-04", "PWR-M-2026-05"
IDS = count()


@pytest.fixture
def venue(start):
    return start(ENERGY)


def settle(venue, *rows):
    return venue.post("uploads/settlement-prices", "\n".join(["symbol,price,day", *rows]).encode())


def answer(wire, *terms, **more):
    wire.order(next(IDS), *terms, **more)
    return pick(wire.replies()[0], 150, 58)


@pytest.mark.long
def test_contracts_roll_at_midnight_and_have_the_hours_of_a_clock_change(start, venue, red):
    def size(symbol):
        return venue.instrument(symbol)["parameters"]["contract_size"]

    red.order("a", BUY, 1, 55, "PWR-D-2026-03-05", {59: 1}), red.order("b", BUY, 1, 55, APRIL, {59: 1}), red.replies()
    assert (size("PWR-D-2026-03-05"), size(APRIL), size("PWR-Y-2027")) == (24, 30 * 24, 365 * 24)
    venue.advance_to("09:00", "2026-03-27")
    assert table(red.replies(), 11, 150, 58) == [("a", "4", "delisted: the instrument is no longer listed")]
    assert (size("PWR-D-2026-03-29"), size("PWR-WE-2026-03-28")) == (23, 47)

    listed = venue.get("instruments")
    venue = start(ENERGY)
    assert venue.get("instruments") == listed
    assert venue.instrument(APRIL)["bids"] == [["55", 1]]
    venue.advance_to("09:00", "2026-10-23")
    assert (size("PWR-D-2026-10-25"), size("GAS-BOM-2026-10-24")) == (25, 8 * 24 + 1)
    assert venue.http("GET", f"/api/instruments/{APRIL}")[0] == 404


def test_a_contract_that_the_operator_delists_stays_away(start, venue):
    venue.post(f"instruments/{MAY}/delist")
    venue.advance(86_400)
    assert start(ENERGY).http("GET", f"/api/instruments/{MAY}")[0] == 404


def test_the_limits_on_price_and_quantity(start, venue, red):
    assert answer(red, BUY, 1, "1000.01", APRIL) == ("8", "price: 1000.01 is above 1000")
    assert answer(red, BUY, 1001, 55, APRIL) == ("8", "max_quantity: 1001 is above 1000")
    assert answer(red, BUY, 1, None, APRIL)[1].startswith("order_type:")
    assert answer(red, BUY, 1000, 1000, MAY)[0] == "0"  # no settlement price yet

    settle(venue, f"{APRIL},50,2026-03-03", f"{APRIL.lower()},90,2026-03-02")  # the later day counts
    red = start(ENERGY).logon("RED1", fields={141: "Y"})
    # A month: 20% of 50, on either side of the book.
    assert [answer(red, BUY, 1, price, APRIL)[0] for price in ("39.99", 40, 60, "60.01")] == ["8", "0", "0", "8"]
    assert answer(red, SELL, 1, "60.01", APRIL)[1] == "collar: 60.01 is above 60, 20% from the settlement price 50"


def test_a_warning_does_not_block(red):
    def warning(side, price, symbol=APRIL):
        kind, text = answer(red, side, 1, price, symbol, {59: 3})
        assert kind == "0"
        return text

    assert [warning(BUY, price) for price in ("10.01", "99.99")] == [None, None]
    assert warning(BUY, 10) == "price_warning: 10 is at or below 10"
    assert warning(BUY, 100) == "price_warning: 100 is at or above 100"
    assert warning(BUY, 25, "GAS-M-2026-04") == "price_warning: 25 is at or above 25"
    red.order("bid", BUY, 1, 40, APRIL), red.order("offer", SELL, 1, 60, APRIL), red.replies()
    # 5% under the bid is 38, and 5% over the offer 63.
    assert [warning(BUY, 38), warning(BUY, 50), warning(SELL, 63)] == [None] * 3
    assert warning(SELL, "63.01") == "price_warning: 63.01 is above 63, 5% from the best price 60"
    red.amend("bid", "lower", BUY, 1, "37.99", APRIL)
    assert table(red.replies(), 150, 58) == [("5", "price_warning: 37.99 is below 38, 5% from the best price 40")]


def test_there_are_no_auctions(venue):
    assert venue.http("POST", f"/api/instruments/{APRIL}/auction", {})[1]["detail"] == f"{APRIL} has no auctions"
    venue.post(f"instruments/{APRIL}/halt")
    assert venue.post(f"instruments/{APRIL}/resume")["phase"] == "continuous"
    venue.advance_to("18:00")
    assert venue.instrument(APRIL)["phase"] == "closed"


def test_an_obvious_error_is_busted_on_one_sides_request(venue, red, blue):
    settle(venue, f"{APRIL},50,2026-03-03", "PWR-Q-2026-2,50,2026-03-03", f"{MAY},57.5,2026-03-04")
    # April: 10% from its own price. May had none yesterday: 15% from its quarter's and April's, which is 50.
    for symbol, price in ((APRIL, "54.99"), (APRIL, 55), (MAY, "57.49"), (MAY, "57.5")):
        answer(red, BUY, 1, price, symbol), answer(blue, SELL, 1, price, symbol), red.replies()
    venue.advance(4 * 3600)  # HX sets no time limit
    statuses = []
    for trade_id in (f"{APRIL}-1", f"{APRIL}-2", f"{MAY}-1", f"{MAY}-2"):
        venue.post(f"trades/{trade_id}/request-bust", {"member": "RED"})
        assert venue.http("POST", f"/api/trades/{trade_id}/bust", {"ground": "malfunction"})[0] == 409
        statuses.append(venue.http("POST", f"/api/trades/{trade_id}/bust", {"ground": "obvious_error"})[0])
    assert statuses == [409, 200, 409, 200]
    assert [each[527] for each in blue.replies() if each.get(150) == "H"] == [f"{APRIL}-2", f"{MAY}-2"]


def test_positions_follow_the_purpose_and_the_members_corrections(start, tmp_path):
    venue = start(ENERGY, ('password = "pw-RED1"', 'password = "pw-RED1"\naccount = "PLANT"\npurpose = "hedging"'))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    answer(blue, SELL, 10, 50, APRIL)
    red.order("a", BUY, 7, 50, APRIL), red.order("b", BUY, 3, 50, APRIL, {1: "DESK", 2593: 1, 2594: 3, 2595: "N"})
    assert [each[1] for each in red.replies()] == ["PLANT", "PLANT", "DESK", "DESK"]
    rows = f"member;symbol;purpose;kind;quantity\nred;{APRIL};hedging;cleared_otc;5\nBLUE;{APRIL};;correction;-1"
    venue.post("uploads/positions", rows.encode())
    report = json.loads(parkett("report", "positions", "--data-dir", tmp_path / "data", "--format", "json").stdout)
    assert {(row["member"], row["purpose"]): row["net_mw"] for row in report} == {
        ("RED", "hedging"): 12,
        ("RED", "speculative"): 3,
        ("BLUE", "speculative"): -11,
    }


def test_a_members_value_limit_counts_the_delivery_hours(start):
    limit = ('password = "pw-RED1"', 'password = "pw-RED1"\nmax_order_value = 36_000')
    red = start(ENERGY, limit, ('id = "RED"', 'id = "RED"\nlimit_currency = "EUR"')).logon("RED1")
    assert answer(red, BUY, 1, 50, APRIL)[0] == "0"  # 720 hours
    assert answer(red, BUY, 1, "50.01", APRIL)[1] == "max_value: EUR 36007.2 is above 36000, the trader's limit"


def test_the_demo_trades_and_its_data_vendor_cannot(spawn):
    venue = spawn("--config", "hudex-demo", "--fix-port", 0, "--http-port", 0)
    venue.token = "demo-operator-token"
    symbol = venue.get("instruments")[0]["symbol"]
    vendor, utility = (
        venue.logon(comp_id, fields={554: password})
        for comp_id, password in (("VENDOR", "demo-vendor"), ("UTILITY1", "demo-utility"))
    )
    assert answer(vendor, BUY, 1, 55, symbol)[1].startswith("not_authorised:")
    assert answer(utility, BUY, 1, 55, symbol)[0] == "0"
    where = ("--config", "hudex-demo", "--port", venue.fix_port, "--session", "TRADER1")
    assert "filled" in parkett("client", "sell", symbol, 1, 55, *where).stdout
