"""What happened to an instrument. Its whole state follows from these, with no matching.

Events are journalled by tag and position: tags never change, and a new field goes last and has a default.
"""

from datetime import date
from decimal import Decimal
from typing import TypeAlias

from msgspec import Struct

from engine.orders import CancelReason, Side
from engine.parameters import Parameters
from engine.phases import Phase
from engine.rulebook import Limit
from engine.terms import Terms


class _Event(Struct, frozen=True, array_like=True, gc=False):
    pass


class Accepted(_Event, frozen=True, tag=1):
    """The order is in the book, unless it has a phase restriction or is a stop other than an OCO."""

    order_id: int
    member: str
    terms: Terms


class Amended(_Event, frozen=True, tag=2):
    order_id: int
    terms: Terms
    keeps_priority: bool


class Traded(_Event, frozen=True, tag=3):
    """`number` counts the instrument's trades. An auction trade has no aggressor."""

    number: int
    price: int
    quantity: int
    buy_id: int
    sell_id: int
    aggressor: Side | None


class Cancelled(_Event, frozen=True, tag=4):
    order_id: int
    quantity: int
    reason: CancelReason


class CancelPending(_Event, frozen=True, tag=5):
    order_id: int
    reason: CancelReason


class Expired(_Event, frozen=True, tag=6):
    order_id: int
    quantity: int


class Refused(_Event, frozen=True, tag=7):
    """The command changed nothing. `code` is stable; `detail` gives the numbers."""

    code: str
    detail: str


class PhaseChanged(_Event, frozen=True, tag=8):
    """`auction` is the scheduled auction under way, through its extensions too.

    `ends_at_us` holds a call's random end, so it must not be published. It is 0 where no timer ends the phase.
    """

    phase: Phase
    auction: Phase | None = None
    ends_at_us: int = 0
    at_us: int = 0


class DayStarted(_Event, frozen=True, tag=9):
    day: date


class DayEnded(_Event, frozen=True, tag=10):
    day: date


class Triggered(_Event, frozen=True, tag=11):
    """A stop has become a limit or market order, with these terms. It is outside the book until it is activated."""

    order_id: int
    terms: Terms


class Activated(_Event, frozen=True, tag=12):
    """A waiting order enters the book."""

    order_id: int
    keeps_priority: bool


class Deactivated(_Event, frozen=True, tag=13):
    """An order leaves the book to wait for its phase."""

    order_id: int


class Quoted(_Event, frozen=True, tag=14):
    """A quote is accepted. Each side is an order, outside the book until it is activated."""

    owner: str
    member: str
    bid_id: int
    bid: Terms
    ask_id: int
    ask: Terms


class Adjusted(_Event, frozen=True, tag=15):
    parameters: Parameters


class Lifted(_Event, frozen=True, tag=16):
    """With no `member`, for every member."""

    limit: Limit
    value: Decimal
    until_us: int
    member: str


class Rescheduled(_Event, frozen=True, tag=17):
    """When each phase starts on this one day."""

    day: date
    starts: tuple[tuple[int, Phase], ...]


class Busted(_Event, frozen=True, tag=18):
    """The trade with this number is undone. An order that is still open loses it from its total; none is put back."""

    number: int
    price: int
    quantity: int
    buy_id: int
    sell_id: int


class Warned(_Event, frozen=True, tag=19):
    """About the entry or amendment that follows, which goes ahead."""

    order_id: int
    code: str
    detail: str


Event: TypeAlias = (
    Accepted | Amended | Traded | Cancelled | CancelPending | Expired | Refused | PhaseChanged | DayStarted | DayEnded
    | Triggered | Activated | Deactivated | Quoted | Adjusted | Lifted | Rescheduled | Busted | Warned
)  # fmt: skip
