"""A journal in memory, on a disk that is slow, fails, and forgets what it has not synced."""

import asyncio

APPEND_POINTS = ("before a write", "before a sync", "after a sync")
SNAPSHOT_POINTS = ("before a snapshot", "after a snapshot")


class Disk:
    """What outlasts the venue's process. `on_durable` is given each record once it is synced."""

    def __init__(self, world, on_durable):
        self.records = []
        self.snapshots = []
        self.synced = 0
        self._world = world
        self._on_durable = on_durable

    def sync(self):
        while self.synced < len(self.records):
            self.synced += 1
            self._on_durable(self.synced, self.records[self.synced - 1])

    def cut_power(self, random):
        """An append is stored whole or not at all."""
        if self.synced < len(self.records) and random.random() < 0.7:
            self._world.reach("disk", "unsynced writes lost")
            del self.records[self.synced :]
        self.sync()


class Past:
    """The journal as it once was, for a second venue to recover from."""

    def __init__(self, records, snapshot):
        self._records = records
        self._snapshot = snapshot

    async def scan(self, after=0):
        for record in self._records[after:]:
            yield record

    async def read(self, number):
        return self._records[number - 1]

    async def load_snapshot(self):
        return self._snapshot


class MemoryJournal:
    """One process's hold on the disk. `traps` has, for points in a write, what is to happen there once."""

    def __init__(self, world, disk, random):
        self.traps = {}
        self.disk = disk
        self._world = world
        self._random = random
        self._step_s = random.choice([0.0001, 0.002, 0.015])
        self._is_quick = random.random() < 0.3
        self.is_closed = False

    async def scan(self, after=0):
        for record in self.disk.records[after:]:
            if self._random.random() < 0.02:
                await self._reach("in a scan")
            yield record

    async def read(self, number):
        if self._random.random() < 0.1:
            await self._reach("in a read")
        return self.disk.records[number - 1]

    async def append(self, first_number, records, may_block=False):
        await self._reach("before a write")
        self._write(first_number, records)
        await self.sync()

    def append_at_once(self, first_number, records):
        if not self._is_quick or self.is_closed or self._random.random() < 0.5:
            return False
        self._write(first_number, records)
        self.disk.sync()
        self._world.reach("disk", "commits stored at once")
        return True

    def _write(self, first_number, records):
        self._world.require_equal("journal", "the next record's number", first_number, len(self.disk.records) + 1)
        self.disk.records += records
        self._world.note("disk", f"records to {len(self.disk.records)} written", b"".join(records))

    async def sync(self):
        await self._reach("before a sync")
        self.disk.sync()
        await self._reach("after a sync")

    async def load_snapshot(self):
        await self._reach("in a read")
        if not self.disk.snapshots:
            return None
        self._world.reach("disk", "snapshots restored")
        return self.disk.snapshots[-1]

    async def save_snapshot(self, number, snapshot):
        if number > self.disk.synced and not self.is_closed:
            self._world.fail("journal", f"a snapshot covers record {number}, and only {self.disk.synced} are durable")
        snapshot = bytes(snapshot)
        await self._reach("before a snapshot", 10)
        self.disk.snapshots.append((number, snapshot))
        self._world.reach("disk", "snapshots saved")
        await self._reach("after a snapshot")

    async def archive(self, day, last_number):
        await self._reach("before an archive")
        if not self.disk.snapshots or self.disk.snapshots[-1][0] < last_number:
            self._world.fail("journal", f"no snapshot covers the archive of {day}, up to record {last_number}")
        self._world.reach("disk", "days archived")

    def close(self):
        self.is_closed = True

    async def _reach(self, point, steps=1):
        if not self.is_closed:
            await asyncio.sleep(self._random.uniform(0, steps * self._step_s))
        if point in self.traps and not self.is_closed:
            trap, self.traps = self.traps[point], {}
            trap(point)
        if self.is_closed:  # its process is dead
            raise asyncio.CancelledError
