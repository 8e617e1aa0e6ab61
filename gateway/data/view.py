"""One instrument as some subscribers last saw it, and the entries that bring them up to date.

A book is published by price level, so nothing in it can name an order or a member.
"""

from typing import Final, NamedTuple

from engine.events import Busted, Traded
from engine.instrument import Instrument
from engine.orders import Side
from engine.phases import RULES, Phase
from engine.prices import format_price
from gateway.data.statistics import Statistics
from gateway.fix.timestamps import format_timestamp
from gateway.orders.versions import Dialect

# MDEntryType(269)
TRADE: Final = "2"
INDICATIVE: Final = "Q"
IMBALANCE: Final = "A"
ENTRY_TYPES: Final = frozenset("01245789ABQ")
_SIDES: Final = {"0": Side.BUY, "1": Side.SELL}

# MDUpdateAction(279)
_NEW: Final = "279=0\x01"
_CHANGE: Final = "279=1\x01"
_DELETE: Final = "279=2\x01"


class Choice(NamedTuple):
    """What a request asks for, and how its version spells it. Requests with equal choices share one encoding."""

    depth: int  # 0: every level
    types: frozenset[str]
    indicative_type: str
    indicative_mark: str
    market_orders_mark: str


def choose(depth: int, types: frozenset[str], dialect: Dialect) -> Choice:
    if INDICATIVE in types:
        return Choice(depth, types, INDICATIVE, "", dialect.market_orders_mark)
    if dialect.indicative_type in types:
        types |= {INDICATIVE}
    return Choice(depth, types, dialect.indicative_type, dialect.indicative_mark, dialect.market_orders_mark)


class View:
    def __init__(self, instrument: Instrument, statistics: Statistics, choice: Choice) -> None:
        self._instrument = instrument
        self._statistics = statistics
        self._choice = choice
        self._symbol = f"55={instrument.listing.symbol}\x01"
        self._phase = instrument.phase
        self._levels = {kind: self._public_levels(side) for kind, side in _SIDES.items() if kind in choice.types}
        self._figures = self._public_figures()

    def snapshot(self) -> list[str]:
        entries: list[str] = []
        for kind, levels in self._levels.items():
            prices = sorted(levels, key=lambda price: (price != 0, -price if kind == "0" else price))
            entries += [f"269={kind}\x01{self._price(price)}271={levels[price]}\x01" for price in prices]
        last = self._statistics.last
        if last is not None and TRADE in self._choice.types:
            entries.append(f"269={TRADE}\x01{_trade(last.price, last.quantity, self._statistics.last_at_us)}")
        return entries + [f"269={self._type_of(kind)}\x01{text}" for kind, text in self._figures.items()]

    def update(self, trades: list[tuple[Traded, int]], touched: dict[Side, list[tuple[int, int]]]) -> list[str]:
        """`touched` has the levels that may have changed since the last update."""
        symbol, entries = self._symbol, list[str]()
        if TRADE in self._choice.types:
            for trade, time_us in trades:
                trade_id = f"{self._instrument.listing.symbol}-{trade.number}"
                terms = _trade(trade.price, trade.quantity, time_us)
                entries.append(f"{_NEW}269={TRADE}\x01278={trade_id}\x01{symbol}{terms}")

        phase = self._instrument.phase
        starts_afresh = phase is not self._phase or phase is Phase.TRADE_AT_CLOSE
        self._phase = phase
        for kind, levels in self._levels.items():
            changes = touched[_SIDES[kind]] if RULES[phase].public_book else []
            if starts_afresh or (changes and self._choice.depth):
                now = self._public_levels(_SIDES[kind])
                changes = [(price, 0) for price in levels if price not in now] + list(now.items())
            entries += self._change_levels(kind, levels, changes)

        before, self._figures = self._figures, self._public_figures()
        for kind in before.keys() - self._figures.keys():
            mark = self._choice.indicative_mark if kind == INDICATIVE else ""
            entries.append(f"{_DELETE}269={self._type_of(kind)}\x01{symbol}{mark}")
        for kind, text in self._figures.items():
            if text != before.get(kind):
                entries.append(f"{_CHANGE if kind in before else _NEW}269={self._type_of(kind)}\x01{symbol}{text}")
        return entries

    def _change_levels(self, kind: str, levels: dict[int, int], changes: list[tuple[int, int]]) -> list[str]:
        """Deletions come first, so that a client never holds more levels than it asked for."""
        deleted: list[str] = []
        others: list[str] = []
        for price, quantity in changes:
            before = levels.get(price, 0)
            if quantity == before:
                continue
            entry = f"269={kind}\x01{self._symbol}{self._price(price)}"
            if quantity:
                levels[price] = quantity
                others.append(f"{_CHANGE if before else _NEW}{entry}271={quantity}\x01")
            else:
                del levels[price]
                deleted.append(_DELETE + entry)
        return deleted + others

    def _public_levels(self, side: Side) -> dict[int, int]:
        is_public = RULES[self._instrument.phase].public_book
        return dict(self._instrument.depth(side, self._choice.depth or None)) if is_public else {}

    def _public_figures(self) -> dict[str, str]:
        day, types = self._statistics, self._choice.types
        figures: dict[str, str] = {}
        for kind, price in (("4", day.open), ("5", day.close), ("7", day.high), ("8", day.low)):
            if price and kind in types:
                figures[kind] = f"270={format_price(price)}\x01"
        if day.volume and "9" in types:
            figures["9"] = f"270={format_price(day.average)}\x01271={day.volume}\x01"
        if day.volume and "B" in types:
            figures["B"] = f"271={day.volume}\x01"
        call = self._instrument.indicative() if INDICATIVE in types or IMBALANCE in types else None
        if call is not None and INDICATIVE in types:
            figures[INDICATIVE] = (
                f"270={format_price(call.price)}\x01271={call.volume}\x01{self._choice.indicative_mark}"
            )
        if call is not None and call.surplus and IMBALANCE in types:
            more = "P" if call.surplus > 0 else "Q"  # TradeCondition(277): more buyers, or more sellers
            figures[IMBALANCE] = f"270={format_price(call.price)}\x01271={abs(call.surplus)}\x01277={more}\x01"
        return figures

    def _type_of(self, kind: str) -> str:
        return self._choice.indicative_type if kind == INDICATIVE else kind

    def _price(self, price: int) -> str:
        return f"270={format_price(price)}\x01" if price else self._choice.market_orders_mark


def negotiated_trade(symbol: str, trade_id: str, price: int, quantity: int, time_us: int) -> str:
    """It is published, but counts in no statistics (TR 17.7-8)."""
    return f"{_NEW}269={TRADE}\x01278={trade_id}\x0155={symbol}\x01{_trade(price, quantity, time_us)}58=negotiated\x01"


def busted_trade(symbol: str, bust: Busted, time_us: int) -> str:
    terms = _trade(bust.price, bust.quantity, time_us)
    return f"{_DELETE}269={TRADE}\x01278={symbol}-{bust.number}\x0155={symbol}\x01{terms}58=busted\x01"


def _trade(price: int, quantity: int, time_us: int) -> str:
    day, _, time = format_timestamp(time_us).partition("-")
    return f"270={format_price(price)}\x01271={quantity}\x01272={day}\x01273={time}\x01"
