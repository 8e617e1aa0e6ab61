"""The order ticket. It writes a NewOrderSingle, which takes the same way in as the session's own."""

import secrets
from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import ConfigDict, Field

from engine.orders import OrderType, Restriction, Side, Validity
from gateway.admin.bodies import Reasoned
from gateway.admin.console.life import ENTER_ORDER
from gateway.admin.operator import OperatorError, record
from gateway.fix.codec import Encoder, Message, field, parse
from gateway.fix.timestamps import format_timestamp
from gateway.orders import codes
from gateway.settings.fields import Name
from gateway.venue.batch import Batch
from gateway.venue.venue import Venue

# These only keep the message whole. What is a valid order is for the venue's own checks to say.
Text = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]+$")]
Number = Annotated[Decimal, Field(max_digits=30)]
_PERSON = "2376=24\x01"


class NewOrder(Reasoned):
    """`trail` is a distance in price. `client` makes it an agency order. The last three are short codes."""

    model_config = ConfigDict(defer_build=False)

    symbol: Name
    side: Side
    quantity: Number
    type: OrderType = OrderType.LIMIT
    price: Number | None = None
    stop_price: Number | None = None
    trail: Number | None = None
    peak: Number | None = None
    validity: Validity = Validity.DAY
    expire_date: date | None = None
    restriction: Restriction | None = None
    cl_ord_id: Text | None = None
    account: Text | None = None
    client: Text | None = None
    executing_trader: Text | None = None
    decision_maker: Text | None = None


async def enter(venue: Venue, comp_id: str, body: NewOrder, batch: Batch) -> bytes:
    """Returns the ClOrdID."""
    channel, session = venue.channels[comp_id], venue.roster.trading.get(comp_id)
    if session is None:
        raise OperatorError("not_authorised", f"{comp_id} is not a trading session")
    cl_ord_id = body.cl_ord_id or f"console-{secrets.token_hex(4)}"
    fields = _fields(body, cl_ord_id, format_timestamp(venue.markets.now_us)).encode().decode("latin-1")
    # It has no place in the session's numbering, so a reject refers to MsgSeqNum 0.
    message = parse(Encoder(channel.dialect.begin_string, comp_id, "-").encode("D", 0, batch.now.timestamp, fields))
    assert isinstance(message, Message)
    if (violation := channel.validator.check(message)) is not None:
        raise OperatorError("parameter", violation.text)
    last_id, queued = venue.tickets.last_id, len(session.queue)
    venue.router.on_message(batch, channel, message)
    is_entered = venue.tickets.last_id > last_id and len(session.queue) == queued
    noted = body.model_copy(update={"cl_ord_id": cl_ord_id})
    record(venue, batch, ENTER_ORDER, comp_id, noted, f"order_id={last_id + 1}" if is_entered else "")
    await venue.settle(batch)
    return cl_ord_id.encode()


def _fields(order: NewOrder, cl_ord_id: str, time: str) -> str:
    needed = {OrderType.ICEBERG: "peak", OrderType.OCO: "stop_price"}.get(order.type)
    if needed and getattr(order, needed) is None:  # or FIX would read it as a limit order
        raise OperatorError("parameter", f"an order of the type {order.type} needs a {needed}")
    numbers = {38: order.quantity, 44: order.price, 99: order.stop_price, 211: order.trail, 111: order.peak}
    parties = [
        f"448={code}\x01447=P\x01452={role}\x01{qualifier}"
        for code, role, qualifier in (
            (order.client, 3, ""), (order.executing_trader, 12, _PERSON), (order.decision_maker, 122, _PERSON),
        )
        if code
    ]  # fmt: skip
    return "".join([
        f"11={cl_ord_id}\x01{field(1, order.account or '')}55={order.symbol}\x0154={codes.SIDE_CODES[order.side]}\x01",
        f"40={codes.ORDER_TYPE_CODES[order.type]}\x01{codes.VALIDITY_FIELDS[order.validity]}60={time}\x01",
        *[f"{tag}={number:f}\x01" for tag, number in numbers.items() if number is not None],
        field(18, codes.TRAILING if order.type is OrderType.TRAILING_STOP else ""),
        field(432, f"{order.expire_date:%Y%m%d}" if order.expire_date else ""),
        field(528, "A" if order.client else ""),
        f"386=1\x01336=1\x01625={codes.RESTRICTION_CODES[order.restriction]}\x01" if order.restriction else "",
        f"453={len(parties)}\x01{''.join(parties)}" if parties else "",
    ])  # fmt: skip
