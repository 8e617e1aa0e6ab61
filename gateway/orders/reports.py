"""The bodies of the venue's FIX 4.4 application messages. They use only what the stock dictionary allows."""

from typing import Final

from engine.events import Refused
from engine.prices import format_price
from gateway.fix.codec import Message, field
from gateway.orders import codes
from gateway.orders.ticket import NEW, REJECTED, Ticket

_MASS_CANCEL_REASONS: Final = {"unsupported": "0", "unknown_instrument": "1", "wrong_partition": "1"}
_TABLED: Final = 1001
_NUMBERS: Final = [str(number) for number in range(_TABLED)]
_REPORT_NUMBERS: Final = [f"-{number}" for number in range(_TABLED)]
_KEPT_PRICES: Final = 4096
_PRICES: Final[dict[int, str]] = {}


def execution(ticket: Ticket, exec_type: str, instrument: str, time: str, ids: str = "", extra: str = "") -> str:
    """An ExecutionReport on the order as it stands. `ids` replaces its ClOrdID; `extra` may carry its own Text."""
    wording, filled, order_id = ticket.wording, ticket.filled, str(ticket.order_id)
    if ticket.text and not extra.startswith("58="):
        extra += field(58, ticket.text)
    if exec_type == "0" and not (ids or filled or ticket.account) and ticket.status == NEW and ticket.reports == 1:
        return (  # half of all reports
            f"37={order_id}\x0111={ticket.cl_ord_id}\x0117={order_id}-1\x01150=0\x0139=0\x01"
            f"{instrument}{wording.as_accepted()}{time}\x01{extra}"
        )
    leaves = _number(wording.quantity - filled if ticket.is_live else 0)
    average = _price((2 * ticket.turnover + filled) // (2 * filled)) if filled else "0"  # half up
    order, count = ("0", "") if exec_type == "I" else (order_id, _report_number(ticket.reports))
    instrument = field(1, ticket.account) + instrument if ticket.account else instrument
    return (
        f"37={order_id}\x01{ids or chained(ticket.cl_ord_id, '')}17={order}{count}\x01150={exec_type}\x01"
        f"39={ticket.status}\x01{instrument}{wording.fields}151={leaves}\x0114={_number(filled)}\x016={average}\x01"
        f"60={time}\x01{extra}"
    )


def chained(cl_ord_id: str, original: str) -> str:
    return f"11={cl_ord_id}\x0141={original}\x01" if original else f"11={cl_ord_id}\x01"


def fill(trade_id: str, price: int, quantity: int) -> str:
    return f"32={_number(quantity)}\x0131={_price(price)}\x01527={trade_id}\x01"


def pegged_price(stop_price: int) -> str:
    """How far a trailing stop has come."""
    return f"839={format_price(stop_price)}\x01" if stop_price else ""


def copy_marks(member: str, session: str) -> str:
    """What a drop copy adds: whose order it is, as executing firm (1) and entering trader (36)."""
    return f"797=Y\x01453=2\x01448={member}\x01447=D\x01452=1\x01448={session}\x01447=D\x01452=36\x01"


def order_reject(message: Message, request_id: int, refusal: Refused, time: str) -> str:
    return _no_order(message, f"{request_id}-1", "8", refusal, time)


def no_status(message: Message, refusal: Refused, time: str, extra: str) -> str:
    return _no_order(message, "0", "I", refusal, time) + extra


def cancel_reject(ids: str, ticket: Ticket | None, to_amendment: bool, refusal: Refused, time: str) -> str:
    order = f"37=NONE\x0139={REJECTED}" if ticket is None else f"37={ticket.order_id}\x0139={ticket.status}"
    reason = codes.CXL_REJ_REASONS.get(refusal.code, 99)
    return f"{ids}{order}\x01434={2 if to_amendment else 1}\x01102={reason}\x0160={time}\x01{refusal_text(refusal)}"


def mass_cancel_report(message: Message, request_id: int, affected: int, refusal: Refused | None, time: str) -> str:
    """With both a refusal and affected orders, some instruments cancelled and others could not."""
    response = "0" if refusal is not None and not affected else message.get(530)
    # Stock dictionaries type MassCancelRejectReason as one character, so "other" (99) is left out.
    reason = "" if refusal is None else _MASS_CANCEL_REASONS.get(refusal.code, "")
    return (
        f"37={request_id}\x01{_echo(message, (11, 530, 55, 54))}531={response}\x01{field(532, reason)}"
        f"533={affected}\x0160={time}\x01{'' if refusal is None else refusal_text(refusal)}"
    )


def business_reject(message: Message, refusal: Refused) -> str:
    return (
        f"45={int(message.get(34))}\x01372={message.type}\x01"
        f"{field(379, message.get(11) or message.get(117) or message.get(584) or message.get(571))}"
        f"380={codes.BUSINESS_REJECT_REASONS.get(refusal.code, 0)}\x01{refusal_text(refusal)}"
    )


def _no_order(message: Message, exec_id: str, exec_type: str, refusal: Refused, time: str) -> str:
    # An ExecutionReport must have a Symbol and a Side, even where the request had none.
    return (
        f"37=NONE\x0117={exec_id}\x01150={exec_type}\x0139={REJECTED}\x01"
        f"103={codes.ORD_REJ_REASONS.get(refusal.code, 99)}\x0155={message.get(55) or '[N/A]'}\x01"
        f"54={message.get(54) or '7'}\x01{_echo(message, (11, 1) if exec_type == 'I' else (11, 1, 38, 40, 44, 59))}"
        f"151=0\x0114=0\x016=0\x0160={time}\x01{refusal_text(refusal)}"
    )


def _number(number: int) -> str:
    return _NUMBERS[number] if 0 <= number < _TABLED else str(number)


def _report_number(number: int) -> str:
    return _REPORT_NUMBERS[number] if number < _TABLED else f"-{number}"


def _price(price: int) -> str:
    text = _PRICES.get(price)
    if text is None:
        if len(_PRICES) >= _KEPT_PRICES:
            _PRICES.clear()
        text = _PRICES[price] = format_price(price)
    return text


def _echo(message: Message, tags: tuple[int, ...]) -> str:
    return "".join([field(tag, message.get(tag)) for tag in tags])


def refusal_text(refusal: Refused) -> str:
    return f"58={refusal.code}: {refusal.detail}\x01"
