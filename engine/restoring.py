"""Takes an instrument's image, and brings a new instrument to the state that an image shows."""

from sys import intern

from engine.book import Order
from engine.events import Adjusted, Rescheduled
from engine.images import InstrumentImage, OrderImage
from engine.instrument import Instrument
from engine.parameters import Parameters
from engine.phases import RULES, Matching
from engine.registry import Registry
from engine.terms import Terms


def adjustments_of(instrument: Instrument) -> Parameters:
    """All that the operator has set, each at its latest."""
    return instrument._state.adjustments


def image_of(instrument: Instrument) -> InstrumentImage:
    state = instrument._state
    orders, corridors, adjusted = state.orders, state.corridors, state.adjustments
    has_own_prices = state.has_traded or adjusted.reference_price or adjusted.base_price
    terms: dict[Terms, int] = {}
    images = [_order_image(order, terms.setdefault(order.terms, len(terms)), orders) for order in orders.by_id.values()]
    return InstrumentImage(
        adjusted,
        (corridors.reference_price, corridors.static_reference, corridors.base_price) if has_own_prices else None,
        state.trade_count,
        list(state.lifts.values()),
        state.phase,
        state.auction,
        state.auction_price,
        state.ends_at_us,
        state.day,
        [Rescheduled(day, starts) for day, starts in state.changed_days.items()],
        state.has_closed,
        list(state.halts),
        list(terms),
        images,
        orders.last_sequence,
        (list(orders.at_close(False)), list(orders.at_close(True))),
        dict(state.quotes),
        list(state.pending_cancels.items()),
    )


def restore(instrument: Instrument, image: InstrumentImage) -> None:
    state = instrument._state
    state.apply(Adjusted(image.adjustments))
    for lift in image.lifts:
        state.apply(lift)
    for change in image.changed_days:
        state.apply(change)
    if image.prices is not None:
        state.has_traded = True
        corridors = state.corridors
        corridors.reference_price, corridors.static_reference, corridors.base_price = image.prices
    state.trade_count = image.trade_count
    state.phase, state.rules, state.auction = image.phase, RULES[image.phase], image.auction
    state.auction_price, state.ends_at_us = image.auction_price, image.ends_at_us
    state.day, state.has_closed, state.halts = image.day, image.has_closed, list(image.halts)
    state.quotes, state.pending_cancels = dict(image.quotes), dict(image.pending_cancels)

    orders, terms = state.orders, image.terms
    orders.reopen([_order(each, terms[each.terms]) for each in image.orders], image.last_sequence)
    for each in image.orders:
        if each.stop is not None:
            orders.stops.restore(orders.by_id[each.id], each.stop)
    orders.queue_at_close(state.auction_price if state.rules.matching is Matching.AT_CLOSE else 0)
    for buys in (False, True):
        queue = orders.at_close(buys)
        queue.clear()
        queue.update([(order_id, orders.by_id[order_id]) for order_id in image.at_close[buys]])


def _order_image(order: Order, terms: int, orders: Registry) -> OrderImage:
    return OrderImage(
        order.id, order.member, terms, order.entered_on, order.sequence, order.open, order.hidden,
        order.in_book, order.is_quote, orders.stops.image_of(order.id), order.untriggered,
    )  # fmt: skip


def _order(image: OrderImage, terms: Terms) -> Order:
    order = Order(image.id, intern(image.member), terms, image.entered_on, image.sequence)
    order.open, order.hidden, order.in_book = image.open, image.hidden, image.in_book
    order.is_quote, order.untriggered = image.is_quote, image.untriggered
    return order
