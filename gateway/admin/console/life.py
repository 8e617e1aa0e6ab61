"""An order's life, read from the journal's events a share at a time."""

from msgspec import msgpack

from engine import events
from engine.orders import CancelReason, OrderType, TrailUnit
from engine.prices import format_price
from engine.terms import Terms
from engine.timetable import from_us
from gateway.admin.console.refusals import readable, refusal
from gateway.admin.console.views import OrderLife, Step
from gateway.journal.kinds import RequestKind
from gateway.journal.records import OperatorAction, Outcome, decoder_of
from gateway.venue.traffic import Reading

ENTER_ORDER = "enter_order"  # the operator's action
_MOST_STEPS = 200
_ENTRIES = (RequestKind.NEW, RequestKind.QUOTE)
_CANCELS = {
    CancelReason.REQUEST: "at the member's request",
    CancelReason.MASS_CANCEL: "by a mass cancel",
    CancelReason.IOC: "since it is immediate-or-cancel",
    CancelReason.FOK: "since it is fill-or-kill, and could not fill",
    CancelReason.KILL: "by the kill function",
    CancelReason.DISCONNECT: "when its connection ended",
    CancelReason.HALT: "by a halt",
    CancelReason.SUSPENSION: "by a suspension",
    CancelReason.RESTART: "by a restart of the venue",
    CancelReason.OPERATOR: "by the operator",
    CancelReason.DELISTING: "when the instrument was delisted",
    CancelReason.SELF_MATCH: "to prevent a self-match",
    CancelReason.BOOK_OR_CANCEL: "since it is book-or-cancel, and a call began",
    CancelReason.COLLAR: "since its price is outside the new collar",
    CancelReason.TICK_SIZE: "when the ticks changed",
    CancelReason.LOT_SIZE: "when the lot size changed",
    CancelReason.ORDER_TYPE: "when the instrument stopped taking its type",
    CancelReason.NEW_QUOTE: "by the next quote",
}


async def order_life(reading: Reading, order_id: int, is_open: bool, after: int | None, last: int) -> OrderLife:
    number = await _commit_before(reading, order_id, last) if after is None else min(after, last)
    life = OrderLife(order_id=order_id, is_open=is_open, steps=[], last_commit=number, is_up_to_date=False)
    # A quote's request has its bid's id, so an ask's refusal is not found. It never was an order.
    marks, decode = (
        (msgpack.encode(order_id), b"%d" % order_id),
        decoder_of(frozenset({Outcome, OperatorAction})).decode,
    )
    while number < last and not reading.is_spent and len(life.steps) < _MOST_STEPS:
        number += 1
        record = await reading.read(number)
        for entry in decode(record).entries if any(mark in record for mark in marks) else ():
            if type(entry) is Outcome:
                _follow(life, entry)
            elif type(entry) is OperatorAction and _is_about(entry, order_id):
                what = "Entered" if entry.action == ENTER_ORDER else "Cancel ordered"
                text = f"{what} by {entry.who}{': ' if entry.reason else ''}{entry.reason}"
                life.steps.append(Step(time=from_us(entry.time_us), kind="operator", text=text))
    life.last_commit, life.is_up_to_date = number, number == last
    return life


async def _commit_before(reading: Reading, order_id: int, last: int) -> int:
    """Each commit has the highest id given so far, so halving finds the one that gave this."""
    low, high, decode = 0, last, decoder_of(frozenset()).decode
    while low < high:
        middle = (low + high + 1) // 2
        if decode(await reading.read(middle)).last_id < order_id:
            low = middle
        else:
            high = middle - 1
    return low


def _is_about(action: OperatorAction, order_id: int) -> bool:
    if action.action == ENTER_ORDER:
        return action.details.startswith(f"order_id={order_id} ")
    return (action.action, action.target) == ("cancel", str(order_id))


def _follow(life: OrderLife, outcome: Outcome) -> None:
    request = outcome.request
    is_own = request is not None and request.order_id == life.order_id
    for event in outcome.events:
        step = _step(life.order_id, event, outcome, is_own)
        if step is None:
            continue
        life.steps.append(step)
        if request is not None and (is_own or type(event) is events.Quoted) and step.kind != "traded":
            step.cl_ord_id = readable(request.cl_ord_id)
            life.symbol, life.session = outcome.symbol or None, request.session


def _step(order_id: int, event: events.Event, outcome: Outcome, is_own_request: bool) -> Step | None:
    def step(kind: str, text: str, quantity: int | None = None, filled: int = 0) -> Step:
        return Step(time=from_us(outcome.time_us), kind=kind, text=text, quantity=quantity, filled=filled)

    match event:
        case events.Refused() if is_own_request and outcome.request is not None:
            kind = outcome.request.kind
            what = "amendment" if kind is RequestKind.AMEND else "cancel"
            found = step("rejected", "Rejected") if kind in _ENTRIES else step("refused", f"Its {what} is refused")
            found.refusal = refusal(event.code, event.detail)
            return found
        case events.Quoted() if order_id in (event.bid_id, event.ask_id):
            terms = event.bid if order_id == event.bid_id else event.ask
            return step("accepted", f"Quoted: {_described(terms)}", terms.quantity)
        case events.Traded() if order_id in (event.buy_id, event.sell_id):
            is_taker = event.aggressor is not None and (event.aggressor == "buy") == (order_id == event.buy_id)
            how = "in an auction" if event.aggressor is None else "taking liquidity" if is_taker else "from the book"
            return step("traded", f"Traded {_trade(event, outcome.symbol)}, {how}", filled=event.quantity)
        case events.Busted() if order_id in (event.buy_id, event.sell_id):
            return step("busted", f"Busted: {_trade(event, outcome.symbol)}", filled=-event.quantity)
        case _ if getattr(event, "order_id", 0) != order_id:
            return None
        case events.Accepted():
            return step("accepted", f"Accepted: {_described(event.terms)}", event.terms.quantity)
        case events.Amended():
            priority = "keeps" if event.keeps_priority else "loses"
            text = f"Amended: {_described(event.terms)}. It {priority} its time priority"
            return step("amended", text, event.terms.quantity)
        case events.Triggered():
            return step("triggered", f"Triggered: {_described(event.terms)}")
        case events.Cancelled():
            return step("cancelled", f"Cancelled {_CANCELS[event.reason]}, with {event.quantity:,} open")
        case events.CancelPending():
            return step("cancel_pending", "Its cancel waits for the end of the freeze")
        case events.Expired():
            return step("expired", f"Expired, with {event.quantity:,} open")
        case events.Activated():
            return step("activated", "Enters the book")
        case events.Deactivated():
            return step("deactivated", "Leaves the book, to wait for its phase")
        case events.Warned():
            return step("warned", f"Warning, {event.code}: {event.detail}")
    return None


def _trade(trade: events.Traded | events.Busted, symbol: str) -> str:
    return f"{trade.quantity:,} at {format_price(trade.price)} ({symbol}-{trade.number})"


def _described(terms: Terms) -> str:
    parts = [f"{terms.side} {terms.quantity:,} at {format_price(terms.price) if terms.price else 'market'}"]
    unit = " basis points" if terms.trail_unit is TrailUnit.BASIS_POINTS else ""
    details = (
        (terms.type not in (OrderType.LIMIT, OrderType.MARKET), terms.type),
        (terms.stop_price, f"stop {format_price(terms.stop_price)}"),
        (terms.trail, f"trailing by {format_price(terms.trail)}{unit}"),
        (terms.peak, f"peak {terms.peak:,}"),
        (True, terms.validity),
        (terms.expire_date, f"until {terms.expire_date}"),
        (terms.restriction, f"only in {terms.restriction}"),
        (terms.book_or_cancel, "book-or-cancel"),
        (not terms.persistent, "not persistent"),
    )
    return ", ".join(parts + [text.replace("_", " ") for applies, text in details if applies])
