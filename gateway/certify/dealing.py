"""The instructions that several steps give, and how the requests that follow them are judged."""

import random
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from gateway.certify.examiner import REQUESTS, Examiner, NonconformanceError
from gateway.certify.tape import Line, Source

QUANTITY, BID, OFFER = 100, 99, 101
_SIDES = {"buy": "1", "sell": "2"}


@dataclass
class Order:
    """As the venue has it."""

    order_id: int
    cl_ord_id: str
    price: int
    filled: int = 0


def ask_for_order(exam: Examiner, more: str = "") -> None:
    symbol = exam.plan.symbol
    text = f"Enter a new order: buy {QUANTITY} {symbol} at a limit of {BID}, for the day.{more}"
    exam.tell(text, "order", symbol=symbol, side="buy", quantity=QUANTITY, price=BID)


async def order_request(exam: Examiner, quantity: int = QUANTITY, what: str = "an order to buy") -> Line:
    request = await _request(exam, "D", what)
    _check_terms(exam, request, "buy", BID)
    _check_number(request, 38, "OrderQty", quantity)
    return request


async def answer_to(exam: Examiner, request: Line) -> Line:
    def is_answer(line: Line) -> bool:
        if line.is_from(Source.VENUE, "j"):
            return line.get(45) == request.get(34).lstrip("0")
        is_status = line.get(17) == "0"
        return line.is_from(Source.VENUE, "8", "9", "r") and line.get(11) == request.get(11) and not is_status

    return await exam.expect(f"the client to take the answer to {request.get(11)}", is_answer, request.index)


def is_refusal(answer: Line) -> bool:
    return answer.get(35) in ("9", "j") or answer.get(150) == "8" or answer.get(531) == "0"


async def accepted(exam: Examiner, request: Line) -> Order:
    answer = await answer_to(exam, request)
    if is_refusal(answer):
        raise NonconformanceError(f"The venue refused {request.get(11)}: {answer.get(58)}.")
    return Order(int(answer.get(37)), request.get(11), BID)


async def new_order(exam: Examiner) -> Order:
    ask_for_order(exam)
    order = await accepted(exam, await order_request(exam))
    exam.remark(f"The venue has accepted it as order {order.order_id}.")
    return order


async def fill_part(exam: Examiner, order: Order, must_trade: bool = True) -> int:
    """By an amount that the client can learn only from the report."""
    return await fill(exam, order, random.randint(11, 29), must_trade)


async def fill(exam: Examiner, order: Order, quantity: int, must_trade: bool = True) -> int:
    exam.tape.note(f"The counterparty sells {quantity} at {order.price}.")  # a person too must read the report
    traded = await exam.floor.sell(quantity, order.price)
    if must_trade and traded != quantity:
        raise NonconformanceError(f"Order {order.order_id} was to stay in the book, but it has gone.")
    order.filled += traded
    return traded


async def amend_request(exam: Examiner, order: Order, leaves: int, price: int) -> Line:
    text = f"Amend order {order.order_id}, so that {leaves} are left open at {price}."
    exam.tell(text, "amend", order_id=order.order_id, leaves=leaves, price=price)
    request = await _request(exam, "G", f"an amendment of order {order.order_id}")
    _check_names(request, order)
    _check_terms(exam, request, "buy", price)
    why = f": it is the new total, with the {order.filled} that are filled" if order.filled else ""
    _check_number(request, 38, "OrderQty", order.filled + leaves, why)
    return request


async def amend(exam: Examiner, order: Order, leaves: int, price: int) -> None:
    order.cl_ord_id = (await accepted(exam, await amend_request(exam, order, leaves, price))).cl_ord_id
    order.price = price


async def cancel_request(exam: Examiner, order: Order) -> None:
    request = await _request(exam, "F", f"a cancel of order {order.order_id}")
    _check_names(request, order)
    await accepted(exam, request)


async def cancel_open(exam: Examiner, only: Order) -> None:
    """Shows which orders the client takes to be open."""
    exam.tell("Cancel each order that you have open, with an OrderCancelRequest for each.", "cancel-open")
    await cancel_request(exam, only)
    await exam.settle(f"though only order {only.order_id} was open")


async def offset(exam: Examiner, order: Order) -> None:
    """Shows how much the client takes itself to have bought."""
    text = f"Sell as many {exam.plan.symbol} as order {order.order_id} has bought, at a limit of {OFFER}."
    exam.tell(text, "offset", order_id=order.order_id, price=OFFER)
    request = await _request(exam, "D", f"an order to sell what order {order.order_id} has bought")
    _check_terms(exam, request, "sell", OFFER)
    _check_number(request, 38, "OrderQty", order.filled, f": that is what order {order.order_id} has bought")
    await accepted(exam, request)
    exam.found(f"It knew that it had bought {order.filled}.")


async def _request(exam: Examiner, msg_type: str, what: str) -> Line:
    request = await exam.next_request(what)
    if request.get(35) != msg_type:
        sent = f"{REQUESTS[request.get(35)]} (ClOrdID {request.get(11)})"
        raise NonconformanceError(f"The client sent {sent}, where {what} was due.")
    return request


def _check_names(request: Line, order: Order) -> None:
    named = request.get(41)
    if named != order.cl_ord_id and (named or request.get(37) != str(order.order_id)):
        why = f": the latest that the venue accepted for order {order.order_id}, which is the one that is open"
        raise _wrong(request, 41, "OrigClOrdID", order.cl_ord_id, why)


def _check_terms(exam: Examiner, request: Line, side: str, price: int) -> None:
    for tag, name, value in ((55, "Symbol", exam.plan.symbol), (54, "Side", _SIDES[side]), (40, "OrdType", "2")):
        if request.get(tag) != value:
            raise _wrong(request, tag, name, value)
    if request.get(59) not in ("", "0", "1", "6"):  # any that rests will do
        raise _wrong(request, 59, "TimeInForce", "0")
    _check_number(request, 44, "Price", price)


def _check_number(request: Line, tag: int, name: str, value: int, why: str = "") -> None:
    try:
        is_right = Decimal(request.get(tag)) == value
    except InvalidOperation:
        is_right = False
    if not is_right:
        raise _wrong(request, tag, name, value, why)


def _wrong(request: Line, tag: int, name: str, value: object, why: str = "") -> NonconformanceError:
    given = request.get(tag) or "missing"
    return NonconformanceError(f"In request {request.get(11)}, {name}({tag}) is {given}, and should be {value}{why}.")
