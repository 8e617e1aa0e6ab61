"""Accepts FIX connections. With TLS it does each handshake itself, since the loop's server would hide why one fails."""

import asyncio
import socket
import ssl
from collections.abc import Callable

import structlog

from gateway.tls import explain
from gateway.venue.link import Link

log = structlog.get_logger()

_HANDSHAKE_S = 10


async def accept(listener: socket.socket, tls: ssl.SSLContext | None, new_link: Callable[[], Link]) -> None:
    """Until cancelled."""
    loop = asyncio.get_running_loop()
    if tls is None:
        server = await loop.create_server(new_link, sock=listener.dup(), backlog=socket.SOMAXCONN)
        try:
            await loop.create_future()
        finally:
            server.close()
        return
    listener.setblocking(False)
    async with asyncio.TaskGroup() as handshakes:
        while True:
            try:
                connection, peer = await loop.sock_accept(listener)
            except OSError as error:  # out of file descriptors, most likely
                log.warning("accept_failed", reason=error.strerror)
                await asyncio.sleep(0.1)
            else:
                handshakes.create_task(_shake_hands(connection, f"{peer[0]}:{peer[1]}", tls, new_link))


async def _shake_hands(connection: socket.socket, peer: str, tls: ssl.SSLContext, new_link: Callable[[], Link]) -> None:
    try:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        loop = asyncio.get_running_loop()
        await loop.connect_accepted_socket(new_link, connection, ssl=tls, ssl_handshake_timeout=_HANDSHAKE_S)
    except OSError as error:
        log.warning("logon_refused", session="", peer=peer, reason=f"tls: {explain(error)}")
        connection.close()
