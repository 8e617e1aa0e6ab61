"""The operator's changes to today's schedule: a shorter day, a longer one, or a phase left out (TR 19.2, 20.5)."""

from datetime import date
from itertools import pairwise
from typing import Final

from engine.events import Refused, Rescheduled
from engine.phases import STOPPED, Phase
from engine.state import State
from engine.timetable import SECOND_US, Plan, from_us

# What takes the time of a phase that is left out. No trading starts early or runs late for it.
_INSTEAD_OF: Final = {
    Phase.PRE_TRADING: Phase.CLOSED,
    Phase.OPENING_AUCTION: Phase.PRE_TRADING,
    Phase.INTRADAY_AUCTION: Phase.CONTINUOUS,
    Phase.CLOSING_AUCTION: Phase.POST_TRADING,
    Phase.TRADE_AT_CLOSE: Phase.POST_TRADING,
    Phase.POST_TRADING: Phase.CLOSED,
}
_MAIN: Final = (Phase.CONTINUOUS, Phase.INTRADAY_AUCTION)


def plan_at(state: State, now_us: int) -> tuple[date, Plan]:
    day = state.rulebook.timetable.day_at(now_us)
    return day, state.rulebook.timetable.plan(day, state.changed_days)


def move_close(state: State, seconds: int, now_us: int) -> Rescheduled | Refused:
    day, plan = plan_at(state, now_us)
    main = [index for index, (_, phase) in enumerate(plan) if phase in _MAIN]
    if not main or main[-1] + 1 == len(plan):
        return _refused(f"{state.listing.symbol} has no close on {day}")
    close = main[-1] + 1
    old_us, shift_us = plan[close][0], seconds * SECOND_US
    # A halt that has run into the close can still be made up for.
    if now_us >= old_us and (state.phase not in STOPPED or state.has_closed or state.day is None):
        return _refused(f"the close began at {_clock(state, old_us)}")
    earliest_us = max(now_us, plan[main[0]][0] + 1)
    if seconds < 0 and old_us + shift_us < earliest_us:
        return _refused(
            f"the close at {_clock(state, old_us)} can move {(old_us - earliest_us) // SECOND_US} s earlier"
        )
    usual = state.rulebook.timetable.plan(day) or plan
    extension_s, halted_s = (plan[-1][0] + shift_us - usual[-1][0]) // SECOND_US, _halted_s(state, plan, now_us)
    if extension_s > halted_s:
        return _refused(f"the day would be {extension_s} s longer, but trading was halted for {halted_s} s")
    if plan[-1][0] + shift_us >= state.rulebook.timetable.midnight_after(day):
        return _refused(f"the day ends at {_clock(state, plan[-1][0])}, and cannot move past midnight")
    cut_off = [(start_us, phase) for start_us, phase in usual if phase in _MAIN and start_us >= old_us]  # earlier today
    before = [(start_us, phase) for start_us, phase in [*plan[:close], *cut_off] if start_us < old_us + shift_us]
    return Rescheduled(day, (*before, *[(start_us + shift_us, phase) for start_us, phase in plan[close:]]))


def skip(state: State, phase: Phase, now_us: int) -> Rescheduled | Refused:
    """Of intraday auctions, the next one."""
    day, plan = plan_at(state, now_us)
    if phase not in _INSTEAD_OF:
        return _refused(f"{phase} cannot be left out, only {', '.join(_INSTEAD_OF)}")
    to_come = [start_us for start_us, each in plan if each is phase and start_us > now_us]
    if not to_come:
        return _refused(f"{state.listing.symbol} has no {phase} still to begin on {day}")
    skipped = (to_come[-1] if phase is Phase.POST_TRADING else to_come[0], phase)
    starts = tuple((us, _INSTEAD_OF[phase] if (us, each) == skipped else each) for us, each in plan)
    open_periods = [index for index, (_, each) in enumerate(starts) if each is not Phase.CLOSED]
    if open_periods[-1] - open_periods[0] >= len(open_periods):
        return _refused(f"leaving out {phase} would close the day and open it again")
    call_ends = [end_us for (_, each), (end_us, _) in pairwise(starts) if each is Phase.CLOSING_AUCTION]
    if call_ends and starts[open_periods[-1] + 1][0] <= call_ends[0] + state.rulebook.random_end_s * SECOND_US:
        return _refused(f"without {phase}, the day would be over before the closing auction")
    return Rescheduled(day, starts)


def _halted_s(state: State, plan: Plan, now_us: int) -> int:
    return (
        sum([max((end_us or now_us) - max(start_us, plan[0][0]), 0) for start_us, end_us in state.halts]) // SECOND_US
    )


def _clock(state: State, time_us: int) -> str:
    return from_us(time_us).astimezone(state.rulebook.timetable.zone).strftime("%H:%M:%S")


def _refused(detail: str) -> Refused:
    return Refused("schedule", detail)
