"""Joins connections to sessions. It reads what has arrived, and hands application messages on in order."""

import re
from functools import partial
from typing import Final, Protocol

import structlog

from gateway.fix.codec import Decoder, Encoder, Garbled, Message, field, not_fix
from gateway.fix.session import Close, LoggedOn, Output, Resend, Send, Session
from gateway.journal.records import Received
from gateway.venue.batch import WORK_PER_TURN, Batch
from gateway.venue.channel import Channel
from gateway.venue.link import Link
from gateway.venue.logon import Attempt, Doorkeeper, LogonRefusedError

log = structlog.get_logger()

LOGON_TIMEOUT_US: Final = 10_000_000
_GARBLED_LOGGED: Final = 10
# With a wrong separator, a password runs into the value of an earlier field, which a refusal may quote.
_PASSWORD_ONWARDS: Final = re.compile(r"(554|925|96)=.*", re.DOTALL)


class Application(Protocol):
    def on_message(self, batch: Batch, channel: Channel, message: Message) -> None: ...

    def on_disconnect(self, batch: Batch, channel: Channel) -> None: ...

    def catch_up(self, batch: Batch) -> None:
        """Send whatever earlier requests have caused, and is still being gathered."""


class _Connection:
    def __init__(self, link: Link, opened_us: int) -> None:
        self.link = link
        self.opened_us = opened_us
        self.decoder = Decoder()
        self.garbled = 0
        self.closed = False
        self.has_spoken = False
        self.attempt: Attempt | None = None
        self.session: Session | None = None
        self.channel: Channel | None = None


class Switchboard:
    def __init__(self, doorkeeper: Doorkeeper, application: Application) -> None:
        self._doorkeeper = doorkeeper
        self._application = application
        self._connections: dict[Link, _Connection] = {}

    def links(self) -> list[Link]:
        return list(self._connections)

    def read(self, batch: Batch, link: Link) -> bool:
        """Read one connection's share of the turn. Returns False if it has more."""
        connection = self._connections.get(link)
        if connection is None:
            connection = self._connections[link] = _Connection(link, batch.now.steady_us)
        drained = self._read(batch, connection)
        if drained and link.ended and not connection.closed:
            attempt = connection.attempt
            if attempt is None:
                self._close(batch, connection, "connection lost")
            elif link.gone.is_set():  # otherwise it is half closed, and can still read its answer
                reason = "connection_lost: the client left while its Logon waited"
                self._turn_away(batch, connection, reason, attempt.channel.comp_id)
        if connection.closed and link.gone.is_set():
            del self._connections[link]
        return drained or connection.closed

    def tick(self, batch: Batch) -> None:
        for connection in self._connections.values():
            session, channel = connection.session, connection.channel
            if connection.closed:
                continue
            if session is not None and channel is not None:
                self._act(batch, connection, channel, session.tick(batch.now, channel.last_sent_us))
            elif connection.attempt is not None:
                connection.link.wake()
            elif batch.now.steady_us - connection.opened_us >= LOGON_TIMEOUT_US:
                what = "no whole Logon, by its BeginString and BodyLength," if connection.has_spoken else "no Logon"
                self._turn_away(batch, connection, f"timeout: {what} in {LOGON_TIMEOUT_US // 1_000_000} s")

    def log_everyone_out(self, batch: Batch, text: str) -> None:
        for connection in self._connections.values():
            if not connection.closed:
                self._log_out(batch, connection, text)

    def log_out(self, batch: Batch, channel: Channel, text: str) -> None:
        for connection in self._connections.values():
            if connection.channel is channel and not connection.closed:
                self._log_out(batch, connection, text)

    def _read(self, batch: Batch, connection: _Connection) -> bool:
        received: list[bytes] = []
        limit = batch.work + WORK_PER_TURN
        drained = False
        while not connection.closed and not drained and batch.work < limit:
            batch.work += 1
            message = connection.decoder.next() if connection.attempt is None else connection.attempt.message
            if message is None:
                data = connection.link.take()
                connection.decoder.feed(data)
                drained = not data
                if data and not connection.has_spoken:
                    connection.has_spoken = True
                    if problem := not_fix(data):
                        self._turn_away(batch, connection, f"not_fix: {problem}")
            elif isinstance(message, Garbled):
                self._garbled(batch, connection, message)
            else:
                session, channel = connection.session, connection.channel
                if session is None or channel is None:
                    self._log_on(batch, connection, message)
                    if connection.attempt is not None:
                        return True
                else:
                    self._act(batch, connection, channel, session.receive(message, batch.now))
                received.append(message.masked())

        session, channel = connection.session, connection.channel
        if received and session is not None and channel is not None:
            channel.next_in, channel.last_heard_at_us = session.next_in, batch.now.utc_us
            batch.entries.append(Received(channel.comp_id, session.next_in, received))
        return drained

    def _log_on(self, batch: Batch, connection: _Connection, message: Message) -> None:
        venue_id = self._doorkeeper.venue_id
        try:
            attempt = connection.attempt = connection.attempt or self._doorkeeper.begin(
                message, connection.link, batch.now
            )
            if not self._doorkeeper.admits(attempt, batch.now):
                return
        except LogonRefusedError as refusal:
            if refusal.answer:  # outside the session's numbering, which a stranger must not move or learn
                encoder = Encoder(message.get(8), venue_id, message.get(49))
                logout = encoder.encode("5", 1, batch.now.timestamp, field(58, refusal.reason))
                batch.writes.append((connection.link, logout, 0))
            self._turn_away(batch, connection, refusal.reason, message.get(49)[:64])
            return
        connection.attempt, channel = None, attempt.channel
        reset = self._doorkeeper.resets(channel, message, batch.now)
        session = Session(channel.dialect.begin_string, venue_id, channel.comp_id, channel.validator, channel.next_in)
        connection.session, connection.channel = session, channel
        channel.logged_on = True
        channel.last_sent_us = batch.now.steady_us
        batch.later(partial(channel.attach, batch, connection.link))
        outputs = session.log_on(message, batch.now, reset, channel.next_out)
        channel.last_refusal = ""
        if isinstance(outputs[-1], Close):
            self._note_refusal(connection, outputs[-1].reason, channel.comp_id)
        self._act(batch, connection, channel, outputs)

    def _act(self, batch: Batch, connection: _Connection, channel: Channel, outputs: list[Output]) -> None:
        for output in outputs:
            if isinstance(output, Message):
                self._application.on_message(batch, channel, output)
            elif isinstance(output, Send):
                batch.later(partial(self._application.catch_up, batch))
                batch.later(partial(channel.send, batch, output.msg_type, output.body))
            elif isinstance(output, Resend):
                batch.later(partial(channel.resend, batch, output))
            elif isinstance(output, LoggedOn):
                log.info("logged_on", session=channel.comp_id, peer=connection.link.peer, reset=output.reset)
                batch.later(partial(channel.greet, batch, output.reset, output.body))
            elif isinstance(output, Close):
                self._close(batch, connection, output.reason)

    def _garbled(self, batch: Batch, connection: _Connection, garbled: Garbled) -> None:
        channel = connection.channel
        if channel is None:
            self._turn_away(batch, connection, f"garbled: {garbled.reason}")
        elif garbled.fatal:
            self._log_out(batch, connection, garbled.reason)
        else:
            connection.garbled += 1
            if connection.garbled <= _GARBLED_LOGGED:
                log.warning("garbled_message", session=channel.comp_id, reason=garbled.reason)

    def _turn_away(self, batch: Batch, connection: _Connection, reason: str, sender: str = "") -> None:
        self._note_refusal(connection, reason, sender)
        self._close(batch, connection, reason)

    def _note_refusal(self, connection: _Connection, reason: str, sender: str) -> None:
        reason = _masked(reason)
        log.warning("logon_refused", session=_masked(sender), peer=connection.link.peer, reason=reason)
        channel = self._doorkeeper.channels.get(sender)
        if channel is not None:
            channel.last_refusal = reason

    def _log_out(self, batch: Batch, connection: _Connection, text: str) -> None:
        if connection.session is None or connection.channel is None:
            self._close(batch, connection, text)
        else:
            self._act(batch, connection, connection.channel, connection.session.log_out(text))

    def _close(self, batch: Batch, connection: _Connection, reason: str) -> None:
        connection.closed = True
        attempt, connection.attempt = connection.attempt, None
        if attempt is not None:
            self._doorkeeper.abandon(attempt)
        channel = connection.channel
        if channel is not None:
            log.info("logged_out", session=channel.comp_id, reason=reason)
            channel.logged_on = False
            for other in self._connections.values():
                if other.attempt is not None:
                    other.link.wake()
            batch.later(partial(channel.attach, batch, None))
            self._application.on_disconnect(batch, channel)
        batch.later(partial(batch.writes.append, (connection.link, None, 0)))


def _masked(text: str) -> str:
    return _PASSWORD_ONWARDS.sub(r"\1=***", text)
