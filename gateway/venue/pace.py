"""When a commit is better begun a little later, so that it carries more.

A stream is a steady trickle of requests. On a quick disk it would have a sync for every few of them, which keeps two
cores busy for little work. Where the processor is rationed, the whole venue is then stopped for milliseconds.

A crowd is many connections with a request or two each. Their reads and writes cost more than their requests do.
"""

import time
from typing import Final

from gateway.venue.batch import WORK_PER_TURN
from gateway.venue.clock import steady_us

SPACING_US: Final = 2000  # of a stream's syncs
SYNCS_TO_BEGIN: Final = 64
SYNCS_TO_END: Final = 3
CROWD: Final = 32  # connections; a commit leaves so many unread, as work for the time of its sync
_CROWD_WORK: Final = 2 * WORK_PER_TURN
_LEAST_WORK: Final = WORK_PER_TURN // 4  # so that a commit waits for only a few turns, however empty they are


class Pace:
    def __init__(self) -> None:
        self._is_a_stream = False
        self._against = 0  # the syncs in a row that have said otherwise
        self._rested_us = 0
        self._waiting_work = 0

    def is_a_stream(self, has_trickle: bool) -> bool:
        """After each sync, with whether a few requests came during it. Clients that wait for replies end a stream."""
        self._against = 0 if has_trickle == self._is_a_stream else self._against + 1
        if self._against == (SYNCS_TO_END if self._is_a_stream else SYNCS_TO_BEGIN):
            self._is_a_stream, self._against = has_trickle, 0
        return self._is_a_stream

    def rest(self) -> None:
        """This blocks the loop, which each packet would otherwise wake."""
        left_us = self._rested_us + SPACING_US - steady_us()
        if left_us > 0:
            time.sleep(left_us / 1e6)
        self._rested_us = steady_us()

    def note_turn(self, work: int) -> None:
        """One that has ended with something waiting to be committed."""
        self._waiting_work += max(work, _LEAST_WORK)

    def note_commit(self) -> None:
        self._waiting_work = 0

    def awaits_crowd(self, unread_links: int) -> bool:
        return unread_links > CROWD and self._waiting_work < _CROWD_WORK
