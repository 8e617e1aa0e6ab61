"""The HTTP server: uvicorn, behind the venue's own acceptor and a guard on each connection.

Until a connection has shown the token, uvicorn sees the head of one request and nothing more. So a stranger's body is
never parsed, and its connection has a deadline and a place in the port's lobby.
"""

import asyncio
import contextlib
import json
import re
import socket
import ssl
from collections.abc import Callable, Iterator
from http import HTTPStatus
from typing import Any, cast

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from gateway.admin.api import ON_AUTHORISED
from gateway.settings.venue import HttpSettings
from gateway.venue.acceptor import Acceptor, open_files_limit
from gateway.venue.lobby import Place

MAX_HEAD_BYTES = 16_384
_END_OF_HEAD = re.compile(rb"\n\r?\n")
_GOODBYE_S = 2
_TLS_LINGER_S = 1  # TLS cannot be half closed, and the client may be waiting for the end


class HttpServer(uvicorn.Server):
    def __init__(self, app: Callable[..., object], tls: ssl.SSLContext | None, settings: HttpSettings) -> None:
        config = uvicorn.Config(
            app, lifespan="off", ws="none", log_config=None, access_log=False, timeout_graceful_shutdown=_GOODBYE_S
        )
        config.load()
        super().__init__(config)
        size = min(settings.max_pending_connections, open_files_limit() // 8)
        self._acceptor = Acceptor("http_refused", tls, self._new_guard, size, size)
        self._timeout_s = settings.timeout_s
        self._accepting: list[asyncio.Task[None]] = []
        self._guards: set[_Guard] = set()
        self.stopping = asyncio.Event()

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])
        self._accepting = [asyncio.create_task(self._acceptor.run(each)) for each in sockets or ()]

    async def main_loop(self) -> None:
        """Ends at once, where uvicorn would notice at its next tick."""
        ticking = asyncio.create_task(super().main_loop())
        try:
            await self.stopping.wait()
        finally:
            ticking.cancel()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for task in self._accepting:
            task.cancel()
        await asyncio.wait(self._accepting)
        if self.server_state.connections or self.server_state.tasks:  # uvicorn would pause even with none
            await super().shutdown(sockets)
        for each in sockets or ():
            each.close()
        for guard in list(self._guards):
            guard.abort()

    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the venue stops first, and then this server

    def _new_guard(self, place: Place) -> asyncio.Protocol:
        def new_http(on_authorised: Callable[[], None]) -> asyncio.Protocol:
            return H11Protocol(self.config, self.server_state, {ON_AUTHORISED: on_authorised})

        return _Guard(new_http, place, self._timeout_s, self._guards)


class _Guard(asyncio.Protocol):
    """The socket's protocol, and uvicorn's transport."""

    def __init__(
        self, new_http: Callable[[Callable[[], None]], asyncio.Protocol], place: Place, timeout_s: float,
        guards: set["_Guard"],
    ) -> None:  # fmt: skip
        self._http = new_http(self._trust)
        self._place = place
        self._timeout_s = timeout_s
        self._guards = guards
        self._head = bytearray()
        self._held: bytes | None = None  # what follows the head, once that is whole
        self._is_trusted = False
        self._is_closing = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._deadline = asyncio.get_running_loop().call_later(self._timeout_s, self._time_out)
        self._guards.add(self)
        self._http.connection_made(cast(asyncio.Transport, self))

    def data_received(self, data: bytes) -> None:
        if self._is_closing:
            return
        if self._is_trusted:
            self._http.data_received(data)
        elif self._held is not None:
            self._held += data
        else:
            self._read_head(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        self._place.leave()
        self._guards.discard(self)
        if not self._is_closing:
            self._is_closing = True
            self._http.connection_lost(exc)

    def pause_writing(self) -> None:
        self._http.pause_writing()

    def resume_writing(self) -> None:
        self._http.resume_writing()

    def write(self, data: bytes) -> None:
        if not self.is_closing():
            self._transport.write(data)

    def is_closing(self) -> bool:
        return self._is_closing or self._transport.is_closing()

    def close(self) -> None:
        """Closing with input unread resets the connection, which could destroy a refusal before the client reads it."""
        if self.is_closing():
            return
        loop = asyncio.get_running_loop()
        self._is_closing, self._held, self._place.is_silent = True, b"", True
        loop.call_soon(self._http.connection_lost, None)
        self._deadline.cancel()
        self._transport.resume_reading()
        if self._transport.can_write_eof():
            self._transport.write_eof()
            self._deadline = loop.call_later(self._timeout_s, self._transport.close if self._is_trusted else self.abort)
        else:
            self._deadline = loop.call_later(_TLS_LINGER_S, self._transport.close)

    def abort(self) -> None:
        self._transport.abort()

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_transport"), name)

    def _read_head(self, data: bytes) -> None:
        known = len(self._head)
        self._head += data[: MAX_HEAD_BYTES - known]
        end = _END_OF_HEAD.search(self._head, max(0, known - 2))
        if end is not None:
            data, self._held = data[: end.end() - known], data[end.end() - known :]
            self._place.is_silent = False
            self._transport.pause_reading()
        elif len(self._head) == MAX_HEAD_BYTES:
            self._refuse(431, "too_large", f"the request line and headers have more than {MAX_HEAD_BYTES} bytes")
            return
        self._http.data_received(data)

    def _trust(self) -> None:
        if self._is_trusted or self.is_closing():
            return
        self._is_trusted = True
        self._deadline.cancel()
        self._place.leave()
        self._transport.resume_reading()
        held, self._held = self._held, b""
        if held:
            self._http.data_received(held)

    def _time_out(self) -> None:
        if self._held is None:
            self._refuse(408, "timeout", f"no whole request line and headers in {self._timeout_s:g} s")
        else:
            self.abort()

    def _refuse(self, status: int, code: str, detail: str) -> None:
        body = json.dumps({"code": code, "detail": detail})
        headers = f"content-type: application/json\r\ncontent-length: {len(body)}\r\nconnection: close\r\n"
        self.write(f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\n{headers}\r\n{body}".encode())
        self.close()
