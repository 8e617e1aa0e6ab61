"""A picture of an instrument, in the form that both the console and the public page show."""

from typing import Any

from engine.prices import format_price
from engine.timetable import from_us
from gateway.admin.console.views import Level, price_or_none
from gateway.data.picture import Picture
from gateway.journal.images import CountedTrade

_LATEST_TRADES = 30


def prices(symbol: str, picture: Picture, depth: int | None = None) -> dict[str, Any]:
    """The fields of `Prices`."""
    call, count = picture.indicative, picture.trade_count
    return {
        "symbol": symbol,
        "market": picture.market,
        "currency": picture.currency,
        "tick_size": format_price(picture.tick),
        "phase": picture.phase,
        "bids": levels(picture.bids[:depth]),
        "asks": levels(picture.asks[:depth]),
        "last": format_price(picture.trades[count - 1].event.price) if count else None,
        **{name: price_or_none(getattr(picture, name)) for name in ("open", "high", "low", "close", "average")},
        "volume": picture.volume,
        "trade_count": count,
        "indicative_price": call and format_price(call.price),
        "indicative_volume": call and call.volume,
        "indicative_surplus": call and call.surplus,
    }


def levels(depth: list[tuple[int, int]]) -> list[Level]:
    return [(price_or_none(price), quantity) for price, quantity in depth]


def latest_trades(picture: Picture) -> list[CountedTrade]:
    return picture.trades[max(picture.trade_count - _LATEST_TRADES, 0) : picture.trade_count][::-1]


def some_trades(picture: Picture, most: int) -> list[CountedTrade]:
    """Evenly spread, and ending with the last."""
    count = picture.trade_count
    return picture.trades[count - 1 :: -((count + most - 1) // most)][::-1] if count else []


def trade_fields(symbol: str, trade: CountedTrade) -> dict[str, Any]:
    """The fields of `Print`."""
    event = trade.event
    return {
        "trade_id": f"{symbol}-{event.number}",
        "time": from_us(trade.time_us),
        "price": format_price(event.price),
        "quantity": event.quantity,
    }
