"""What can be asked of an instrument."""

from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from engine.events import Traded
from engine.orders import CancelReason, Capacity, SelfMatch, Side
from engine.parameters import Parameters
from engine.phases import Phase
from engine.rulebook import Limit
from engine.terms import Terms, TraderLimits


class Command(Struct, frozen=True, gc=False):
    pass


class Enter(Command, frozen=True):
    """Enter an order under an id that the caller has not used before."""

    order_id: int
    member: str
    terms: Terms
    limits: TraderLimits | None = None


class Amend(Command, frozen=True):
    """`keep` names the fields of `terms` that stay as the order has them by then."""

    order_id: int
    terms: Terms
    limits: TraderLimits | None = None
    keep: tuple[str, ...] = ()


class Cancel(Command, frozen=True):
    order_id: int


class MassCancel(Command, frozen=True):
    """Cancel those of the orders that are still open."""

    order_ids: tuple[int, ...]
    reason: CancelReason = CancelReason.MASS_CANCEL


class Quote(Command, frozen=True, kw_only=True):
    """Replace the owner's quote. Its sides become orders under the two new ids, and are cancelled as orders are."""

    owner: str
    member: str
    bid_id: int
    bid_price: int
    bid_quantity: int
    ask_id: int
    ask_price: int
    ask_quantity: int
    self_match_id: str = ""
    self_match: SelfMatch = SelfMatch.CANCEL_INCOMING
    limits: TraderLimits | None = None

    def terms(self, side: Side) -> Terms:
        buys = side is Side.BUY
        return Terms(
            side,
            self.bid_quantity if buys else self.ask_quantity,
            self.bid_price if buys else self.ask_price,
            persistent=False,  # TR 7.3.4
            capacity=Capacity.MARKET_MAKER,  # TR 7.5
            self_match_id=self.self_match_id,
            self_match=self.self_match,
        )


class Action(StrEnum):
    HALT = "halt"
    SUSPEND = "suspend"
    RESUME = "resume"
    FREEZE = "freeze"
    UNCROSS = "uncross"
    AUCTION = "auction"


class Operate(Command, frozen=True):
    action: Action


class Adjust(Command, frozen=True):
    parameters: Parameters


class Lift(Command, frozen=True):
    """Raise a pre-trade limit for a time, for one member or for all (TR 5.1.3)."""

    limit: Limit
    value: Decimal
    seconds: int
    member: str = ""


class MoveClose(Command, frozen=True):
    """Move today's closing auction and all that follows it: earlier if negative (TR 19.2), or later (TR 20.5)."""

    seconds: int


class Skip(Command, frozen=True):
    """Leave out one of today's phases (TR 19.2)."""

    phase: Phase


class Bust(Command, frozen=True):
    """Undo a trade, which the caller vouches for (TR 5.6). Reference prices stay as they are."""

    trade: Traded


class Tick(Command, frozen=True):
    """Only let time pass."""


class Restart(Command, frozen=True):
    """The venue was off until now: delete non-persistent orders, and hold no auction for the time missed.

    With `halt`, trading is halted first, so that not even a call that has ended meanwhile is uncrossed.
    """

    halt: bool = False
