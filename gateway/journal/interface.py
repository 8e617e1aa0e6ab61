"""What the venue needs of a journal: numbered records, appended durably and read back, and snapshots beside them."""

from collections.abc import AsyncIterator
from datetime import date
from typing import Protocol

from gateway.errors import ParkettError


class JournalError(ParkettError):
    pass


class SnapshotNotStoredError(JournalError):
    """The commits are still being stored, so the only cost is a longer restart."""


class Journal(Protocol):
    """Records are numbered from 1 with no gaps. Every method raises JournalError when it fails."""

    def scan(self, after: int = 0) -> AsyncIterator[bytes]:
        """Every record after this number, in order."""

    async def read(self, number: int) -> bytes: ...

    async def append(self, first_number: int, records: list[bytes], may_block: bool = False) -> None:
        """Store all of the records or none. Returns once they are as durable as the journal promises.

        With `may_block`, the loop has nothing else to do, and may be blocked for a moment.
        """

    def append_at_once(self, first_number: int, records: list[bytes]) -> bool:
        """The same, but only where that takes less time than handing it over would. False if it has done nothing."""

    async def load_snapshot(self) -> tuple[int, bytes] | None:
        """The newest sound one, with the number of the last record that it covers."""

    async def save_snapshot(self, number: int, snapshot: bytes | memoryview) -> None:
        """Store it whole or not at all. Record `number` has been appended."""

    async def archive(self, day: date, last_number: int) -> None:
        """The records up to this one end that day, and a snapshot covers them. They can still be read afterwards."""

    def close(self) -> None: ...
