"""The trading phases, and in one table what each of them accepts (XB 15, 16, 19)."""

from enum import Enum, StrEnum
from typing import Final, NamedTuple


class Phase(StrEnum):
    CLOSED = "closed"
    PRE_TRADING = "pre_trading"
    OPENING_AUCTION = "opening_auction"
    CONTINUOUS = "continuous"
    INTRADAY_AUCTION = "intraday_auction"
    VOLATILITY_AUCTION = "volatility_auction"
    EXTENDED_VOLATILITY = "extended_volatility"
    FROZEN = "frozen"
    CLOSING_AUCTION = "closing_auction"
    TRADE_AT_CLOSE = "trade_at_close"
    POST_TRADING = "post_trading"
    HALTED = "halted"
    SUSPENDED = "suspended"


class Cancels(Enum):
    AT_ONCE = 1
    PENDING = 2  # the order still takes part in the auction (XB 19.1.1)
    REFUSED = 3


class PhaseRules(NamedTuple):
    entry: bool  # new orders and amendments
    day_orders: bool
    cancels: Cancels
    call: bool  # the phase ends in a price determination
    actions: tuple[str, ...]  # what the operator may do


_STOP: Final = ("halt", "suspend")

# fmt: off
RULES: Final[dict[Phase, PhaseRules]] = {
    #                                     entry  day    cancels          call   actions
    Phase.CLOSED:              PhaseRules(False, False, Cancels.REFUSED, False, _STOP),
    Phase.PRE_TRADING:         PhaseRules(True,  True,  Cancels.AT_ONCE, False, _STOP),
    Phase.OPENING_AUCTION:     PhaseRules(True,  True,  Cancels.AT_ONCE, True,  _STOP),
    Phase.CONTINUOUS:          PhaseRules(True,  True,  Cancels.AT_ONCE, False, _STOP),
    Phase.INTRADAY_AUCTION:    PhaseRules(True,  True,  Cancels.AT_ONCE, True,  _STOP),
    Phase.VOLATILITY_AUCTION:  PhaseRules(True,  True,  Cancels.AT_ONCE, True,  _STOP),
    Phase.EXTENDED_VOLATILITY: PhaseRules(True,  True,  Cancels.AT_ONCE, True,  (*_STOP, "freeze", "uncross")),
    Phase.FROZEN:              PhaseRules(False, False, Cancels.PENDING, True,  (*_STOP, "uncross")),
    Phase.CLOSING_AUCTION:     PhaseRules(True,  True,  Cancels.AT_ONCE, True,  _STOP),
    Phase.TRADE_AT_CLOSE:      PhaseRules(True,  True,  Cancels.AT_ONCE, False, _STOP),
    Phase.POST_TRADING:        PhaseRules(True,  False, Cancels.AT_ONCE, False, _STOP),
    Phase.HALTED:              PhaseRules(False, False, Cancels.REFUSED, False, ("suspend", "resume")),
    Phase.SUSPENDED:           PhaseRules(False, False, Cancels.REFUSED, False, ("resume",)),
}
# fmt: on
