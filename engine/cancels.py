"""Cancels. A member's own depend on the phase; the venue's work in every phase."""

from engine.book import Order
from engine.commands import MassCancel
from engine.desk import unknown_order
from engine.events import CancelPending, Refused
from engine.orders import CancelReason
from engine.phases import Cancels
from engine.state import State


def cancel(state: State, order_id: int) -> None:
    order = state.orders.by_id.get(order_id)
    if order is None:
        state.record(unknown_order(order_id))
    elif _are_refused(state):
        state.record(_no_cancels(state))
    elif state.rules.cancels is Cancels.PENDING and order_id in state.pending_cancels:
        state.record(Refused("cancel_pending", f"order {order_id} is cancelled when the freeze ends"))
    else:
        _withdraw(state, order, CancelReason.REQUEST)


def mass_cancel(state: State, command: MassCancel) -> None:
    for order_id in command.order_ids:
        order = state.orders.by_id.get(order_id)
        if order is None:
            continue
        if command.reason is not CancelReason.MASS_CANCEL:
            state.cancel(order, command.reason)
        elif _are_refused(state):
            state.record(_no_cancels(state))
            return
        elif order_id not in state.pending_cancels:
            _withdraw(state, order, command.reason)


def _are_refused(state: State) -> bool:
    cancels = state.rules.cancels
    return cancels is Cancels.REFUSED or (cancels is Cancels.PENDING and state.rulebook.cancel_in_freeze == "refuse")


def _withdraw(state: State, order: Order, reason: CancelReason) -> None:
    if state.rules.cancels is Cancels.PENDING:
        state.record(CancelPending(order.id, reason))
    else:
        state.cancel(order, reason)


def _no_cancels(state: State) -> Refused:
    return Refused("phase", f"{state.listing.symbol} takes no cancels while {state.phase}")
