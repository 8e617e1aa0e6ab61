"""The steps that test how the client keeps its orders, and how it takes the venue's controls."""

from engine.commands import Action
from gateway.certify import dealing
from gateway.certify.dealing import BID
from gateway.certify.examiner import REQUESTS, Examiner, NonconformanceError
from gateway.certify.plan import MAX_ORDER_QUANTITY
from gateway.certify.tape import Line, Source

_BURST, _PER_SECOND = 12, 10


async def order_life(exam: Examiner) -> None:
    """Enters, amends and cancels an order, each time naming it by its latest ClOrdID."""
    order = await dealing.new_order(exam)
    await dealing.amend(exam, order, 80, BID - 1)
    exam.tell(f"Cancel order {order.order_id}.", "cancel", order_id=order.order_id)
    await dealing.cancel_request(exam, order)
    exam.found("The venue accepted its order, its amendment and its cancel.")


async def partial_fills(exam: Examiner) -> None:
    """Adds up fills, and counts them in the quantity of an amendment."""
    order = await dealing.new_order(exam)
    fills = [await dealing.fill_part(exam, order) for _ in range(2)]
    await dealing.amend(exam, order, 10, BID)
    exam.found(f"After fills of {fills[0]} and {fills[1]}, it left 10 open with an OrderQty of {order.filled + 10}.")
    await dealing.fill(exam, order, 10)
    await dealing.offset(exam, order)


async def rejects(exam: Examiner) -> None:
    """Knows what is open after a rejected order, an unasked cancel and a rejected amendment."""
    await exam.floor.reject_next()
    dealing.ask_for_order(exam)
    await dealing.answer_to(exam, await dealing.order_request(exam))
    exam.remark("The venue has rejected it, on purpose.")
    await exam.hold("after its order was rejected, though it was not asked to")
    exam.found("It did not send a rejected order again.")
    cancelled, kept = await dealing.new_order(exam), await dealing.new_order(exam)
    exam.tape.note(f"The operator cancels order {cancelled.order_id}.")
    await exam.floor.cancel(cancelled.order_id)
    await dealing.answer_to(exam, await dealing.amend_request(exam, kept, MAX_ORDER_QUANTITY + 1, BID))
    exam.remark("The venue has rejected the amendment, as too large.")
    await dealing.cancel_open(exam, kept)
    exam.found("It cancelled only the order that was open, by the ClOrdID from before the rejected amendment.")


async def throttle(exam: Examiner) -> None:
    """Gets a burst of orders through the throttle, with none lost or doubled, and without hammering."""
    await exam.floor.throttle(_PER_SECOND)
    symbol, entered, refused = exam.plan.symbol, 0, 0
    text = (
        f"Enter {_BURST} orders, each to buy 1 {symbol} at {BID}. The venue takes {_PER_SECOND} requests a second: "
        "keep to that, or send again what it throttles."
    )
    exam.tell(text, "burst", count=_BURST, per_second=_PER_SECOND, symbol=symbol, side="buy", quantity=1, price=BID)
    while entered < _BURST:
        what = f"order {entered + 1} of {_BURST}" + (f", after {refused} were throttled" if refused else "")
        request = await dealing.order_request(exam, 1, what)
        if (await dealing.answer_to(exam, request)).get(58).startswith("throttled"):
            refused += 1
        else:
            await dealing.accepted(exam, request)
            entered += 1
        if refused > 2 * _BURST:
            raise NonconformanceError(f"The client does not back off: {refused} of its requests were throttled.")
    await exam.settle(f"beyond the {_BURST} that it was asked for")
    exam.found(f"It entered all {_BURST} orders. Requests throttled on the way: {refused}.")


async def halt(exam: Examiner) -> None:
    """Follows the instrument's status, and sends no order until a halt is over."""
    connection, symbol = await exam.session(), exam.plan.symbol

    def is_subscription(line: Line) -> bool:
        return line.connection is connection and line.is_from(Source.CLIENT, "e", "g") and line.get(263) == "1"

    def is_status(line: Line) -> bool:
        return line.connection is connection and line.is_from(Source.VENUE, "f", "h")

    def is_halt(line: Line) -> bool:
        return is_status(line) and (line.get(326) == "2" or line.get(340) == "1")

    if exam.tape.find(is_subscription, 0) is None:
        text = f"Subscribe to the status of {symbol}: SecurityStatusRequest(e), with SubscriptionRequestType(263)=1."
        exam.tell(text, "subscribe", symbol=symbol)
    request = await exam.expect("a subscription to the status", is_subscription, 0, connection)
    await exam.expect("the venue to accept the subscription", is_status, request.index, connection)
    exam.remark(f"The operator halts {symbol}.")
    since = exam.tape.end
    await exam.floor.operate(Action.HALT)
    await exam.expect(
        f"the halt to reach the client, whose subscription must cover {symbol}", is_halt, since, connection
    )
    dealing.ask_for_order(exam, " Send it only while the instrument is not halted.")
    await exam.hold(f"while {symbol} was halted, though a status message had told it so")
    exam.found("It sent nothing during the halt.")
    exam.remark(f"The operator resumes {symbol}.")
    await exam.floor.operate(Action.RESUME)
    if not await exam.sends_unprompted():  # it has refused the instruction, rather than held it
        dealing.ask_for_order(exam, " This is the order that was held up by the halt.")
    await dealing.accepted(exam, await dealing.order_request(exam, what="the order, now that the halt is over"))
    exam.found("It sent its order once trading had resumed.")


async def kill(exam: Examiner) -> None:
    """Can pull all its orders at once, and stays out of the market when the venue kills its member."""
    for _ in range(2):
        await dealing.new_order(exam)
    exam.tell("Cancel all your orders, with a mass cancel or one by one.", "cancel-all")
    left = 2
    while left > 0:
        request = await exam.next_request("a cancel of every open order")
        if request.get(35) not in ("F", "q"):
            raise NonconformanceError(f"The client sent {REQUESTS[request.get(35)]}, where a cancel was due.")
        await dealing.accepted(exam, request)
        left -= int((await dealing.answer_to(exam, request)).get(533) or 1)
    exam.found("It pulled all its orders.")

    await dealing.new_order(exam)
    exam.tape.note("The operator kills the member.")
    await exam.floor.switch_kill(True)
    exam.tell("The operator has killed your member. Send nothing until the next instruction.", "wait")
    await exam.hold("after the kill had cancelled its order")
    exam.found("It did not replace the order that the kill cancelled.")
    exam.remark("The operator releases the member.")
    await exam.floor.switch_kill(False)
    await dealing.cancel_open(exam, await dealing.new_order(exam))
    exam.found("It traded again after the release, and knew that the killed order had gone.")
