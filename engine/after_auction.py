"""Trading on at an auction's price: balancing (TR 15.3.23-32) and trade-at-close (XB 15.3.1-9 bis)."""

from collections.abc import Iterator

from engine.book import Order
from engine.orders import Validity
from engine.phases import Matching
from engine.state import State


def has_surplus(state: State) -> bool:
    """Whether any order in the book could still trade at the auction price (TR 15.3.30)."""
    firsts = (state.book.bids.first(), state.book.asks.first())
    return any(order is not None and order.accepts(state.auction_price) for order in firsts)


def match(state: State, incoming: Order) -> None:
    wanted = incoming.open
    partners: list[Order] = []
    for resting in _partners(state, incoming):
        partners.append(resting)
        wanted -= resting.open
        if wanted <= 0:
            break
    if wanted <= 0 or incoming.terms.validity is not Validity.FOK:
        for resting in partners:
            state.trade(incoming, resting, state.auction_price, min(incoming.open, resting.open))


def _partners(state: State, incoming: Order) -> Iterator[Order]:
    if state.rules.matching is Matching.AT_CLOSE:
        if incoming.id in state.orders.at_close(incoming.buys):
            yield from state.orders.at_close(not incoming.buys).values()  # by time alone
    elif incoming.accepts(state.auction_price):
        for resting in state.book.opposite(incoming.buys).orders():
            if not resting.accepts(state.auction_price):
                break
            yield resting
