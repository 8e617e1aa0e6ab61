"""Holds a stopped venue's state against what its journal gives, and against what a snapshot of it gives."""

import asyncio
from contextlib import closing

from msgspec.structs import asdict

from gateway import server
from gateway.fix.session import Now
from gateway.journal.images import encode_image
from gateway.venue.recovery import recover
from gateway.venue.snapshots import capture
from gateway.venue.venue import Venue


class _WithSnapshot:
    def __init__(self, journal, snapshot):
        self.scan, self._snapshot = journal.scan, snapshot

    async def load_snapshot(self):
        return self._snapshot


def check_recoverable(stopped, settings):
    now = Now(stopped.markets.now_us, 0)
    live = capture(stopped)
    with closing(server.open_journal(settings)) as journal:
        for snapshot in (None, (stopped.pipeline.next_commit - 1, encode_image(live))):
            venue = Venue(settings, journal, lambda: now)
            asyncio.run(recover(venue, _WithSnapshot(journal, snapshot), lambda: now))
            for name, part in asdict(capture(venue)).items():
                assert part == getattr(live, name), f"{name}, from {'a snapshot' if snapshot else 'the journal'}"
