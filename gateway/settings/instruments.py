"""Builds the engine's rulebooks and listings from the settings."""

from collections.abc import Container, Mapping
from dataclasses import fields
from datetime import date, tzinfo
from decimal import Decimal
from functools import lru_cache
from typing import Any

from engine.prices import TickTable
from engine.rulebook import Listing, PriceLimits, Rulebook
from engine.timetable import Timetable
from gateway.errors import ParkettError
from gateway.settings.fields import scaled
from gateway.settings.rulebook import RulebookSettings
from gateway.settings.venue import InstrumentSettings


def build_listing(
    instrument: InstrumentSettings, market: RulebookSettings, rates: Mapping[str, Decimal], contract_size: int = 1
) -> Listing:
    """The instrument must be `completed`."""
    return Listing(
        symbol=instrument.symbol,
        reference_price=scaled(instrument.reference_price),
        ticks=build_ticks(market, instrument.liquidity_band, instrument.tick_size),
        lot_size=instrument.lot_size,
        currency=instrument.currency or "HUF",
        nominal=instrument.nominal,
        fx=dict(rates),
        contract_size=contract_size,
        price_limits=_price_limits(instrument, market),
    )


def _price_limits(instrument: InstrumentSettings, market: RulebookSettings) -> PriceLimits | None:
    segment = market.energy
    if segment is None or instrument.product is None:
        return None
    product = segment.products[instrument.product]
    return PriceLimits(
        reject_pct=product.reject_pct or None,
        warn_pct=product.warn_pct or None,
        warn_at_or_below=scaled(segment.warn_at_or_below),
        warn_at_or_above=scaled(segment.warn_at_or_above),
    )


def build_ticks(market: RulebookSettings, band: int | None, tick_size: Decimal | None) -> TickTable:
    return market.ticks(band or 1) if tick_size is None else _one_tick(scaled(tick_size))


@lru_cache
def _one_tick(tick: int) -> TickTable:
    return TickTable([(0, tick)])


def build_rulebook(name: str, market: RulebookSettings, zone: tzinfo) -> Rulebook:
    """The keys are the same, but a file writes 0 for a limit that is not applied."""
    values: dict[str, Any] = {"timetable": _timetable(name, market, zone)}
    for key, price in (("min_price", market.min_price), ("max_price", market.max_price)):
        values[key] = None if price is None else scaled(price)
    for each in fields(Rulebook):
        if each.name not in values:
            value = getattr(market, each.name)
            values[each.name] = (value or None) if each.default is None else value
    return Rulebook(**values)


def _timetable(name: str, market: RulebookSettings, zone: tzinfo) -> Timetable:
    if market.schedule is None:
        return Timetable(zone)
    days_off = _public_holidays(name, market.holidays) if market.holidays else ()

    def is_trading_day(day: date) -> bool:
        return day in market.open_days or (day.weekday() < 5 and day not in market.closed_days and day not in days_off)

    return Timetable(zone, market.starts(), is_trading_day)


def _public_holidays(name: str, country: str) -> Container[date]:
    import holidays  # slow to import, and an always-open venue has no use for it

    try:
        return holidays.country_holidays(country)
    except NotImplementedError:
        raise ParkettError(f"markets.{name}.holidays: {country!r} is not a known country code") from None
