"""Reference prices, and the ranges drawn around them (TR 6, XB 16.4-16.8). A price on the edge is inside."""

from decimal import Decimal
from functools import lru_cache

from engine.prices import MAX_PRICE
from engine.rulebook import Rulebook


class Corridor:
    """A percentage either side of a reference price. With no percentage it holds every price."""

    def __init__(self, percent: Decimal | None) -> None:
        self._applies = percent is not None
        numerator, denominator = (percent or Decimal(0)).as_integer_ratio()
        self._numerator = numerator
        self._denominator = denominator * 100

    def width(self, reference: int) -> int:
        return reference * self._numerator // self._denominator if self._applies else MAX_PRICE

    def holds(self, reference: int, price: int) -> bool:
        return not self._applies or abs(price - reference) <= self.width(reference)


@lru_cache
def _shared(percent: Decimal | None) -> Corridor:
    return Corridor(percent)


class Corridors:
    def __init__(self, rulebook: Rulebook, listing_price: int) -> None:
        self.draw(rulebook)
        self.reference_price = listing_price  # the last trade
        self.static_reference = listing_price  # today's last auction, else the base price
        self.base_price = listing_price  # the last trade before today

    def draw(self, rulebook: Rulebook) -> None:
        dynamic_pct = rulebook.dynamic_corridor_pct
        self.dynamic = _shared(dynamic_pct)
        self.static = _shared(rulebook.static_corridor_pct)
        self.extended = _shared(None if dynamic_pct is None else dynamic_pct * rulebook.extended_corridor_multiple)
        self.collar = _shared(rulebook.collar_pct)

    def allow(self, price: int, dynamic_reference: int) -> bool:
        return self.dynamic.holds(dynamic_reference, price) and self.static.holds(self.static_reference, price)

    def breaks_collar(self, buys: bool, price: int, collar: Corridor | None = None) -> bool:
        """Only a buy can be too high, and only a sell too low (TR 11.3.2)."""
        base = self.base_price
        return price > 0 and (price > base) == buys and not (collar or self.collar).holds(base, price)

    def record_trade(self, price: int, in_auction: bool) -> None:
        self.reference_price = price
        if in_auction:
            self.static_reference = price

    def end_day(self) -> None:
        self.base_price = self.static_reference = self.reference_price
