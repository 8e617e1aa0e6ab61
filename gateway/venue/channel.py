"""A configured FIX session, which outlives its connections: it numbers, journals and queues outgoing messages."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from gateway.fix.codec import Encoder
from gateway.fix.session import SESSION_TYPES
from gateway.fix.validation import Validator
from gateway.journal.records import CarriedOver, Delivered, Sent, SequenceReset, Undelivered
from gateway.venue.batch import Batch
from gateway.venue.history import History, HistoryEntry, Runs
from gateway.venue.link import Link
from gateway.venue.resend import Stream


class Channel:
    def __init__(
        self,
        comp_id: str,
        venue_id: str,
        begin_string: str,
        validator: Validator,
        password: str | None,
        reset_policy: str,
        defer: Callable[[Callable[[Batch], None]], None],
    ) -> None:
        """`defer` runs an action at the start of the venue's next turn."""
        self.comp_id = comp_id
        self.begin_string = begin_string
        self.validator = validator
        self.password = password
        self.reset_policy = reset_policy
        self.history = History()
        self.next_in = 1
        self.last_heard_at_us = 0  # UTC
        self.last_sent_us = 0  # steady
        self.logged_on = False
        self._encoder = Encoder(begin_string, venue_id, comp_id)
        self._defer = defer
        self._link: Link | None = None
        self._unflushed: list[bytes] = []
        self._unflushed_missed = False

    def send(self, batch: Batch, msg_type: str, body: str) -> None:
        link = self._link
        missed = (link is None or link.ended) and msg_type not in SESSION_TYPES
        if missed != self._unflushed_missed:
            self._flush(batch)
            self._unflushed_missed = missed
        if not self._unflushed:
            batch.at_seal.append(self._flush)
            self.last_sent_us = batch.now.steady_us
        seq = self.history.runs.next_seq + len(self._unflushed)
        self._unflushed.append(self._encoder.encode(msg_type, seq, batch.now.timestamp, body))

    def attach(self, batch: Batch, link: Link | None) -> None:
        self._flush(batch)
        if self._link is not None and 0 < self._link.undelivered_from < self.history.runs.next_seq:
            self._record(batch, Undelivered(self.comp_id, self._link.undelivered_from))
        self._link = link

    def greet(self, batch: Batch, reset: bool, logon_body: str) -> None:
        """Answer a Logon. Reports that a reset would lose follow it under new numbers."""
        if reset:
            self._flush(batch)
            self._record(batch, SequenceReset(self.comp_id))
        self.send(batch, "A", logon_body)
        if self.history.carried:
            self._flush(batch)
            begin = self.history.runs.next_seq
            self._record(batch, CarriedOver(self.comp_id))
            self._stream(batch, begin, self.history.runs.next_seq - 1, False)

    def resend(self, batch: Batch, begin: int, end: int) -> None:
        self._flush(batch)
        last = self.history.runs.next_seq - 1
        if begin <= last:
            self._stream(batch, begin, min(end or last, last), True)

    def _stream(self, batch: Batch, begin: int, end: int, duplicate: bool) -> None:
        link, runs = self._link, self.history.runs
        if link is not None:
            done = partial(self._streamed, link, runs, begin, end)
            batch.writes.append((link, Stream(self._encoder, runs, begin, end, duplicate, done), runs.next_seq))

    def _streamed(self, link: Link, runs: Runs, begin: int, end: int) -> None:
        if not link.ended:
            self._defer(partial(self._note_delivery, runs, begin, end))

    def _note_delivery(self, runs: Runs, begin: int, end: int, batch: Batch) -> None:
        if runs is self.history.runs and self.history.missed_any(begin, end):
            self._record(batch, Delivered(self.comp_id, begin, end))

    def _flush(self, batch: Batch) -> None:
        messages, self._unflushed = self._unflushed, []
        if messages:
            seq = self.history.runs.next_seq
            self._record(batch, Sent(self.comp_id, seq, messages, self._unflushed_missed))
            if self._link is not None:
                batch.writes.append((self._link, b"".join(messages), seq))

    def _record(self, batch: Batch, entry: HistoryEntry) -> None:
        self.history.apply(entry, batch.number, len(batch.entries), batch.now.utc_us)
        batch.entries.append(entry)
