"""An instrument's day so far. This is a fold over journalled events, the same on a running venue and in recovery."""

from engine.events import DayStarted, Event, PhaseChanged, Traded
from engine.phases import Phase


class Statistics:
    """A price is 0 until there is one."""

    def __init__(self) -> None:
        self.phase = Phase.CLOSED
        self.auction: Phase | None = None
        self.open = self.high = self.low = self.close = self.volume = self.turnover = self.last_at_us = 0
        self.last: Traded | None = None

    @property
    def average(self) -> int:
        return (2 * self.turnover + self.volume) // (2 * self.volume) if self.volume else 0  # half up

    def apply(self, event: Event, time_us: int) -> None:
        if type(event) is Traded:
            price: int = event.price
            self.open = self.open or price
            self.high, self.low = max(self.high, price), min(self.low or price, price)
            if self.auction is Phase.CLOSING_AUCTION:  # XB 15.3.34
                self.close = price
            self.volume += event.quantity
            self.turnover += price * event.quantity
            self.last, self.last_at_us = event, time_us
        elif type(event) is PhaseChanged:
            self.phase, self.auction = event.phase, event.auction
        elif type(event) is DayStarted:
            self.open = self.high = self.low = self.close = self.volume = self.turnover = self.last_at_us = 0
            self.last = None
