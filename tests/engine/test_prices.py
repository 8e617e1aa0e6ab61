from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import TickTable, format_price, parse_price


@pytest.mark.parametrize(
    ("text", "price"),
    [("1.233", 1_233_000), ("0.0001", 100), ("002000.00", 2_000_000_000), (".5", 500_000), ("7.", 7_000_000),
     ("-1.5", -1_500_000), ("1.000000000", 1_000_000)],
)  # fmt: skip
def test_prices_are_read_exactly(text, price):
    assert parse_price(text) == price


@pytest.mark.parametrize("text", ["", ".", "-", "1e3", "+1", "1,5", "1.2.3", " 1", "1_0", "²", "NaN", "0.0000001"])
def test_what_is_not_an_exact_decimal_is_refused(text):
    with pytest.raises(ValueError, match="decimal"):
        parse_price(text)


@given(st.integers(-(10**18), 10**18))
def test_prices_are_written_as_decimal_would_write_them(price):
    assert format_price(price) == format((Decimal(price) / 10**6).normalize(), "f")
    assert parse_price(format_price(price)) == price


def test_rounding_crosses_a_change_of_tick():
    table = TickTable([(0, 5), (1000, 10)])
    assert [table.tick_at(price) for price in (999, 1000)] == [5, 10]
    assert [table.round_down(price) for price in (999, 1000, 1009)] == [995, 1000, 1000]
    assert [table.round_up(price) for price in (996, 1000, 1001)] == [1000, 1000, 1010]


@pytest.mark.parametrize("rows", [[], [(1, 1)], [(0, 0)], [(0, 1), (0, 2)], [(0, 3), (10, 5)]])
def test_an_unsound_tick_table_is_refused(rows):
    with pytest.raises(ValueError, match="tick"):
        TickTable(rows)
