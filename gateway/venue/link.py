"""One TCP connection: it buffers what arrives, and writes in order what the venue has committed."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable
from typing import Final, cast

import structlog

from gateway.venue.lobby import Place

log = structlog.get_logger()

_PAUSE_READING_BYTES: Final = 262_144
_TAKE_BYTES: Final = 65_536
_STREAM_WEIGHT_BYTES: Final = 65_536  # what a waiting resend counts as, against the unsent bytes
_LINGER_S: Final = 30
_PACE_S: Final = 0.05


class Link(asyncio.Protocol):
    def __init__(
        self, notify: Callable[["Link"], None], fail: Callable[[Exception], None], max_unsent_bytes: int
    ) -> None:
        self.peer = ""
        self.address = ""
        self.certificate_names: list[str] = []
        self.is_noticed = False  # it waits to be read
        self.is_receiving = False  # the event loop is calling, so no other work is half done
        self.ended = False  # the client will send no more
        self.undelivered_from = 0  # if it was dropped for not reading, the first number that may be unwritten
        self.gone = asyncio.Event()
        self.place: Place | None = None  # in the lobby, until it has logged on
        self.streams = 0  # resends that are under way or waiting
        self.paces_streams = False
        self.skips_streams = False
        self._notify = notify
        self._fail = fail
        self._max_unsent_bytes = max_unsent_bytes
        self.unread_bytes = 0
        self._first = b""  # of what has arrived; mostly it is all
        self._received = bytearray()
        self._reading = True
        self._closing = False
        self._outbox: deque[bytes | AsyncIterator[bytes]] = deque()  # a stream, and what waits behind it
        self._outbox_bytes = 0
        self._gathered: list[bytes] | None = None
        self._gathered_seq = 0
        self._burst_bytes = 0
        self._backlog_from = 0
        self._writable = asyncio.Event()
        self._drain_task: asyncio.Task[None] | None = None
        self._linger: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, port = (transport.get_extra_info("peername") or ("", 0))[:2]
        self.peer, self.address = f"{host or 'unknown'}:{port}", host.removeprefix("::ffff:")
        certificate = transport.get_extra_info("peercert") or {}
        subject = [value for part in certificate.get("subject", ()) for key, value in part if key == "commonName"]
        names = subject + [value for _, value in certificate.get("subjectAltName", ())]
        self.certificate_names = [name for name in names if isinstance(name, str)]  # a directory name is a tuple
        self._writable.set()
        self._notify(self)

    def data_received(self, data: bytes) -> None:
        if self._closing:
            return
        if self.unread_bytes or len(data) > _TAKE_BYTES:
            self._received += data
        else:
            self._first = data
        self.unread_bytes += len(data)
        if self.unread_bytes >= _PAUSE_READING_BYTES:
            self._reading = False
            self._transport.pause_reading()
        self.is_receiving = True
        self._notify(self)
        self.is_receiving = False

    def eof_received(self) -> bool:
        self.ended = True
        self._notify(self)
        # Stay open for the replies to what it sent. TLS cannot be half closed.
        return self._transport.can_write_eof() and (not self._closing or bool(self._outbox))

    def connection_lost(self, exc: Exception | None) -> None:
        self.ended = True
        self.gone.set()
        self.leave_lobby()
        for pending in (self._drain_task, self._linger):
            if pending is not None:
                pending.cancel()
        self._outbox.clear()
        self._notify(self)

    def pause_writing(self) -> None:
        self._writable.clear()

    def resume_writing(self) -> None:
        self._writable.set()

    def wake(self) -> None:
        """Ask to be read in the next turn."""
        self._notify(self)

    def await_logon(self, is_waiting: bool) -> None:
        """A connection whose Logon waits is the last to be dropped from the lobby."""
        if self.place is not None:
            self.place.is_silent = not is_waiting

    def leave_lobby(self) -> None:
        if self.place is not None:
            self.place.leave()
            self.place = None

    def take(self) -> bytes:
        """Some of what has arrived; nothing once all is taken."""
        data, self._first = self._first, b""
        if not data and self.unread_bytes:
            data = bytes(self._received[:_TAKE_BYTES])
            del self._received[:_TAKE_BYTES]
        self.unread_bytes -= len(data)
        if not self._reading and not self.unread_bytes:
            self._resume_reading()
        return data

    def gather(self, output: bytes, seq: int) -> None:
        """Until `flush`, which makes one write of it all, and so one burst against the allowance."""
        if self._gathered is None:
            self._gathered, self._gathered_seq = [output], seq
        else:
            self._gathered.append(output)

    def flush(self) -> None:
        if self._gathered is not None:
            output = b"".join(self._gathered)
            self._gathered = None
            self.write(output, self._gathered_seq)

    def write(self, output: bytes | AsyncIterator[bytes], seq: int) -> None:
        """`seq` is the first new sequence number in the output, or after it."""
        if self._transport.is_closing():
            return
        unsent = self._transport.get_write_buffer_size() + self._outbox_bytes
        # One burst, such as the reports of a mass cancel, does not count against a client however large it is.
        allowance = self._max_unsent_bytes + self._burst_bytes
        if not unsent:
            self._burst_bytes, self._backlog_from = 0, seq
        self._burst_bytes = max(self._burst_bytes, _weight(output))
        if unsent > allowance:
            log.warning("slow_reader", peer=self.peer, unsent_bytes=unsent)
            self.undelivered_from = self._backlog_from
            self.abort()
        elif isinstance(output, bytes) and not self._outbox_bytes:
            self._transport.write(output)
        else:
            self._outbox.append(output)
            self._outbox_bytes += _weight(output)
            self.streams += not isinstance(output, bytes)
            if len(self._outbox) == 1:
                self._drain_task = asyncio.create_task(self._drain())

    def close(self) -> None:
        """Close once everything is written."""
        if self._closing or self._transport.is_closing():
            return
        self._closing = True
        self._first, self.unread_bytes = b"", 0
        self._received.clear()
        self._resume_reading()
        self._linger = asyncio.get_running_loop().call_later(_LINGER_S, self.abort)
        if not self._outbox:
            self._finish()

    def abort(self) -> None:
        self.ended = True
        self._transport.abort()

    def _resume_reading(self) -> None:
        if not self._reading and not self._transport.is_closing():
            self._reading = True
            self._transport.resume_reading()

    def _finish(self) -> None:
        # Closing with input unread resets the connection, which could destroy the Logout before the client reads it.
        if self.ended or not self._transport.can_write_eof():
            self._transport.close()
        elif not self._transport.is_closing():
            self._transport.write_eof()

    async def _drain(self) -> None:
        try:
            while self._outbox:
                output = self._outbox[0]
                if isinstance(output, bytes):
                    await self._send(output)
                else:
                    await self._stream(output)
                    self.streams -= 1
                self._outbox_bytes -= _weight(self._outbox.popleft())
        except Exception as error:  # the journal cannot be read: that stops the venue
            self._fail(error)
            return
        if self._closing:
            self._finish()

    async def _stream(self, chunks: AsyncIterator[bytes]) -> None:
        while not self.skips_streams and (chunk := await anext(chunks, None)) is not None:
            await self._send(chunk)
            if self.paces_streams:
                await asyncio.sleep(_PACE_S)

    async def _send(self, data: bytes) -> None:
        await self._writable.wait()
        if not self._transport.is_closing():
            self._transport.write(data)
        await asyncio.sleep(0)  # other sessions trade between the chunks of a long resend


def _weight(output: bytes | AsyncIterator[bytes]) -> int:
    return len(output) if isinstance(output, bytes) else _STREAM_WEIGHT_BYTES
