"""What a supervisor may see of an instrument, beyond its market data. None of it may be published."""

from typing import NamedTuple

from engine import auction
from engine.corridors import Corridor
from engine.instrument import Instrument
from engine.phases import Cause, Matching, Phase
from engine.prices import MAX_PRICE

_PERIODS_AHEAD = 10

Band = tuple[int, int]  # the lowest and the highest price inside


class Call(NamedTuple):
    """Icebergs count in full. `reasoning` is None while nothing would trade."""

    curves: list[tuple[int, int, int]]
    reasoning: auction.Reasoning | None
    is_inside_corridors: bool


def call_of(instrument: Instrument, levels: int) -> Call | None:
    state = instrument._state
    if state.rules.matching is not Matching.CALL:
        return None
    reasoning, corridors = auction.reason(state), state.corridors
    is_inside = reasoning is None or corridors.allow(reasoning.result.price, corridors.reference_price)
    return Call(auction.curves(state, levels), reasoning, is_inside)


def band(corridor: Corridor, reference: int) -> Band | None:
    """None where the rulebook has no such corridor."""
    width = corridor.width(reference)
    return (max(reference - width, 0), reference + width) if width < MAX_PRICE else None


def corridors_of(instrument: Instrument) -> tuple[Corridor, Corridor]:
    """The dynamic one, and the static one."""
    return instrument._state.corridors.dynamic, instrument._state.corridors.static


def phase_ends_at_us(instrument: Instrument, now_us: int) -> int:
    """With a call's random end. 0 if only the operator, or nothing, ends the phase."""
    state = instrument._state
    if state.ends_at_us:
        return state.ends_at_us
    if Cause.SCHEDULE not in state.rules.leads or state.rulebook.timetable.always_open:
        return 0
    period = state.period_at(now_us)
    for _ in range(_PERIODS_AHEAD):  # a closed market's period ends at each midnight
        following = state.period_at(period.ends_at_us)
        if state.phase is not Phase.CLOSED or following.phase is not Phase.CLOSED:
            return period.ends_at_us
        period = following
    return 0
