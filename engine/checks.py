"""Entry checks: whether the phase, the rulebook and the reference data allow an order's terms (TR 7-9, XB 7-9)."""

from datetime import date, timedelta
from typing import Final

from engine.book import Order
from engine.events import Refused
from engine.orders import IMMEDIATE, PRICED, STOPS, OrderType, Restriction, Side, Validity
from engine.phases import Entry, Matching
from engine.prices import MAX_PRICE, format_price
from engine.state import State
from engine.terms import Terms

_KEPT_TERMS: Final = 4096
_CAN_BE_IMMEDIATE: Final = frozenset({OrderType.LIMIT, OrderType.MARKET, OrderType.MARKET_TO_LIMIT})


class _Pass:
    """All that the checks read, apart from the terms and the date."""

    def __init__(self, state: State) -> None:
        self._phase = state.phase
        self._rulebook = state.rulebook
        self._ticks = state.listing.ticks
        self._lot_size = state.listing.lot_size

    def holds_for(self, state: State) -> bool:
        is_same_market = self._phase is state.phase and self._rulebook is state.rulebook
        return is_same_market and self._ticks is state.listing.ticks and self._lot_size == state.listing.lot_size


# The latest terms that passed. One table for all instruments stays small, and in the processor's cache.
_PASSES: Final[dict[Terms, _Pass]] = {}


def refusal(state: State, terms: Terms, amended: Order | None) -> Refused | None:
    """Why an order may not enter, or be amended to these terms; None if it may."""
    passed = _PASSES.get(terms) if amended is None else None
    if passed is not None and passed.holds_for(state):
        return None
    found = (
        phase_refusal(state, terms, amended is None)
        or _kind(state, terms)
        or _conditions(state, terms)
        or _expiry(state, terms, state.today if amended is None else amended.entered_on)
        or _quantities(state, terms)
        or _prices(state, terms)
    )
    if found is None and amended is None and terms.expire_date is None:
        if len(_PASSES) >= _KEPT_TERMS:
            _PASSES.clear()
        _PASSES[terms] = _Pass(state)
    return found


def phase_refusal(state: State, terms: Terms, is_new: bool) -> Refused | None:
    entry = state.rules.entry
    if entry is Entry.NONE:
        return Refused("phase", f"{state.listing.symbol} takes no orders or amendments while {state.phase}")
    accepts_surplus = terms.restriction is Restriction.ACCEPT_SURPLUS
    if entry is Entry.ACCEPT_SURPLUS:  # TR 15.3.25-26
        if not (is_new and accepts_surplus):
            return _not_now(state, "amendments, and only accept_surplus orders,")
        is_barred = terms.type not in PRICED and state.rulebook.market_orders == "immediate"  # TR 15.3.10
        return _not_now(state, f"{terms.type} orders") if is_barred else None
    if accepts_surplus and Restriction.ACCEPT_SURPLUS in state.rulebook.restrictions:  # TR 9.2.6
        return _not_now(state, "accept_surplus orders")
    if entry is Entry.NO_DAY_ORDERS and is_new and terms.validity is Validity.DAY:  # TR 15.3.59, 15.3.61
        return _not_now(state, "day orders")
    if state.rules.matching is Matching.CALL:
        if terms.book_or_cancel:  # TR 9.1.4.1
            return _not_now(state, "book-or-cancel orders")
        if terms.validity in IMMEDIATE and state.rulebook.immediate_in_call == "refuse":  # TR 9.1.2.1, 9.1.3.1
            return _not_now(state, f"{terms.validity} orders")
    return None


def off_tick(state: State, price: int, code: str = "price") -> Refused | None:
    """Why this cannot be a price of the instrument."""
    if price <= 0:
        return Refused(code, f"{format_price(price)} is not above 0")
    if price >= MAX_PRICE:
        return Refused(code, f"{format_price(price)} is not below {format_price(MAX_PRICE)}")
    tick = state.listing.ticks.tick_at(price)
    if price % tick:
        return Refused("tick_size", f"{format_price(price)} is not a multiple of {format_price(tick)}")
    return None


def _not_now(state: State, what: str) -> Refused:
    return Refused("phase", f"{state.listing.symbol} takes no {what} in {state.phase}")


def _not_traded(state: State, code: str, what: str) -> Refused:
    return Refused(code, f"{state.listing.symbol} takes no {what} orders")


def _kind(state: State, terms: Terms) -> Refused | None:
    rulebook, kind, validity = state.rulebook, terms.type, terms.validity
    if kind not in rulebook.order_types:
        return _not_traded(state, "order_type", kind)
    if validity not in rulebook.validities:
        return _not_traded(state, "validity", validity)
    if validity in IMMEDIATE:
        # A stop is itself an execution condition (TR 9.1), and an iceberg has none (TR 8.6).
        return None if kind in _CAN_BE_IMMEDIATE else Refused("validity", f"{kind} orders cannot be {validity}")
    if kind is OrderType.MARKET_TO_LIMIT or (kind is OrderType.MARKET and rulebook.market_orders == "immediate"):
        return Refused("validity", f"{kind} orders are ioc or fok, not {validity}")  # TR 8.3, 8.13
    if validity is not Validity.DAY and not terms.persistent:  # TR 11.2.4
        return Refused("persistence", f"a non-persistent order is a day order, not {validity}")
    return None


def _conditions(state: State, terms: Terms) -> Refused | None:
    rulebook, restriction = state.rulebook, terms.restriction
    if terms.trade_at_close and not rulebook.trade_at_close:
        return _not_traded(state, "trade_at_close", "trade-at-close")
    if terms.book_or_cancel:
        if not rulebook.book_or_cancel:
            return _not_traded(state, "book_or_cancel", "book-or-cancel")
        if terms.type is not OrderType.LIMIT or terms.validity in IMMEDIATE:  # TR 9.1.4
            return Refused("book_or_cancel", f"it is for limit orders that rest, not {terms.validity} {terms.type}")
    if restriction is None:
        return None
    if restriction not in rulebook.restrictions:
        return _not_traded(state, "restriction", restriction)
    if restriction is Restriction.ACCEPT_SURPLUS and terms.validity not in IMMEDIATE:  # TR 9.2.6
        return Refused("validity", f"accept_surplus orders are ioc or fok, not {terms.validity}")
    if restriction is not Restriction.MAIN_PHASE and (terms.peak or terms.book_or_cancel):  # TR 8.6, 9.1.4.1
        what = "an iceberg" if terms.peak else "a book-or-cancel order"
        return Refused("restriction", f"{what} cannot be confined to {restriction}")
    return None


def _expiry(state: State, terms: Terms, entered_on: date) -> Refused | None:
    expires, days = terms.expire_date, state.rulebook.max_validity_days
    if terms.validity is not Validity.GTD:
        return None if expires is None else Refused("expire_date", f"{terms.validity} orders have none")
    if expires is None:
        return Refused("expire_date", "a gtd order needs one")
    if expires < state.today:
        return Refused("expire_date", f"{expires} is before today, {state.today}")
    if days is not None and (expires - entered_on).days >= days:  # TR 9.3.2
        last = entered_on + timedelta(days=days - 1)
        return Refused("expire_date", f"{expires} is after {last}, day {days} of an order entered on {entered_on}")
    return None


def _quantities(state: State, terms: Terms) -> Refused | None:
    quantity, peak, lot_size = terms.quantity, terms.peak, state.listing.lot_size
    if quantity <= 0:
        return Refused("quantity", f"{quantity} is not above 0")
    if quantity % lot_size:
        return Refused("lot_size", f"{quantity} is not a multiple of {lot_size}")
    if terms.type is not OrderType.ICEBERG:
        return Refused("peak", f"{terms.type} orders have none") if peak else None
    if not 0 < peak <= quantity:
        return Refused("peak", f"{peak} is not between 1 and the total, {quantity}")
    return Refused("lot_size", f"the peak {peak} is not a multiple of {lot_size}") if peak % lot_size else None


def _prices(state: State, terms: Terms) -> Refused | None:
    kind, price, stop = terms.type, terms.price, terms.stop_price
    if kind in PRICED:
        wrong = off_tick(state, price)
        if wrong is not None:
            return wrong
        lowest, highest = state.rulebook.min_price, state.rulebook.max_price
        if lowest is not None and price < lowest:
            return Refused("price", f"{format_price(price)} is below {format_price(lowest)}")
        if highest is not None and price > highest:
            return Refused("price", f"{format_price(price)} is above {format_price(highest)}")
    elif price:
        return Refused("price", f"a {kind} order has no price, not {format_price(price)}")

    if kind is not OrderType.TRAILING_STOP:
        if terms.trail:
            return Refused("trail", f"{kind} orders have none")
    elif not 0 < terms.trail < MAX_PRICE or stop == 0:
        return Refused("trail", f"{format_price(terms.trail)} is not above 0, or leaves no stop price above 0")

    if kind not in STOPS:
        return Refused("stop_price", f"{kind} orders have none") if stop else None
    buys = terms.side is Side.BUY
    if kind is OrderType.OCO and stop > 0 and (stop <= price if buys else stop >= price):
        relation = "above" if buys else "below"  # or its own fill would trigger it
        return Refused("stop_price", f"{format_price(stop)} is not {relation} the limit, {format_price(price)}")
    return off_tick(state, stop, "stop_price")
