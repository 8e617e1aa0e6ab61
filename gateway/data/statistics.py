"""An instrument's day so far. This is a fold over journalled events, the same on a running venue and in recovery."""

from engine.events import Busted, DayStarted, Event, PhaseChanged, Traded
from engine.phases import Phase
from gateway.journal.images import CountedTrade


class Statistics:
    """A price is 0 until there is one."""

    def __init__(self) -> None:
        self.phase = Phase.CLOSED
        self.auction: Phase | None = None
        self.open = self.high = self.low = self.close = self.volume = self.turnover = self.last_at_us = 0
        self.last: Traded | None = None
        self.trades: list[CountedTrade] = []  # today's, for a bust

    @property
    def average(self) -> int:
        return (2 * self.turnover + self.volume) // (2 * self.volume) if self.volume else 0  # half up

    def apply(self, event: Event, time_us: int) -> None:
        if type(event) is Traded:
            self._add(event, time_us, self.auction is Phase.CLOSING_AUCTION)  # XB 15.3.34
        elif type(event) is PhaseChanged:
            self.phase, self.auction = event.phase, event.auction
        elif type(event) is DayStarted:
            self._clear()
        elif type(event) is Busted:
            self.restore(self.phase, self.auction, [each for each in self.trades if each.event.number != event.number])

    def restore(self, phase: Phase, auction: Phase | None, trades: list[CountedTrade]) -> None:
        self.phase, self.auction = phase, auction
        self._clear()
        for trade in trades:
            self._add(trade.event, trade.time_us, trade.is_close)

    def _add(self, trade: Traded, time_us: int, is_close: bool) -> None:
        price: int = trade.price
        self.open = self.open or price
        self.high, self.low = max(self.high, price), min(self.low or price, price)
        if is_close:
            self.close = price
        self.volume += trade.quantity
        self.turnover += price * trade.quantity
        self.last, self.last_at_us = trade, time_us
        self.trades.append(CountedTrade(trade, time_us, is_close))

    def _clear(self) -> None:
        self.open = self.high = self.low = self.close = self.volume = self.turnover = self.last_at_us = 0
        self.last = None
        self.trades = []
