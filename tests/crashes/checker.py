"""Holds what the clients saw against each other, and against the venue's book. It uses none of the venue's code."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from decimal import Decimal

from tests.support.wire import BUY, SELL

_SESSION_TYPES = {"0", "1", "2", "4", "5", "A"}
_ENVELOPE = {"8", "9", "10", "34", "43", "49", "52", "56", "97", "122"}
_COPY_MARKS = {"797", "453", "448", "447", "452"}
_ANSWERS = {"D": ("0", "8"), "F": ("4",), "G": ("5",)}  # ExecType, by the type of the request


@dataclass
class Evidence:
    """One session's whole life. Messages are raw text."""

    requests: list  # (MsgType, ClOrdID), in the order sent
    sent: list
    arrived: list  # from the socket, with repeats and with messages beyond a gap
    delivered: list  # what QuickFIX handed to its application
    resent: list  # the answer to a last ResendRequest for everything


def fields(raw):
    return dict(each.split("=", 1) for each in raw.split("\x01")[:-1])


def answered_id(message, kinds):
    """The ClOrdID of the request to which this is a final answer, if it is one. `kinds` has the requests' types."""
    cl_ord_id = message.get("11") or message.get("379")
    is_final = message["35"] in ("9", "j") or message.get("150") in _ANSWERS.get(kinds.get(cl_ord_id), ())
    return cl_ord_id if is_final else None


def check(traders, copy, book, may_log_out=False):
    """Every fault, as `code: detail`. `traders` has the evidence by CompID, and `book` is the HTTP API's."""
    faults = []
    for name, evidence in (traders | {"the drop copy": copy}).items():
        faults += [f"{fault} ({name})" for fault in _no_rejects(evidence, may_log_out)]
        for rule in (_repeats_are_marked_and_equal, _delivered_once, _resend_is_whole, _one_answer_each):
            faults += [f"{fault} ({name})" for fault in rule(evidence)]
    reports = [raw for evidence in traders.values() for raw in _executions(evidence.delivered)]
    copies = _executions(copy.delivered)
    faults += [*_fills_balance(reports), *_book_agrees(reports, book), *_copy_is_whole(reports, copies)]
    return faults + list(_priority_holds(copies))


def check_so_far(evidence):
    """The rules that hold at any moment. They tell why a run has stalled."""
    return [*_no_rejects(evidence), *_repeats_are_marked_and_equal(evidence)]


def _executions(messages):
    return [raw for raw in messages if "\x0135=8\x01" in raw]


def _content(raw, ignored=_ENVELOPE):
    return "|".join([each for each in raw.split("\x01") if each.partition("=")[0] not in ignored])


def _no_rejects(evidence, may_log_out=False):
    """With `may_log_out`, a venue has stopped cleanly: its Logout says so, and the client's answer says nothing."""
    for raw in (*evidence.sent, *evidence.arrived, *evidence.resent):
        if "\x0135=3\x01" in raw:
            yield f"session_reject: {_content(raw)}"
        elif may_log_out and "\x0135=5\x01" in raw and fields(raw).get("58", "shutdown").startswith("shutdown"):
            continue
        elif "\x0135=5\x01" in raw or "\x01141=Y\x01" in raw:  # as after a sequence number that went back
            yield f"session_broken: {_content(raw)}"


def _repeats_are_marked_and_equal(evidence):
    numbers, by_exec_id = set(), {}
    for raw in evidence.arrived:
        message = fields(raw)
        number, is_marked = message["34"], message.get("43") == "Y"
        if number in numbers and not is_marked:
            yield f"unmarked_repeat: MsgSeqNum {number}"
        numbers.add(number)
        if "17" in message:
            if message["17"] in by_exec_id and not is_marked:
                yield f"unmarked_repeat: ExecID {message['17']}"
            first = by_exec_id.setdefault(message["17"], raw)
            if first is not raw and _content(first) != _content(raw):
                yield f"changed_report: {_content(first)} came again as {_content(raw)}"


def _delivered_once(evidence):
    delivered = Counter(fields(raw)["17"] for raw in _executions(evidence.delivered))
    for exec_id in {fields(raw)["17"] for raw in _executions(evidence.arrived)} | set(delivered):
        if delivered[exec_id] != 1:
            yield f"delivery: ExecID {exec_id} reached the application {delivered[exec_id]} times"


def _resend_is_whole(evidence):
    first, last = _by_number(reversed(evidence.arrived)), _by_number(evidence.resent)
    for number in first.keys() | last.keys():
        if first.get(number) != last.get(number):
            yield f"resend: message {number} was {first.get(number)}, and is resent as {last.get(number)}"


def _by_number(messages):
    """Each application message, with the time at which it was first sent."""
    found = {}
    for raw in messages:
        message = fields(raw)
        if message["35"] not in _SESSION_TYPES:
            found[message["34"]] = f"{message.get('122', message['52'])} {_content(raw)}"
    return found


def _one_answer_each(evidence):
    if not evidence.requests:
        return
    kinds = {cl_ord_id: kind for kind, cl_ord_id in evidence.requests}
    answered = []
    for message in map(fields, evidence.delivered):
        if cl_ord_id := answered_id(message, kinds):
            answered.append(cl_ord_id)
            # The requests are sound, so `unknown_order` means one lost, and `duplicate_cl_ord_id` one repeated.
            is_refusal = message["35"] != "8" or message["150"] == "8"
            if is_refusal and not message["58"].startswith("too_late"):
                yield f"refused: {cl_ord_id} with {message['58']}"
    counts = Counter(answered)
    wrong = [cl_ord_id for cl_ord_id in kinds | counts if counts[cl_ord_id] != (cl_ord_id in kinds)]
    for cl_ord_id in wrong:
        yield f"answers: {cl_ord_id} has {counts[cl_ord_id]}"
    if not wrong and answered != list(kinds):
        yield "answer_order: the answers are not in the order of the requests"


def _fills_balance(reports):
    trades, filled = defaultdict(list), Counter()
    for report in map(fields, reports):
        if report["150"] == "F":
            trades[report["527"]].append((report["54"], report["32"], report["31"]))
            filled[report["37"]] += int(report["32"])
        if int(report["14"]) != filled[report["37"]]:
            yield f"cum_qty: {report['17']} says {report['14']}, and the fills add up to {filled[report['37']]}"
    for trade_id, sides in trades.items():
        if sorted(sides) != [(BUY, *sides[0][1:]), (SELL, *sides[0][1:])]:
            yield f"fills: trade {trade_id} has the sides {sides}"


def _book_agrees(reports, book):
    latest = {report["37"]: (report["54"], report.get("44"), int(report["151"])) for report in map(fields, reports)}
    ours = Counter()
    for side, price, leaves in latest.values():
        if leaves:
            ours[side, Decimal(price)] += leaves
    sides = ((BUY, book["bids"]), (SELL, book["asks"]))
    theirs = Counter({(side, Decimal(price)): quantity for side, levels in sides for price, quantity in levels})
    if ours != theirs:
        yield f"book: the reports give {sorted(ours.items())}, and the venue has {sorted(theirs.items())}"


def _copy_is_whole(reports, copies):
    ours, theirs = (
        Counter("|".join(sorted(_content(raw, _ENVELOPE | _COPY_MARKS).split("|"))) for raw in each)
        for each in (reports, copies)
    )
    yield from (f"drop_copy: it lacks {each}" for each in ours - theirs)
    yield from (f"drop_copy: only it has {each}" for each in theirs - ours)


def _priority_holds(copies):
    """The drop copy has both members' reports in one order, so it shows which order was first in the queue."""
    levels = {BUY: defaultdict(dict), SELL: defaultdict(dict)}  # by price, the quantities by OrderID, oldest first
    prices = {}
    for report in map(fields, copies):
        order_id, side = report["37"], levels[report["54"]]
        if report.get("851") == "1":
            best = (max if report["54"] == BUY else min)((price for price in side if side[price]), default=None)
            if (first := next(iter(side[best]), None)) != order_id:
                yield f"priority: {report['17']} filled ahead of order {first}"
        price, quantity, earlier = Decimal(report.get("44", 0)), int(report["38"]), side[prices.get(order_id)]
        if not int(report["151"]) or price != prices.get(order_id) or quantity > earlier.get(order_id, 0):
            earlier.pop(order_id, None)
        if int(report["151"]):
            side[price][order_id], prices[order_id] = quantity, price
