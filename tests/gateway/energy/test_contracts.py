"""Which contracts are listed on a day, and their sizes."""

from datetime import UTC, date, timedelta

import pytest

from gateway.energy.contracts import delivery_hours, listed_on
from gateway.settings.energy import ProductSettings
from tests.gateway.energy.shipped import BUDAPEST, GAS, POWER, SEGMENTS


# In 2027 the clocks change on Sunday 28 March and Sunday 31 October, before 06:00: in Saturday's gas day.
@pytest.mark.parametrize(
    ("start", "end", "power", "gas"),
    [
        ("2027-03-26", "2027-03-26", 24, 24),
        ("2027-03-27", "2027-03-27", 24, 23),
        ("2027-03-28", "2027-03-28", 23, 24),
        ("2027-10-30", "2027-10-30", 24, 25),
        ("2027-10-31", "2027-10-31", 25, 24),
        ("2027-03-27", "2027-03-28", 47, 47),
        ("2027-10-30", "2027-10-31", 49, 49),
        ("2027-03-22", "2027-03-28", 167, 167),
        ("2027-10-25", "2027-10-31", 169, 169),
        ("2027-03-28", "2027-03-31", 95, 96),  # 4 days
        ("2027-03-01", "2027-03-31", 743, 743),  # 31 x 24 - 1
        ("2027-10-01", "2027-10-31", 745, 745),
        ("2027-02-01", "2027-02-28", 672, 672),
        ("2028-02-01", "2028-02-29", 696, 696),
        ("2027-01-01", "2027-03-31", 2159, 2159),  # 90 x 24 - 1
        ("2027-10-01", "2027-12-31", 2209, 2209),  # 92 x 24 + 1
        ("2027-04-01", "2027-09-30", 4392, 4392),  # 183 x 24
        ("2026-10-01", "2027-03-31", 4368, 4368),  # 182 x 24 + 1 - 1
        ("2027-10-01", "2028-03-31", 4392, 4392),  # with a leap day
        ("2027-01-01", "2027-12-31", 8760, 8760),
        ("2028-01-01", "2028-12-31", 8784, 8784),
    ],
)
def test_sizes(start, end, power, gas):
    days = date.fromisoformat(start), date.fromisoformat(end)
    assert (delivery_hours(*days, POWER, BUDAPEST), delivery_hours(*days, GAS, BUDAPEST)) == (power, gas)


def test_a_zone_without_clock_changes():
    assert delivery_hours(date(2027, 3, 1), date(2027, 3, 31), POWER, UTC) == 744


def test_the_power_contracts_of_a_monday():
    assert " ".join(each.symbol.removeprefix("PWR-") for each in listed_on(date(2026, 12, 21), POWER)) == (
        "Y-2027 Y-2028 Y-2029 Q-2027-1 Q-2027-2 Q-2027-3 Q-2027-4 Q-2028-1 "
        "M-2027-01 M-2027-02 M-2027-03 M-2027-04 M-2027-05 M-2027-06 W-2026-53 W-2027-01 W-2027-02 W-2027-03 "
        "WE-2026-12-26 D-2026-12-22 D-2026-12-23 D-2026-12-24 D-2026-12-25 D-2026-12-26 D-2026-12-27"
    )


def test_the_gas_contracts_of_a_monday():
    assert " ".join(each.symbol.removeprefix("GAS-") for each in listed_on(date(2026, 12, 21), GAS)) == (
        "Y-2027 Y-2028 S-2027-SUM S-2027-WIN S-2028-SUM S-2028-WIN Q-2027-1 Q-2027-2 Q-2027-3 Q-2027-4 "
        "M-2027-01 M-2027-02 M-2027-03 M-2027-04 BOM-2026-12-22"
    )


@pytest.mark.parametrize(
    ("day", "product", "symbol", "start", "end"),
    [
        ("2026-12-31", "year", "PWR-Y-2027", "2027-01-01", "2027-12-31"),
        ("2027-01-01", "year", "PWR-Y-2028", "2028-01-01", "2028-12-31"),
        ("2027-03-31", "season", "GAS-S-2027-SUM", "2027-04-01", "2027-09-30"),
        ("2027-04-01", "season", "GAS-S-2027-WIN", "2027-10-01", "2028-03-31"),
        ("2027-10-01", "season", "GAS-S-2028-SUM", "2028-04-01", "2028-09-30"),
        ("2027-09-30", "quarter", "PWR-Q-2027-4", "2027-10-01", "2027-12-31"),
        ("2027-10-01", "quarter", "PWR-Q-2028-1", "2028-01-01", "2028-03-31"),
        ("2027-01-31", "month", "PWR-M-2027-02", "2027-02-01", "2027-02-28"),
        ("2028-01-01", "month", "PWR-M-2028-02", "2028-02-01", "2028-02-29"),
        ("2026-12-27", "week", "PWR-W-2026-53", "2026-12-28", "2027-01-03"),
        ("2026-12-28", "week", "PWR-W-2027-01", "2027-01-04", "2027-01-10"),
        ("2025-12-28", "week", "PWR-W-2026-01", "2025-12-29", "2026-01-04"),
        ("2027-01-01", "weekend", "PWR-WE-2027-01-02", "2027-01-02", "2027-01-03"),
        ("2027-01-02", "weekend", "PWR-WE-2027-01-09", "2027-01-09", "2027-01-10"),
        ("2026-12-31", "day", "PWR-D-2027-01-01", "2027-01-01", "2027-01-01"),
        ("2028-02-28", "day", "PWR-D-2028-02-29", "2028-02-29", "2028-02-29"),
        ("2027-01-01", "balance_of_month", "GAS-BOM-2027-01-02", "2027-01-02", "2027-01-31"),
        ("2026-12-29", "balance_of_month", "GAS-BOM-2026-12-30", "2026-12-30", "2026-12-31"),
        ("2028-02-27", "balance_of_month", "GAS-BOM-2028-02-28", "2028-02-28", "2028-02-29"),
    ],
)
def test_the_nearest_contract(day, product, symbol, start, end):
    listed = listed_on(date.fromisoformat(day), POWER if symbol.startswith("PWR") else GAS)
    nearest = next(each for each in listed if each.product == product)
    assert (nearest.symbol, str(nearest.start), str(nearest.end)) == (symbol, start, end)


@pytest.mark.parametrize("day", ["2026-12-30", "2026-12-31", "2027-02-27", "2028-02-28", "2028-02-29"])
def test_no_balance_of_one_day_or_of_a_whole_month(day):
    assert "balance_of_month" not in {each.product for each in listed_on(date.fromisoformat(day), GAS)}


def test_none_listed():
    products = dict.fromkeys(GAS.products, ProductSettings(listed=0))
    assert listed_on(date(2027, 1, 4), GAS.model_copy(update={"products": products})) == []


@pytest.mark.parametrize("segment", SEGMENTS)
def test_a_symbol_keeps_its_meaning_and_stays_listed_until_delivery(segment):
    seen = {}
    before = []
    for ahead in range(3 * 366):
        day = date(2026, 1, 1) + timedelta(days=ahead)
        listed = listed_on(day, SEGMENTS[segment])
        assert all(seen.setdefault(each.symbol, each) == each and day < each.start <= each.end for each in listed)
        assert all(each.start == day for each in set(before) - set(listed))
        before = listed
    assert all(symbol.isascii() and symbol.replace("-", "").isalnum() for symbol in seen)
