"""The trading day: finds the cause for each change of phase, and follows the table in `phases`.

`follow_schedule` looks at where the day stands now, not at which boundary was just passed. The same code therefore
serves a running venue and one that starts at midday or after days switched off.
"""

from random import Random
from typing import Final

from engine import activation, after_auction, auction, expiry
from engine.commands import Action
from engine.events import PhaseChanged, Refused
from engine.orders import CancelReason
from engine.phases import AUCTIONS, REJOINING, STOPPED, Cause, Matching, Phase
from engine.state import State
from engine.timetable import SECOND_US, Period

_CLOSING: Final = frozenset({Phase.CLOSING_AUCTION, Phase.TRADE_AT_CLOSE, Phase.POST_TRADING})


class TradingDay:
    def __init__(self, state: State, seed: int) -> None:
        self._state = state
        self._seed = seed
        self._period_ends_at_us = 0

    def wake_at_us(self) -> int:
        """When `follow_schedule` is next due; 0 until it has run once."""
        call_end = self._state.ends_at_us
        return min(call_end, self._period_ends_at_us) if call_end else self._period_ends_at_us

    def follow_schedule(self, now_us: int) -> None:
        state = self._state
        period = state.period_at(now_us)
        self._period_ends_at_us = period.ends_at_us
        self._roll(period, now_us)
        leads, is_due = state.rules.leads, 0 < state.ends_at_us <= now_us
        if Cause.SCHEDULE in leads:
            if is_due or not state.ends_at_us:
                self._change(Cause.SCHEDULE, now_us)
        elif Cause.TAKEN_OVER in leads and self._is_taken_over(period):
            self._change(Cause.TAKEN_OVER, now_us)
        elif is_due and state.phase is Phase.BALANCING:
            self._end_auction(Cause.ENDED, True, now_us)
        elif is_due and state.auction is period.phase:  # the schedule now ends this auction later
            self._change(Cause.ENDED, now_us)
        elif is_due:
            self._end_call(now_us)
        assert self.wake_at_us() > now_us, "a timer that stays due would run for ever"

    def interrupt(self, now_us: int) -> None:
        """Start a volatility interruption, or extend a scheduled auction by one (XB 16.12, 16.30)."""
        end_us = self._random_end(now_us + self._state.rulebook.volatility_call_s * SECOND_US)
        self._change(Cause.OUTSIDE_CORRIDOR, now_us, self._state.auction, end_us)

    def end_phase_if_spent(self, now_us: int) -> None:
        state = self._state
        if state.phase is Phase.EXTENDED_VOLATILITY:
            if state.rulebook.extended_volatility_ends_uncrossed and not state.book.is_crossed():  # XB 16.26
                self._change(Cause.ENDED, now_us)
        elif state.phase is Phase.BALANCING and not after_auction.has_surplus(state):  # TR 15.3.30
            self._end_auction(Cause.ENDED, True, now_us)

    def operate(self, action: Action, now_us: int) -> None:
        state, cause = self._state, Cause(action)
        if cause not in state.rules.leads:
            state.record(Refused("phase", f"cannot {action} {state.listing.symbol} while {state.phase}"))
        elif cause is Cause.AUCTION and not state.rulebook.intraday_call_s:
            state.record(Refused("phase", f"{state.listing.symbol} has no auctions"))
        elif cause is Cause.UNCROSS:
            self._uncross(cause, auction.determine_price(state), now_us)
        elif cause is Cause.AUCTION:
            end_us = self._random_end(now_us + state.rulebook.intraday_call_s * SECOND_US)
            self._change(cause, now_us, Phase.INTRADAY_AUCTION, end_us)
        else:
            self._change(cause, now_us, state.auction if cause is Cause.FREEZE else None)
            if state.phase in STOPPED:  # XB 11.2.4
                self.delete_non_persistent(CancelReason.HALT if cause is Cause.HALT else CancelReason.SUSPENSION)

    def delete_non_persistent(self, reason: CancelReason) -> None:
        for order in [order for order in self._state.orders.by_id.values() if not order.terms.persistent]:
            self._state.cancel(order, reason)

    def _roll(self, period: Period, now_us: int) -> None:
        state = self._state
        day = None if period.phase is Phase.CLOSED else period.day
        if state.day == day:
            return
        if state.day is not None:
            if not state.rulebook.timetable.always_open and Cause.DAY_OVER in state.rules.leads:
                self._change(Cause.DAY_OVER, now_us)
            self._complete_pending_cancels()
            expiry.end_day(state, state.day)
        if day is not None:
            expiry.start_day(state, day)

    def _is_taken_over(self, period: Period) -> bool:
        """By the closing auction (XB 16.20). An intraday one takes over only an interruption of continuous trading."""
        under_way = self._state.auction
        if period.phase is Phase.INTRADAY_AUCTION:
            return under_way is None
        return period.phase in _CLOSING and under_way is not Phase.CLOSING_AUCTION

    def _end_call(self, now_us: int) -> None:
        state, corridors = self._state, self._state.corridors
        result, leads, reference = auction.determine_price(state), state.rules.leads, corridors.reference_price
        if result is not None and Cause.OUTSIDE_CORRIDOR in leads and not corridors.allow(result.price, reference):
            self.interrupt(now_us)
        elif (
            result is not None and Cause.FAR_OUTSIDE in leads and not corridors.extended.holds(reference, result.price)
        ):
            timeout_s = state.rulebook.extended_volatility_timeout_s
            self._change(Cause.FAR_OUTSIDE, now_us, state.auction, now_us + timeout_s * SECOND_US if timeout_s else 0)
        else:
            self._uncross(Cause.ENDED, result, now_us)

    def _uncross(self, cause: Cause, result: auction.AuctionPrice | None, now_us: int) -> None:
        state = self._state
        if result is not None:
            auction.execute(state, result)
        self._complete_pending_cancels()
        balancing_s = state.rulebook.balancing_s
        # No balancing follows an interruption of continuous trading (TR 16.23).
        may_balance = result is not None and balancing_s > 0 and state.auction is not None
        # A freeze can outlast the start of the closing auction, which would take the balancing over.
        if may_balance and after_auction.has_surplus(state) and not self._is_taken_over(state.period_at(now_us)):
            self._change(Cause.SURPLUS, now_us, state.auction, now_us + balancing_s * SECOND_US)
        else:
            self._end_auction(cause, result is not None, now_us)

    def _end_auction(self, cause: Cause, has_traded: bool, now_us: int) -> None:
        state = self._state
        in_time = state.rulebook.trade_at_close and state.period_at(now_us).phase is Phase.TRADE_AT_CLOSE
        sets_closing_price = has_traded and state.auction is Phase.CLOSING_AUCTION
        self._change(Cause.CLOSING_PRICE if sets_closing_price and in_time else cause, now_us)

    def _change(self, cause: Cause, now_us: int, under_way: Phase | None = None, ends_at_us: int = 0) -> None:
        """`under_way` is the scheduled auction that the new phase belongs to."""
        state = self._state
        change = PhaseChanged(state.rules.leads[cause], under_way, ends_at_us, now_us)
        self._complete_pending_cancels()
        if cause in REJOINING:
            change = self._scheduled(cause, now_us)
            if change.phase is state.phase and not state.ends_at_us:
                return
        state.record(change)
        if change.phase not in STOPPED:
            activation.prepare_book(state, change.phase, change.auction)

    def _scheduled(self, cause: Cause, now_us: int) -> PhaseChanged:
        """The scheduled phase, or the one that leads to it."""
        state, rulebook = self._state, self._state.rulebook
        _, phase, period_end_us = state.period_at(now_us)
        is_main_phase = phase is Phase.CONTINUOUS or phase in AUCTIONS
        if cause is Cause.RESUME and is_main_phase and rulebook.resume_pre_trading_s:  # TR 20.8
            end_us = min(now_us + rulebook.resume_pre_trading_s * SECOND_US, period_end_us)
            return PhaseChanged(Phase.PRE_TRADING, None, end_us, now_us)
        if phase in AUCTIONS:
            return PhaseChanged(phase, phase, self._random_end(period_end_us), now_us)
        if phase is Phase.CONTINUOUS and state.phase is not phase and self._reopens_by_auction(cause):
            end_us = self._random_end(now_us + max(rulebook.resume_call_s, 1) * SECOND_US)
            return PhaseChanged(Phase.INTRADAY_AUCTION, Phase.INTRADAY_AUCTION, end_us, now_us)
        if phase is Phase.TRADE_AT_CLOSE and state.phase is not phase:  # the closing auction did not trade
            phase = Phase.POST_TRADING
        return PhaseChanged(phase, None, 0, now_us)

    def _reopens_by_auction(self, cause: Cause) -> bool:
        """After a halt (XB 19.8), and wherever continuous trading would start with a crossed book."""
        state = self._state
        is_resuming = cause is Cause.RESUME or (state.phase is Phase.PRE_TRADING and state.ends_at_us > 0)
        if is_resuming and state.rulebook.resume_call_s:
            return True
        if state.rules.matching is Matching.NONE:  # main-phase orders are still outside the book
            activation.prepare_book(state, Phase.CONTINUOUS, None)
        return state.book.is_crossed()

    def _complete_pending_cancels(self) -> None:
        state = self._state
        for order_id, reason in state.pending_cancels.items():
            if order_id in state.orders.by_id:
                state.cancel(state.orders.by_id[order_id], reason)

    def _random_end(self, earliest_us: int) -> int:
        # Seeded afresh for each call, so that a restart does not change the draws that follow it.
        draw = Random(f"{self._seed}/{self._state.listing.symbol}/{earliest_us}")
        return earliest_us + draw.randint(0, self._state.rulebook.random_end_s * 1000) * 1000
