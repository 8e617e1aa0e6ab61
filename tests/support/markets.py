"""Instruments on the shipped rulebooks, without a venue around them."""

from decimal import Decimal
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

from engine import Side
from gateway.settings.instruments import build_listing, build_rulebook
from gateway.settings.loader import read_rulebook
from gateway.settings.rulebook import MarketSettings
from gateway.settings.venue import InstrumentSettings

BUDAPEST = ZoneInfo("Europe/Budapest")
RATES = {"HUF": Decimal(1), "EUR": Decimal(400)}


@cache
def _document(name):
    return read_rulebook(name, Path(), "rulebook") | {"rulebook": name}


def shipped(name, rules=None, data=None):
    """The market's settings, a listing at 100 with a tick of 1, and the rulebook. `rules` and `data` override keys."""
    market = MarketSettings(**_document(name) | (rules or {}))
    data = {"symbol": "DUNA", "market": "M", "reference_price": 100} | (data or {})
    if data["symbol"] not in market.shares and "liquidity_band" not in data:
        data = {"tick_size": 1} | data
    instrument = InstrumentSettings(**data).completed({"M": market}, RATES)
    return market, build_listing(instrument, market, RATES), build_rulebook("M", market, BUDAPEST)


def picture(instrument):
    """Everything that an instrument shows of itself."""
    queues = [instrument.queue(side) for side in Side]
    order_ids = [entry[0] for queue in queues for entry in queue] + instrument.waiting()
    return {
        "phase": instrument.phase,
        "prices": (instrument.reference_price, instrument.static_reference_price, instrument.base_price),
        "queues": queues,
        "depth": [instrument.depth(side) for side in Side],
        "stop prices": [(order_id, instrument.stop_price(order_id)) for order_id in order_ids],
        "indicative": instrument.indicative(),
        "trades": instrument.trade_count,
    }
