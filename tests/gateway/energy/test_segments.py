"""The shipped figures against HX 2, and what a segment's table refuses."""

from decimal import Decimal

import pytest
from pydantic import ValidationError

from gateway.settings.energy import SegmentSettings
from tests.gateway.energy.shipped import GAS, HUDEX, POWER, SEGMENTS

# Warning, rejection, obvious error from the settlement price, and from the comparison price.
PERCENTAGES = {
    "power": {
        "year": (5, 15, 10, 15),
        "quarter": (5, 15, 10, 15),
        "month": (5, 20, 10, 15),
        "week": (10, 25, 20, 25),
        "weekend": (50, 200, 100, 0),
        "day": (50, 200, 100, 0),
    },
    "gas": {
        "year": (5, 25, 20, 25),
        "season": (5, 25, 20, 25),
        "quarter": (10, 50, 25, 50),
        "month": (10, 50, 25, 50),
        "balance_of_month": (10, 0, 0, 100),
    },
}


@pytest.mark.parametrize("segment", SEGMENTS)
def test_percentages(segment):
    assert {
        product: (each.warn_pct, each.reject_pct, each.error_pct, each.error_comparison_pct)
        for product, each in SEGMENTS[segment].products.items()
    } == PERCENTAGES[segment]


def test_prices_that_always_draw_a_warning():
    assert (POWER.warn_at_or_below, POWER.warn_at_or_above) == (10, 100)
    assert (GAS.warn_at_or_below, GAS.warn_at_or_above) == (5, 25)


def test_limits_on_orders():
    assert (HUDEX["min_price"], HUDEX["max_price"], HUDEX["tick_size"]) == (Decimal("0.01"), 1000, Decimal("0.01"))
    assert HUDEX["max_order_quantity"] == 1000
    assert HUDEX["orders_per_second"] == HUDEX["member_orders_per_second"] == 100


def test_ratio_limits():
    keys = ("max_count", "market_maker_max_count", "max_volume", "market_maker_max_volume")
    assert HUDEX["otr"]["method"] == "hudex"
    assert [POWER.otr[key] for key in keys] == [1_000, 2_000, 5_000, 10_000]
    assert [GAS.otr[key] for key in keys] == [5_000, 10_000, 15_000, 30_000]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"otr": {"max_cuont": 1}}, "unknown key 'max_cuont'; the nearest is 'max_count'"),
        ({"otr": {"max_count": True}}, "valid integer"),
        ({"otr": {"max_count": -1}}, "greater than or equal to 0"),
        ({"prefix": "GAS HU"}, "without spaces or slashes"),
        ({"prefix": "G" * 33}, "at most 32"),
        ({"warn_at_or_below": 25}, "every price would draw a warning"),
        ({"products": {"decade": {"listed": 1}}}, "'balance_of_month'"),
        ({"products": {"year": {"listed": 401}}}, "less than or equal to 400"),
        ({"products": {"year": {"listed": 1, "warn_pct": -5}}}, "greater than or equal to 0"),
        ({"products": {"balance_of_month": {"listed": 2}}}, "0 or 1"),
    ],
)
def test_refused(change, message):
    with pytest.raises(ValidationError, match=message):
        SegmentSettings.model_validate(HUDEX["segments"]["gas"] | change)
