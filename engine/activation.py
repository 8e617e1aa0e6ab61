"""Which orders are in the book in a phase, and which wait outside it (TR 9.2, 10.4; XB 9.2, 11.1.2)."""

from engine.book import Order
from engine.events import Activated, Deactivated
from engine.orders import HIDDEN_STOPS, CancelReason
from engine.phases import ACTIVE_IN, RULES, Matching, Phase
from engine.registry import oldest_first
from engine.state import State


def place(state: State, order: Order, phase: Phase, auction: Phase | None, keeps_priority: bool) -> None:
    terms = order.terms
    phases = ACTIVE_IN[terms.restriction]
    belongs = terms.type not in HIDDEN_STOPS and (phase in phases or auction in phases)
    if belongs and not order.in_book:
        state.record(Activated(order.id, keeps_priority))
    elif order.in_book and not belongs:
        state.record(Deactivated(order.id))


def prepare_book(state: State, phase: Phase, auction: Phase | None) -> None:
    for order in oldest_first(list(state.orders.phase_bound.values())):
        if order.terms.book_or_cancel and RULES[phase].matching is Matching.CALL:  # TR 9.1.4.2
            state.cancel(order, CancelReason.BOOK_OR_CANCEL)
        else:
            place(state, order, phase, auction, state.rulebook.activation_priority == "kept")
