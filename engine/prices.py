"""Prices and ticks. A price is a whole number of millionths, so that all arithmetic on it is exact."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Final

DECIMALS: Final = 6
SCALE: Final = 1_000_000
MAX_PRICE: Final = 1_000_000_000_000 * SCALE  # fits a signed 64-bit field


def parse_price(text: str) -> int:
    """Read a plain decimal such as `585.33`. Raises ValueError where that cannot be done exactly."""
    negative = text.startswith("-")
    whole, _, fraction = (text[1:] if negative else text).partition(".")
    digits = whole + fraction
    if not (digits.isascii() and digits.isdigit()):
        raise ValueError(f"{text!r} is not a decimal number")
    if fraction[DECIMALS:].strip("0"):
        raise ValueError(f"{text} has more than {DECIMALS} decimals")
    price = int(whole + (fraction + "000000")[:DECIMALS])
    return -price if negative else price


def format_price(price: int) -> str:
    """The shortest exact decimal, never with an exponent."""
    if price < 0:
        return "-" + format_price(-price)
    fraction = price % SCALE
    if fraction == 0:
        return str(price // SCALE)
    digits = SCALE + fraction  # its leading 1 keeps the zeros after the point
    while digits % 10 == 0:
        digits //= 10
    return f"{price // SCALE}.{str(digits)[1:]}"


class TickTable:
    """The tick size for each price range, as `(lowest price, tick)` rows that start from zero."""

    def __init__(self, rows: Sequence[tuple[int, int]]) -> None:
        self.rows = tuple((row[0], row[1]) for row in rows)
        self._floors = [row[0] for row in rows]
        self._ticks = [row[1] for row in rows]
        if not rows or self._floors[0] != 0 or self._floors != sorted(set(self._floors)):
            raise ValueError("a tick table starts at price 0, and its prices rise")
        if min(self._ticks) <= 0:
            raise ValueError("a tick is above zero")
        for index in range(1, len(rows)):
            # Rounding within one range then always lands on a valid price.
            floor = self._floors[index]
            if floor % self._ticks[index] or floor % self._ticks[index - 1]:
                raise ValueError(f"{format_price(floor)} is not a multiple of the ticks on both sides of it")

    def tick_at(self, price: int) -> int:
        if len(self._ticks) == 1:
            return self._ticks[0]
        return self._ticks[bisect_right(self._floors, price) - 1]

    def round_down(self, price: int) -> int:
        return price - price % self.tick_at(price)

    def round_up(self, price: int) -> int:
        return price + -price % self.tick_at(price)

    def round_nearest(self, price: int) -> int:
        """Never 0, and on a tie the higher."""
        lower, higher = self.round_down(price), self.round_up(price)
        return lower if lower and price - lower < higher - price else higher
