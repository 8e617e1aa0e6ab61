"""Entry checks: what the phase, the reference data and the pre-trade limits allow."""

from fractions import Fraction

from engine.corridors import Corridor
from engine.events import Refused
from engine.orders import OrderType, Side, Terms, Validity
from engine.prices import MAX_PRICE, SCALE, format_price
from engine.rulebook import Listing, Rulebook
from engine.state import State


class EntryChecks:
    def __init__(self, listing: Listing, rulebook: Rulebook, state: State) -> None:
        self._listing = listing
        self._rulebook = rulebook
        self._state = state
        self._ticks = listing.ticks
        self._collar = Corridor(rulebook.collar_pct)
        limit = rulebook.max_order_value
        # In the instrument's own currency, so that no order needs converting (P24 4).
        self._max_value = None if limit is None else int(Fraction(limit) * SCALE / listing.fx_rate)

    def refusal(self, terms: Terms, is_new: bool) -> Refused | None:
        """Why an order may not enter, or be amended to these terms; None if it may."""
        return (
            self._phase(terms, is_new)
            or self._kind(terms)
            or self._quantity(terms)
            or self._price(terms)
            or self._value(terms)
        )

    def _phase(self, terms: Terms, is_new: bool) -> Refused | None:
        state = self._state
        if not state.rules.entry:
            return Refused("phase", f"{self._listing.symbol} takes no orders or amendments while {state.phase}")
        if is_new and terms.validity is Validity.DAY and not state.rules.day_orders:  # XB 15.3.10, 15.3.12
            return Refused("phase", f"{self._listing.symbol} takes no day orders in {state.phase}")
        return None

    def _kind(self, terms: Terms) -> Refused | None:
        if terms.type not in self._rulebook.order_types:
            return Refused("order_type", f"{self._listing.symbol} takes no {terms.type} orders")
        if terms.validity not in self._rulebook.validities:
            return Refused("validity", f"{self._listing.symbol} takes no {terms.validity} orders")
        return None

    def _quantity(self, terms: Terms) -> Refused | None:
        quantity = terms.quantity
        if quantity <= 0:
            return Refused("quantity", f"{quantity} is not above 0")
        if quantity > self._rulebook.max_order_quantity:
            return Refused("max_quantity", f"{quantity} is above {self._rulebook.max_order_quantity}")
        if quantity % self._listing.lot_size:
            return Refused("lot_size", f"{quantity} is not a multiple of {self._listing.lot_size}")
        return None

    def _price(self, terms: Terms) -> Refused | None:
        price = terms.price
        if terms.type is OrderType.MARKET:
            return Refused("price", f"a market order has no price, not {format_price(price)}") if price else None
        if price <= 0:
            return Refused("price", f"{format_price(price)} is not above 0")
        if price >= MAX_PRICE:
            return Refused("price", f"{format_price(price)} is not below {format_price(MAX_PRICE)}")
        tick = self._ticks.tick_at(price)
        if price % tick:
            return Refused("tick_size", f"{format_price(price)} is not a multiple of {format_price(tick)}")
        base = self._state.corridors.base_price
        buys = terms.side is Side.BUY
        if (price > base) == buys and not self._collar.holds(base, price):  # TR 11.3.2
            width = self._collar.width(base)
            edge = f"above {format_price(base + width)}" if buys else f"below {format_price(base - width)}"
            source = f"{self._rulebook.collar_pct}% from the base price {format_price(base)}"
            return Refused("collar", f"{format_price(price)} is {edge}, {source}")
        return None

    def _value(self, terms: Terms) -> Refused | None:
        # The text does not say how to value a market order; we take the reference price.
        value = (terms.price or self._state.corridors.reference_price) * terms.quantity
        if self._max_value is None or value <= self._max_value:
            return None
        currency = self._listing.currency
        return Refused("max_value", f"{currency} {format_price(value)} is above {format_price(self._max_value)}")
