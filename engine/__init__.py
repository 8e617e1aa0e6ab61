"""Parkett's matching engine. Commands in, events out: no I/O, no clock and no global randomness.

The names in `__all__` are the stable API; the modules behind them are not.
"""

from engine.commands import Action, Amend, Cancel, Enter, MassCancel, Operate, Restart, Tick
from engine.events import (
    Accepted,
    Amended,
    Cancelled,
    CancelPending,
    CancelReason,
    DayEnded,
    DayStarted,
    Event,
    Expired,
    PhaseChanged,
    Refused,
    Traded,
)
from engine.instrument import Instrument
from engine.orders import OrderType, Side, Terms, Validity
from engine.phases import Phase
from engine.prices import TickTable, format_price, parse_price
from engine.rulebook import Listing, Rulebook
from engine.timetable import Timetable

__all__ = [
    "Accepted",
    "Action",
    "Amend",
    "Amended",
    "Cancel",
    "CancelPending",
    "CancelReason",
    "Cancelled",
    "DayEnded",
    "DayStarted",
    "Enter",
    "Event",
    "Expired",
    "Instrument",
    "Listing",
    "MassCancel",
    "Operate",
    "OrderType",
    "Phase",
    "PhaseChanged",
    "Refused",
    "Restart",
    "Rulebook",
    "Side",
    "Terms",
    "Tick",
    "TickTable",
    "Timetable",
    "Traded",
    "Validity",
    "format_price",
    "parse_price",
]
