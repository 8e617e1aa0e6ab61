"""The fault that delays a session's replies. They are journalled as usual, and then wait on their way to the socket."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from gateway.fix.session import Now
from gateway.venue.batch import Batch, Write
from gateway.venue.channel import Channel
from gateway.venue.link import Link
from gateway.venue.resend import Stream

MAX_HELD_BYTES = 1_000_000  # for each connection; beyond it the oldest go early
_STREAM_BYTES = 10_000  # what a resend counts as, though it is still in the journal


@dataclass
class _Held:
    output: bytes | Stream | None
    seq: int
    since_us: int | None = None  # steady; None until it is committed

    @property
    def size(self) -> int:
        return len(self.output) if isinstance(self.output, bytes) else _STREAM_BYTES


class _Line:
    """What one connection has waiting, oldest first."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.held: deque[_Held] = deque()
        self.size = 0
        self.is_closing = False
        self.timer: asyncio.TimerHandle | None = None


class Delays:
    def __init__(
        self, deliver: Callable[[Link, bytes | Stream | None, int], None], real_time: Callable[[], Now]
    ) -> None:
        self.is_busy = False  # if not, a turn need not call this at all
        self._deliver = deliver
        self._real_time = real_time
        self._delays_us: dict[Channel, int] = {}
        self._lines: dict[Link, _Line] = {}

    def of(self, channel: Channel) -> int:
        return self._delays_us.get(channel, 0)

    def set(self, channel: Channel, delay_us: int) -> None:
        """It applies to what is waiting too, so 0 lets that go."""
        self._delays_us[channel] = delay_us
        if not delay_us:
            del self._delays_us[channel]
        self.is_busy = True

    def note_losses(self) -> None:
        """Before a turn reads. What a departed client was still owed counts as missed, so a reset cannot lose it."""
        for link, line in self._lines.items():
            if link.ended and line.held and not link.undelivered_from:
                link.undelivered_from = line.held[0].seq

    def hold(self, batch: Batch) -> None:
        """Take the delayed connections' writes out of a sealed batch."""
        for channel in self._delays_us:
            if channel.link is not None and channel.link not in self._lines:
                self._lines[channel.link] = _Line(channel)
        prompt: list[Write] = []
        taken: list[_Held] = []
        for link, output, seq in batch.writes:
            line = self._lines.get(link)
            if line is None:
                prompt.append((link, output, seq))
            else:
                taken.append(_Held(output, seq))
                line.held.append(taken[-1])
                line.size += taken[-1].size
                line.is_closing = line.is_closing or output is None
        batch.writes = prompt
        if taken:
            batch.after_commit.append(partial(self._committed, taken))
        self._release()

    def _committed(self, taken: list[_Held]) -> None:
        now_us = self._real_time().steady_us
        for each in taken:
            each.since_us = now_us
        self._release()

    def _release(self) -> None:
        for link, line in list(self._lines.items()):
            if line.timer is not None:
                line.timer.cancel()
            self._release_line(link, line)
            if not line.held:
                del self._lines[link]
        self.is_busy = bool(self._delays_us or self._lines)

    def _release_line(self, link: Link, line: _Line) -> None:
        now_us, delay_us = self._real_time().steady_us, 0 if line.is_closing else self.of(line.channel)
        while line.held and (since_us := line.held[0].since_us) is not None:
            left_us = since_us + delay_us - now_us
            if left_us > 0 and line.size <= MAX_HELD_BYTES:
                line.timer = asyncio.get_running_loop().call_later(max(left_us / 1e6, 0.001), self._release)
                return
            if link.ended and not link.undelivered_from:
                link.undelivered_from = line.held[0].seq
            first = line.held.popleft()
            line.size -= first.size
            self._deliver(link, first.output, first.seq)
