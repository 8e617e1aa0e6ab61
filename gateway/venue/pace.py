"""When a commit is better begun a little later, so that it carries more.

A stream is a steady trickle of requests. On a quick disk it would have a sync for every few of them, which keeps two
cores busy for little work. Where the processor is rationed, the whole venue is then stopped for milliseconds.

A crowd is many connections with a request or two each. Their reads and writes cost more than their requests do.
"""

import time
from typing import Final

from gateway.venue.batch import WORK_PER_TURN

_REST_S: Final = 0.0003  # a virtual core spins for 0.2 ms before it sleeps
_QUICK_SYNC_US: Final = 1500  # a slower one is a rest in itself
_LEAD_TO_BEGIN: Final = 32
_LONGEST_LEAD: Final = 2048
_SYNCS_TO_END: Final = 3
_SHORT_STREAM: Final = 32  # syncs
CROWD: Final = 32  # connections; a commit leaves so many unread, as work for the time of its sync
_CROWD_WORK: Final = 2 * WORK_PER_TURN
_LEAST_WORK: Final = WORK_PER_TURN // 4  # so that a commit waits for only a few turns, however empty they are


def rest() -> None:
    """This blocks the loop, which each packet would otherwise wake."""
    time.sleep(_REST_S)


class Pace:
    def __init__(self) -> None:
        self.is_a_stream = False
        self.sync_us = 0  # what the last one took
        self._lead = 0  # of the syncs with a trickle, over those without
        self._lead_to_begin = _LEAD_TO_BEGIN
        self._syncs = 0  # of this stream
        self._against = 0  # its latest syncs in a row with no trickle
        self._waiting_work = 0

    def note_sync(self, work: int, has_more: bool) -> None:
        """With what it carried, and whether more came before it was answered."""
        is_trickle = has_more and work < WORK_PER_TURN
        if not self.is_a_stream:
            self._lead = self._lead + 1 if is_trickle else max(0, self._lead - 1)
            self.is_a_stream = self._lead >= self._lead_to_begin
            return
        self._syncs += 1
        self._against = 0 if is_trickle else self._against + 1
        if self._against == _SYNCS_TO_END:
            # Clients that wait for their replies look like a stream until it rests. So each try is put off for longer.
            is_short = self._syncs < _SHORT_STREAM
            self._lead_to_begin = min(2 * self._lead_to_begin, _LONGEST_LEAD) if is_short else _LEAD_TO_BEGIN
            self.is_a_stream, self._lead, self._syncs, self._against = False, 0, 0, 0

    def rests_after(self, work: int, unread_links: int) -> bool:
        """Not after a turn that has left work behind."""
        return self.is_a_stream and work < WORK_PER_TURN and unread_links <= CROWD and self.sync_us < _QUICK_SYNC_US

    def note_turn(self, work: int) -> None:
        """One that has ended with something waiting to be committed."""
        self._waiting_work += max(work, _LEAST_WORK)

    def note_commit(self) -> None:
        self._waiting_work = 0

    def awaits_crowd(self, unread_links: int) -> bool:
        return unread_links > CROWD and self._waiting_work < _CROWD_WORK
