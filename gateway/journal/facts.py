"""Journal entries that hold reference data, so that a report needs no configuration and outlasts changes to it.

Each is written when it first applies and whenever it changes, and holds from there on.
"""

from datetime import date
from decimal import Decimal

from msgspec import Struct


class _Facts(Struct, array_like=True):
    pass


class OtrRules(Struct, frozen=True, kw_only=True):
    """The order-to-trade ratio's parameters. A limit of 0 is not applied. Journalled by name."""

    method: str = "rts9"  # or xtend, or hudex
    count_floor: int = 0  # added to the denominators
    volume_floor: int = 0
    max_count: int = 0
    max_volume: int = 0
    market_maker_max_count: int = 0
    market_maker_max_volume: int = 0
    notice_pct: int = 80  # of a limit: the member is told from here on
    warnings: int = 0  # breach days in a calendar year that draw no fee
    fee: Decimal = Decimal(0)  # in HUF, for each later one
    # Weights. An entry and a cancel are always 1, any other amendment 2, and an IOC's cancelled remainder 1 more.
    stop_amendment: int = 2  # of a stop, stop-limit, trailing stop or OCO
    trigger: int = 0
    oco: int = 2  # multiplies an OCO's entry, amendment and cancel
    cancelled_fok: int = 1  # more, when it does not trade
    cancelled_book_or_cancel: int = 1  # more, when a call deletes it
    market_to_limit_trade: int = 0  # more, once, when it trades


class VenueFacts(_Facts, tag=16):
    timezone: str
    partition: int = 0  # whose journal this is
    partitions: list[int] = []  # all that the venue has


class InstrumentFacts(_Facts, tag=17):
    """A trade's value is price times quantity times `multiplier`: a hundredth of a nominal, or the delivery hours."""

    symbol: str
    market: str
    currency: str
    multiplier: Decimal
    otr: OtrRules
    isin: str = ""
    nominal: Decimal | None = None
    segment: str = ""  # of an energy contract, as are the next three
    delivery_start: date | None = None
    delivery_end: date | None = None  # the last day
    hours: int = 0


class MemberFacts(_Facts, tag=18):
    id: str
    market_maker: bool
    clearing_member: str  # itself, if nobody clears for it
    sessions: list[str]
    lei: str = ""


class LongCode(_Facts):
    """`kind` is lei, national_id or algorithm. `short_code` may also be a trader's id or a session's CompID."""

    member: str
    short_code: str
    kind: str
    long_code: str


class LongCodes(_Facts, tag=19):
    """They serve the whole day of their upload, and later days. A code's first upload serves earlier ones too."""

    time_us: int
    codes: list[LongCode]


class Settled(_Facts, tag=20):
    """Settlement prices for a trading day, by symbol. A later entry corrects an earlier one."""

    day: date
    prices: dict[str, int]


class PositionRow(_Facts):
    """`quantity` is in MW, and negative for a short position. `client` is empty for the member's own.

    `kind` is one of:
    - cleared_otc: an OTC trade registered for clearing on `day`. It adds to the position from then on.
    - correction: a change to the draft, such as one half of a move between purposes. It too holds from `day` on.
    - otc: the whole economically equivalent OTC position as of `day`, in place of any earlier figure.
    """

    day: date
    member: str
    client: str
    symbol: str
    purpose: str  # hedging or speculative
    kind: str
    quantity: int
    parent: str = ""  # the holder's ultimate parent, kept until it is next given


class PositionsReported(_Facts, tag=21):
    rows: list[PositionRow]
