"""Everything that one turn of the venue reads, decides and answers. It is committed as a whole."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from mypy_extensions import mypyc_attr

from gateway.fix.session import Now
from gateway.journal.records import Entry
from gateway.venue.link import Link
from gateway.venue.resend import Stream

Write = tuple[Link, bytes | Stream | None, int]  # as for Link.write; None closes the link

WORK_PER_TURN: Final = 128  # small, so that one turn's sync, its client's next requests and the next turn overlap
_RECORD_BYTES: Final = 1_000_000  # a resend reads a record at a time, so this bounds its memory


@mypyc_attr(acyclic=True)
class Step:
    """Something to publish. Steps run in the order of their requests, once every instrument has finished."""

    def run(self, batch: Batch) -> None:
        raise TypeError("a step must say what it publishes")


@mypyc_attr(acyclic=True)
class Later(Step):
    def __init__(self, action: Callable[[], None]) -> None:
        self._action = action

    def run(self, batch: Batch) -> None:
        self._action()


class Batch:
    def __init__(self, number: int, now: Now) -> None:
        self.first_number = number  # of its first record; if the batch is not stored, the next takes the number
        self.number = number  # of the record that `entries` is for
        self.full_records: list[list[Entry]] = []
        self._record_bytes = 0
        self.now = now
        self.work = 0  # roughly, the reports asked for so far; it bounds one connection's share of the turn
        self.steps: list[Step] = []
        self.entries: list[Entry] = []
        self.records: list[bytes] = []  # once it is sealed
        self.writes: list[Write] = []
        self.at_seal: list[Callable[[Batch], None]] = []
        self.after_commit: list[Callable[[], None]] = []
        # For the meters.
        self.requests: list[str] = []  # their MsgTypes
        self.refusals: list[str] = []  # their codes
        self.queued = 0
        self.refused_logons = 0

    def later(self, action: Callable[[], None]) -> None:
        self.steps.append(Later(action))

    def make_room(self, size: int) -> None:
        """For an entry of so many bytes."""
        if self._record_bytes and self._record_bytes + size > _RECORD_BYTES:
            self.full_records.append(self.entries)
            self.entries, self._record_bytes = [], 0
            self.number += 1
        self._record_bytes += size

    def publish(self) -> None:
        if self.steps:
            steps, self.steps = self.steps, []
            for step in steps:
                step.run(self)

    def seal(self) -> None:
        self.publish()
        for flush in self.at_seal:
            flush(self)

    def committed(self) -> None:
        for callback in self.after_commit:
            callback()
