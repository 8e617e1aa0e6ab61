"""Takes an instrument's image, and brings a new instrument to the state that an image shows."""

from datetime import date

from engine.book import Order
from engine.events import Adjusted, Rescheduled
from engine.images import Column, InstrumentImage, OrdersImage, UnusualOrder, steps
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
        _image_of_orders(orders),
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

    orders = state.orders
    _restore_orders(orders, image.orders, image.last_sequence)
    orders.queue_at_close(state.auction_price if state.rules.matching is Matching.AT_CLOSE else 0)
    for buys in (False, True):
        queue = orders.at_close(buys)
        queue.clear()
        queue.update([(order_id, orders.by_id[order_id]) for order_id in image.at_close[buys]])


def _image_of_orders(registry: Registry) -> OrdersImage:
    orders, stops = list(registry.by_id.values()), registry.stops
    has_stops = bool(stops.armed or stops.reached)
    unusual: dict[int, UnusualOrder] = {}
    for order in orders:
        stop = stops.image_of(order.id) if has_stops else None
        if order.hidden or not order.in_book or order.is_quote or stop is not None or order.untriggered is not None:
            unusual[order.id] = UnusualOrder(order.hidden, order.in_book, order.is_quote, stop, order.untriggered)
    return OrdersImage(
        steps(list(registry.by_id)),
        steps([order.sequence for order in orders]),
        Column.of([order.open for order in orders]),
        Column.of([order.member for order in orders]),
        Column.of([order.terms for order in orders]),
        Column.of([order.entered_on for order in orders]),
        unusual,
    )


def _restore_orders(registry: Registry, image: OrdersImage, last_sequence: int) -> None:
    id_steps: list[int] = image.id_steps
    sequence_steps: list[int] = image.sequence_steps
    quantities: list[int] = image.open.values()
    members: list[str] = image.members.values()
    terms: list[Terms] = image.terms.values()
    days: list[date] = image.entered_on.values()
    unusual: dict[int, UnusualOrder] = image.unusual
    orders: list[Order] = []
    order_id = sequence = 0
    for at in range(len(id_steps)):
        order_id, sequence = order_id + id_steps[at], sequence + sequence_steps[at]
        order = Order(order_id, members[at], terms[at], days[at], sequence)
        order.open, order.in_book = quantities[at], True
        orders.append(order)
        rest = unusual.get(order.id) if unusual else None
        if rest is not None:
            order.hidden, order.in_book = rest.hidden, rest.in_book
            order.is_quote, order.untriggered = rest.is_quote, rest.untriggered
            if rest.stop is not None:
                registry.stops.restore(order, rest.stop)
    registry.reopen(orders, last_sequence)
