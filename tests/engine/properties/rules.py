"""The market rules that need no book, restated without the engine's tables."""

from datetime import date, timedelta
from fractions import Fraction
from math import ceil, floor

from engine import OrderType, Phase, Restriction, Side, TrailUnit, Validity
from tests.engine.properties.setups import UNIT

SCHEDULED = {Phase.OPENING_AUCTION, Phase.INTRADAY_AUCTION, Phase.CLOSING_AUCTION}
INTERRUPTIONS = {Phase.VOLATILITY_AUCTION, Phase.EXTENDED_VOLATILITY, Phase.FROZEN}
CALLS = SCHEDULED | INTERRUPTIONS
STOPPED = {Phase.HALTED, Phase.SUSPENDED}
NO_ENTRY = STOPPED | {Phase.CLOSED, Phase.FROZEN}
IMMEDIATE = {Validity.IOC, Validity.FOK}
HIDDEN = {OrderType.STOP, OrderType.STOP_LIMIT, OrderType.TRAILING_STOP}
STOPS = HIDDEN | {OrderType.OCO}

PHASES_OF = {
    None: set(Phase),
    Restriction.MAIN_PHASE: set(Phase) - {Phase.CLOSED, Phase.PRE_TRADING, Phase.POST_TRADING},
    Restriction.ANY_AUCTION: SCHEDULED,
    Restriction.MAIN_PHASE_AUCTIONS: SCHEDULED,
    Restriction.OPENING_AUCTION: {Phase.OPENING_AUCTION},
    Restriction.INTRADAY_AUCTION: {Phase.INTRADAY_AUCTION},
    Restriction.CLOSING_AUCTION: {Phase.CLOSING_AUCTION},
    Restriction.ACCEPT_SURPLUS: {Phase.BALANCING},
}


class ViolationError(AssertionError):
    def __init__(self, invariant, detail):
        super().__init__(f"{invariant}: {detail}")
        self.invariant = invariant


def require(holds, invariant, what, *facts):
    if not holds:
        raise ViolationError(invariant, "\n  ".join([what, *map(repr, facts)]))


def within(price, reference, percent):
    return percent is None or abs(price - reference) * 100 <= reference * percent


def last_day(terms, entered_on, today, rulebook):
    if terms.validity is Validity.GTD:
        return terms.expire_date
    if terms.validity is not Validity.GTC:
        return today
    return entered_on + timedelta(rulebook.max_validity_days - 1) if rulebook.max_validity_days else date.max


def loses_priority(order, new, today, rulebook):
    old = order.terms
    return (
        (new.price, new.type) != (old.price, old.type)
        or new.quantity > old.quantity
        or new.peak > old.peak
        or last_day(new, order.entered_on, today, rulebook) > last_day(old, order.entered_on, today, rulebook)
        or bool(PHASES_OF[new.restriction] - PHASES_OF[old.restriction])
    )


def trailed(terms, reference, tick_rows):
    """The stop price at the order's distance from this reference, on the next tick away from the market."""
    in_price = terms.trail_unit is TrailUnit.PRICE
    distance = Fraction(terms.trail) if in_price else Fraction(reference * terms.trail, 10_000 * UNIT)
    buys = terms.side is Side.BUY
    exact = reference + distance if buys else max(reference - distance, 0)
    tick = [tick for lowest, tick in tick_rows if lowest <= exact][-1]
    return (ceil if buys else floor)(exact / tick) * tick


def trigger_rank(order):
    """Buys first; stop-markets, then the better limit; the stop price that a move reaches first; time."""
    limit = order.terms.price if order.terms.type is OrderType.STOP_LIMIT else 0
    if order.buys:
        return 0, limit != 0, -limit, order.stop, order.time
    return 1, limit != 0, limit, -order.stop, order.time
