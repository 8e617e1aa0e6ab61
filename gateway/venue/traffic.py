"""A session's messages in both directions, read back from the journal, as a FIX log or a stretch at a time."""

import asyncio
import re
import time
from collections.abc import AsyncIterator
from typing import NamedTuple

from gateway.fix.timestamps import format_timestamp
from gateway.journal.interface import Journal
from gateway.journal.records import Received, Sent, decode_commit, decoder_of

_CONTROL = re.compile(rb"[\x00\x02-\x1f\x7f]")
_STRETCH_COMMITS = 2000
_STRETCH_BYTES = 4_000_000
_SLICE_S = 0.001
_REST_S = 0.004


class Passage(NamedTuple):
    """`position` counts the session's messages in the commit."""

    commit: int
    position: int
    real_time_us: int
    is_inbound: bool
    raw: bytes


class Reading:
    """One request's share of the journal. It works for a millisecond at a time, and leaves the next four to trading."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._commits = self._bytes = 0
        self._resumed_at = time.perf_counter()

    @property
    def is_spent(self) -> bool:
        return self._commits >= _STRETCH_COMMITS or self._bytes >= _STRETCH_BYTES

    async def give_way(self) -> None:
        if time.perf_counter() - self._resumed_at >= _SLICE_S:
            await asyncio.sleep(_REST_S)
            self._resumed_at = time.perf_counter()

    async def read(self, number: int) -> bytes:
        await self.give_way()
        record = await self._journal.read(number)
        self._commits, self._bytes = self._commits + 1, self._bytes + len(record)
        return record

    async def passages(self, number: int, session: str) -> list[Passage]:
        """A turn's replies may be journalled ahead of its requests, so the requests are put first."""
        record = await self.read(number)
        if session.encode() not in record:
            return []
        commit = decoder_of(frozenset({Received, Sent})).decode(record)
        entries = [each for kind in (Received, Sent) for each in commit.entries if type(each) is kind]
        found = [(type(each) is Received, raw) for each in entries if each.session == session for raw in each.messages]
        return [Passage(number, position, commit.real_time_us, *each) for position, each in enumerate(found)]


async def fix_log(journal: Journal, last_commit: int, session: str, since_us: int) -> AsyncIterator[bytes]:
    """One line for each message, as QuickFIX writes it. Control bytes but SOH are escaped, so a line stays a line."""
    name = session.encode()
    for number in range(1, last_commit + 1):
        record = await journal.read(number)
        if name in record and (commit := decode_commit(record)).real_time_us >= since_us:
            prefix = f"{format_timestamp(commit.real_time_us)} : ".encode()
            for entry in commit.entries:
                if isinstance(entry, (Received, Sent)) and entry.session == session:
                    lines = [_CONTROL.sub(lambda found: b"\\x%02x" % found[0][0], each) for each in entry.messages]
                    yield b"".join([prefix + line + b"\n" for line in lines])
        await asyncio.sleep(0)  # trading goes on meanwhile
