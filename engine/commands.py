"""What can be asked of an instrument."""

from enum import StrEnum

from msgspec import Struct

from engine.events import CancelReason
from engine.orders import Terms


class Command(Struct, frozen=True, gc=False):
    pass


class Enter(Command, frozen=True):
    """Enter an order under an id that the caller has not used before."""

    order_id: int
    member: str
    terms: Terms


class Amend(Command, frozen=True):
    order_id: int
    terms: Terms


class Cancel(Command, frozen=True):
    order_id: int


class MassCancel(Command, frozen=True):
    """Cancel those of the orders that are still open."""

    order_ids: tuple[int, ...]
    reason: CancelReason = CancelReason.MASS_CANCEL


class Action(StrEnum):
    HALT = "halt"
    SUSPEND = "suspend"
    RESUME = "resume"
    FREEZE = "freeze"
    UNCROSS = "uncross"


class Operate(Command, frozen=True):
    action: Action


class Tick(Command, frozen=True):
    """Only let time pass."""


class Restart(Command, frozen=True):
    """The venue was off until now: delete non-persistent orders, and hold no auction for the time missed."""
