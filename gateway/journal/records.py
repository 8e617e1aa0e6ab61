"""What the journal holds. One `Commit` is a consistent cut: requests read, their outcomes, and the messages sent.

Records are MessagePack arrays, read by tag and position: tags never change, and a new field goes last and has a
default. Any other change needs a new FORMAT_VERSION and a migration.
"""

import functools
import operator
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, TypeAlias, get_args

from msgspec import Meta, Struct, defstruct, msgpack

from engine.events import Event
from gateway.journal.facts import InstrumentFacts, LongCodes, MemberFacts, PositionsReported, Settled, VenueFacts
from gateway.journal.kinds import RequestKind
from gateway.journal.trades import (
    Audit,
    BustDecided,
    BustRequested,
    Confirmed,
    NegotiationSwitched,
    ProposalEnded,
    Proposed,
    TradeAmended,
)

FORMAT_VERSION = 1

# Checked when they are read, since they also come from other partitions.
_Number = Annotated[int, Meta(ge=1, le=2**62)]
_Word = Annotated[str, Meta(pattern=r"\A[!-~]*\Z")]


class _Record(Struct, array_like=True, gc=False):
    pass


class Request(_Record):
    """A member's request, beyond what the engine sees of it. `order_id` is 0 where it names no order."""

    kind: RequestKind
    session: str
    cl_ord_id: str
    order_id: int = 0
    account: str = ""
    text: str = ""
    trader: str = ""  # the submitting trader, unless that is the session itself
    spelling: tuple[int, ...] = ()  # the optional tags that reports answer with
    route: str = ""  # the header fields that take them back to the sender
    audit: Audit | None = None  # in an amendment, as they then are in full


class Outcome(_Record, tag=1):
    """The events of one command, at venue time. With no request, a timer, the operator or the venue caused them."""

    symbol: str
    time_us: int
    request: Request | None
    events: list[Event]


class Received(_Record, tag=2):
    """Messages from a client as they arrived, passwords masked, and the sequence number expected after them."""

    session: str
    next_in: int
    messages: list[bytes]


class Sent(_Record, tag=3):
    """Consecutive messages to a client. `missed`: it was not connected."""

    session: str
    first_seq: int
    messages: list[bytes]
    missed: bool


class SequenceReset(_Record, tag=4):
    """Outgoing numbers start again at 1."""

    session: str


class CarriedOver(_Record, tag=5):
    """The messages missed before the reset take the next numbers."""

    session: str


class Delivered(_Record, tag=6):
    """These numbers were streamed to the client from the journal, so they are missed no longer."""

    session: str
    begin: int
    end: int


class VenueDay(_Record, tag=7):
    """The venue's date changed, which frees the ClOrdIDs of finished orders."""

    day: date


class OperatorAction(_Record, tag=8):
    action: str
    target: str
    reason: str
    time_us: int
    who: str = "operator"
    details: str = ""


class KillSwitched(_Record, tag=9):
    """`scope` is member, session, trader or client, of `member`. `by` is the operator, or a member's id after `@`."""

    scope: str
    target: str
    killed: bool
    by: str
    member: str


class Undelivered(_Record, tag=10):
    """The venue dropped the connection with output unwritten: everything from this number on counts as missed."""

    session: str
    begin: int


class Listed(_Record, tag=11):
    """`settings` has the keys of an instrument in the configuration."""

    symbol: str
    settings: dict[str, str | int]


class Delisted(_Record, tag=12):
    symbol: str


class RateSet(_Record, tag=13):
    currency: str
    rate: Decimal


class MarketStopped(_Record, tag=14):
    """`action` is halt or suspend, or empty once the market resumes. The `exempt` symbols are stopped on their own."""

    market: str
    action: str
    exempt: list[str]


class Renumbered(_Record, tag=15):
    """The operator has set the sequence numbers."""

    session: str
    next_in: int
    next_out: int


class Suspended(_Record, tag=29):
    """Of a member, or with `trader` of one of its traders. `last_day` is the suspension's own."""

    member: str
    trader: str
    is_suspended: bool
    reason: str
    last_day: date | None


class Joined(_Record, tag=30):
    """`kind` is members, traders or sessions, and `settings` has the configuration's keys. A password is hashed."""

    kind: str
    settings: dict[str, Any]


class Left(_Record, tag=31):
    kind: str
    member: str
    id: str


class ThrottleSet(_Record, tag=32):
    """`scope` is session, member, market, or members_of_market."""

    scope: str
    target: str
    per_second: int


class Held(_Record, tag=33):
    """The throttle has queued this message, under a number of its own."""

    session: str
    number: int
    message: bytes


class Released(_Record, tag=34):
    session: str
    number: int


class Stopped(_Record, tag=35):
    """The venue has stopped cleanly. A journal whose last commit lacks this was cut short."""


class Placed(_Record, tag=36):
    """What the other partitions need to know of an instrument. With no market, it is no longer listed."""

    symbol: _Word
    market: _Word = ""
    currency: _Word = ""
    is_bond: bool = False
    isin: _Word = ""
    wkn: _Word = ""


class Directive(_Record, tag=37):
    """What the partition `origin` has done for the whole venue. Its effects here are entries of their own.

    `lifts` has, by origin, the number up to which it ends the kills or suspensions of its target.
    """

    origin: _Number
    number: _Number
    action: KillSwitched | Suspended | Placed
    lifts: dict[_Number, _Number]


class KillAccepted(_Record, tag=38):
    """A risk manager awaits the report that every partition has carried out the directive of this number."""

    number: int
    session: str
    member: str  # the session's
    request_id: str
    action_type: int
    route: str
    action: KillSwitched
    cancelled: int  # on this partition


class KillCompleted(_Record, tag=39):
    number: int


Entry: TypeAlias = (
    Outcome
    | Received
    | Sent
    | SequenceReset
    | CarriedOver
    | Delivered
    | Undelivered
    | VenueDay
    | OperatorAction
    | KillSwitched
    | Listed
    | Delisted
    | RateSet
    | MarketStopped
    | Renumbered
    | VenueFacts
    | InstrumentFacts
    | MemberFacts
    | LongCodes
    | Settled
    | PositionsReported
    | Proposed
    | Confirmed
    | ProposalEnded
    | TradeAmended
    | BustRequested
    | BustDecided
    | NegotiationSwitched
    | Suspended
    | Joined
    | Left
    | ThrottleSet
    | Held
    | Released
    | Stopped
    | Directive
    | KillAccepted
    | KillCompleted
)


class Commit(_Record):
    real_time_us: int
    venue_time_us: int
    last_id: int  # the highest id given to a request so far
    entries: list[Entry]


encode_commit = msgpack.Encoder().encode
decode_commit = msgpack.Decoder(Commit).decode


@functools.cache
def decoder_of(wanted: frozenset[type]) -> msgpack.Decoder[Any]:
    """For commits. An unwanted kind of entry is read as its tag and no fields, which skips over the rest."""
    kinds = [
        kind if kind in wanted else defstruct(kind.__name__, [], tag=kind.__struct_config__.tag, array_like=True)
        for kind in get_args(Entry)
    ]
    entries = list[functools.reduce(operator.or_, kinds)]  # type: ignore[misc,valid-type]
    return msgpack.Decoder(defstruct("Commit", [("entries", entries)], bases=(Commit,)))


def sent_messages(record: bytes, session: str, position: int) -> list[bytes]:
    """A commit's messages to one session, from the entry at this position on."""
    if session.encode() not in record:
        return []
    entries = decoder_of(frozenset({Sent})).decode(record).entries[position:]
    return [raw for entry in entries if type(entry) is Sent and entry.session == session for raw in entry.messages]
