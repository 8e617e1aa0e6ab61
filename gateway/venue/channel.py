"""A configured FIX session, which outlives its connections: it numbers, journals and queues outgoing messages."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final

from gateway.controls.access import Access
from gateway.fix.codec import Encoder, Message
from gateway.fix.session import SESSION_TYPES, Resend, reply_route
from gateway.fix.validation import Validator
from gateway.journal.images import SessionImage
from gateway.journal.records import CarriedOver, Delivered, Renumbered, Sent, SequenceReset, Undelivered
from gateway.orders.versions import Dialect
from gateway.venue.batch import Batch
from gateway.venue.history import History, HistoryEntry, Runs
from gateway.venue.link import Link
from gateway.venue.resend import MARKET_DATA_TYPES, Stream

_NEVER_MISSED: Final = SESSION_TYPES | MARKET_DATA_TYPES
_MESSAGES_IN_AN_ENTRY: Final = 1024


class Channel:
    def __init__(
        self,
        comp_id: str,
        venue_id: str,
        dialect: Dialect,
        validator: Validator,
        access: Access,
        reset_policy: str,
        defer: Callable[[Callable[[Batch], None]], None],
    ) -> None:
        """`defer` runs an action at the start of the venue's next turn."""
        self.comp_id = comp_id
        self.dialect = dialect
        self.validator = validator
        self.access = access
        self.reset_policy = reset_policy
        self.history = History()
        self.next_in = 1
        self.last_heard_at_us = 0  # UTC
        self.last_sent_us = 0  # steady
        self.logged_on = False
        self.last_refusal = ""  # of a Logon
        self.throttled_bytes = 0  # of the message in hand: the throttle bounds these, so they are not traffic
        self.withholds_heartbeats = False  # this and the next are faults on demand
        self.orders_to_reject = 0
        self._encoder = Encoder(dialect.begin_string, venue_id, comp_id)
        self._defer = defer
        self._link: Link | None = None
        self._unflushed: list[bytes] | None = None
        self._unflushed_missed = False

    @property
    def next_out(self) -> int:
        return self.history.runs.next_seq + (0 if self._unflushed is None else len(self._unflushed))

    @property
    def link(self) -> Link | None:
        return self._link

    def image(self) -> SessionImage:
        return self.history.image(self.next_in, self.last_heard_at_us)

    def restore(self, image: SessionImage) -> None:
        self.next_in, self.last_heard_at_us = image.next_in, image.last_heard_at_us
        self.history.restore(image)

    def start_afresh(self) -> None:
        self.history, self.next_in, self.last_heard_at_us = History(), 1, 0

    def reply(self, batch: Batch, request: Message, msg_type: str, body: str) -> None:
        self.send(batch, msg_type, reply_route(request) + body)

    def send(self, batch: Batch, msg_type: str, body: str) -> None:
        """The message is in FIX 4.4, whatever the session speaks."""
        msg_type, body = self.dialect.translate(msg_type, body)
        link = self._link
        missed = (link is None or link.ended) and msg_type not in _NEVER_MISSED
        message, unflushed = self._encoder.encode(msg_type, self.next_out, batch.now.timestamp, body), self._unflushed
        if unflushed is not None and missed == self._unflushed_missed and len(unflushed) < _MESSAGES_IN_AN_ENTRY:
            unflushed.append(message)
        else:
            self._flush(batch)
            self._unflushed, self._unflushed_missed, self.last_sent_us = [message], missed, batch.now.steady_us
            batch.at_seal.append(self._flush)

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

    def resend(self, batch: Batch, request: Resend) -> None:
        self._flush(batch)
        last = self.history.runs.next_seq - 1
        if request.begin < last or (request.begin == last and not request.after_logon):
            self._stream(batch, request.begin, min(request.end or last, last), True)

    def renumber(self, batch: Batch, next_in: int, next_out: int) -> None:
        self._flush(batch)
        self.next_in = next_in
        self._record(batch, Renumbered(self.comp_id, next_in, next_out))

    def _stream(self, batch: Batch, begin: int, end: int, duplicate: bool) -> None:
        link, runs = self._link, self.history.runs
        if link is not None:
            done = partial(self._streamed, link, runs, begin, end)
            stream = Stream(self.comp_id, self.dialect, self._encoder, runs, begin, end, duplicate, done)
            batch.writes.append((link, stream, runs.next_seq))

    def _streamed(self, link: Link, runs: Runs, begin: int, end: int) -> None:
        if not link.ended:
            self._defer(partial(self._note_delivery, runs, begin, end))

    def _note_delivery(self, runs: Runs, begin: int, end: int, batch: Batch) -> None:
        if runs is self.history.runs and self.history.missed_any(begin, end):
            self._record(batch, Delivered(self.comp_id, begin, end))

    def _flush(self, batch: Batch) -> None:
        messages = self._unflushed
        if messages is not None:
            self._unflushed = None
            seq, data = self.history.runs.next_seq, b"".join(messages)
            batch.make_room(len(data))
            self._record(batch, Sent(self.comp_id, seq, messages, self._unflushed_missed))
            if self._link is not None:
                batch.writes.append((self._link, data, seq))

    def _record(self, batch: Batch, entry: HistoryEntry) -> None:
        self.history.apply(entry, batch.number, len(batch.entries), batch.now.utc_us)
        batch.entries.append(entry)
