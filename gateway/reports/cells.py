"""How the journal's values are shown in a report."""

from datetime import UTC, datetime
from decimal import Context, Decimal
from functools import lru_cache
from typing import NewType

from engine.prices import DECIMALS, format_price

Amount = NewType("Amount", str)  # an exact decimal: a number in CSV, and a string in JSON

EXACT = Context(prec=100)  # the default of 28 digits would round the largest values


@lru_cache(maxsize=4096)
def price(millionths: int) -> Amount | None:
    """The engine's 0 means that there is none."""
    return Amount(format_price(millionths)) if millionths else None


def amount(value: Decimal) -> Amount:
    return Amount(f"{value.normalize(EXACT):f}")


def money(millionths: Decimal) -> Amount:
    return amount(millionths.scaleb(-DECIMALS, EXACT))


def timestamp(time_us: int) -> str:
    return f"{_second(time_us // 1_000_000)}.{time_us % 1_000_000:06}Z"


def readable(text: str) -> str:
    """A member's text is kept as the Latin-1 of its bytes, which are often UTF-8."""
    if text.isascii():
        return text
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


@lru_cache(maxsize=1)
def _second(seconds: int) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}"
