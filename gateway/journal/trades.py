"""Journal entries for what happens to trades outside the book, and the audit fields that they share with orders.

A book trade's id is `{symbol}-{number}`, and a negotiated one's `{symbol}-N{id}`. A bust is the engine's event.
"""

from datetime import date

from msgspec import Struct

from engine.orders import Capacity, Side

ALGORITHM = 22  # a qualifier in `Audit`


class _Record(Struct, array_like=True, frozen=True):
    pass


class Audit(_Record, frozen=True):
    """MiFID II's fields of an order, as its member gave them (P24 10). A qualifier is 22, 24, or 0 if blank.

    Client 1 is AGGR and 2 is PNAL. `missing` names the fields that the order should have had.
    """

    client: str = ""
    executor: str = ""
    executor_qualifier: int = 0
    decider: str = ""
    decider_qualifier: int = 0
    liquidity_provision: bool = False
    is_hedging: bool = False
    missing: tuple[str, ...] = ()


class Party(_Record, frozen=True):
    """One side of a negotiated trade. `trader` is the submitting trader, or empty where that is the session."""

    member: str
    session: str
    report_id: str
    capacity: Capacity
    account: str = ""
    text: str = ""
    trader: str = ""
    audit: Audit | None = None


class Proposed(_Record, frozen=True, tag=22):
    """One side has entered a negotiated trade. `waiver` is 1 to 10 for TR 17.4.2.4 a) to j), or 0."""

    id: int
    time_us: int
    symbol: str
    price: int
    quantity: int
    settlement_date: date
    waiver: int
    side: Side
    party: Party
    counterparty: str


class Confirmed(_Record, frozen=True, tag=23):
    """The other side has agreed, which makes it a trade. `flags` has base_price or spread, for a rule broken."""

    proposal: Proposed
    time_us: int
    party: Party
    flags: tuple[str, ...] = ()


class ProposalEnded(_Record, frozen=True, tag=24):
    """`how` is declined, withdrawn or lapsed."""

    id: int
    time_us: int
    how: str


class TradeAmended(_Record, frozen=True, tag=25):
    """A member has changed its own side of one of the day's trades (TR 14). None leaves a field as it was."""

    trade_id: str
    side: Side
    time_us: int
    session: str
    capacity: Capacity | None = None
    account: str | None = None
    text: str | None = None
    internal_id: str | None = None
    settlement_location: str | None = None


class BustRequested(_Record, frozen=True, tag=26):
    trade_id: str
    time_us: int
    member: str
    session: str
    reason: str = ""


class BustDecided(_Record, frozen=True, tag=27):
    """With no `ground`, the trade stands. With one, an outcome with the engine's `Busted` follows."""

    trade_id: str
    time_us: int
    ground: str = ""


class NegotiationSwitched(_Record, frozen=True, tag=28):
    symbol: str
    is_allowed: bool
