"""The auction price: the most volume, then the least surplus, then T7's rules (XB 13.5) or the older ones (TR 13.8).

Demand less supply only falls as the price rises, so the best prices lie where it changes sign. The book keeps both
totals up to date at the price where that last happened, and a new search starts from there. Only the few levels
around that point are then weighed, with the empty ticks between two of them as one range. So the cost follows how
many levels the balance has moved, and neither the ticks nor the size of the book.
"""

from enum import StrEnum
from heapq import merge
from itertools import islice
from typing import Final, NamedTuple

from engine.book import Book, BookSide
from engine.events import Traded
from engine.prices import MAX_PRICE, TickTable
from engine.state import State

_NEIGHBOURS: Final = 3  # prices with equal demand and supply span two occupied levels at most


class AuctionPrice(NamedTuple):
    price: int
    volume: int
    surplus: int  # positive on the buy side, negative on the sell side


class Rule(StrEnum):
    """The step that left one price."""

    MARKET_ORDERS_ONLY = "market_orders_only"
    MOST_VOLUME = "most_volume"
    LEAST_SURPLUS = "least_surplus"
    BUY_SURPLUS = "buy_surplus"
    SELL_SURPLUS = "sell_surplus"
    MARKET_SURPLUS = "market_surplus"
    BOTH_SURPLUSES = "both_surpluses"
    NO_SURPLUS = "no_surplus"
    MIDWAY = "midway"


class Reasoning:
    """`low` and `high` bound the prices that had the most volume and the least surplus."""

    def __init__(self, result: AuctionPrice, rule: Rule, low: int, high: int) -> None:
        self.result = result
        self.rule = rule
        self.low = low
        self.high = high


class _Range:
    """Neighbouring ticks with the same demand and supply."""

    def __init__(self, low: int, high: int, demand: int, supply: int, is_occupied: bool) -> None:
        self.low = low
        self.high = high
        self.volume = min(demand, supply)
        self.surplus = demand - supply
        self.is_occupied = is_occupied


def determine_price(state: State) -> AuctionPrice | None:
    """The price at which the book would uncross now, or None if nothing would trade."""
    reasoning = reason(state)
    return None if reasoning is None else reasoning.result


def reason(state: State) -> Reasoning | None:
    book, ticks, reference = state.book, state.listing.ticks, state.corridors.reference_price
    if not book.is_crossed():
        return None
    market_buys, market_sells = book.bids.market.quantity, book.asks.market.quantity
    if book.bids.best is None and book.asks.best is None:  # XB 13.5.5
        price = ticks.round_nearest(reference)
        result = AuctionPrice(price, min(market_buys, market_sells), market_buys - market_sells)
        return Reasoning(result, Rule.MARKET_ORDERS_ONLY, price, price)

    _mark_balance(book, reference)
    every_tick = state.rulebook.auction_price == "every_tick"
    ranges = [each for each in _ranges(book, ticks, _NEIGHBOURS) if every_tick or each.is_occupied]
    volume = max([each.volume for each in ranges])  # XB 13.5.1, TR 13.8.1-2
    surplus = min([abs(each.surplus) for each in ranges if each.volume == volume])
    best = [each for each in ranges if each.volume == volume and abs(each.surplus) == surplus]
    low, high = best[0].low, best[-1].high
    if low == high:
        has_rivals = len([each for each in ranges if each.volume == volume]) > 1
        price, rule = low, Rule.LEAST_SURPLUS if has_rivals else Rule.MOST_VOLUME
    elif every_tick:
        price, rule = _among_ticks(best, reference, ticks, max(market_buys, market_sells) > volume)
    else:
        price, rule = _among_limits(best, reference)
    result = AuctionPrice(price, volume, next(each.surplus for each in best if each.high >= price))
    return Reasoning(result, rule, low, high)


def curves(state: State, levels: int) -> list[tuple[int, int, int]]:
    """`(price, demand, supply)` in a call, at so many limits on each side of where the two meet."""
    _mark_balance(state.book, state.corridors.reference_price)
    occupied = [each for each in _ranges(state.book, state.listing.ticks, levels) if each.is_occupied]
    return [(each.low, each.volume + max(each.surplus, 0), each.volume - min(each.surplus, 0)) for each in occupied]


def execute(state: State, result: AuctionPrice) -> None:
    """Fill orders in price-time order, all at the one price. An iceberg counts in full (TR 13.8.13)."""
    remaining = result.volume
    while remaining:
        buy, sell = state.book.bids.first(), state.book.asks.first()
        assert buy is not None and sell is not None
        quantity = min(buy.open, sell.open)
        remaining -= quantity
        state.record(Traded(state.trade_count + 1, result.price, quantity, buy.id, sell.id, None))


def _among_ticks(best: list[_Range], reference: int, ticks: TickTable, market_orders_left: bool) -> tuple[int, Rule]:
    low, high = best[0].low, best[-1].high
    buy_surplus = [each for each in best if each.surplus > 0]
    sell_surplus = [each for each in best if each.surplus < 0]
    if buy_surplus and sell_surplus:  # XB 13.5.3
        return _nearest(reference, [buy_surplus[-1].high, sell_surplus[0].low]), Rule.BOTH_SURPLUSES
    if market_orders_left or not (buy_surplus or sell_surplus):  # XB 13.5.2.1, 13.5.4
        rule = Rule.MARKET_SURPLUS if market_orders_left else Rule.NO_SURPLUS
        return ticks.round_nearest(min(max(reference, low), high)), rule
    return (high, Rule.BUY_SURPLUS) if buy_surplus else (low, Rule.SELL_SURPLUS)  # XB 13.5.2


def _among_limits(best: list[_Range], reference: int) -> tuple[int, Rule]:
    prices = [each.low for each in best]
    if best[-1].surplus > 0:  # TR 13.8.4
        return prices[-1], Rule.BUY_SURPLUS
    if best[0].surplus < 0:  # TR 13.8.5
        return prices[0], Rule.SELL_SURPLUS
    if reference not in prices and 2 * reference == prices[0] + prices[-1]:  # TR 13.8.11
        return prices[-1], Rule.MIDWAY
    rule = Rule.BOTH_SURPLUSES if best[0].surplus else Rule.NO_SURPLUS
    return _nearest(reference, prices), rule  # TR 13.8.7-9, 13.8.12


def _nearest(reference: int, prices: list[int]) -> int:
    """The texts are silent on a tie; we take the higher."""
    return -min([(abs(price - reference), -price) for price in prices])[1]


def _mark_balance(book: Book, start: int) -> None:
    """Move the book's mark, level by level, to where demand less supply changes sign."""
    bids, asks = book.bids, book.asks
    if not bids.mark:
        bids.mark = asks.mark = start
        bids.marked, asks.marked = _quantity(bids, start, MAX_PRICE), _quantity(asks, 0, start)
    price, demand, supply = bids.mark, bids.marked, asks.marked
    market_excess = bids.market.quantity - asks.market.quantity
    if demand + market_excess > supply:
        for higher in merge(bids.prices.irange(price + 1), asks.prices.irange(price + 1)):
            if higher != price:
                demand -= bids.quantity_at(price)
                supply += asks.quantity_at(higher)
                price = higher
                if demand + market_excess <= supply:
                    break
    elif demand + market_excess < supply:
        below = [side.prices.irange(0, price - 1, reverse=True) for side in (bids, asks)]
        for lower in merge(*below, reverse=True):
            if lower != price:
                supply -= asks.quantity_at(price)
                demand += bids.quantity_at(lower)
                price = lower
                if demand + market_excess >= supply:
                    break
    bids.mark = asks.mark = price
    bids.marked, asks.marked = demand, supply


def _ranges(book: Book, ticks: TickTable, neighbours: int) -> list[_Range]:
    """The ticks around the mark, from the lowest up."""
    bids, asks, mark = book.bids, book.asks, book.bids.mark
    near_below: set[int] = set()
    near_above: set[int] = set()
    for side in (bids, asks):
        near_below.update(islice(side.prices.irange(0, mark - 1, reverse=True), neighbours))
        near_above.update(islice(side.prices.irange(mark), neighbours + 1))
    below, above = sorted(near_below)[-neighbours:], sorted(near_above)[: neighbours + 1]

    demand = bids.market.quantity + bids.marked + sum([bids.quantity_at(price) for price in below])
    supply = asks.market.quantity + asks.marked - sum([asks.quantity_at(price) for price in [*below, mark]])
    ranges: list[_Range] = []
    start = below[0] if len(below) == neighbours else ticks.round_up(1)
    for price in below + above:
        if start < price:
            ranges.append(_Range(start, ticks.round_down(price - 1), demand, supply, False))
        supply += asks.quantity_at(price)
        ranges.append(_Range(price, price, demand, supply, True))
        demand -= bids.quantity_at(price)
        start = ticks.round_up(price + 1)
    if len(above) <= neighbours and start < MAX_PRICE:
        ranges.append(_Range(start, ticks.round_down(MAX_PRICE - 1), demand, supply, False))
    return ranges


def _quantity(side: BookSide, lowest: int, highest: int) -> int:
    by_price = side.by_price
    return sum([by_price[price].quantity for price in side.prices.irange(lowest, highest)])
