"""Streams stored messages from the journal to a client, a chunk at a time."""

import asyncio
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass

import structlog

from gateway.fix.codec import Encoder, unpack
from gateway.fix.session import NEVER_RESENT, Now
from gateway.journal.interface import Journal
from gateway.journal.records import sent_messages
from gateway.orders.versions import Dialect
from gateway.venue.history import Run, Runs

log = structlog.get_logger()

MARKET_DATA_TYPES = frozenset({"W", "X", "Y", "y", "f", "h", "B"})  # stale by the time that they would be resent
_GAP_FILLED = NEVER_RESENT | MARKET_DATA_TYPES
_CHUNK_MESSAGES = 256


@dataclass(frozen=True)
class Stream:
    """`duplicate` marks a resend. Without it, these are missed reports under new numbers, marked PossResend."""

    comp_id: str
    dialect: Dialect
    encoder: Encoder
    runs: Runs
    begin: int
    end: int
    duplicate: bool
    done: Callable[[], None]

    async def chunks(self, journal: Journal, real_time: Callable[[], Now]) -> AsyncIterator[bytes]:
        chunk: list[bytes] = []
        now = real_time().timestamp
        seq = self.begin
        skipped_from, has_warned = 0, False
        own_version = f"8={self.dialect.begin_string}\x01".encode()
        for run in self.runs.between(self.begin, self.end):
            if not run.commit:
                skipped_from, seq = skipped_from or seq, seq + run.length
                continue
            async for raw in self._stored(journal, run):
                msg_type, first_sent, body = unpack(raw)
                is_skipped = msg_type in _GAP_FILLED
                if not is_skipped and not raw.startswith(own_version):  # the session's version has been changed
                    if raw.startswith(b"8=FIX.4.4\x01"):  # the only version that a dialect translates from
                        msg_type, body = self.dialect.translate(msg_type, body)
                    else:
                        is_skipped = True
                        if not has_warned:
                            has_warned = True
                            log.warning("other_version_skipped", session=self.comp_id, first_seq=seq)
                if is_skipped:
                    skipped_from = skipped_from or seq
                else:
                    if skipped_from:
                        chunk.append(self._gap_fill(skipped_from, seq, now))
                        skipped_from = 0
                    first_sent = min(first_sent, now)  # or a clock that has stepped back makes the client refuse it
                    marks = f"43=Y\x01122={first_sent}\x01" if self.duplicate else "97=Y\x01"
                    chunk.append(self.encoder.encode(msg_type, seq, now, marks + body))
                seq += 1
                if seq % _CHUNK_MESSAGES == 0:
                    yield b"".join(chunk)
                    chunk, now = [], real_time().timestamp
        if skipped_from:
            chunk.append(self._gap_fill(skipped_from, seq, now))
        yield b"".join(chunk)
        self.done()

    async def _stored(self, journal: Journal, run: Run) -> AsyncIterator[bytes]:
        commit, position, skip, length = run
        while length:
            messages = sent_messages(await journal.read(commit), self.comp_id, position)
            wanted = messages[skip : skip + length]
            for raw in wanted:
                yield raw
            commit, position, skip, length = commit + 1, 0, max(skip - len(messages), 0), length - len(wanted)
            if length:
                await asyncio.sleep(0)  # other sessions trade meanwhile

    def _gap_fill(self, seq: int, next_seq: int, now: str) -> bytes:
        return self.encoder.encode("4", seq, now, f"43=Y\x01122={now}\x01123=Y\x0136={next_seq}\x01")
