"""Holds what the clients have seen against their requests, each other, the journal and the books, once all is quiet."""

from collections import Counter, defaultdict
from datetime import datetime
from decimal import Decimal

from tests.simulation.variants import COPY

_ANSWER_IDS = {"9": 11, "r": 11, "j": 379, "AI": 117, "b": 117, "AR": 571, "DI": 2328}
_COPIED = (17, 37, 11, 54, 38, 14, 151)


def check_reports(world, ledger, zone, members, copy, books):
    seen = {each.comp_id: _complete(world, each, ledger) for each in [*[each.session for each in members], copy]}
    copies = seen.pop(COPY)
    _check_ids(world, seen)
    for member in members:
        _check_effects(world, seen[member.session.comp_id], zone)
        _check_answers(world, member, seen[member.session.comp_id])
    _check_copies(world, seen, copies)
    _check_trades(world, copies, ledger)
    _check_books(world, members, seen, books)


def _complete(world, session, ledger):
    """The session's reports, with those that a reset gave up while they were on their way."""
    outbox, seen = ledger.outboxes[session.comp_id], [each.body for each in session.seen]
    if not session.resets and not outbox.is_reset_after_offers:
        world.require_equal("delivery", f"what {session.comp_id} has", seen, [each.body for each in outbox.reports])
        return session.seen
    for body in sorted(outbox.bodies.difference(seen, outbox.offered)):
        world.fail("delivery", f"{session.comp_id} was away, and never gets {body}")
    return outbox.reports


def _kind(report):
    """Its ExecType as FIX 4.4 has it."""
    return "H" if report.get(20) == "1" else "F" if report.get(150) in ("1", "2") else report.get(150)


def _executions(messages):
    return [each for each in messages if each.type == "8"]


def _takes_effect(report):
    return _kind(report) in ("0", "5") or (_kind(report) == "4" and 41 in report.fields)


def _check_ids(world, seen):
    reports = [each for messages in seen.values() for each in _executions(messages)]
    for name, ids in (
        ("ExecID", [each.get(17) for each in reports]),
        ("OrderID", [each.get(37) for each in reports if _kind(each) == "0"]),
    ):
        world.require_equal("unique ids", f"the {name}s used twice", _repeated(ids), [])


def _check_effects(world, messages, zone):
    """A ClOrdID is taken for the venue's day."""

    def day(report):
        return datetime.fromisoformat(report.get(60).replace("-", "T") + "Z").astimezone(zone).date()

    effects = [(each.get(11), day(each)) for each in _executions(messages) if _takes_effect(each)]
    world.require_equal("once", "the requests that took effect twice", _repeated(effects), [])


def _check_answers(world, member, messages):
    answers, bounced = Counter(), set()
    for message in messages:
        if message.type in _ANSWER_IDS:
            answers[message.get(_ANSWER_IDS[message.type])] += 1
        elif message.type == "8" and (_takes_effect(message) or _kind(message) == "8"):
            answers[message.get(11)] += 1
        elif message.type == "3":
            if not message.get(58).startswith("sending_time"):  # only a step of the clock makes a request invalid
                world.fail("answers", f"a valid message gets {message}")
            bounced.add(int(message.get(45)))
    sent = Counter(each.id for each in member.requests)
    # A reset gives up the requests that are on their way.
    due = Counter(
        each.id for each in member.requests if each.resets == member.session.resets and each.seq not in bounced
    )
    for request_id in sent | answers:
        if not due[request_id] <= answers[request_id] <= sent[request_id]:
            world.fail("answers", f"{request_id} was sent {sent[request_id]} times, and has {answers[request_id]}")


def _check_copies(world, seen, copies):
    def essence(report):
        fill = (report.get(32), report.get(31)) if _kind(report) in "FH" else ()
        return (_kind(report), *[report.get(tag) for tag in _COPIED], *fill)

    for comp_id, messages in seen.items():
        copied = [essence(each) for each in _executions(copies) if each.get(448) == comp_id]
        world.require_equal("drop copy", comp_id, copied, [essence(each) for each in _executions(messages)])
    own = {each for messages in seen.values() for each in _negotiated(messages)}
    world.require_equal("drop copy", "the negotiated trades that it lacks", own - set(_negotiated(copies)), set())


def _negotiated(messages):
    confirmed = [each for each in messages if each.type == "AE" and each.get(856) == "2"]
    return [tuple(each.get(tag) for tag in (527, 54, 31, 32)) for each in confirmed]


def _check_trades(world, copies, ledger):
    """By the drop copy, which agrees with each side's own reports, and has the trade's id in every version."""
    sides, filled = defaultdict(list), Counter()
    for report in _executions(copies):
        if _kind(report) == "F":
            sides[report.get(527)].append((report.get(54), int(report.get(37)), _price(report.get(31)), report.get(32)))
        if _kind(report) in "FH":
            filled[report.get(37)] += int(report.get(32)) * (1 if _kind(report) == "F" else -1)
        world.require_equal("trades", f"the CumQty of {report.get(17)}", int(report.get(14)), filled[report.get(37)])
    journalled = {
        trade_id: [(*side, each.price, str(each.quantity)) for side in (("1", each.buy_id), ("2", each.sell_id))]
        for trade_id, each in ledger.trades.items()
    }
    world.require_equal("trades", "the sides", {key: sorted(each) for key, each in sides.items()}, journalled)
    negotiated = _negotiated(copies)
    both = [(trade_id, side, *terms) for trade_id, own, *terms in set(negotiated) if own == "1" for side in "12"]
    world.require_equal("trades", "the sides of negotiated trades", sorted(negotiated), sorted(both))
    world.reached["negotiated trades"] = len(both) // 2


def _check_books(world, members, seen, books):
    orders, quotes = {}, []
    for member in members:
        own_orders, own_quote = _open(member, seen[member.session.comp_id])
        orders |= own_orders
        quotes += own_quote
    resting, waiting = {}, {}
    for symbol, book in books.items():
        for side, queue in (("1", book["bids"]), ("2", book["asks"])):
            resting |= {order_id: (symbol, side, price, quantity) for order_id, price, quantity, _ in queue}
        waiting |= dict.fromkeys(book["waiting"], symbol)
    # No report gives the OrderID of a quote's side until it trades.
    unnamed = [resting.pop(order_id) for order_id in list(resting) if order_id not in orders]
    expected = {order_id: each[0] if order_id in waiting else each for order_id, each in orders.items()}
    world.require_equal("books", "the open orders", resting | waiting, expected)
    world.require_equal("books", "the quotes", sorted(unnamed), sorted(quotes))
    world.reached["open orders compared"] += len(orders) + len(quotes)


def _open(member, messages):
    """Its orders by id, and the sides of its one quote, as `(symbol, side, price, open quantity)`."""
    requests = {each.id: each for each in member.requests}
    orders, quote, quote_id = {}, {}, ""
    for message in messages:
        if message.type == "8" and _kind(message) != "8":
            state = (message.get(55), message.get(54), _price(message.get(44)), int(message.get(151)))
            if requests[message.get(11)].type not in ("S", "i"):
                orders[int(message.get(37))] = state
            elif message.get(11) == quote_id:
                quote[message.get(54)] = state
        elif message.type in ("AI", "b"):
            request = requests[message.get(117)]
            if request.type != "Z" and message.get(297) == "0":
                quote_id, fields = request.id, request.fields
                sides = (("1", fields[132], fields[134]), ("2", fields[133], fields[135]))
                quote = {side: (fields[55], side, _price(price), quantity) for side, price, quantity in sides}
            elif message.get(297) in ("1", "4"):
                quote, quote_id = {}, ""
    return {key: each for key, each in orders.items() if each[-1]}, [each for each in quote.values() if each[-1]]


def _price(text):
    return int(Decimal(text or 0) * 1_000_000)


def _repeated(values):
    return [value for value, count in Counter(values).items() if count > 1]
