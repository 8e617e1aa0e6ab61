"""Where in the journal a session's outgoing messages lie, and which of them the client missed.

The messages themselves are never kept in memory. This is a fold over journal entries, live and in recovery.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from typing import Final, NamedTuple

from gateway.journal.images import SessionImage
from gateway.journal.records import CarriedOver, Delivered, Renumbered, Sent, SequenceReset, Undelivered

HistoryEntry = Sent | SequenceReset | CarriedOver | Delivered | Undelivered | Renumbered

_RUN_COMMITS: Final = 128  # a resend reads this many to no purpose at most, and the index is as many times smaller


class Run(NamedTuple):
    """`length` of the session's messages, after `skip` others, counted from the entry at `position` of a commit and
    on through later ones. Commit 0: skipped numbers.
    """

    commit: int
    position: int
    skip: int
    length: int


class Runs:
    """One numbering of messages, from 1. It only grows, so a resend can read it while trading goes on."""

    def __init__(self) -> None:
        self.next_seq = 1
        self.starts = array("q")  # for each run, its first number, commit, position and skip
        self.can_extend = False  # the last run ends with the session's latest message
        self.last_commit = 0  # the last run's

    def append(self, run: Run) -> None:
        self.starts.extend((self.next_seq, run.commit, run.position, run.skip))
        self.next_seq += run.length
        self.can_extend, self.last_commit = False, run.commit

    def append_sent(self, commit: int, position: int, length: int) -> None:
        if self.can_extend and commit - self.last_commit < _RUN_COMMITS:
            self.next_seq += length
        else:
            self.append(Run(commit, position, 0, length))
            self.can_extend = True

    def between(self, begin: int, end: int) -> Iterator[Run]:
        index = 4 * (bisect_right(range(0, len(self.starts), 4), begin, key=self.starts.__getitem__) - 1)
        while begin <= end:
            first, commit, position, skip = self.starts[index : index + 4]
            index += 4
            following = min(self.starts[index] if index < len(self.starts) else self.next_seq, end + 1)
            yield Run(commit, position, skip + begin - first, following - begin)
            begin = following


class History:
    def __init__(self) -> None:
        self.runs = Runs()
        self.reset_at_us = 0
        self.carried: list[Run] = []
        self._missed: list[tuple[int, int]] = []

    def is_used(self) -> bool:
        return self.runs.next_seq > 1 or self.reset_at_us > 0

    def image(self, next_in: int, last_heard_at_us: int) -> SessionImage:
        runs = self.runs
        carried = [(run.commit, run.position, run.skip, run.length) for run in self.carried]
        return SessionImage(
            next_in, last_heard_at_us, self.reset_at_us, runs.next_seq, runs.starts.tolist(), runs.can_extend, carried,
            list(self._missed),
        )  # fmt: skip

    def restore(self, image: SessionImage) -> None:
        runs = self.runs
        runs.next_seq, runs.starts, runs.can_extend = image.next_out, array("q", image.runs), image.can_extend
        runs.last_commit = image.runs[-3] if image.runs else 0
        self.reset_at_us, self._missed = image.reset_at_us, list(image.missed)
        self.carried = [Run(*run) for run in image.carried]

    def apply(self, entry: HistoryEntry, commit: int, position: int, real_time_us: int) -> None:
        if isinstance(entry, Sent):
            begin = self.runs.next_seq
            self.runs.append_sent(commit, position, len(entry.messages))
            if entry.missed:
                self._miss_from(begin)
        elif isinstance(entry, SequenceReset):
            self._carry_missed()
            self.runs, self.reset_at_us = Runs(), real_time_us
        elif isinstance(entry, CarriedOver):
            for run in self.carried:
                self.runs.append(run)
                self._miss_from(self.runs.next_seq - run.length)
            self.carried = []
        elif isinstance(entry, Renumbered):
            self._renumber(entry.next_out)
            self.reset_at_us = real_time_us  # or the daily reset would undo it
        elif isinstance(entry, Delivered):
            self._clear(entry.begin, entry.end)
        else:
            self._clear(entry.begin, self.runs.next_seq - 1)
            self._missed.append((entry.begin, self.runs.next_seq - 1))

    def missed_any(self, begin: int, end: int) -> bool:
        return any(first <= end and begin <= last for first, last in self._missed)

    def _renumber(self, next_out: int) -> None:
        old = self.runs
        if next_out == old.next_seq:
            return
        self._carry_missed()  # a client that is set to the new number sees no gap, and would never ask for them
        if next_out > old.next_seq:
            old.append(Run(0, 0, 0, next_out - old.next_seq))
        else:
            self.runs = Runs()
            for run in old.between(1, next_out - 1):
                self.runs.append(run)

    def _carry_missed(self) -> None:
        """They follow the next Logon, under new numbers."""
        self.carried += [run for begin, end in self._missed for run in self.runs.between(begin, end)]
        self._missed = []

    def _clear(self, first: int, last: int) -> None:
        remainders = []
        for begin, end in self._missed:
            remainders += [(begin, min(end, first - 1)), (max(begin, last + 1), end)]
        self._missed = [(begin, end) for begin, end in remainders if begin <= end]

    def _miss_from(self, begin: int) -> None:
        if self._missed and self._missed[-1][1] == begin - 1:
            begin = self._missed.pop()[0]
        self._missed.append((begin, self.runs.next_seq - 1))
