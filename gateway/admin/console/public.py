"""The delayed market data as JSON. Each answer is built once for a step of the delay, however many ask for it."""

from collections.abc import Callable

from pydantic import BaseModel

from engine.prices import format_price
from engine.timetable import from_us
from gateway.admin.console import prices
from gateway.admin.console.views import Prices, Print, PublicInstrument, PublicMarket
from gateway.admin.operator import OperatorError
from gateway.data.picture import Picture
from gateway.venue.venue import Venue

_CHART_POINTS = 200


def unknown_instrument() -> OperatorError:
    """In the same words, whether it is listed or not."""
    return OperatorError("unknown_instrument", "there is no delayed data for that instrument")


class PublicData:
    def __init__(self, venue: Venue) -> None:
        self._delayed = venue.delayed
        self._zone = venue.zone.key
        self._answers: dict[str, bytes] = {}  # by symbol, and the market's under no name
        self._as_of_us = 0

    def market(self) -> bytes:
        return self._once("", self._market)

    def instrument(self, symbol: str) -> bytes:
        picture = self._delayed.shown.get(symbol)
        if picture is None:
            raise unknown_instrument()
        return self._once(symbol, lambda: self._instrument(symbol, picture))

    def _once(self, key: str, build: Callable[[], BaseModel]) -> bytes:
        if self._as_of_us != self._delayed.as_of_us:
            self._as_of_us, self._answers = self._delayed.as_of_us, {}
        if key not in self._answers:
            self._answers[key] = build().model_dump_json().encode()
        return self._answers[key]

    def _market(self) -> PublicMarket:
        shown = self._delayed.shown
        return PublicMarket(
            as_of=from_us(self._as_of_us),
            timezone=self._zone,
            instruments=[Prices(**prices.prices(symbol, shown[symbol], 1)) for symbol in sorted(shown)],
        )

    def _instrument(self, symbol: str, picture: Picture) -> PublicInstrument:
        return PublicInstrument(
            **prices.prices(symbol, picture),
            as_of=from_us(self._as_of_us),
            trades=[Print(**prices.trade_fields(symbol, trade)) for trade in prices.latest_trades(picture)],
            chart=[
                (from_us(trade.time_us), format_price(trade.event.price))
                for trade in prices.some_trades(picture, _CHART_POINTS)
            ],
        )
