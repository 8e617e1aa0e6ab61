"""The shipped rulebooks, changed only so that small orders and short walks reach everything."""

from datetime import UTC, datetime, time
from functools import cache

from engine import parse_price
from tests.support.markets import shipped

RULEBOOKS = ("xtend", "xtend-classic", "xbond")
UNIT = parse_price("1")
CONTINUOUS_US = int(datetime(2026, 3, 4, 9, tzinfo=UTC).timestamp()) * 1_000_000

_RULES = {
    "tick_table": [[0, "0.5"], [100, 1]],  # the tick changes at the listing price
    "iceberg_min_peak_value": 0,
    "iceberg_min_value": 0,
    "iceberg_value_above_eur": 0,
    "intraday_auctions": [time(12), time(16, 55)],  # an extension of the second runs into the close
}
_VARIANTS = (
    {},
    {"extended_volatility_timeout_s": 240},
    {},
    {"intraday_auctions": [time(9, 4)], "market_orders": "rest"},
    {},
    {"intraday_auctions": [], "schedule": "always-open"},
)


def market(name, **rules):
    """A listing at 100, and its rulebook."""
    data = {"liquidity_band": 1} | ({"nominal": 1000} if name == "xbond" else {})
    return shipped(name, _RULES | rules, data)[1:]


def market_for(name, seed):
    return _variant(name, seed % len(_VARIANTS))


@cache
def _variant(name, index):
    return market(name, **_VARIANTS[index])
