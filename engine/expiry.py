"""What the roll from one trading day to the next does to the orders (TR 9.3, 11.4, 12)."""

from datetime import date, timedelta

from engine.events import DayEnded, DayStarted, Expired
from engine.orders import CancelReason, OrderType, Validity
from engine.state import State
from engine.terms import Terms


def last_day(state: State, terms: Terms, entered_on: date, today: date) -> date:
    if terms.validity is Validity.GTC:
        days = state.rulebook.max_validity_days
        return date.max if days is None else entered_on + timedelta(days=days - 1)  # TR 9.3.3
    return terms.expire_date or today


def end_day(state: State, day: date) -> None:
    _expire(state, day, state.rulebook.timetable.next_trading_day(day))
    state.record(DayEnded(day))


def start_day(state: State, day: date) -> None:
    state.record(DayStarted(day))
    _expire(state, day, day)  # those whose date passed while the venue was off
    for order in list(state.orders.by_id.values()):
        # A stop-limit is tested only when it triggers (TR 11.4.1-2).
        if order.terms.type is not OrderType.STOP_LIMIT and state.corridors.breaks_collar(order.buys, order.price):
            state.cancel(order, CancelReason.COLLAR)


def _expire(state: State, today: date, first_day_to_live: date) -> None:
    for order in list(state.orders.by_id.values()):
        if last_day(state, order.terms, order.entered_on, today) < first_day_to_live:
            state.record(Expired(order.id, order.open))
