"""The order-to-trade ratio's three methods, and its limits (RTS 9 Art. 3, P24 7, HX 2.8)."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gateway.journal.facts import InstrumentFacts, OtrRules
from gateway.journal.images import CountsImage


class OtrRow(NamedTuple):
    day: date
    member: str
    symbol: str  # the segment, under the hudex method
    market: str
    orders: int
    executed: int
    order_volume: int
    traded_volume: int
    otr_count: float | None
    otr_volume: float | None
    max_count: int | None
    max_volume: int | None
    breach: bool


def scope_name(facts: InstrumentFacts) -> str:
    return facts.segment if facts.segment and facts.otr.method == "hudex" else facts.symbol


class Scope:
    """What one ratio covers: an instrument, or a segment. `counts` holds the day's, by member."""

    def __init__(self, name: str, market: str) -> None:
        self.name = name
        self.market = market
        self.counts: dict[str, Counts] = {}
        self.latest_member = ""  # with its counts, to save a search
        self.latest: Counts | None = None
        self.rules = OtrRules()
        self.counts_trades = False
        self.count_floor = 0
        self.volume_floor = 0
        self.unit = Decimal(1)

    def follow(self, facts: InstrumentFacts) -> None:
        rules = self.rules = facts.otr
        self.counts_trades = rules.method == "hudex"
        self.count_floor = rules.count_floor if rules.method == "xtend" else 0
        self.volume_floor = rules.volume_floor if rules.method == "xtend" else 0
        self.unit = facts.nominal if facts.nominal and rules.method == "rts9" else Decimal(1)  # RTS 9 Art. 1c


class Counts:
    """One member's day in one scope. Volumes are in pieces."""

    def __init__(self, scope: Scope, member: str, is_market_maker: bool) -> None:
        self.scope = scope
        self.member = member
        self.orders = 0
        self.executed_orders = 0
        self.trades = 0
        self.order_volume = 0
        self.traded_volume = 0
        self.max_count = 0
        self.max_volume = 0
        self.notice_pct = 0
        self.has_neared = False
        self.has_breached = False
        self.set_limits(is_market_maker)

    def set_limits(self, is_market_maker: bool) -> None:
        rules = self.scope.rules
        self.max_count = rules.market_maker_max_count if is_market_maker else rules.max_count
        self.max_volume = rules.market_maker_max_volume if is_market_maker else rules.max_volume
        self.notice_pct = min(rules.notice_pct, 100)  # so that every breach is also near

    def image(self) -> CountsImage:
        return CountsImage(
            self.scope.market, self.scope.name, self.member, self.orders, self.executed_orders, self.trades,
            str(self.order_volume), str(self.traded_volume), self.has_neared, self.has_breached,
        )  # fmt: skip

    def restore(self, image: CountsImage) -> None:
        self.orders, self.executed_orders, self.trades = image.orders, image.executed_orders, image.trades
        self.order_volume, self.traded_volume = int(image.order_volume), int(image.traded_volume)
        self.has_neared, self.has_breached = image.has_neared, image.has_breached

    def executed(self) -> int:
        return self.trades if self.scope.counts_trades else self.executed_orders

    def is_near(self) -> bool:
        return self._headroom(self.notice_pct) <= 0

    def is_breach(self) -> bool:
        return self._headroom(100) < 0

    def row(self, day: date) -> OtrRow:
        scope = self.scope
        return OtrRow(
            day,
            self.member,
            scope.name,
            scope.market,
            self.orders,
            self.executed(),
            round(self.order_volume * scope.unit),
            round(self.traded_volume * scope.unit),
            self._ratio(self.orders, self.executed() + scope.count_floor),
            self._ratio(self.order_volume, self.traded_volume + scope.volume_floor),
            self.max_count or None,
            self.max_volume or None,
            self.is_breach(),
        )

    def _ratio(self, entered: int, executed: int) -> float | None:
        if executed:
            return round((entered - executed) / executed, 4) + 0.0  # never -0.0
        return float(entered) if self.scope.counts_trades else None

    def _headroom(self, pct: int) -> int:
        scope = self.scope
        by_number = _headroom(self.orders, self.executed() + scope.count_floor, self.max_count, pct)
        by_volume = _headroom(self.order_volume, self.traded_volume + scope.volume_floor, self.max_volume, pct)
        return min(by_number, by_volume)


def _headroom(entered: int, executed: int, limit: int, pct: int) -> int:
    """Has the sign of `pct` of the limit less the ratio, with no rounding.

    With nothing to divide by, what was entered stands for the ratio, as in HX 2.8: else a first order would breach.
    """
    if not limit:
        return 1
    return limit * pct * (executed or 1) - (entered - executed) * 100
