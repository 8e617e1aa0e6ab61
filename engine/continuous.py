"""Continuous matching (XB 13.6), with each price tested against the corridors before it trades (XB 16.10)."""

from engine.book import BookSide, Order
from engine.state import State


def sweep(state: State, incoming: Order) -> bool:
    """Trade the order as far as it goes. Returns False if a corridor stopped it (XB 16.13)."""
    opposite = state.book.asks if incoming.buys else state.book.bids
    reference = state.corridors.reference_price  # fixed until the order has finished (XB 16.11)
    while incoming.open:
        resting = opposite.first()
        if resting is None:
            break
        price = resting.price or _price_against_market_order(incoming, opposite, reference)
        if not _within_limit(incoming, price):
            break
        if not state.corridors.allow(price, reference):
            return False
        if incoming.buys:
            state.trade(incoming, resting, price, incoming.terms.side)
        else:
            state.trade(resting, incoming, price, incoming.terms.side)
    return True


def can_fill(state: State, incoming: Order) -> bool:
    """Whether a sweep would fill the whole order inside the corridors (XB 9.3.5, 16.14)."""
    opposite = state.book.asks if incoming.buys else state.book.bids
    reference = state.corridors.reference_price
    wanted = incoming.open
    for level in opposite.levels():
        price = level.price or _price_against_market_order(incoming, opposite, reference)
        if not _within_limit(incoming, price) or not state.corridors.allow(price, reference):
            return False
        wanted -= level.quantity
        if wanted <= 0:
            return True
    return False


def _within_limit(order: Order, price: int) -> bool:
    return order.price == 0 or (price <= order.price if order.buys else price >= order.price)


def _price_against_market_order(incoming: Order, opposite: BookSide, reference: int) -> int:
    """Of the reference price, the best resting limit and its own, the best for the incoming order (XB 13.6.3-4)."""
    prices = [reference]
    if opposite.best is not None:
        prices.append(opposite.best.price)
    if incoming.price:
        prices.append(incoming.price)
    return min(prices) if incoming.buys else max(prices)
