"""Between commands: what must be true of the ledger, and that the instrument shows the same."""

from collections import Counter

from engine import Phase, Side
from tests.engine.properties import rules
from tests.engine.properties.rules import require


def check_at_rest(ledger):
    phase = ledger.phase
    require(not ledger.arriving, "stop", "never entered the book", ledger.arriving)
    if phase is Phase.CONTINUOUS:
        require(not ledger.is_crossed(), "crossed", "in continuous trading")
    if phase is Phase.EXTENDED_VOLATILITY and ledger.rulebook.extended_volatility_ends_uncrossed:
        require(ledger.is_crossed(), "auction", "the extended interruption outlasts the crossing")
    if phase is Phase.BALANCING:
        surplus = [order for order in ledger.orders.values() if order.in_book and order.accepts(ledger.auction_price)]
        require(surplus, "auction", "balancing outlasts the surplus")
    stops_wait = phase in rules.NO_ENTRY or phase is Phase.BALANCING
    in_call, is_stopped = phase in rules.CALLS, phase in rules.STOPPED
    for order in ledger.orders.values():
        terms = order.terms
        require(terms.validity not in rules.IMMEDIATE, "immediate", "it rests", order)
        require(stops_wait or not order.reached, "stop", "reached, but not triggered", order)
        require(not (in_call and terms.book_or_cancel), "phase", "a book-or-cancel order in a call", order)
        require(terms.persistent or not is_stopped, "phase", "a non-persistent order outlives a halt", order)
        may_be_triggered = order.entered_as in rules.STOPS and not order.stop
        require(may_be_triggered or terms.type in ledger.rulebook.order_types, "phase", "its type was withdrawn", order)


def check_picture(ledger, picture):
    def same(key, invariant, expected):
        require(picture[key] == expected, invariant, f"{key}: the instrument, then the ledger", picture[key], expected)

    same("phase", "phase", ledger.phase)
    same("trades", "quantity", ledger.trades)
    same("prices", "reference", (ledger.reference, ledger.static_reference, ledger.base))
    books = [ledger.book(side is Side.BUY) for side in Side]
    queues = [[(each.id, each.terms.price, each.open, each.open - each.shown) for each in book] for book in books]
    same_orders = list(map(sorted, queues)) == list(map(sorted, picture["queues"]))
    same("queues", "priority" if same_orders else "quantity", queues)
    waiting = sorted([order for order in ledger.orders.values() if not order.in_book], key=lambda order: order.time)
    same("waiting", "quantity", [order.id for order in waiting])
    same("stop prices", "stop", [(order.id, order.stop) for order in (*books[0], *books[1], *waiting)])
    same("depth", "quantity", [_depth(ledger, book) for book in books])
    same("indicative", "auction", ledger.uncrossing() if ledger.phase in rules.CALLS else None)


def _depth(ledger, book):
    levels = Counter()
    in_auction = ledger.phase in rules.CALLS or ledger.phase is Phase.BALANCING
    in_full = in_auction and ledger.rulebook.iceberg_in_call == "whole"
    for order in book:
        if ledger.phase is not Phase.TRADE_AT_CLOSE:
            levels[order.terms.price] += order.open if in_full else order.shown
        elif ledger.trades_at_close(order):
            levels[ledger.auction_price] += order.open
    return list(levels.items())
