"""The trading phases, and in one table what each accepts and where it leads (TR 15, 16, 20; XB 15, 16, 19).

The day only names the cause of a change. If the phase's row has no such cause, nothing happens, or the operator is
refused. The manual's diagram is drawn from these rows.
"""

from enum import StrEnum
from typing import Final

from engine.orders import Restriction


class Phase(StrEnum):
    CLOSED = "closed"
    PRE_TRADING = "pre_trading"
    OPENING_AUCTION = "opening_auction"
    CONTINUOUS = "continuous"
    INTRADAY_AUCTION = "intraday_auction"
    VOLATILITY_AUCTION = "volatility_auction"
    EXTENDED_VOLATILITY = "extended_volatility"
    FROZEN = "frozen"
    BALANCING = "balancing"
    CLOSING_AUCTION = "closing_auction"
    TRADE_AT_CLOSE = "trade_at_close"
    POST_TRADING = "post_trading"
    HALTED = "halted"
    SUSPENDED = "suspended"


class Entry(StrEnum):
    """Which orders a phase takes. The first two include amendments."""

    ALL = "all"
    NO_DAY_ORDERS = "no day orders or quotes"  # TR 7.3.3, 15.3.61
    ACCEPT_SURPLUS = "accept-surplus only"  # TR 15.3.25
    NONE = "none"


class Cancels(StrEnum):
    AT_ONCE = "at once"
    PENDING = "pending"  # the order still takes part in the auction (XB 19.1.1); a rulebook may refuse instead
    REFUSED = "refused"


class Matching(StrEnum):
    NONE = "none"
    CALL = "at the end of the call"
    CONTINUOUS = "continuous"
    SURPLUS = "at the auction price"
    AT_CLOSE = "at the closing price"


class Cause(StrEnum):
    SCHEDULE = "schedule"
    TAKEN_OVER = "taken over"  # by a scheduled auction (XB 16.20)
    ENDED = "ended"  # a call has uncrossed, or balancing is over
    OUTSIDE_CORRIDOR = "outside a corridor"  # XB 16.12, 16.30
    FAR_OUTSIDE = "far outside"  # XB 16.23, 16.35
    SURPLUS = "surplus left"  # TR 15.3.23
    CLOSING_PRICE = "closing price set"
    DAY_OVER = "day over"
    # The operator's actions.
    HALT = "halt"
    SUSPEND = "suspend"
    RESUME = "resume"
    FREEZE = "freeze"
    UNCROSS = "uncross"
    AUCTION = "auction"


# These lead to wherever the schedule stands by then. The table gives the phase that this usually is.
REJOINING: Final = frozenset({Cause.SCHEDULE, Cause.TAKEN_OVER, Cause.ENDED, Cause.RESUME, Cause.UNCROSS})


class PhaseRules:
    def __init__(
        self, entry: Entry, cancels: Cancels, matching: Matching, public_book: bool, leads: dict[Cause, Phase]
    ) -> None:
        self.entry = entry
        self.cancels = cancels
        self.matching = matching
        self.public_book = public_book  # TR 15.3.5-6
        self.leads = leads


ALWAYS: Final = {Cause.HALT: Phase.HALTED, Cause.SUSPEND: Phase.SUSPENDED, Cause.DAY_OVER: Phase.CLOSED}

# fmt: off
RULES: Final[dict[Phase, PhaseRules]] = {
    Phase.CLOSED: PhaseRules(Entry.NONE, Cancels.REFUSED, Matching.NONE, False, ALWAYS | {
        Cause.SCHEDULE: Phase.PRE_TRADING,
    }),
    Phase.PRE_TRADING: PhaseRules(Entry.ALL, Cancels.AT_ONCE, Matching.NONE, False, ALWAYS | {
        Cause.SCHEDULE: Phase.OPENING_AUCTION,
    }),
    Phase.OPENING_AUCTION: PhaseRules(Entry.ALL, Cancels.AT_ONCE, Matching.CALL, True, ALWAYS | {
        Cause.ENDED: Phase.CONTINUOUS,
        Cause.SURPLUS: Phase.BALANCING,
        Cause.OUTSIDE_CORRIDOR: Phase.VOLATILITY_AUCTION,
        Cause.TAKEN_OVER: Phase.CLOSING_AUCTION,
    }),
    Phase.CONTINUOUS: PhaseRules(Entry.ALL, Cancels.AT_ONCE, Matching.CONTINUOUS, True, ALWAYS | {
        Cause.SCHEDULE: Phase.CLOSING_AUCTION,
        Cause.AUCTION: Phase.INTRADAY_AUCTION,
        Cause.OUTSIDE_CORRIDOR: Phase.VOLATILITY_AUCTION,
    }),
    Phase.INTRADAY_AUCTION: PhaseRules(Entry.ALL, Cancels.AT_ONCE, Matching.CALL, True, ALWAYS | {
        Cause.ENDED: Phase.CONTINUOUS,
        Cause.SURPLUS: Phase.BALANCING,
        Cause.OUTSIDE_CORRIDOR: Phase.VOLATILITY_AUCTION,
        Cause.TAKEN_OVER: Phase.CLOSING_AUCTION,
    }),
    Phase.VOLATILITY_AUCTION: PhaseRules(Entry.ALL, Cancels.AT_ONCE, Matching.CALL, True, ALWAYS | {
        Cause.ENDED: Phase.CONTINUOUS,
        Cause.SURPLUS: Phase.BALANCING,
        Cause.CLOSING_PRICE: Phase.TRADE_AT_CLOSE,
        Cause.FAR_OUTSIDE: Phase.EXTENDED_VOLATILITY,
        Cause.TAKEN_OVER: Phase.CLOSING_AUCTION,
    }),
    Phase.EXTENDED_VOLATILITY: PhaseRules(Entry.ALL, Cancels.AT_ONCE, Matching.CALL, True, ALWAYS | {
        Cause.ENDED: Phase.CONTINUOUS,
        Cause.UNCROSS: Phase.CONTINUOUS,
        Cause.SURPLUS: Phase.BALANCING,
        Cause.CLOSING_PRICE: Phase.TRADE_AT_CLOSE,
        Cause.FREEZE: Phase.FROZEN,
        Cause.TAKEN_OVER: Phase.CLOSING_AUCTION,
    }),
    Phase.FROZEN: PhaseRules(Entry.NONE, Cancels.PENDING, Matching.CALL, True, ALWAYS | {
        Cause.UNCROSS: Phase.CONTINUOUS,
        Cause.SURPLUS: Phase.BALANCING,
        Cause.CLOSING_PRICE: Phase.TRADE_AT_CLOSE,
    }),
    Phase.BALANCING: PhaseRules(Entry.ACCEPT_SURPLUS, Cancels.REFUSED, Matching.SURPLUS, True, ALWAYS | {
        Cause.ENDED: Phase.CONTINUOUS,
        Cause.CLOSING_PRICE: Phase.TRADE_AT_CLOSE,
        Cause.TAKEN_OVER: Phase.CLOSING_AUCTION,
    }),
    Phase.CLOSING_AUCTION: PhaseRules(Entry.ALL, Cancels.AT_ONCE, Matching.CALL, True, ALWAYS | {
        Cause.ENDED: Phase.POST_TRADING,
        Cause.SURPLUS: Phase.BALANCING,
        Cause.CLOSING_PRICE: Phase.TRADE_AT_CLOSE,
        Cause.OUTSIDE_CORRIDOR: Phase.VOLATILITY_AUCTION,
    }),
    Phase.TRADE_AT_CLOSE: PhaseRules(Entry.ALL, Cancels.AT_ONCE, Matching.AT_CLOSE, True, ALWAYS | {
        Cause.SCHEDULE: Phase.POST_TRADING,
    }),
    Phase.POST_TRADING: PhaseRules(Entry.NO_DAY_ORDERS, Cancels.AT_ONCE, Matching.NONE, False, ALWAYS | {
        Cause.SCHEDULE: Phase.CLOSED,
    }),
    Phase.HALTED: PhaseRules(Entry.NONE, Cancels.REFUSED, Matching.NONE, False, {
        Cause.RESUME: Phase.INTRADAY_AUCTION,
        Cause.SUSPEND: Phase.SUSPENDED,
    }),
    Phase.SUSPENDED: PhaseRules(Entry.NONE, Cancels.REFUSED, Matching.NONE, False, {
        Cause.RESUME: Phase.INTRADAY_AUCTION,
    }),
}
# fmt: on

AUCTIONS: Final = frozenset({Phase.OPENING_AUCTION, Phase.INTRADAY_AUCTION, Phase.CLOSING_AUCTION})
STOPPED: Final = frozenset({Phase.HALTED, Phase.SUSPENDED})

# Where an order is in the book. An auction includes its extensions and its balancing (TR 9.2, XB 9.2).
ACTIVE_IN: Final[dict[Restriction | None, frozenset[Phase]]] = {
    None: frozenset(Phase),
    Restriction.MAIN_PHASE: frozenset(Phase) - {Phase.CLOSED, Phase.PRE_TRADING, Phase.POST_TRADING},
    Restriction.ANY_AUCTION: AUCTIONS,
    Restriction.MAIN_PHASE_AUCTIONS: AUCTIONS,
    Restriction.OPENING_AUCTION: frozenset({Phase.OPENING_AUCTION}),
    Restriction.INTRADAY_AUCTION: frozenset({Phase.INTRADAY_AUCTION}),
    Restriction.CLOSING_AUCTION: frozenset({Phase.CLOSING_AUCTION}),
    Restriction.ACCEPT_SURPLUS: frozenset({Phase.BALANCING}),
}
