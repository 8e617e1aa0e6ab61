"""What happened to an instrument. Its whole state follows from these, with no matching.

Events are journalled by tag and position: tags never change, and a new field goes last and has a default.
"""

from datetime import date
from enum import StrEnum
from typing import TypeAlias

from msgspec import Struct

from engine.orders import Side, Terms
from engine.phases import Phase


class CancelReason(StrEnum):
    REQUEST = "request"
    MASS_CANCEL = "mass_cancel"
    IOC = "ioc"
    FOK = "fok"
    KILL = "kill"
    DISCONNECT = "disconnect"
    HALT = "halt"
    SUSPENSION = "suspension"
    RESTART = "restart"


class _Event(Struct, frozen=True, array_like=True, gc=False):
    pass


class Accepted(_Event, frozen=True, tag=1):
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


class DayStarted(_Event, frozen=True, tag=9):
    day: date


class DayEnded(_Event, frozen=True, tag=10):
    day: date


Event: TypeAlias = (
    Accepted | Amended | Traded | Cancelled | CancelPending | Expired | Refused | PhaseChanged | DayStarted | DayEnded
)
