"""Continuous matching (XB 13.6, TR 13.9), with each price tested against the corridors before it trades (XB 16.10)."""

from engine.book import Level, Order
from engine.orders import CancelReason, OrderType, SelfMatch
from engine.state import State


def sweep(state: State, incoming: Order) -> bool:
    """Trade the order as far as it goes. Returns False if a corridor stopped it (XB 16.13)."""
    opposite = state.book.opposite(incoming.buys)
    if incoming.price and opposite.is_beyond(incoming.price):
        return True
    reference = state.corridors.reference_price  # fixed until the order has finished (XB 16.11)
    limit = _limit(state, incoming, reference)
    while incoming.open:
        resting = opposite.first()
        if resting is None:
            break
        price = resting.price or _price_against_market_order(state, incoming, reference)
        if _is_beyond(incoming, price, limit):
            break
        if _is_self_match(incoming, resting):
            _prevent_self_match(state, incoming, resting)
        elif state.corridors.allow(price, reference):
            state.trade(incoming, resting, price, min(incoming.open, resting.open - resting.hidden))
        else:
            return False
    return True


def can_fill(state: State, incoming: Order) -> bool:
    """Whether a sweep would fill the whole order inside the corridors (XB 9.3.5, 16.14)."""
    opposite = state.book.opposite(incoming.buys)
    reference = state.corridors.reference_price
    limit = _limit(state, incoming, reference)
    wanted = incoming.open
    for level in opposite.levels():
        price = level.price or _price_against_market_order(state, incoming, reference)
        quantity, goes_on = _within_reach(incoming, level, wanted)
        if _is_beyond(incoming, price, limit) or (quantity and not state.corridors.allow(price, reference)):
            return False
        wanted -= quantity
        if wanted <= 0 or not goes_on:
            break
    return wanted <= 0


def _within_reach(incoming: Order, level: Level, wanted: int) -> tuple[int, bool]:
    """How much of a level the order can take, and whether it gets past it."""
    if not incoming.terms.self_match_id:
        return level.quantity, True
    shown = hidden = 0
    for resting in level.orders():
        if shown >= wanted:
            break
        if not _is_self_match(incoming, resting):
            shown += resting.open - resting.hidden
            hidden += resting.hidden
        elif incoming.terms.self_match is not SelfMatch.CANCEL_RESTING:
            return shown, False  # refilled peaks would queue behind its own order
    return shown + hidden, True


def _is_self_match(incoming: Order, resting: Order) -> bool:
    own_id: str = incoming.terms.self_match_id
    return own_id != "" and own_id == resting.terms.self_match_id and incoming.member == resting.member


def _prevent_self_match(state: State, incoming: Order, resting: Order) -> None:
    if incoming.terms.self_match is not SelfMatch.CANCEL_INCOMING:
        state.cancel(resting, CancelReason.SELF_MATCH)
    if incoming.terms.self_match is not SelfMatch.CANCEL_RESTING:
        state.cancel(incoming, CancelReason.SELF_MATCH)


def _limit(state: State, incoming: Order, reference: int) -> int:
    """A market-to-limit order takes the best price on the other side for its own (TR 8.12)."""
    if incoming.price or incoming.terms.type is not OrderType.MARKET_TO_LIMIT:
        return incoming.price
    best = state.book.opposite(incoming.buys).first()
    return 0 if best is None else best.price or _price_against_market_order(state, incoming, reference)


def _is_beyond(incoming: Order, price: int, limit: int) -> bool:
    return limit != 0 and (price > limit if incoming.buys else price < limit)


def _price_against_market_order(state: State, incoming: Order, reference: int) -> int:
    """Of the reference price, the best resting limit and its own, the best for the incoming order (XB 13.6.3-4)."""
    opposite = state.book.opposite(incoming.buys)
    prices = [state.listing.ticks.round_nearest(reference)]
    if opposite.best is not None:
        prices.append(opposite.best.price)
    if incoming.price:
        prices.append(incoming.price)
    return min(prices) if incoming.buys else max(prices)
