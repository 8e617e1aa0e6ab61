"""What the venue needs of a journal: numbered records, appended durably and read back."""

from collections.abc import AsyncIterator
from typing import Protocol

from gateway.errors import ParkettError


class JournalError(ParkettError):
    pass


class Journal(Protocol):
    """Records are numbered from 1 with no gaps. Every method raises JournalError when it fails."""

    def scan(self) -> AsyncIterator[bytes]:
        """Every record, in order."""

    async def read(self, number: int) -> bytes: ...

    async def append(self, first_number: int, records: list[bytes]) -> None:
        """Store all of the records or none. Returns once they are as durable as the journal promises."""

    def close(self) -> None: ...
