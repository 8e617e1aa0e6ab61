"""Everything that one turn of the venue reads, decides and answers. It becomes one commit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from gateway.fix.session import Now
from gateway.journal.records import Entry
from gateway.venue.link import Link
from gateway.venue.resend import Stream

WORK_PER_TURN: Final = 512  # one connection's share


class Step:
    """Something to publish. Steps run in the order of their requests, once every instrument has finished."""

    def run(self, batch: Batch) -> None:
        raise TypeError("a step must say what it publishes")


class Later(Step):
    def __init__(self, action: Callable[[], None]) -> None:
        self._action = action

    def run(self, batch: Batch) -> None:
        self._action()


class Batch:
    def __init__(self, number: int, now: Now) -> None:
        self.number = number  # of its commit; if the batch is not stored, the next takes the number
        self.now = now
        self.work = 0  # roughly, the reports asked for so far; it bounds one connection's share of the turn
        self.steps: list[Step] = []
        self.entries: list[Entry] = []
        self.writes: list[tuple[Link, bytes | Stream | None, int]] = []  # as for Link.write; None closes the link
        self.at_seal: list[Callable[[Batch], None]] = []
        self.after_commit: list[Callable[[], None]] = []

    def later(self, action: Callable[[], None]) -> None:
        self.steps.append(Later(action))

    def publish(self) -> None:
        steps, self.steps = self.steps, []
        for step in steps:
            step.run(self)

    def seal(self) -> None:
        self.publish()
        for flush in self.at_seal:
            flush(self)
