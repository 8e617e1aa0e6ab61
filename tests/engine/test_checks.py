from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from engine import (
    Accepted,
    Adjust,
    Enter,
    Instrument,
    OrderType,
    Parameters,
    Terms,
    Tick,
    TickTable,
    Timetable,
    Validity,
)
from tests.engine.bench import BUY, SELL, WEDNESDAY, Bench, at, px, terms

LIMITS = {"collar_pct": Decimal(50), "max_order_quantity": 999_999_999, "max_order_value": Decimal(9_900_000_000)}


def answer(events):
    return "accepted" if isinstance(events[0], Accepted) else f"{events[0].code}: {events[0].detail}"


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ((BUY, 10, 1003), "tick_size: 1003 is not a multiple of 5"),
        ((BUY, 15, 1000), "lot_size: 15 is not a multiple of 10"),
        ((BUY, 0, 1000), "quantity: 0 is not above 0"),
        ((BUY, 10, 0), "price: 0 is not above 0"),
        ((SELL, 10, -5), "price: -5 is not above 0"),
        ((SELL, 10, 10**12), "price: 1000000000000 is not below 1000000000000"),
        ((BUY, 10, 1500), "accepted"),
        ((BUY, 10, 1505), "collar: 1505 is above 1500, 50% from the base price 1000"),
        ((BUY, 10, 5), "accepted"),
        ((SELL, 10, 500), "accepted"),
        ((SELL, 10, 495), "collar: 495 is below 500, 50% from the base price 1000"),
        ((SELL, 10, 9000), "accepted"),
        ((BUY, 9_900_000, 1000), "accepted"),
        ((BUY, 9_900_010, 1000), "max_value: HUF 9900010000 is above 9900000000"),
        ((BUY, 9_900_010, None), "max_value: HUF 9900010000 is above 9900000000"),
        ((BUY, 999_999_990, 5), "accepted"),
        ((BUY, 1_000_000_000, 5), "max_quantity: 1000000000 is above 999999999"),
    ],
)
def test_entry_limits(order, expected):
    bench = Bench(reference=1000, tick=5, listing={"lot_size": 10}, **LIMITS)
    assert answer(bench.enter(*order)) == expected
    assert len(bench.queue(order[0])) == (expected == "accepted")


def test_the_value_limit_converts_into_the_instruments_currency():
    bench = Bench(
        listing={"currency": "EUR", "fx": {"EUR": Decimal(400), "HUF": Decimal(1)}}, **LIMITS
    )  # 9.9bn / 400 = 24.75m
    assert answer(bench.buy(247_500, 100)) == "accepted"
    assert answer(bench.buy(247_501, 100)) == "max_value: EUR 24750100 is above 24750000"


def test_the_collar_stays_on_the_base_price_all_day():
    bench = Bench(**LIMITS)
    bench.buy(1, 140), bench.sell(1, 140)
    assert answer(bench.buy(1, 151)).startswith("collar: 151 is above 150")


def test_an_amendment_is_checked_as_an_entry_and_changes_nothing_when_refused():
    bench = Bench(**LIMITS)
    bench.buy(10, 100)
    assert answer(bench.amend(1, BUY, 5, 151)).startswith("collar")
    assert bench.queue(BUY) == [(1, 10)]


def test_a_rulebook_can_withhold_types_and_validities():
    bench = Bench(order_types=frozenset({OrderType.LIMIT}), validities=frozenset({Validity.DAY}))
    assert answer(bench.buy(1)) == "order_type: DUNA takes no market orders"
    assert answer(bench.buy(1, 100, "fok")) == "validity: DUNA takes no fok orders"


def test_exchange_rates_cross_through_a_third_currency():
    listing = {"currency": "USD", "fx": {"EUR": Decimal(400), "USD": Decimal(320)}}  # EUR 1,000 is USD 1,250
    bench = Bench(listing=listing, max_order_value=Decimal(1000), limit_currency="EUR")
    assert answer(bench.buy(10, 125)) == "accepted"
    assert answer(bench.buy(10, 126)) == "max_value: USD 1260 is above 1250"


def test_a_limit_that_cannot_be_converted_refuses_rather_than_lapses():
    bench = Bench(max_order_value=Decimal(1000), limit_currency="EUR")
    assert answer(bench.buy(1, 100)) == "fx_rate: a limit is in EUR, and the operator has set no rate for EUR"


def test_terms_that_have_passed_are_checked_again_after_any_change():
    bench = Bench()
    assert [answer(bench.buy(15, 99)) for _ in range(2)] == ["accepted"] * 2
    bench.operate("suspend")
    assert answer(bench.buy(15, 99)).startswith("phase")
    bench.do(Adjust(Parameters(lot_size=10))), bench.operate("resume")
    assert answer(bench.buy(15, 99)) == "lot_size: 15 is not a multiple of 10"

    bench, today_only = (
        Bench(timetable=Timetable()),
        Terms(BUY, 1, px(99), validity=Validity.GTD, expire_date=WEDNESDAY),
    )
    assert answer(bench.do(Enter(1, "RED", today_only))) == "accepted"
    bench.until("10:00", date(2026, 3, 5))
    assert answer(bench.do(Enter(2, "RED", today_only))) == "expire_date: 2026-03-04 is before today, 2026-03-05"


def test_terms_that_have_passed_on_one_instrument_are_checked_on_another():
    bench = Bench()

    def answers(rulebook=bench.rulebook, clock="10:00", **listing):
        other = Instrument(replace(bench.listing, **listing), rulebook)
        other.handle(Tick(), at(clock))
        return answer(bench.buy(15, 99)), answer(other.handle(Enter(1, "RED", terms(BUY, 15, 99)), at(clock)))

    assert answers() == ("accepted", "accepted")
    assert answers(lot_size=10) == ("accepted", "lot_size: 15 is not a multiple of 10")
    assert answers(ticks=TickTable([(0, px(2))])) == ("accepted", "tick_size: 99 is not a multiple of 2")
    assert answers(replace(bench.rulebook, min_price=px(100))) == ("accepted", "price: 99 is below 100")
    assert answers(clock="17:16") == ("accepted", "phase: DUNA takes no day orders in post_trading")
