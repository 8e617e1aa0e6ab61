"""The operator's changes to an instrument's prices and parameters, and when the rules allow them."""

from decimal import Decimal
from typing import Final

from msgspec.structs import asdict, replace

from engine.commands import Lift
from engine.events import Adjusted, Lifted, Refused
from engine.orders import CancelReason
from engine.parameters import Parameters
from engine.phases import STOPPED, Phase
from engine.prices import MAX_PRICE, TickTable, format_price
from engine.rulebook import MAX_QUANTITY, Limit
from engine.state import State
from engine.timetable import SECOND_US

_AT_ANY_TIME: Final = frozenset({"max_order_quantity", "max_order_value", "fx", "settlement_price"})  # TR 5.1.3


def adjust(state: State, parameters: Parameters) -> None:
    refusal = _refusal(state, parameters)
    if refusal is not None:
        state.record(refusal)
        return
    if state.day is None and parameters.base_price is None:  # as the roll to the next day would have made it
        parameters = replace(parameters, base_price=parameters.reference_price)
    old = state.listing
    state.record(Adjusted(parameters))
    new = state.listing
    if new.ticks.rows != old.ticks.rows or new.lot_size != old.lot_size:  # TR 12h, 12.1a
        reason = CancelReason.LOT_SIZE if new.ticks.rows == old.ticks.rows else CancelReason.TICK_SIZE
        for order in list(state.orders.by_id.values()):
            state.cancel(order, reason)
    if parameters.order_types is not None:
        delete_withdrawn_types(state)


def delete_withdrawn_types(state: State) -> None:
    """TR 12g."""
    taken = state.rulebook.order_types
    for order in [each for each in state.orders.by_id.values() if each.terms.type not in taken]:
        if order.untriggered is None or order.untriggered.type not in taken:
            state.cancel(order, CancelReason.ORDER_TYPE)


def lift(state: State, command: Lift, now_us: int) -> None:
    """A limit can be raised for a time, but never switched off (TR 5.1.3, P24 4)."""
    usual: Decimal | int | None = getattr(state.rulebook, command.limit)
    if usual is None:
        state.record(Refused("limit", f"{state.listing.symbol} has no {command.limit}"))
    elif not command.value.is_finite() or command.value < usual:
        state.record(Refused("limit", f"{command.value} is not a number from {usual} up, the usual {command.limit}"))
    elif command.limit is Limit.MAX_ORDER_QUANTITY and command.value > MAX_QUANTITY:
        state.record(Refused("limit", f"{command.value:f} is above {MAX_QUANTITY}"))
    else:
        state.record(Lifted(command.limit, command.value, now_us + command.seconds * SECOND_US, command.member))


def _refusal(state: State, parameters: Parameters) -> Refused | None:
    given = {name: value for name, value in asdict(parameters).items() if value is not None}
    if not given:
        return Refused("parameter", "there is nothing to change")
    restricted = [name for name in given if name not in _AT_ANY_TIME]
    if restricted and state.phase is not Phase.CLOSED and state.phase not in STOPPED:  # TR 6.11, 11.3.3
        return Refused("phase", f"{restricted[0]} changes only while closed, halted or suspended, not in {state.phase}")
    for name, value in [*given.items(), *(parameters.fx or {}).items()]:
        if isinstance(value, (int, Decimal)) and not 0 < value <= MAX_PRICE:
            return Refused("parameter", f"{name} must be above 0 and at most {MAX_PRICE}, not {value}")
    try:
        ticks = state.listing.ticks if parameters.ticks is None else TickTable(parameters.ticks)
    except ValueError as error:
        return Refused("parameter", str(error))
    price = parameters.reference_price
    if price is not None and price % ticks.tick_at(price):
        return Refused("tick_size", f"{format_price(price)} is not a multiple of {format_price(ticks.tick_at(price))}")
    return None
