"""Auction prices by brute force: over every tick for T7, over every limit price for classic."""

from collections import Counter
from functools import lru_cache

from tests.engine import naive


def auction_price(orders, method, tick_rows, reference):
    """`orders` are `(buys, limit or 0, quantity)`. Returns `(price, volume, buy surplus)`, or None."""
    levels = Counter()
    for buys, price, quantity in orders:
        levels[buys, price] += quantity
    return _search(frozenset(levels.items()), method, tick_rows, reference)


@lru_cache(maxsize=64)
def ticks_between(rows, low, high):
    ends = [floor for floor, _ in rows[1:]] + [high + 1]
    return [
        price
        for (floor, tick), end in zip(rows, ends, strict=True)
        for price in range(floor, end, tick)
        if max(low, 1) <= price <= high
    ]


def nearest_tick(rows, price):
    margin = max(tick for _, tick in rows)
    return naive.nearest_tick(ticks_between(rows, price - margin, price + margin), price)


@lru_cache(maxsize=64)
def _search(levels, method, tick_rows, reference):
    orders = [naive.NaiveOrder(0, buys, price or None, quantity) for (buys, price), quantity in levels]
    limits = sorted({order.price for order in orders if order.price})
    if method == "limit_prices":
        return _classic(orders, limits or [nearest_tick(tick_rows, reference)], reference)
    # Past the outermost limit nothing changes, so no tick further out than the reference can win.
    margin = 2 * max(tick for _, tick in tick_rows)
    ticks = ticks_between(tick_rows, min([*limits, reference]) - margin, max([*limits, reference]) + margin)
    return naive.auction_price(orders, ticks, reference)


def _classic(orders, candidates, reference):
    """TR 13.8."""
    rows = []
    for price in candidates:
        demand = sum(order.quantity for order in orders if order.buys and order.accepts(price))
        supply = sum(order.quantity for order in orders if not order.buys and order.accepts(price))
        rows.append((price, min(demand, supply), demand - supply))
    most = max(volume for _, volume, _ in rows)
    if not most:
        return None
    least = min(abs(surplus) for _, volume, surplus in rows if volume == most)
    rows = [row for row in rows if row[1] == most and abs(row[2]) == least]
    lowest, highest = rows[0], rows[-1]
    if all(surplus > 0 for _, _, surplus in rows):
        return highest
    if all(surplus < 0 for _, _, surplus in rows):
        return lowest
    nearest = min(rows, key=lambda row: (abs(row[0] - reference), -row[0]))
    is_midway = reference - lowest[0] == highest[0] - reference
    return highest if is_midway and nearest[0] != reference else nearest
