"""What market data shows of an instrument at one moment, kept so that it can be shown later."""

from typing import NamedTuple

from engine.auction import AuctionPrice
from engine.instrument import Instrument
from engine.orders import Side
from engine.phases import RULES, Phase
from gateway.data.statistics import Statistics
from gateway.journal.images import CountedTrade

LEVELS = 5


class Picture(NamedTuple):
    """A price is 0 until there is one. Only the first `trade_count` of `trades` belong to it."""

    market: str
    currency: str
    tick: int
    phase: Phase
    bids: list[tuple[int, int]]
    asks: list[tuple[int, int]]
    indicative: AuctionPrice | None
    open: int
    high: int
    low: int
    close: int
    average: int
    volume: int
    trades: list[CountedTrade]
    trade_count: int


def take_picture(instrument: Instrument, day: Statistics, market: str) -> Picture:
    """The day's list of trades is shared: it only grows, since a bust or a new day starts another."""
    listing, is_public = instrument.listing, RULES[instrument.phase].public_book
    bids, asks = (instrument.depth(side, LEVELS) if is_public else [] for side in Side)
    return Picture(
        market, listing.currency, listing.ticks.tick_at(instrument.reference_price), instrument.phase, bids, asks,
        instrument.indicative(), day.open, day.high, day.low, day.close, day.average, day.volume, day.trades,
        len(day.trades),
    )  # fmt: skip
