"""The venue's machine. It starts the venue as `serve` does, and crashes it, stops it or fails its disk."""

import asyncio
from contextlib import suppress
from functools import partial

from gateway.journal.interface import JournalError
from gateway.venue.pipeline import StoppingError
from gateway.venue.recovery import recover
from gateway.venue.venue import Venue
from tests.simulation.disk import APPEND_POINTS, SNAPSHOT_POINTS, Disk, MemoryJournal
from tests.simulation.ledger import Ledger
from tests.simulation.network import Connection
from tests.simulation.states import States, books
from tests.simulation.witness import Witness

_TRAP_S = 0.5  # no snapshot may be due for a long while, nor any commit
_PATIENCE_S = 10


class _WatchedVenue(Venue):
    def __init__(self, host, settings, journal):
        super().__init__(settings, journal, host.world.real_time)
        self._host = host

    def commit_of(self, batch):
        if asyncio.current_task() is None:
            self._host.world.reach("host", "turns of a lone client")
        self._host.before_commit(self, batch)
        return super().commit_of(batch)

    def end_turn(self, batch, stored_bytes):
        super().end_turn(batch, stored_bytes)
        if stored_bytes and self._host.venue is self:  # a crashed one may still finish its turn
            self._host.venue_time_us = self.markets.now_us
            self._host.states.note(self, batch.number)


class Host:
    """The methods without an underscore are also where a test plants its fault."""

    journal_type = MemoryJournal

    def __init__(self, world, settings):
        self.world = world
        self.ledger = Ledger(world)
        self.disk = Disk(world, self.ledger.add)
        self.states = States(world, settings, self.disk, self.ledger)
        self.venue = None  # while it takes connections
        self.is_ready = False  # for the operator
        self.venue_time_us = world.utc_offset_us
        self._settings = settings
        self._random = world.random("host")
        self._connections = []
        self._records_at_stop = 0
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

    def before_commit(self, venue, batch):
        """The turn is over, and its entries are about to be encoded."""

    async def bring_down(self):
        """In one of the ways, at one of the instants. Returns once it is down."""
        random, journal = self._random, self._journal
        way = random.choice(["crash"] * 3 + ["power cut"] * 3 + ["failed write", "stop"])
        point = random.choice([*APPEND_POINTS, *SNAPSHOT_POINTS, "before a sync", "after a commit", "at any instant"])
        crash = partial(self._crash, journal, way == "power cut")
        if self.venue is None:
            crash("while starting")
        elif way == "stop":
            await self.stop()
        elif point == "at any instant":
            crash(point)
        elif point == "after a commit":  # among the writes of its replies
            later = partial(self.world.loop.call_later, random.uniform(0, 0.0003), crash, point)
            journal.traps = {"after a sync": lambda _: later()}
        else:
            journal.traps = {point: self._fail_write if way == "failed write" else crash}
        self.world.loop.call_later(_TRAP_S, lambda: journal.traps and crash("at any instant"))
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
        venue = _WatchedVenue(self, self._settings, journal)
        try:
            await self.recover(venue, journal)
        except Exception as error:
            world.fail("recovery", f"it raises {error!r}")
        self.states.check_recovered(venue, len(self.disk.records))
        recovered, has_crashed = books(venue), len(self.disk.records) != self._records_at_stop
        self.on_recovered(venue)
        try:
            async with asyncio.TaskGroup() as group:
                group.create_task(venue.run())
                self.venue = venue
                with suppress(StoppingError):
                    await venue.pipeline.perform(venue.settle)
                    self.states.check_restarted(venue, recovered, has_crashed)
                    self.is_ready = True
        except ExceptionGroup as failures:
            if not journal.is_closed:
                if not self._has_failed or failures.split(JournalError)[1] is not None:
                    world.fail("exception", "the venue has stopped")
                self._go_down()
        else:
            if not self._is_stopping:
                world.fail("stopping", "the venue has ended without a cause")
            self.venue, self.is_ready, self._records_at_stop = None, False, len(self.disk.records)
            await asyncio.sleep(self._random.choice([0, 0.1]))  # for the clients to read their Logouts
            self._go_down()

    def _fail_write(self, point):
        self.world.reach("host", "failed writes")
        self._has_failed = True
        raise JournalError(f"the disk has failed {point}")

    def _crash(self, journal, is_power_cut, point):
        if journal.is_closed:
            return
        self.world.reach("host", f"crashes {point}")
        self._process.cancel()
        if is_power_cut:
            self.world.reach("host", "power cuts")
            self.disk.cut_power(self._random)
        self._go_down()

    def _go_down(self):
        self.venue, self.is_ready = None, False
        self._journal.close()
        connections, self._connections = self._connections, []
        for connection in connections:
            connection.abort()
        self._is_down.set()
