"""What an amendment may change, and when it costs the order its time priority (TR 10-11, XB 10-11)."""

from msgspec.structs import replace

from engine.book import Order
from engine.events import Refused
from engine.expiry import last_day
from engine.orders import STOPS, OrderType
from engine.phases import ACTIVE_IN
from engine.state import State
from engine.stops import trailed_price, triggered_terms
from engine.terms import Terms


def complete(state: State, order: Order, terms: Terms, keep: tuple[str, ...]) -> Terms:
    """The new terms in full. Restating a stop price that has since trailed or triggered does not bring it back."""
    old, was = order.terms, order.untriggered
    if keep:
        terms = replace(terms, **{name: getattr(old, name) for name in keep})
    if was is not None:
        restates_stop = terms.type is was.type and terms.stop_price in (0, was.stop_price)
        if (
            restates_stop
            and terms.trail in (0, was.trail)
            and (was.type is not OrderType.OCO or terms.price == was.price)
        ):
            return triggered_terms(terms, state.rulebook)
    elif terms.type is OrderType.TRAILING_STOP and terms.stop_price in (0, old.stop_price):
        if (terms.trail, terms.trail_unit) == (old.trail, old.trail_unit):
            return replace(terms, stop_price=state.orders.stops.price_of(order.id))
        return replace(terms, stop_price=trailed_price(terms, state.corridors.reference_price, state.listing.ticks))
    return terms


def refusal(state: State, order: Order, new: Terms) -> Refused | None:
    old, rulebook = order.terms, state.rulebook
    if order.is_quote:  # TR 10.5
        return Refused("quote", "a quote is never amended; send a new one")
    if new.side is not old.side:
        return Refused("side", f"an amendment cannot turn a {old.side} into a {new.side}")
    if new.persistent != old.persistent:  # TR 11.2.3
        return _fixed("persistence")
    if new.trade_at_close != old.trade_at_close:  # XB 10.1.4
        return _fixed("trade_at_close")
    if new.restriction is not old.restriction and not rulebook.restriction_changes:  # XB 10.1.3
        return _fixed("restriction")
    if old.book_or_cancel and not new.book_or_cancel:  # TR 10.1.4
        return Refused("book_or_cancel", "an amendment can add an execution condition, but not remove one")
    if order.untriggered is not None and new.type in STOPS:  # TR 10.1.1
        return Refused("stop_price", f"order {order.id} has been triggered, and is now a {old.type} order")
    if new.type is not old.type and (old.type, new.type) not in rulebook.type_changes:  # TR 10.1.2, XB 10.1.2
        return Refused("order_type", f"an amendment cannot turn {old.type} into {new.type}")
    return None


def keeps_priority(state: State, order: Order, new: Terms) -> bool:
    """TR 11.1.3, XB 11.1.2."""
    old = order.terms
    if new.price != old.price or new.type is not old.type or new.quantity > old.quantity or new.peak > old.peak:
        return False
    if new.restriction is not old.restriction and not ACTIVE_IN[new.restriction] <= ACTIVE_IN[old.restriction]:
        return False
    return last_day(state, new, order.entered_on, state.today) <= last_day(state, old, order.entered_on, state.today)


def _fixed(code: str) -> Refused:
    return Refused(code, "an amendment cannot change it")
