"""The operator, who acts through the venue's own desks, and also moves the clocks."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from functools import partial

from engine.commands import Action, Operate
from engine.phases import STOPPED, Phase
from engine.timetable import from_us, to_us
from gateway.admin import bodies
from gateway.admin.members import MemberDesk
from gateway.admin.operator import Operator as ClockDesk
from gateway.admin.sessions import SessionDesk
from gateway.admin.supervision import Supervisor
from gateway.admin.trades import TradeSupervisor
from gateway.controls import kill
from gateway.errors import ParkettError
from tests.simulation.changes import RELISTING, choose_change

_PLAIN = bodies.NO_REASON
_SECOND_US = 1_000_000
_DAY_US = 86_400 * _SECOND_US
_FURTHEST_BACK_US = 240 * _SECOND_US  # a venue on the wall clock refuses to start five minutes behind its journal


class Operator:
    def __init__(self, world, host):
        self._world = world
        self._host = host
        self._random = world.random("operator")
        self._highest_offset_us = world.utc_offset_us
        self._habits = {
            self._stop_trading: 1, self._restore: 8, self._kill: 0.7, self._suspend: 0.3, self._bust: 2,
            self._cancel: 0.7, self._log_out: 0.4, self._move_venue_time: 4, self._step_real_time: 0.7,
            self._change: 2.5,
        }  # fmt: skip

    async def act(self):
        if self._host.is_ready:
            await self._random.choices(list(self._habits), list(self._habits.values()))[0](self._host.venue)

    async def end_freezes(self, venue):
        """A cancel gets its final answer only then."""
        for symbol, task in list(venue.markets.tasks.items()):
            if task.instrument.phase is Phase.FROZEN:
                await self._operate(venue, symbol, Action.UNCROSS)

    async def _perform(self, venue, name, action, *arguments):
        """It may be refused, or the venue may go down first."""
        if self._host.venue is venue:
            with suppress(ParkettError):
                await venue.pipeline.perform(partial(action, *arguments))
                self._world.reach("operator", f"operator: {name}")

    async def _operate(self, venue, symbol, action):
        await self._perform(venue, action, Supervisor(venue).on_instrument, symbol, action, Operate(action), _PLAIN)

    async def _operate_market(self, venue, market, action):
        await self._perform(venue, action, Supervisor(venue).on_market, market, action, Operate(action), _PLAIN)

    async def _stop_trading(self, venue):
        action = self._random.choice([Action.HALT, Action.HALT, Action.SUSPEND, Action.AUCTION])
        if self._random.random() < 0.3:
            await self._operate_market(venue, self._random.choice(list(venue.listings.rules)), action)
        else:
            await self._operate(venue, self._random.choice(list(venue.markets.tasks)), action)

    async def _change(self, venue):
        await self._perform(venue, "change a setting", *choose_change(self._random, venue))

    async def _restore(self, venue):
        if RELISTING.symbol not in venue.markets.tasks:
            await self._perform(venue, "list again", Supervisor(venue).add, RELISTING)
        for market in list(venue.listings.stopped):
            await self._operate_market(venue, market, Action.RESUME)
        for symbol, task in list(venue.markets.tasks.items()):
            if task.instrument.phase in STOPPED:
                await self._operate(venue, symbol, Action.RESUME)
            elif task.instrument.phase is Phase.EXTENDED_VOLATILITY:
                await self._operate(venue, symbol, self._random.choice([Action.FREEZE, Action.FREEZE, Action.UNCROSS]))
            elif task.instrument.phase is Phase.FROZEN:
                await self._operate(venue, symbol, Action.UNCROSS)
        desk = MemberDesk(venue)
        for member, scope, target in list(venue.kills.kills):
            await self._perform(venue, "release", desk.switch_kill, member, scope, target, False, _PLAIN)
        for member, _, _ in list(venue.kills.suspensions):
            await self._perform(venue, "reinstate", desk.suspend, member, "", _PLAIN)

    async def _kill(self, venue):
        member, scope, target = self._random.choice([("RED", kill.MEMBER, "RED"), ("BLUE", kill.SESSION, "BLUE1")])
        await self._perform(venue, "kill", MemberDesk(venue).switch_kill, member, scope, target, True, _PLAIN)

    async def _suspend(self, venue):
        body = bodies.Suspension(reason="unpaid fees", last_day=self._random.choice([None, venue.day]))
        await self._perform(venue, "suspend a member", MemberDesk(venue).suspend, "BLUE", "", body)

    async def _bust(self, venue):
        if trades := self._host.ledger.trades:
            trade_id, desk = self._random.choice(list(trades)[-8:]), TradeSupervisor(venue)
            body = bodies.BustRequest(member=self._random.choice(["RED", "BLUE"]))
            await self._perform(venue, "request a bust", desk.request, trade_id, body)
            ground = self._random.choice(["malfunction", "malfunction", None])
            await self._perform(venue, "bust" if ground else "decline a bust", desk.decide, trade_id, ground, _PLAIN)

    async def _cancel(self, venue):
        order_id = venue.tickets.last_id - self._random.randint(0, 10)
        await self._perform(venue, "cancel", ClockDesk(venue).cancel, order_id, _PLAIN)

    async def _log_out(self, venue):
        comp_id = self._random.choice(list(venue.channels))
        await self._perform(venue, "log out", SessionDesk(venue).log_out, comp_id, _PLAIN)

    async def _move_venue_time(self, venue):
        """Mostly to a timer, or through a call. A scaled clock runs by itself."""
        random, instrument = self._random, venue.markets.tasks[self._random.choice(["DUNA", "DRAVA"])].instrument
        to_timer_us = max(0, instrument.wake_at_us - venue.markets.now_us)
        leaps_us = [random.randint(1, 240) * _SECOND_US, 220 * _SECOND_US, 220 * _SECOND_US, to_timer_us]
        leap_us = _DAY_US if random.random() < 0.12 else random.choice(leaps_us)
        if instrument.phase in (Phase.CLOSED, Phase.POST_TRADING):
            now = from_us(venue.markets.now_us)
            morning = now.replace(hour=random.choice([7, 8]), minute=random.choice([20, 58]))  # UTC
            while morning <= now or morning.weekday() >= 5:
                morning += timedelta(days=1)
            leap_us = to_us(morning) - venue.markets.now_us
        if venue.clock.mode == "manual":
            body = bodies.Advance(advance_seconds=Decimal(leap_us) / _SECOND_US)
            await self._perform(venue, "advance the clock", ClockDesk(venue).advance, body)
        elif venue.clock.mode == "wall":
            self._step(leap_us)

    async def _step_real_time(self, venue):
        self._step(self._random.choice([-200, -3, -3, 3, 200, 86_400]) * _SECOND_US)

    def _step(self, step_us):
        """For the venue and its clients at once, though not for the messages on their way."""
        world = self._world
        world.utc_offset_us = max(world.utc_offset_us + step_us, self._highest_offset_us - _FURTHEST_BACK_US)
        self._highest_offset_us = max(self._highest_offset_us, world.utc_offset_us)
        world.reach("clock", f"real time stepped {'back' if step_us < 0 else 'forwards'}")
