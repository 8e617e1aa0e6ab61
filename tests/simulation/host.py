"""The venue's machine. It starts the venue as `serve` does, and crashes it, stops it or fails its disk."""

import asyncio
from contextlib import suppress
from functools import partial

from gateway.journal.interface import JournalError
from gateway.venue.pipeline import StoppingError
from gateway.venue.recovery import recover
from gateway.venue.venue import Venue
from tests.simulation.disk import APPEND_POINTS, Disk, MemoryJournal, fail_write
from tests.simulation.ledger import Ledger
from tests.simulation.network import Connection
from tests.simulation.states import States, books, open_ids
from tests.simulation.witness import Witness

_PATIENCE_S = 10


class _WatchedVenue(Venue):
    def commit_of(self, batch):
        commit = super().commit_of(batch)
        self.on_commit(self, batch)
        return commit


class Host:
    """The methods without an underscore are also where a test plants its fault."""

    journal_type = MemoryJournal

    def __init__(self, world, settings):
        self.world = world
        self.ledger = Ledger(world)
        self.disk = Disk(world, self.ledger.add)
        self.states = States(world, settings, self.disk, self.ledger)
        self.venue = None  # while it takes connections
        self.venue_time_us = world.utc_offset_us
        self._settings = settings
        self._random = world.random("host")
        self._connections = []
        self._is_stopping = self._has_failed = False

    def start(self):
        self.world.note("host", "starts")
        self._is_stopping = self._has_failed = False
        self._journal = self.journal_type(self.world, self.disk, self.world.random(self._random.random()))
        self._is_down = asyncio.Event()
        self._process = asyncio.create_task(self._serve(self._journal))

    def connect(self, comp_id, on_data, on_end):
        if self.venue is None:
            return None
        witness = Witness(self.world, comp_id, self.ledger.outboxes[comp_id])
        random, link = self.world.random(self._random.random()), self.venue.pipeline.new_link()
        self._connections.append(Connection(self.world, random, link, witness, on_data, on_end))
        return self._connections[-1]

    async def recover(self, venue, journal):
        await recover(venue, journal, self.world.real_time)

    def on_recovered(self, venue):
        """The venue has been checked, and has not yet taken a turn."""

    def on_commit(self, venue, batch):
        self.venue_time_us = venue.markets.now_us
        if batch.entries or self._is_stopping:
            self.states.note(venue, batch.number)

    async def bring_down(self):
        """In one of the ways, at one of the instants. Returns once it is down."""
        random, way = self._random, self._random.choice(["crash"] * 3 + ["power cut"] * 3 + ["failed write", "stop"])
        if way == "stop" and self.venue is not None:
            await self.stop()
        elif way == "failed write":
            self._journal.traps = {random.choice(APPEND_POINTS[:2]): self._fail_write}
        else:
            crash = partial(self._crash, way == "power cut")
            point = random.choice([*APPEND_POINTS, "before a sync", "after a commit", "at any instant"])
            if self.venue is None:
                crash("while starting")
            elif point == "at any instant":
                crash(point)
            elif point == "after a commit":  # among the writes of its replies
                later = partial(self.world.loop.call_later, random.uniform(0, 0.0003), crash, point)
                self._journal.traps = {"after a sync": lambda _: later()}
            else:
                self._journal.traps = {point: crash}
        await self._wait_until_down()

    async def stop(self):
        self.world.reach("host", "clean stops")
        self._is_stopping = True
        self.venue.pipeline.stop()
        await self._wait_until_down()

    async def _wait_until_down(self):
        try:
            async with asyncio.timeout(_PATIENCE_S):
                await self._is_down.wait()
        except TimeoutError:
            self.world.fail("stopping", "the venue is still running")

    async def _serve(self, journal):
        world = self.world
        venue = _WatchedVenue(self._settings, journal, world.real_time)
        venue.on_commit = lambda *arguments: self.venue is venue and self.on_commit(*arguments)
        try:
            await self.recover(venue, journal)
        except Exception as error:
            world.fail("recovery", f"it raises {error!r}")
        self.states.check_recovered(venue)
        recovered_ids = open_ids(books(venue))
        self.on_recovered(venue)
        try:
            async with asyncio.TaskGroup() as group:
                group.create_task(venue.run())
                self.venue = venue
                with suppress(StoppingError):
                    await venue.pipeline.perform(venue.settle)
                    self.states.check_restarted(venue, recovered_ids)
        except ExceptionGroup as failures:
            if journal is self._journal and not self._is_down.is_set():
                if not self._has_failed or failures.split(JournalError)[1] is not None:
                    world.fail("exception", "the venue has stopped")
                self._go_down()
        else:
            if not self._is_stopping:
                world.fail("stopping", "the venue has ended without a cause")
            self.venue = None
            await asyncio.sleep(self._random.choice([0, 0.1]))  # for the clients to read their Logouts
            self._go_down()

    def _fail_write(self, point):
        self.world.reach("host", "failed writes")
        self._has_failed = True
        fail_write(point)

    def _crash(self, is_power_cut, point):
        self.world.reach("host", f"crashes {point}")
        self._process.cancel()
        if is_power_cut:
            self.world.reach("host", "power cuts")
            self.disk.cut_power(self._random)
        self._go_down()

    def _go_down(self):
        self.venue = None
        self._journal.close()
        connections, self._connections = self._connections, []
        for connection in connections:
            connection.abort()
        self._is_down.set()
