"""HX 2.5: the comparison prices, and each threshold."""

from datetime import date, timedelta

import pytest

from engine.prices import parse_price
from gateway.energy.contracts import listed_on
from gateway.energy.obvious_errors import comparison_price, review
from tests.gateway.energy.shipped import BUDAPEST, GAS, POWER

DAYS = [date(2026, 11, 1) + timedelta(days=ahead) for ahead in range(100)]
CONTRACTS = {each.symbol: each for segment in (POWER, GAS) for day in DAYS for each in listed_on(day, segment)}


def arguments(symbol, prices):
    """`prices` is by symbol, without the prefix."""
    settled = {CONTRACTS[symbol[:4] + code]: parse_price(str(price)) for code, price in prices.items()}
    return CONTRACTS[symbol], settled, POWER if symbol.startswith("PWR") else GAS, BUDAPEST


@pytest.mark.parametrize(
    ("symbol", "prices", "expected"),
    [
        # The other weeks: (50 + 53 + 62) / 3.
        ("PWR-W-2027-04", {"W-2027-01": 50, "W-2027-02": 53, "W-2027-03": 62, "W-2027-04": 9, "M-2027-01": 9}, "55"),
        # The quarter and its months: (2159 x 60 + 744 x 70 + 672 x 50) / 3575 = 215220 / 3575.
        ("PWR-M-2027-03", {"Q-2027-1": 60, "M-2027-01": 70, "M-2027-02": 50, "M-2027-04": 9, "Y-2027": 9}, "60.201399"),
        ("PWR-M-2027-04", {"Q-2027-2": 45, "Q-2028-2": 9, "M-2027-03": 9, "W-2027-01": 9}, "45"),
        # The year and its quarters: (8760 x 50 + 2159 x 60 + 2184 x 40) / 13103 = 654900 / 13103.
        ("PWR-Q-2027-4", {"Y-2027": 50, "Q-2027-1": 60, "Q-2027-2": 40, "Q-2028-1": 9, "M-2027-01": 9}, "49.98092"),
        ("PWR-Y-2030", {"Y-2027": 50, "Y-2028": 52, "Y-2029": 54}, "54"),
        ("PWR-Y-2029", {"Y-2030": 56, "Y-2028": 52}, "52"),  # a tie, though 2028 has a day more
        # (2184 x 18 + 720 x 21) / 2904 = 54432 / 2904.
        ("GAS-M-2027-05", {"Q-2027-2": 18, "M-2027-04": 21, "M-2027-03": 9, "S-2027-SUM": 9}, "18.743802"),
        # The other quarters, of any year: (2159 x 20 + 2183 x 22) / 4342 = 91206 / 4342.
        ("GAS-Q-2027-3", {"Q-2027-1": 20, "Q-2028-1": 22, "Y-2027": 9}, "21.005527"),
        ("GAS-S-2028-WIN", {"S-2027-SUM": 9, "S-2027-WIN": 21, "S-2028-SUM": 9}, "21"),
        ("GAS-S-2027-SUM", {"S-2027-WIN": 9, "S-2028-SUM": 16}, "16"),
        ("GAS-Y-2029", {"Y-2027": 17, "Y-2028": 19, "Q-2028-1": 9}, "19"),
        # On a Monday, Friday's contract; and on a month's first trading day, the last of the month before.
        ("GAS-BOM-2027-01-12", {"BOM-2027-01-09": 20, "BOM-2027-01-08": 9, "BOM-2026-12-30": 9}, "20"),
        ("GAS-BOM-2027-01-05", {"BOM-2026-12-29": 9, "BOM-2026-12-30": 22, "BOM-2027-01-06": 9}, "22"),
    ],
)
def test_comparison_price(symbol, prices, expected):
    assert comparison_price(*arguments(symbol, prices)) == parse_price(expected)


def test_a_short_week_weighs_as_much_as_any():
    weeks = [each for each in listed_on(date(2027, 3, 15), POWER) if each.product == "week"]  # the first has 167 hours
    assert comparison_price(weeks[2], {weeks[0]: 40_000_000, weeks[1]: 60_000_000}, POWER, BUDAPEST) == 50_000_000


@pytest.mark.parametrize(
    ("symbol", "prices"),
    [
        ("PWR-D-2027-01-05", {"D-2027-01-04": 50, "W-2027-01": 50}),
        ("PWR-WE-2027-01-09", {"WE-2027-01-02": 50, "W-2027-01": 50}),
        ("PWR-W-2027-01", {"M-2027-01": 50}),
        ("PWR-M-2027-04", {"M-2027-03": 50, "Q-2027-1": 50, "Y-2027": 50}),
        ("PWR-Q-2028-1", {"Q-2027-4": 50, "Y-2027": 50}),
        ("PWR-Y-2027", {}),
        ("GAS-Q-2027-1", {"Y-2027": 20}),
        ("GAS-S-2027-WIN", {"S-2027-SUM": 20}),
        ("GAS-BOM-2027-01-05", {"BOM-2026-11-29": 20, "M-2027-01": 20}),
    ],
)
def test_nothing_to_compare_with(symbol, prices):
    assert comparison_price(*arguments(symbol, prices)) is None
    detail = f"{symbol} has neither a settlement price nor a comparison price"
    assert review(parse_price("1000"), *arguments(symbol, prices)) == (False, detail)


# One contract settled at 40: the traded one itself, or its neighbour. Then the nearest prices that are errors.
@pytest.mark.parametrize(
    ("symbol", "settled", "low", "high"),
    [
        ("PWR-Y-2027", "Y-2027", 36, 44),
        ("PWR-Y-2027", "Y-2028", 34, 46),
        ("PWR-Q-2027-1", "Q-2027-1", 36, 44),
        ("PWR-Q-2027-1", "Y-2027", 34, 46),
        ("PWR-M-2027-01", "M-2027-01", 36, 44),
        ("PWR-M-2027-01", "Q-2027-1", 34, 46),
        ("PWR-W-2027-01", "W-2027-01", 32, 48),
        ("PWR-W-2027-01", "W-2027-02", 30, 50),
        ("PWR-WE-2027-01-02", "WE-2027-01-02", 0, 80),
        ("PWR-D-2027-01-04", "D-2027-01-04", 0, 80),
        ("GAS-Y-2027", "Y-2027", 32, 48),
        ("GAS-Y-2027", "Y-2028", 30, 50),
        ("GAS-S-2027-SUM", "S-2027-SUM", 32, 48),
        ("GAS-S-2027-SUM", "S-2028-SUM", 30, 50),
        ("GAS-Q-2027-1", "Q-2027-1", 30, 50),
        ("GAS-Q-2027-1", "Q-2027-2", 20, 60),
        ("GAS-M-2027-01", "M-2027-01", 30, 50),
        ("GAS-M-2027-01", "Q-2027-1", 20, 60),
        ("GAS-BOM-2027-01-06", "BOM-2027-01-05", 0, 80),
    ],
)
def test_at_and_just_under_each_threshold(symbol, settled, low, high):
    low, high = low * 1_000_000, high * 1_000_000
    found = [review(price, *arguments(symbol, {settled: 40})).is_error for price in (low, low + 1, high - 1, high)]
    assert found == [True, False, False, True]


def test_its_own_settlement_price_comes_first():
    found = review(parse_price("54.99"), *arguments("PWR-Y-2027", {"Y-2027": 50, "Y-2028": 20}))
    assert found == (False, "54.99 is 9.98% from the settlement price 50; an obvious error is at least 10%")


def test_the_comparison_price_is_not_rounded():
    # 25 is three quarters of 100 / 3, but a little more of 33.333333.
    weeks = {"W-2027-01": 33, "W-2027-02": 33, "W-2027-03": 34}
    found = review(parse_price("25"), *arguments("PWR-W-2027-04", weeks))
    assert found == (True, "25 is 25% from the comparison price 33.333333; an obvious error is at least 25%")


def test_just_under_never_reads_as_the_threshold():
    # 30 / 300.01 is 9.9997%.
    assert "is 9.99% from" in review(parse_price("330.01"), *arguments("PWR-Y-2027", {"Y-2027": "300.01"})).detail


def test_a_balance_of_month_has_no_threshold_from_its_own_settlement_price():
    found = review(parse_price("1000"), *arguments("GAS-BOM-2027-01-06", {"BOM-2027-01-06": 20, "BOM-2027-01-05": 20}))
    assert found == (False, "GAS-BOM-2027-01-06 has no threshold from its settlement price 20")
