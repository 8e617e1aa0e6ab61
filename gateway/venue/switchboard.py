"""Joins connections to sessions. It reads what has arrived, and hands application messages on in order."""

import re
from collections import deque
from functools import partial
from typing import Final, Protocol

from gateway.controls.allowance import Allowance, Allowances
from gateway.fix.codec import Decoder, Encoder, Garbled, Message, field, not_fix
from gateway.fix.session import Close, LoggedOn, Output, Resend, Send, Session
from gateway.journal.records import Received
from gateway.venue.batch import WORK_PER_TURN, Batch
from gateway.venue.channel import Channel
from gateway.venue.link import Link
from gateway.venue.logon import Attempt, Doorkeeper, LogonRefusedError
from gateway.venue.rationed_log import RationedLog

LOGON_TIMEOUT_US: Final = 10_000_000
MAX_LOGON_BYTES: Final = 4096
MAX_UNPROVEN_BYTES: Final = 65_536  # a Logon and what follows it, while its password is unchecked
MAX_GARBLED_IN_A_ROW: Final = 1000
MAX_WAITING_RESENDS: Final = 100
MAX_LINGERING: Final = 4  # a session's connections that the venue has closed, and the client has not
_GARBLED_LOGGED: Final = 10
_VISITS_LOGGED: Final = 20_000  # at once: every session of a large venue may log on and out
_HEAVY_WORK: Final = WORK_PER_TURN // 4
_BYTES_FOR_WORK: Final = 256
_QUEUED_FOR_WORK: Final = 64
_LEAST_RESEND: Final = 100  # even one message means reading a whole record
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
        self.garbled_in_a_row = 0
        self.taken_bytes = 0
        self.uncommitted_resends = 0
        self.traffic: Allowance | None = None
        self.is_resting = False  # it is not read until its allowance of traffic has refilled
        self.closed = False
        self.attempt: Attempt | None = None
        self.session: Session | None = None
        self.channel: Channel | None = None

    def resend_committed(self) -> None:
        self.uncommitted_resends -= 1


class Switchboard:
    def __init__(self, doorkeeper: Doorkeeper, application: Application) -> None:
        self._doorkeeper = doorkeeper
        self._application = application
        self._on_message = application.on_message
        self._connections: dict[Link, _Connection] = {}
        self._lingering: dict[str, deque[Link]] = {}
        self._traffic = Allowances(16_000_000, 250_000, "bytes")  # all of it is journalled
        self._resends = Allowances(200_000, 5000, "messages")
        self._log = RationedLog()
        self._visits = RationedLog(_VISITS_LOGGED)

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
                if not connection.is_resting or link.gone.is_set():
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
                if connection.is_resting:
                    connection.link.wake()
            elif connection.attempt is not None:
                connection.link.wake()
            elif batch.now.steady_us - connection.opened_us >= LOGON_TIMEOUT_US:
                what = "no whole Logon, by its BeginString and BodyLength," if connection.taken_bytes else "no Logon"
                self._turn_away(batch, connection, f"timeout: {what} in {LOGON_TIMEOUT_US // 1_000_000} s")

    def log_everyone_out(self, batch: Batch, text: str) -> None:
        for connection in self._connections.values():
            if not connection.closed:
                self._log_out(batch, connection, text)

    def log_out(self, batch: Batch, channel: Channel, text: str) -> None:
        for connection in self._connections.values():
            if connection.channel is channel and not connection.closed:
                self._log_out(batch, connection, text)

    def drop(self, batch: Batch, channel: Channel, reason: str) -> None:
        """With no Logout."""
        for connection in self._connections.values():
            if connection.channel is channel and not connection.closed:
                self._close(batch, connection, reason)

    def _read(self, batch: Batch, connection: _Connection) -> bool:
        received: list[bytes] = []
        began, limit = batch.work, batch.work + WORK_PER_TURN
        drained = has_resumed = False
        while not connection.closed and not drained and batch.work < limit:
            session, channel = connection.session, connection.channel
            if session is not None and channel is not None and session.has_backlog():
                batch.work += 1
                has_resumed = True
                self._act(batch, connection, channel, session.resume(batch.now))
                continue
            if connection.is_resting and _still_rests(connection, batch):
                drained = True
                break
            message = connection.decoder.next() if connection.attempt is None else connection.attempt.message
            if message is None:
                drained = not self._take(batch, connection)
            elif isinstance(message, Garbled):
                self._garbled(batch, connection, message)
            else:
                batch.work += 1
                if session is None or channel is None:
                    self._log_on(batch, connection, message)
                    if connection.attempt is not None:
                        return True
                else:
                    self._act(batch, connection, channel, session.receive(message, batch.now))
                    _charge(batch, connection, session, channel, message)
                received.append(message.masked())

        batch.work = max(batch.work, began + 1)  # dripped bytes count too
        session, channel = connection.session, connection.channel
        if (received or has_resumed) and session is not None and channel is not None:
            channel.next_in, channel.last_heard_at_us = session.next_in, batch.now.utc_us
            batch.entries.append(Received(channel.comp_id, session.next_in, received))
        return drained

    def _take(self, batch: Batch, connection: _Connection) -> bool:
        """False if nothing more has arrived."""
        if connection.session is None and connection.taken_bytes > MAX_LOGON_BYTES:
            self._turn_away(batch, connection, f"message_too_large: no whole Logon in {MAX_LOGON_BYTES} bytes")
            return False
        data = connection.link.take()
        connection.decoder.feed(data)
        if data and not connection.taken_bytes and (problem := not_fix(data)):
            self._turn_away(batch, connection, f"not_fix: {problem}")
        connection.taken_bytes += len(data)
        return bool(data)

    def _log_on(self, batch: Batch, connection: _Connection, message: Message) -> None:
        venue_id = self._doorkeeper.venue_id
        try:
            if len(message.raw) > MAX_LOGON_BYTES:
                batch.work += len(message.raw) // _BYTES_FOR_WORK
                raise LogonRefusedError(f"message_too_large: no whole Logon in {MAX_LOGON_BYTES} bytes")
            attempt = connection.attempt = connection.attempt or self._doorkeeper.begin(
                message, connection.link, batch.now
            )
            if not self._doorkeeper.admits(attempt, batch.now):
                connection.link.await_logon(True)
                sent_bytes = connection.taken_bytes + connection.link.unread_bytes
                if sent_bytes > MAX_UNPROVEN_BYTES and not attempt.authenticated_at_us:
                    detail = f"more than {MAX_UNPROVEN_BYTES} bytes came before the Logon was answered"
                    raise LogonRefusedError(f"too_early: {detail}", True)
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
        connection.traffic = traffic = self._traffic.of(channel.comp_id)
        traffic.spend(len(message.raw), batch.now.steady_us)
        connection.is_resting = traffic.is_spent(batch.now.steady_us)
        connection.link.leave_lobby()
        channel.logged_on = True
        channel.last_sent_us = batch.now.steady_us
        batch.later(partial(channel.attach, batch, connection.link))
        outputs = session.log_on(message, batch.now, reset, channel.next_out)
        channel.last_refusal = ""
        if isinstance(outputs[-1], Close):
            self._note_refusal(batch, connection, outputs[-1].reason, channel.comp_id)
        self._act(batch, connection, channel, outputs)

    def _act(self, batch: Batch, connection: _Connection, channel: Channel, outputs: list[Output]) -> None:
        for output in outputs:
            if isinstance(output, Message):
                self._on_message(batch, channel, output)
            elif isinstance(output, Send):
                if channel.withholds_heartbeats and output.msg_type == "0":
                    continue
                if output.refusal:
                    batch.refusals.append(output.refusal)
                batch.later(partial(self._application.catch_up, batch))
                batch.later(partial(channel.send, batch, output.msg_type, output.body))
            elif isinstance(output, Resend):
                if not self._resend(batch, connection, channel, output):
                    return
            elif isinstance(output, LoggedOn):
                peer, now_us = connection.link.peer, batch.now.steady_us
                self._visits.info(now_us, "logged_on", session=channel.comp_id, peer=peer, reset=output.reset)
                batch.later(partial(channel.greet, batch, output.reset, output.body))
            elif isinstance(output, Close):
                self._close(batch, connection, output.reason)

    def _resend(self, batch: Batch, connection: _Connection, channel: Channel, request: Resend) -> bool:
        """Recovery needs its resends, so beyond their allowance they are slowed. False if the session ends."""
        link, allowance = connection.link, self._resends.of(channel.comp_id)
        waiting = link.streams + connection.uncommitted_resends
        if waiting >= MAX_WAITING_RESENDS:
            link.skips_streams = True  # or the Logout would wait behind them
            self._log_out(batch, connection, f"too_many_resends: {MAX_WAITING_RESENDS} are still to be answered")
            return False
        link.paces_streams = allowance.is_spent(batch.now.steady_us) or (link.paces_streams and waiting > 0)
        if not link.paces_streams:  # a slowed one is paid for by its pace
            last = channel.next_out - 1
            count = min(request.end or last, last) - request.begin + 1
            allowance.spend(max(count, _LEAST_RESEND), batch.now.steady_us)
        connection.uncommitted_resends += 1
        batch.after_commit.append(connection.resend_committed)
        batch.later(partial(channel.resend, batch, request))
        return True

    def _garbled(self, batch: Batch, connection: _Connection, garbled: Garbled) -> None:
        channel = connection.channel
        batch.work += _HEAVY_WORK  # it may have been long
        connection.garbled += 1
        connection.garbled_in_a_row += 1
        if channel is None:
            self._turn_away(batch, connection, f"garbled: {garbled.reason}")
        elif garbled.fatal:
            self._log_out(batch, connection, garbled.reason)
        elif connection.garbled_in_a_row > MAX_GARBLED_IN_A_ROW:
            self._log_out(batch, connection, f"garbled: more than {MAX_GARBLED_IN_A_ROW} messages in a row")
        elif connection.garbled <= _GARBLED_LOGGED:
            self._log.warn(batch.now.steady_us, "garbled_message", session=channel.comp_id, reason=garbled.reason)

    def _turn_away(self, batch: Batch, connection: _Connection, reason: str, sender: str = "") -> None:
        self._note_refusal(batch, connection, reason, sender)
        self._close(batch, connection, reason)

    def _note_refusal(self, batch: Batch, connection: _Connection, reason: str, sender: str) -> None:
        batch.refused_logons += 1
        reason, peer = _masked(reason), connection.link.peer
        self._log.warn(batch.now.steady_us, "logon_refused", session=_masked(sender), peer=peer, reason=reason)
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
        connection.decoder = Decoder()
        connection.link.await_logon(False)
        attempt, connection.attempt = connection.attempt, None
        if attempt is not None:
            self._doorkeeper.abandon(attempt)
        channel = connection.channel
        if channel is not None:
            self._visits.info(batch.now.steady_us, "logged_out", session=channel.comp_id, reason=reason)
            channel.logged_on = False
            for other in self._connections.values():
                if other.attempt is not None:
                    other.link.wake()
            batch.later(partial(channel.attach, batch, None))
            self._application.on_disconnect(batch, channel)
            self._linger(batch, channel, connection.link)
        batch.later(partial(batch.writes.append, (connection.link, None, 0)))

    def _linger(self, batch: Batch, channel: Channel, link: Link) -> None:
        """Each may hold a socket and its unsent bytes, so a session cannot gather them by logging on again."""
        links = deque([each for each in self._lingering.get(channel.comp_id, ()) if not each.gone.is_set()])
        links.append(link)
        if len(links) > MAX_LINGERING:
            batch.after_commit.append(links.popleft().abort)
        self._lingering[channel.comp_id] = links


def _charge(batch: Batch, connection: _Connection, session: Session, channel: Channel, message: Message) -> None:
    """Count a message against the turn's work and the session's traffic."""
    size, traffic = len(message.raw) - channel.throttled_bytes, connection.traffic
    connection.garbled_in_a_row = channel.throttled_bytes = 0
    batch.work += len(message.raw) // _BYTES_FOR_WORK
    if size > 0 and message.type == "4":  # a SequenceReset searches the queue
        batch.work += session.queued() // _QUEUED_FOR_WORK
    if size > 0 and traffic is not None:
        traffic.spend(size, batch.now.steady_us)
        connection.is_resting = traffic.is_spent(batch.now.steady_us)


def _still_rests(connection: _Connection, batch: Batch) -> bool:
    connection.is_resting = connection.traffic is not None and connection.traffic.is_spent(batch.now.steady_us)
    return connection.is_resting


def _masked(text: str) -> str:
    return _PASSWORD_ONWARDS.sub(r"\1=***", text)
