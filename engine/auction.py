"""The T7 auction price (XB 13.5).

Every valid tick is a candidate, empty ones too. Demand and supply change only at occupied prices, so the ticks
between two of those are weighed as one range, and the cost follows the levels in the book.
"""

from typing import NamedTuple

from engine.book import Book, BookSide
from engine.prices import MAX_PRICE, TickTable
from engine.state import State


class AuctionPrice(NamedTuple):
    price: int
    volume: int
    surplus: int  # positive on the buy side, negative on the sell side


class _Range:
    """Neighbouring ticks with the same demand and supply."""

    def __init__(self, low: int, high: int, demand: int, supply: int) -> None:
        self.low = low
        self.high = high
        self.volume = min(demand, supply)
        self.surplus = demand - supply


def determine_price(book: Book, ticks: TickTable, reference: int) -> AuctionPrice | None:
    """The price at which the book would uncross now, or None if nothing would trade."""
    if not book.is_crossed():
        return None
    market_buys, market_sells = book.bids.market.quantity, book.asks.market.quantity
    if book.bids.best is None and book.asks.best is None:  # 13.5.5
        return AuctionPrice(reference, min(market_buys, market_sells), market_buys - market_sells)

    ranges = _ranges(book, ticks)
    volume = max([each.volume for each in ranges])  # 13.5.1
    surplus = min([abs(each.surplus) for each in ranges if each.volume == volume])
    best = [each for each in ranges if each.volume == volume and abs(each.surplus) == surplus]
    low, high = best[0].low, best[-1].high
    buy_surplus = [each for each in best if each.surplus > 0]
    sell_surplus = [each for each in best if each.surplus < 0]

    if buy_surplus and sell_surplus:  # 13.5.3
        price = _nearer(reference, buy_surplus[-1].high, sell_surplus[0].low)
    elif surplus == 0 or max(market_buys, market_sells) > volume:  # 13.5.4, 13.5.2.1
        inside = min(max(reference, low), high)
        price = _nearer(inside, ticks.round_down(inside), ticks.round_up(inside))
    else:  # 13.5.2
        price = high if buy_surplus else low
    return AuctionPrice(price, volume, next(each.surplus for each in best if each.high >= price))


def execute(state: State, result: AuctionPrice) -> None:
    """Fill orders in price-time order, all at the one price."""
    remaining = result.volume
    while remaining:
        buy, sell = state.book.bids.first(), state.book.asks.first()
        assert buy is not None and sell is not None
        remaining -= min(buy.open, sell.open)
        state.trade(buy, sell, result.price, None)


def _nearer(reference: int, lower: int, higher: int) -> int:
    """The text is silent on a tie; we take the higher."""
    return lower if abs(reference - lower) < abs(reference - higher) else higher


def _ranges(book: Book, ticks: TickTable) -> list[_Range]:
    """The ticks at which something can trade, from the lowest up."""
    best_bid, best_ask = book.bids.best, book.asks.best
    lowest = ticks.round_up(1) if book.asks.market.quantity or best_ask is None else best_ask.price
    highest = ticks.round_down(MAX_PRICE) if book.bids.market.quantity or best_bid is None else best_bid.price
    bids, asks = _quantities(book.bids, lowest, highest), _quantities(book.asks, lowest, highest)

    demand = book.bids.market.quantity + sum(bids.values())
    supply = book.asks.market.quantity
    ranges: list[_Range] = []
    start = lowest
    for price in sorted(bids.keys() | asks.keys()):
        if start < price:
            ranges.append(_Range(start, ticks.round_down(price - 1), demand, supply))
        supply += asks.get(price, 0)
        ranges.append(_Range(price, price, demand, supply))
        demand -= bids.get(price, 0)
        start = ticks.round_up(price + 1)
    if start <= highest:
        ranges.append(_Range(start, highest, demand, supply))
    return ranges


def _quantities(side: BookSide, lowest: int, highest: int) -> dict[int, int]:
    quantities: dict[int, int] = {}
    for level in side.limits():
        if not lowest <= level.price <= highest:
            break
        quantities[level.price] = level.quantity
    return quantities
