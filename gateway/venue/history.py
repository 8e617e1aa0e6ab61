"""Where in the journal a session's outgoing messages lie, and which of them the client missed.

The messages themselves are never kept in memory. This is a fold over journal entries, live and in recovery.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from gateway.journal.records import CarriedOver, Delivered, Renumbered, Sent, SequenceReset, Undelivered

HistoryEntry = Sent | SequenceReset | CarriedOver | Delivered | Undelivered | Renumbered


class Run(NamedTuple):
    """`length` messages, after `skip` others, in the entry at `position` of one commit. Commit 0: skipped numbers."""

    commit: int
    position: int
    skip: int
    length: int


class Runs:
    """One numbering of messages, from 1. It only grows, so a resend can read it while trading goes on."""

    def __init__(self) -> None:
        self.next_seq = 1
        self._first_seqs = array("q")
        self._places = array("q")  # four numbers for each run

    def append(self, run: Run) -> None:
        self._first_seqs.append(self.next_seq)
        self._places.extend(run)
        self.next_seq += run.length

    def between(self, begin: int, end: int) -> Iterator[Run]:
        index = bisect_right(self._first_seqs, begin) - 1
        while begin <= end:
            commit, position, skip, length = self._places[4 * index : 4 * index + 4]
            passed = begin - self._first_seqs[index]
            taken = min(length - passed, end - begin + 1)
            yield Run(commit, position, skip + passed, taken)
            begin += taken
            index += 1


class History:
    def __init__(self) -> None:
        self.runs = Runs()
        self.reset_at_us = 0
        self.carried: list[Run] = []
        self._missed: list[tuple[int, int]] = []

    def apply(self, entry: HistoryEntry, commit: int, position: int, real_time_us: int) -> None:
        if isinstance(entry, Sent):
            self._append(Run(commit, position, 0, len(entry.messages)), entry.missed)
        elif isinstance(entry, SequenceReset):
            self._carry_missed()
            self.runs, self.reset_at_us = Runs(), real_time_us
        elif isinstance(entry, CarriedOver):
            for run in self.carried:
                self._append(run, True)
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

    def _append(self, run: Run, missed: bool) -> None:
        begin = self.runs.next_seq
        self.runs.append(run)
        if missed:
            if self._missed and self._missed[-1][1] == begin - 1:
                begin = self._missed.pop()[0]
            self._missed.append((begin, self.runs.next_seq - 1))
