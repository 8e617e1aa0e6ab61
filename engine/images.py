"""An instrument's state as a snapshot holds it. Stored by position: a new field goes last and has a default."""

from datetime import date

from msgspec import Struct

from engine.events import Lifted, Rescheduled
from engine.orders import CancelReason
from engine.parameters import Parameters
from engine.phases import Phase
from engine.terms import Terms


class StopImage(Struct, array_like=True, gc=False):
    price: int
    followed: int
    is_reached: bool


class OrderImage(Struct, array_like=True, gc=False):
    id: int
    member: str
    terms: int  # an index in its instrument's
    entered_on: date
    sequence: int
    open: int
    hidden: int = 0
    in_book: bool = True
    is_quote: bool = False
    stop: StopImage | None = None
    untriggered: Terms | None = None


class InstrumentImage(Struct, array_like=True):
    """It holds nothing that only the configuration has said, so a change to that counts as it does without one."""

    adjustments: Parameters
    prices: tuple[int, int, int] | None  # reference, static reference and base, once they are the market's own
    trade_count: int
    lifts: list[Lifted]
    phase: Phase
    auction: Phase | None
    auction_price: int
    ends_at_us: int
    day: date | None
    changed_days: list[Rescheduled]
    has_closed: bool
    halts: list[tuple[int, int]]
    terms: list[Terms]  # each once, since many orders have the same
    orders: list[OrderImage]  # in order of entry
    last_sequence: int
    at_close: tuple[list[int], list[int]]  # sells, then buys
    quotes: dict[str, tuple[int, int]]
    pending_cancels: list[tuple[int, CancelReason]]
