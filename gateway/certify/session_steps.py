"""The steps that test the session: getting on and off, and recovering what the wire loses."""

from gateway.certify import dealing
from gateway.certify.examiner import Examiner, NonconformanceError
from gateway.certify.tape import Connection, Line, Match, Source


async def logon(exam: Examiner) -> None:
    """Logs on, and answers a TestRequest."""
    exam.announce("Log on with new sequence numbers, and stay logged on.")
    connection = await exam.session()
    line = await exam.expect("a Logon", lambda each: each.connection is connection and each.get(35) == "A", 0)
    exam.found(f"It logged on with {line.get(8)}, and a heartbeat every {int(line.get(108))} s.")
    exam.found("It answered a TestRequest with its TestReqID.")
    if not int(line.get(108)):
        raise NonconformanceError("HeartBtInt(108) is 0, so neither side would notice a dead connection.")


async def gap_recovery(exam: Examiner) -> None:
    """Notices that a fill was lost on the wire, asks for it, and books it."""
    order = await dealing.new_order(exam)
    connection, since = await exam.session(), exam.tape.end
    exam.tap.to_lose = is_fill = _fill_of(order)
    await dealing.fill_part(exam, order)
    lost = await exam.expect("the fill", is_fill, since, connection)
    await _recovery(exam, connection, is_fill, lost.index + 1, f"message {lost.get(34)}, a fill, was lost on the wire")
    await dealing.offset(exam, order)


async def resend(exam: Examiner) -> None:
    """Answers a ResendRequest for an order that was lost, and does not book a duplicate fill."""
    connection = await exam.session()
    exam.tap.to_lose = lambda line: line.is_from(Source.CLIENT, "D")
    dealing.ask_for_order(exam, " It will be lost on the way, and the venue will ask for a resend.")
    order = await _send_again(exam, await dealing.order_request(exam), connection)

    since = exam.tape.end
    await dealing.fill_part(exam, order)
    await exam.expect("the fill", _fill_of(order), since, connection)
    await exam.catch_up(connection)
    exam.tape.note("The venue resends its latest messages, unasked.")
    since = exam.tape.end
    await exam.floor.resend(10)
    await exam.expect("the duplicate fill", _fill_of(order), since, connection)
    await exam.catch_up(connection)
    exam.found("It stayed logged on when the fill came again with PossDupFlag.")
    await dealing.offset(exam, order)


async def reconnect(exam: Examiner) -> None:
    """Logs on again after a dropped connection, and books the fill that it missed."""
    order = await dealing.new_order(exam)
    await exam.session()
    exam.tell("The venue is about to drop the connection. Log on again, and recover what you have missed.", "wait")
    await exam.told()
    exam.tap.is_open.clear()
    since = exam.tape.end
    await exam.floor.drop()
    traded = await dealing.fill_part(exam, order, must_trade=False)  # a drop cancels what is not persistent
    exam.tap.is_open.set()

    reply = await exam.expect("the client to log on again", lambda line: line.is_from(Source.VENUE, "A"), since)
    assert reply.connection is not None
    exam.found("It logged on again, " + ("with a reset." if reply.get(141) == "Y" else "with its sequence numbers."))

    def is_missed(line: Line) -> bool:
        return line.is_from(Source.VENUE, "8") and line.get(37) == str(order.order_id) and line.get(150) != "0"

    await _recovery(exam, reply.connection, is_missed, reply.index, "a report was sent while it was away")
    if traded:
        await dealing.offset(exam, order)


async def logout(exam: Examiner) -> None:
    """Ends the session with a Logout."""
    exam.tell("Log out. This is the last step.", "logout")
    line = await exam.expect("a Logout", lambda line: line.is_from(Source.CLIENT, "5"), exam.start)
    await exam.expect("the venue's Logout", lambda each: each.is_from(Source.VENUE, "5"), line.index)
    exam.found("It sent a Logout.")


def _fill_of(order: dealing.Order) -> Match:
    order_id = str(order.order_id)
    return lambda line: line.is_from(Source.VENUE, "8") and line.get(37) == order_id and line.get(14) != "0"


async def _recovery(exam: Examiner, connection: Connection, is_missed: Match, since: int, cause: str) -> None:
    def is_asking(line: Line) -> bool:
        return line.is_from(Source.CLIENT, "2")

    # An engine may answer the TestRequest that shows the gap before it asks, but not the next one too.
    for _ in range(2):
        await exam.catch_up()
    request = exam.tape.find(is_asking, since)
    if request is None and exam.tape.find(is_missed, since) is None:
        did = "hung up" if connection.is_over else "carried on beyond the gap"
        raise NonconformanceError(f"The client sent no ResendRequest, though {cause}. It {did}.")
    await exam.expect(f"a ResendRequest that covers the gap: {cause}", is_missed, since, connection)
    if request is not None:
        exam.found(f"It asked for a resend from {request.get(7)} to {request.get(16)}, since {cause}.")


async def _send_again(exam: Examiner, lost: Line, connection: Connection) -> dealing.Order:
    seq = lost.get(34)

    def is_resent(line: Line) -> bool:
        is_same = line.source is Source.CLIENT and line.get(34) == lost.get(34)
        return is_same or line.is_from(Source.CLIENT, "4")

    await exam.catch_up(connection)  # its Heartbeat shows the venue the gap
    what = f"message {seq} again, or a gap fill, in answer to the venue's ResendRequest"
    again = await exam.expect(what, is_resent, lost.index + 1, connection)
    if again.get(35) == "4":
        if again.get(123) != "Y":
            raise NonconformanceError("The client answered a ResendRequest with a reset: GapFillFlag(123) is not Y.")
        exam.found(f"It filled the gap at {seq}, so that a stale order did not reach the market.")
        return await dealing.new_order(exam)
    if again.get(43) != "Y":
        raise NonconformanceError(f"The client sent message {seq} again without PossDupFlag(43).")
    if any(again.get(tag) != lost.get(tag) for tag in (35, 11, 55, 54, 38, 44)):
        raise NonconformanceError(f"What the client resent as message {seq} is not the order that it first sent.")
    exam.found(f"It resent its lost order, message {seq}, with PossDupFlag.")
    return await dealing.accepted(exam, again)
