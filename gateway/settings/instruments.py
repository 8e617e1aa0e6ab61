"""Builds the engine's instruments from the settings."""

import secrets
from datetime import tzinfo
from fractions import Fraction

from engine.instrument import Instrument
from engine.prices import TickTable
from engine.rulebook import Listing, Rulebook
from engine.timetable import Timetable
from gateway.errors import ParkettError
from gateway.settings.fields import scaled
from gateway.settings.rulebook import MarketSettings
from gateway.settings.venue import InstrumentSettings, Settings


def build_instruments(settings: Settings) -> list[Instrument]:
    seed = secrets.randbits(128) if settings.clock.seed is None else settings.clock.seed
    rulebooks = {name: _rulebook(name, market, settings.timezone) for name, market in settings.markets.items()}
    return [Instrument(_listing(each, settings), rulebooks[each.market], seed) for each in settings.instruments]


def _listing(instrument: InstrumentSettings, settings: Settings) -> Listing:
    market = settings.markets[instrument.market]
    if instrument.tick_size is None:
        ticks = market.ticks(instrument.liquidity_band or 1)
    else:
        ticks = TickTable([(0, scaled(instrument.tick_size))])
    return Listing(
        symbol=instrument.symbol,
        reference_price=scaled(instrument.reference_price),
        ticks=ticks,
        lot_size=instrument.lot_size,
        currency=instrument.currency,
        fx_rate=settings.fx_rate(instrument.currency, market.limit_currency) if market.max_order_value else Fraction(1),
    )


def _rulebook(name: str, market: MarketSettings, zone: tzinfo) -> Rulebook:
    return Rulebook(
        timetable=_timetable(name, market, zone),
        order_types=market.order_types,
        validities=market.validities,
        collar_pct=market.collar_pct or None,
        max_order_quantity=market.max_order_quantity,
        max_order_value=market.max_order_value or None,
        limit_currency=market.limit_currency,
        dynamic_corridor_pct=market.dynamic_corridor_pct or None,
        static_corridor_pct=market.static_corridor_pct or None,
        extended_corridor_multiple=market.extended_corridor_multiple,
        volatility_call_s=market.volatility_call_s,
        resume_call_s=market.resume_call_s,
        random_end_s=market.random_end_s,
        extended_volatility_timeout_s=market.extended_volatility_timeout_s or None,
        trade_at_close=market.trade_at_close,
    )


def _timetable(name: str, market: MarketSettings, zone: tzinfo) -> Timetable:
    if market.schedule is None:
        return Timetable(zone)
    if not market.holidays:
        return Timetable(zone, market.schedule.starts())
    import holidays  # slow to import, and an always-open venue has no use for it

    try:
        days_off = holidays.country_holidays(market.holidays)
    except NotImplementedError:
        raise ParkettError(f"markets.{name}.holidays: {market.holidays!r} is not a known country code") from None
    return Timetable(zone, market.schedule.starts(), lambda day: day.weekday() < 5 and day not in days_off)
