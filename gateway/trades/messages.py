"""Reads TradeCaptureReports, and writes them and their acknowledgements, in FIX 4.4."""

from datetime import date
from typing import NamedTuple

from engine.events import Refused
from engine.orders import Capacity, Side
from engine.prices import format_price
from gateway.fix.codec import Message, field
from gateway.orders import codes
from gateway.orders.refusal import RefusalError
from gateway.orders.reports import refusal_text
from gateway.orders.values import check_length

# TradeReportTransType(487) and TradeReportType(856)
SUBMIT = (0, 0)
ALLEGED = (0, 1)
ACCEPT = (0, 2)
DECLINE = (0, 3)
WITHDRAW = (1, 6)
AMEND = (2, 0)
BUST = (0, 7)

# PartyRole(452)
SETTLEMENT_LOCATION = "10"
CONTRA_FIRM = "17"

_REJECT_REASONS = {"unknown_instrument": 2, "wrong_partition": 2, "not_authorised": 3, "killed": 3, "suspended": 3}
_CAPACITIES = {Capacity.AGENCY: "528=A\x01", Capacity.PROPRIETARY: "528=P\x01"}


class Deal(NamedTuple):
    """What both sides of a trade, or of a proposal, share."""

    trade_id: str
    symbol: str
    price: int
    quantity: int
    settles_on: date | None = None


class DealSide(NamedTuple):
    """With no `session`, the side is still to be taken, by any session of its member."""

    side: Side
    member: str
    session: str = ""
    order_id: str = "NONE"
    account: str = ""
    capacity: Capacity | None = None
    counterparty: str = ""


def read_action(message: Message) -> tuple[int, int]:
    """Engines differ in which TransType goes with an answer, so the report's type decides first."""
    change, kind = int(message.get(487) or 0), int(message.get(856) or 0)
    if (0, kind) in (ACCEPT, DECLINE, BUST):
        return 0, kind
    if change == WITHDRAW[0] or kind == WITHDRAW[1]:
        return WITHDRAW
    if (change, kind) not in (SUBMIT, AMEND):
        raise RefusalError("unsupported", f"TradeReportTransType(487) {change} with TradeReportType(856) {kind}")
    return change, kind


def read_trade_id(message: Message) -> str:
    """SecondaryExecID, or the TradeReportID of the venue's report on it."""
    return check_length(527, message.get(527) or message.get(572).rpartition("/")[0])


def read_party(message: Message, role: str) -> str | None:
    named = [each[448] for each in message.entries(448) if each.get(452, "").lstrip("0") == role]
    return check_length(448, named[0]) if named else None


def read_settlement_date(message: Message) -> date:
    try:
        return date.fromisoformat(message.get(64))
    except ValueError:
        raise RefusalError("settlement_date", "a negotiated trade needs a date in SettlDate(64)") from None


def acknowledgement(message: Message, exec_type: str, trade_id: str, symbol: str) -> str:
    return f"{_echo(message)}150={exec_type}\x01939=0\x01527={trade_id}\x0155={symbol}\x01"


def rejection(message: Message, refusal: Refused) -> str:
    return (
        f"{_echo(message)}150=8\x01939=1\x01751={_REJECT_REASONS.get(refusal.code, 99)}\x01"
        f"55={message.get(55) or '[N/A]'}\x01{refusal_text(refusal)}"
    )


def report_head(report_id: int, action: tuple[int, int], exec_type: str, deal: Deal, today: date, time: str) -> str:
    settlement = "" if deal.settles_on is None else f"64={deal.settles_on:%Y%m%d}\x01"
    return (
        f"571={deal.trade_id}/{report_id}\x01487={action[0]}\x01856={action[1]}\x01150={exec_type}\x01"
        f"527={deal.trade_id}\x01570=N\x0155={deal.symbol}\x0132={deal.quantity}\x0131={format_price(deal.price)}\x01"
        f"75={today:%Y%m%d}\x0160={time}\x01{settlement}"
    )


def report_side(own: DealSide, text: str) -> str:
    parties = [(name, role) for name, role in ((own.member, "1"), (own.counterparty, CONTRA_FIRM)) if name]
    capacity = "" if own.capacity is None else _CAPACITIES.get(own.capacity, "528=P\x01529=5\x01")
    return (
        f"552=1\x0154={codes.SIDE_CODES[own.side]}\x0137={own.order_id}\x01453={len(parties)}\x01"
        + "".join(f"448={name}\x01447=D\x01452={role}\x01" for name, role in parties)
        + f"{field(1, own.account)}{capacity}58={text}\x01"
    )


def _echo(message: Message) -> str:
    return "".join(field(tag, message.get(tag)) for tag in (571, 487, 856))
