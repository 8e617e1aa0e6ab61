"""Rebuilds a venue from its latest snapshot, and by applying what has happened since. Nothing is matched again."""

import gc
from collections.abc import Callable
from typing import TypeVar

from msgspec import DecodeError

from engine.timetable import from_us
from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.journal.facts import InstrumentFacts
from gateway.journal.images import decode_snapshot
from gateway.journal.interface import Journal, JournalError
from gateway.journal.records import (
    Commit,
    Stopped,
    decode_commit,
)
from gateway.venue.applying import apply_entry, restore
from gateway.venue.contradictions import check_open_orders
from gateway.venue.facts import facts_of
from gateway.venue.housekeeping import EndedDay
from gateway.venue.venue import Venue

T = TypeVar("T")
_MANY_OBJECTS = 100_000
_DEFINING = ("currency", "nominal", "delivery_start", "delivery_end", "hours")


async def recover(venue: Venue, journal: Journal, real_time: Callable[[], Now]) -> int:
    """Returns the number of the last commit."""
    recovery = Recovery(venue)
    await recovery.load(journal)
    recovery.finish(real_time)
    return recovery.number


class Recovery:
    """A standby goes on applying commits for as long as it waits."""

    def __init__(self, venue: Venue) -> None:
        self.number = 0  # of the last commit applied
        self._venue = venue
        self._covered = self._snapshot_bytes = self._bytes_since = 0
        self._ended_day: EndedDay | None = None
        self._last: Commit | None = None

    async def load(self, journal: Journal) -> None:
        collects = gc.isenabled()
        gc.disable()  # or it would walk the growing book again and again
        try:
            self._restore(*await journal.load_snapshot() or (0, b""))
            async for record in journal.scan(self.number):
                self.apply(record)
        finally:
            if gc.get_count()[0] > _MANY_OBJECTS:
                gc.freeze()  # with the next, this makes them old without the walk that a collection would take
                gc.unfreeze()
            if collects:
                gc.enable()

    def apply(self, record: bytes) -> None:
        venue, number = self._venue, self.number + 1
        commit = self._last = _decoded(decode_commit, record, f"commit {number}")
        self.number = number
        if number > self._covered:
            for position, entry in enumerate(commit.entries):
                apply_entry(venue, entry, number, position, commit.real_time_us)
            venue.tickets.last_id = commit.last_id
            venue.tickets.end_turn()
            venue.watch.otr.take_notices()  # the members were told at the time
            self._bytes_since += len(record)

    def check(self) -> None:
        venue = self._venue
        check_open_orders(venue.tickets, venue.markets, venue.roster.trading, _redefined(venue), venue.listings.absence)

    def finish(self, real_time: Callable[[], Now]) -> None:
        """After the journal's last commit."""
        venue, last = self._venue, self._last
        self.check()
        venue.housekeeper.resume(self._covered, self._snapshot_bytes, self._bytes_since, self._ended_day)
        venue.listings.warn_of_overrides()
        venue.roster.warn_of_overrides()
        venue.watch.otr.take_notices()
        venue.pipeline.next_commit = self.number + 1
        venue.has_crashed = last is not None and Stopped() not in last.entries[-1:]
        venue.clock.resume(0 if last is None else last.venue_time_us, real_time())
        _check_day(venue, real_time())

    def _restore(self, covered: int, snapshot: bytes) -> None:
        if covered:
            restore(self._venue, _decoded(decode_snapshot, snapshot, f"the snapshot at commit {covered}"))
        self.number = max(covered - 1, 0)  # the snapshot's own commit is read too, for its time and how it ended
        self._covered, self._snapshot_bytes, self._ended_day = covered, len(snapshot), self._venue.ended_day


def _decoded(decode: Callable[[bytes], T], data: bytes, name: str) -> T:
    try:
        return decode(data)
    except DecodeError as error:
        raise JournalError(f"{name} of the journal cannot be read, and may be from a newer Parkett: {error}") from error


def _check_day(venue: Venue, now: Now) -> None:
    """Going back would begin a new day: day orders would expire, and today's ClOrdIDs could take effect again."""
    today = from_us(venue.clock.read(now)).astimezone(venue.zone).date()
    if venue.day is not None and today < venue.day:
        raise ParkettError(
            f"the configuration contradicts the journal: it has reached {venue.day}, but in the timezone "
            f"{venue.zone.key} it is still {today}; restore the earlier setting until that day has begun"
        )


def _redefined(venue: Venue) -> dict[str, str]:
    """By symbol, a change that would bind an open order to something other than what its member asked for."""
    changes, listings = {}, venue.listings
    for was in venue.facts.entries():
        if isinstance(was, InstrumentFacts) and (settings := listings.instruments.get(was.symbol)):
            contract_size = venue.markets.tasks[was.symbol].instrument.listing.contract_size
            now = facts_of(settings, listings.rules[settings.market], contract_size)
            for key in (*_DEFINING, *(["isin"] if was.isin and now.isin else [])):
                old, new = getattr(was, key), getattr(now, key)
                if old != new:
                    changes[was.symbol] = f"{was.symbol} has changed its {key} from {old or 'none'} to {new or 'none'}"
    return changes
