"""The trading day: moves an instrument between phases as the schedule, its prices and the operator demand.

`follow_schedule` looks at where the day stands now, not at which boundary was just passed. The same code therefore
serves a running venue and one that starts at midday or after days switched off.
"""

from random import Random

from engine import auction
from engine.commands import Action
from engine.events import CancelReason, DayEnded, DayStarted, Expired, PhaseChanged, Refused
from engine.phases import Phase
from engine.rulebook import Listing, Rulebook
from engine.state import State
from engine.timetable import SECOND_US, Period


class TradingDay:
    def __init__(self, listing: Listing, rulebook: Rulebook, state: State, seed: int) -> None:
        self._listing = listing
        self._rulebook = rulebook
        self._state = state
        self._seed = seed
        self._period_ends_at_us = 0

    def wake_at_us(self) -> int:
        """When `follow_schedule` is next due; 0 until it has run once."""
        call_end = self._state.ends_at_us
        return min(call_end, self._period_ends_at_us) if call_end else self._period_ends_at_us

    def follow_schedule(self, now_us: int) -> None:
        state = self._state
        period = self._rulebook.timetable.period_at(now_us)
        self._period_ends_at_us = period.ends_at_us
        self._roll(period)
        if self._stopped():
            return
        if not state.rules.call or self._call_is_overtaken(period):
            self._arrive(period, now_us)
        elif 0 < state.ends_at_us <= now_us:
            if state.auction is period.phase:  # a restart has moved this auction's end to later
                self._arrive(period, now_us)
            else:
                self._end_call(now_us)
        self.end_extension_if_uncrossed(now_us)
        assert self.wake_at_us() > now_us, "a timer that stays due would run for ever"

    def interrupt(self, now_us: int) -> None:
        """Start a volatility interruption, or extend a scheduled auction by one (XB 16.12, 16.30)."""
        end_us = self._random_end(now_us + self._rulebook.volatility_call_s * SECOND_US)
        self._enter(Phase.VOLATILITY_AUCTION, self._state.auction, end_us)

    def end_extension_if_uncrossed(self, now_us: int) -> None:
        if self._state.phase is Phase.EXTENDED_VOLATILITY and not self._state.book.is_crossed():  # XB 16.26
            self._uncross(now_us)

    def operate(self, action: Action, now_us: int) -> None:
        state = self._state
        if action not in state.rules.actions:
            state.record(Refused("phase", f"cannot {action} {self._listing.symbol} while {state.phase}"))
        elif action is Action.HALT:
            self._stop(Phase.HALTED, CancelReason.HALT)
        elif action is Action.SUSPEND:
            self._stop(Phase.SUSPENDED, CancelReason.SUSPENSION)
        elif action is Action.RESUME:
            self._arrive(self._rulebook.timetable.period_at(now_us), now_us)
        elif action is Action.FREEZE:
            self._enter(Phase.FROZEN, state.auction)
        else:
            self._uncross(now_us)

    def delete_non_persistent(self, reason: CancelReason) -> None:
        for order in [order for order in self._state.book.orders.values() if not order.terms.persistent]:
            self._state.cancel(order, reason)

    def indicative(self) -> auction.AuctionPrice | None:
        state = self._state
        return auction.determine_price(state.book, self._listing.ticks, state.corridors.reference_price)

    def _roll(self, period: Period) -> None:
        state = self._state
        day = None if period.phase is Phase.CLOSED else period.day
        if state.day == day:
            return
        if state.day is not None:
            if not self._rulebook.timetable.always_open and not self._stopped():
                self._enter(Phase.CLOSED)
            self._complete_pending_cancels()
            for order in list(state.book.orders.values()):
                state.record(Expired(order.id, order.open))
            state.record(DayEnded(state.day))
        if day is not None:
            state.record(DayStarted(day))

    def _call_is_overtaken(self, period: Period) -> bool:
        """The closing auction takes over any other call (XB 16.20), but only the operator ends a freeze."""
        state = self._state
        if state.phase is Phase.FROZEN or state.auction is Phase.CLOSING_AUCTION:
            return False
        return period.phase in (Phase.CLOSING_AUCTION, Phase.TRADE_AT_CLOSE, Phase.POST_TRADING)

    def _arrive(self, period: Period, now_us: int) -> None:
        """Enter the scheduled phase, or the one that leads to it."""
        phase = period.phase
        if phase is self._state.phase and not self._state.rules.call:
            return
        if phase in (Phase.OPENING_AUCTION, Phase.CLOSING_AUCTION):
            self._enter(phase, phase, self._random_end(period.ends_at_us))
        elif phase is Phase.CONTINUOUS and (self._stopped() or self._state.book.is_crossed()):  # XB 19.8
            end_us = self._random_end(now_us + self._rulebook.resume_call_s * SECOND_US)
            self._enter(Phase.INTRADAY_AUCTION, Phase.INTRADAY_AUCTION, end_us)
        elif phase is not Phase.TRADE_AT_CLOSE:
            self._enter(phase)
        elif self._state.phase is not Phase.POST_TRADING:  # the closing auction did not trade
            self._enter(Phase.POST_TRADING)

    def _end_call(self, now_us: int) -> None:
        state, corridors = self._state, self._state.corridors
        result = self.indicative()
        reference = corridors.reference_price
        if result is None:
            self._uncross(now_us)
        elif state.phase is state.auction and not corridors.allow(result.price, reference):
            self.interrupt(now_us)
        elif state.phase is Phase.VOLATILITY_AUCTION and not corridors.extended.holds(reference, result.price):
            timeout_s = self._rulebook.extended_volatility_timeout_s  # XB 16.23, 16.35
            self._enter(Phase.EXTENDED_VOLATILITY, state.auction, now_us + timeout_s * SECOND_US if timeout_s else 0)
        else:
            self._uncross(now_us)

    def _uncross(self, now_us: int) -> None:
        result = self.indicative()
        if result is not None:
            auction.execute(self._state, result)
        period = self._rulebook.timetable.period_at(now_us)
        closing_price_set = result is not None and self._state.auction is Phase.CLOSING_AUCTION
        if closing_price_set and self._rulebook.trade_at_close and period.phase is Phase.TRADE_AT_CLOSE:
            self._enter(Phase.TRADE_AT_CLOSE)
        else:
            self._arrive(period, now_us)

    def _stop(self, phase: Phase, reason: CancelReason) -> None:
        self._enter(phase)
        self.delete_non_persistent(reason)  # XB 11.2.4

    def _stopped(self) -> bool:
        return self._state.phase in (Phase.HALTED, Phase.SUSPENDED)

    def _enter(self, phase: Phase, scheduled_auction: Phase | None = None, ends_at_us: int = 0) -> None:
        self._complete_pending_cancels()
        self._state.record(PhaseChanged(phase, scheduled_auction, ends_at_us))

    def _complete_pending_cancels(self) -> None:
        state = self._state
        for order_id, reason in state.pending_cancels.items():
            if order_id in state.book.orders:
                state.cancel(state.book.orders[order_id], reason)

    def _random_end(self, earliest_us: int) -> int:
        # Seeded afresh for each call, so that a restart does not change the draws that follow it.
        draw = Random(f"{self._seed}/{self._listing.symbol}/{earliest_us}")
        return earliest_us + draw.randint(0, self._rulebook.random_end_s * 1000) * 1000
