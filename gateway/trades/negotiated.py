"""The rules for a negotiated trade (TR 17)."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from engine.corridors import Corridor
from engine.instrument import Instrument
from engine.orders import Side
from engine.phases import STOPPED, Phase
from engine.prices import MAX_PRICE, SCALE, format_price
from engine.rulebook import MAX_QUANTITY, Listing
from engine.timetable import Timetable
from gateway.orders.refusal import RefusalError
from gateway.settings.rulebook import RulebookSettings
from gateway.settings.venue import InstrumentSettings

_WIDEST_PCT = Decimal(30)  # TR 17.4.2.1
_LAST_SETTLEMENT_DAY = 7  # TR 17.4.3.1


def check_open(instrument: Instrument, market: RulebookSettings, is_switched_off: bool) -> None:
    symbol = instrument.listing.symbol
    if market.negotiated_trades == "forbidden":
        raise RefusalError("negotiated_trade", f"the rulebook of {symbol} allows none")
    if is_switched_off:
        raise RefusalError("negotiated_trade", f"the operator has switched them off in {symbol}")
    if instrument.phase is Phase.CLOSED or instrument.phase in STOPPED:  # TR 17.2
        raise RefusalError("phase", f"{symbol} takes no negotiated trades while {instrument.phase}")


def check_size(
    price: int, quantity: int, listing: Listing, settings: InstrumentSettings, market: RulebookSettings
) -> None:
    if not 0 < price < MAX_PRICE:
        raise RefusalError("price", f"{format_price(price)} is not above 0 and below {format_price(MAX_PRICE)}")
    if not 0 < quantity <= MAX_QUANTITY:
        raise RefusalError("quantity", f"{quantity} is not from 1 to {MAX_QUANTITY}")
    if quantity % listing.lot_size:
        raise RefusalError("lot_size", f"{quantity} is not a multiple of {listing.lot_size}")
    least, currency = _minimum(listing, settings, market)
    value = Fraction(price * quantity * listing.contract_size, SCALE) * Fraction(listing.nominal or 100) / 100
    if currency != listing.currency:
        if listing.currency not in listing.fx:
            raise RefusalError("fx_rate", f"the minimum is in HUF, and there is no rate for {listing.currency}")
        value *= Fraction(listing.fx[listing.currency])
    if value < least:
        raise RefusalError(
            "min_value", f"{currency} {format_price(int(value * SCALE))} is below {format_price(int(least * SCALE))}"
        )


def _minimum(listing: Listing, settings: InstrumentSettings, market: RulebookSettings) -> tuple[Fraction, str]:
    by_currency = market.negotiated_min_value if market.negotiated_trades == "min_value" else {}
    if listing.currency in by_currency:
        return Fraction(by_currency[listing.currency]), listing.currency
    least = by_currency.get("HUF") if by_currency else settings.large_in_scale
    if least is None:
        key = "negotiated_min_value" if market.negotiated_trades == "min_value" else "large_in_scale value"
        raise RefusalError("negotiated_trade", f"{listing.symbol} has no {key}")
    return Fraction(least), "HUF"


def check_settlement(settles_on: date, today: date, timetable: Timetable) -> None:
    """We take the market's trading days for settlement days."""
    later = (today + timedelta(days) for days in range(1, 367))
    days = list(islice((day for day in later if is_trading_day(timetable, day)), _LAST_SETTLEMENT_DAY))
    if settles_on not in days:
        span = f", {days[0]} to {days[-1]}" if days else ""
        raise RefusalError("settlement_date", f"{settles_on} is not a trading day from T+1 to T+7{span}")


def is_trading_day(timetable: Timetable, day: date) -> bool:
    return timetable.always_open or bool(timetable.plan(day))


def price_flags(instrument: Instrument, price: int, quantity: int) -> tuple[str, ...]:
    """The price rules that it breaks. They are reviewed afterwards, and never enforced (TR 17.4.2.2)."""
    percent = min(instrument.rulebook.collar_pct or _WIDEST_PCT, _WIDEST_PCT)
    flags = [] if Corridor(percent).holds(instrument.base_price, price) else ["base_price"]
    bid, ask = (_cost(instrument.depth(side), quantity) for side in (Side.BUY, Side.SELL))
    if bid is not None and ask is not None and not min(bid, ask) <= price * quantity <= max(bid, ask):  # TR 17.4.2.3
        flags.append("spread")
    return tuple(flags)


def _cost(levels: list[tuple[int, int]], quantity: int) -> int | None:
    """Of that quantity, from the best limit on. None if the side shows less."""
    cost = 0
    for price, offered in levels:
        taken = min(offered, quantity) if price else 0
        cost, quantity = cost + price * taken, quantity - taken
    return None if quantity else cost
