"""One seed's run: spells of trading and trouble, each followed by a calm in which everything must add up."""

import asyncio
import traceback
from collections import Counter
from contextlib import contextmanager, suppress
from typing import NamedTuple
from unittest import mock

import structlog

from engine.timetable import to_us
from gateway.venue.roster import Roster
from tests.simulation.host import Host
from tests.simulation.member import Member
from tests.simulation.reports import check_reports
from tests.simulation.session import Session
from tests.simulation.states import books
from tests.simulation.supervisor import Operator
from tests.simulation.variants import COPY, choose_settings
from tests.simulation.world import ViolationError, World

_SPELLS = 2
_SPELL_S = 2.5
_CALM_S = 90  # longer than any of the session layer's timeouts
# Reading the FIX dictionaries afresh at each start of the venue would be a third of a seed's time.
_DICTIONARIES = {}
_SHARED_DICTIONARIES = mock.patch.object(
    Roster, "_dictionaries", property(lambda _: _DICTIONARIES, lambda *_: None), create=True
)


class Result(NamedTuple):
    """`check` names the one that failed, and is empty if none did."""

    seed: int
    check: str
    detail: str
    digest: str
    reached: Counter


def simulate(seed, host_type=Host, show=None):
    world = World(seed, show)
    loop = world.loop
    loop.set_exception_handler(lambda _, context: _unexpected(world, context.get("exception"), context["message"]))
    with _logging_to(world), _SHARED_DICTIONARIES:
        try:
            loop.run_until_complete(Scenario(world, host_type).run())
        except Exception as error:
            _unexpected(world, error, "the run has ended")
        violation = world.violation
        detail = (
            "".join(traceback.format_exception(violation.__context__)) if violation and violation.__context__ else ""
        )
        check, detail = (violation.check, f"{violation}\n{detail}".strip()) if violation else ("", "")
        result = Result(seed, check, detail, world.digest(), +world.reached)
        _close(world)
    return result


class Scenario:
    def __init__(self, world, host_type):
        self._world = world
        self._random = world.random("scenario")
        self._settings = settings = choose_settings(world.random("settings"))
        world.utc_offset_us = to_us(settings.clock.start)
        self._host = host = host_type(world, settings)
        self._operator = Operator(world, host)
        self._sessions = {each.comp_id: Session(world, each, host.connect) for each in settings.sessions}
        self._members = [
            Member(world, each, self._sessions[each.comp_id], lambda: host.venue_time_us)
            for each in settings.sessions
            if each.comp_id != COPY
        ]
        self._is_calm = True

    async def run(self):
        host, random = self._host, self._random
        host.start()
        for _ in range(_SPELLS):
            self._is_calm = False
            async with asyncio.TaskGroup() as group:
                group.create_task(self._every(0.06, self._trade))
                group.create_task(self._every(random.choice([0.15, 0.5, 2]), self._disturb))
                group.create_task(self._every(random.choice([0.5, 1.5]), self._restart))
                operating = group.create_task(self._operate())
                await asyncio.sleep(_SPELL_S)
                self._is_calm = True
                operating.cancel()
            await self._calm_down()
            copy = self._sessions[COPY]
            check_reports(self._world, host.ledger, self._settings.timezone, self._members, copy, books(host.venue))
        await host.stop()
        await host.states.check_some_commit()

    async def _every(self, mean_s, action):
        while True:
            await asyncio.sleep(min(self._random.expovariate(1 / mean_s), _SPELL_S))
            if self._is_calm:
                return
            await action()

    async def _trade(self):
        member = self._random.choice(self._members)
        for _ in range(self._random.choice([1, 1, 2, 3, 8])):
            member.act()

    async def _operate(self):
        """An action that a crash has caught never returns, so each has only so long."""
        while True:
            await asyncio.sleep(self._random.expovariate(1 / 0.1))
            with suppress(TimeoutError):
                async with asyncio.timeout(0.5):
                    await self._operator.act()

    async def _disturb(self):
        world, random = self._world, self._random
        session = random.choice(list(self._sessions.values()))
        trouble = random.choice(["drop", "drop", "hang up", "stall", "stall", "log out", "ask again", "reset"])
        if session.connection is None or (trouble in ("log out", "ask again") and not session.is_logged_on):
            return
        if trouble == "reset" and random.random() < 0.7:
            return
        world.reach(session.comp_id, f"clients: {trouble}")
        if trouble == "drop":
            session.drop(random.choice([0, 0, 0.1, 1.3]))
        elif trouble == "hang up":
            session.hang_up()
        elif trouble == "stall":
            session.connection.stall(random.uniform(0.1, 1.5))
        elif trouble == "log out":
            session.send("5", [])
        elif trouble == "ask again":
            session.ask_again()
        else:
            session.must_reset = True

    async def _restart(self):
        host, random = self._host, self._random
        while True:
            await host.bring_down()
            await asyncio.sleep(random.uniform(0.01, 0.2))
            host.start()
            if random.random() < 0.85:
                return
            await asyncio.sleep(random.uniform(0, 0.03))

    def _ping(self, text):
        for session in self._sessions.values():
            if session.is_logged_on:
                session.send("1", [(112, text)])

    async def _calm_down(self):
        """Until each client has had a TestRequest answered in its turn, and nothing else has happened meanwhile."""
        world, host = self._world, self._host
        deadline_s = world.loop.time() + _CALM_S
        while world.loop.time() < deadline_s:
            if host.is_ready:
                await self._operator.end_freezes(host.venue)
            before, text = self._progress(), str(world.loop.now_us)
            self._ping(text)
            await asyncio.sleep(0.25)
            has_echoed = all(each.is_logged_on and each.last_echo == text for each in self._sessions.values())
            if has_echoed and not host.venue.gate.waiting and before == self._progress():
                return
        world.fail("liveness", f"the sessions have not caught up in {_CALM_S} s")

    def _progress(self):
        host = self._host
        return host.venue and books(host.venue), [len(each.reports) for each in host.ledger.outboxes.values()]


def _unexpected(world, error, message):
    if world.violation is None:
        world.violation = ViolationError("exception", message)
        world.violation.__context__ = error
    world.loop.stop()


def _close(world):
    loop, world.show = world.loop, None
    loop.set_exception_handler(lambda *_: None)  # the verdict has been taken
    while tasks := asyncio.all_tasks(loop):
        for task in tasks:
            task.cancel()
        loop.stop()
        loop.run_forever()
    loop.close()


@contextmanager
def _logging_to(world):
    def show(logger, level, event):
        if event["event"] == "slow_reader":
            world.reached["slow readers dropped"] += 1
        if world.show is not None:
            world.show(f"{world.loop.time():10.6f} log      {event}")
        raise structlog.DropEvent

    earlier = structlog.get_config()
    structlog.configure(processors=[show])
    try:
        yield
    finally:
        structlog.configure(**earlier)
