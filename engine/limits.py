"""Pre-trade limits: collar, quantity, value and price reasonability (TR 5.1, XB 5.1), and an iceberg's size."""

from decimal import Decimal

from engine.corridors import Corridor
from engine.events import Refused
from engine.orders import Side
from engine.prices import format_price
from engine.rulebook import Limit, PriceLimits
from engine.state import State
from engine.terms import Terms, TraderLimits


def market_refusal(state: State, member: str, terms: Terms, now_us: int) -> Refused | None:
    """A lift is looked up only for an order that the usual limit refuses."""
    rulebook, corridors = state.rulebook, state.corridors
    if terms.quantity > rulebook.max_order_quantity:
        most = int(_lifted(state, Limit.MAX_ORDER_QUANTITY, Decimal(rulebook.max_order_quantity), member, now_us))
        if terms.quantity > most:
            return Refused("max_quantity", f"{terms.quantity} is above {most}")

    buys = terms.side is Side.BUY
    if rulebook.collar_pct is not None and corridors.breaks_collar(buys, terms.price):
        percent = _lifted(state, Limit.COLLAR_PCT, rulebook.collar_pct, member, now_us)
        if corridors.breaks_collar(buys, terms.price, Corridor(percent)):
            return Refused("collar", _beyond(terms.price, percent, "base", corridors.base_price))

    price_limits, settled = state.listing.price_limits, state.settlement_price
    reject_pct = None if price_limits is None else price_limits.reject_pct
    if reject_pct is not None and settled and terms.price and not Corridor(reject_pct).holds(settled, terms.price):
        return Refused("collar", _beyond(terms.price, reject_pct, "settlement", settled))  # HX 2.3

    usual, currency = rulebook.max_order_value, rulebook.limit_currency
    if usual is not None and _value(state, terms, usual, currency, "") is not None:
        return _value(state, terms, _lifted(state, Limit.MAX_ORDER_VALUE, usual, member, now_us), currency, "")
    return _iceberg(state, terms) if terms.peak else None


def trader_refusal(state: State, terms: Terms, limits: TraderLimits, is_new_price: bool) -> Refused | None:
    whose = ", the trader's limit"
    if limits.max_order_quantity is not None and terms.quantity > limits.max_order_quantity:
        return Refused("max_quantity", f"{terms.quantity} is above {limits.max_order_quantity}{whose}")
    if limits.max_order_value is not None:
        refusal = _value(state, terms, limits.max_order_value, limits.currency, whose)
        if refusal is not None:
            return refusal
    return _unreasonable(state, terms) if limits.price_reasonability and is_new_price else None


def price_warning(state: State, price: int, limits: PriceLimits) -> str:
    """HX 2.3 says "best bid and/or offer". We measure from the nearer, and take a price between them as sound."""
    if limits.warn_at_or_below is not None and price <= limits.warn_at_or_below:
        return f"{format_price(price)} is at or below {format_price(limits.warn_at_or_below)}"
    if limits.warn_at_or_above is not None and price >= limits.warn_at_or_above:
        return f"{format_price(price)} is at or above {format_price(limits.warn_at_or_above)}"
    firsts = (state.book.bids.first(), state.book.asks.first())
    best = [order.price for order in firsts if order is not None and order.price]
    if limits.warn_pct is None or not best or min(best) <= price <= max(best):
        return ""
    nearer = max(best) if price > max(best) else min(best)
    return "" if Corridor(limits.warn_pct).holds(nearer, price) else _beyond(price, limits.warn_pct, "best", nearer)


def _unreasonable(state: State, terms: Terms) -> Refused | None:
    price, reference, percent = terms.price, state.corridors.reference_price, state.rulebook.dynamic_corridor_pct
    if not price or percent is None or state.corridors.dynamic.holds(reference, price):
        return None
    if state.rulebook.price_reasonability == "aggressive" and (price > reference) != (terms.side is Side.BUY):
        return None
    return Refused("price_reasonability", f"{_beyond(price, percent, 'reference', reference)}; confirm it to enter it")


def _value(state: State, terms: Terms, limit: Decimal, currency: str, whose: str) -> Refused | None:
    valuation = state.valuation
    refusal = valuation.no_rate(currency)
    if refusal is not None:
        return refusal
    # The text does not say how to value a market order; we take the reference price.
    value, most = (terms.price or state.corridors.reference_price) * terms.quantity, valuation.most(limit, currency)
    if value <= most:
        return None
    detail = f"{state.listing.currency} {valuation.describe(value)} is above {valuation.describe(most)}{whose}"
    return Refused("max_value", detail)


def _iceberg(state: State, terms: Terms) -> Refused | None:
    rulebook, valuation = state.rulebook, state.valuation
    percent = rulebook.iceberg_min_peak_pct
    if terms.peak * 100 < terms.quantity * percent:  # TR 8.11
        return Refused("iceberg_size", f"a peak of {terms.peak} is below {percent}% of {terms.quantity}")
    for part, quantity, amount, currency, inclusive in (  # TR chapter 9 point 6, P24 5
        ("total", terms.quantity, rulebook.iceberg_value_above_eur, "EUR", False),
        ("total", terms.quantity, rulebook.iceberg_min_value, rulebook.limit_currency, True),
        ("peak", terms.peak, rulebook.iceberg_min_peak_value, rulebook.limit_currency, True),
    ):
        if amount is None:
            continue
        refusal = valuation.no_rate(currency)
        if refusal is not None:
            return refusal
        value = terms.price * quantity
        if value < (valuation.least(amount, currency) if inclusive else valuation.most(amount, currency) + 1):
            worth = f"{state.listing.currency} {valuation.describe(value)}"
            relation = "below" if inclusive else "not above"
            return Refused("iceberg_size", f"the {part} is worth {worth}, which is {relation} {currency} {amount:f}")
    return None


def _lifted(state: State, limit: Limit, usual: Decimal, member: str, now_us: int) -> Decimal:
    lifts = [state.lifts.get((limit, member)), state.lifts.get((limit, ""))]
    return max([usual, *[lift.value for lift in lifts if lift is not None and now_us < lift.until_us]])


def _beyond(price: int, percent: Decimal, name: str, centre: int) -> str:
    width = Corridor(percent).width(centre)
    edge = f"above {format_price(centre + width)}" if price > centre else f"below {format_price(centre - width)}"
    return f"{format_price(price)} is {edge}, {percent:f}% from the {name} price {format_price(centre)}"
