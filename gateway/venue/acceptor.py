"""Accepts a port's connections. The loop's own server would not bound them, and would hide why a handshake fails."""

import asyncio
import contextlib
import errno
import resource
import socket
import ssl
from collections.abc import Callable
from functools import partial

import structlog

from gateway.settings.venue import FixSettings
from gateway.tls import explain
from gateway.venue.clock import steady_us
from gateway.venue.link import Link
from gateway.venue.lobby import Lobby, Place
from gateway.venue.rationed_log import RationedLog

log = structlog.get_logger()

_HANDSHAKE_S = 10
_ACCEPTS_AT_ONCE = 16  # then the sessions have their turn
_RETRY_S = 0.1
_WANTED_FILES = (65_536, 10_240)  # macOS may refuse the first


def open_files_limit() -> int:
    """Raised first, as far as the system allows: the usual 1,024 is too few for a venue."""
    soft, hard = (_WANTED_FILES[0] if each < 0 else each for each in resource.getrlimit(resource.RLIMIT_NOFILE))
    for wanted in [min(each, hard) for each in _WANTED_FILES if min(each, hard) > soft]:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
            return wanted
    return soft


async def accept(
    listener: socket.socket, tls: ssl.SSLContext | None, new_link: Callable[[], Link], settings: FixSettings
) -> None:
    """FIX connections, until cancelled."""

    def seated_link(place: Place) -> Link:
        link = new_link()
        link.place = place
        return link

    files = open_files_limit()
    size = min(settings.max_pending_logons, files // 2)  # strangers must leave the journal and the sessions theirs
    if size < settings.max_pending_logons:
        log.warning("few_open_files", reason=f"with a limit of {files} open files, {size} logons may be pending")
    acceptor = Acceptor("logon_refused", tls, seated_link, size, settings.max_pending_logons_per_address)
    await acceptor.run(listener)


class Acceptor:
    def __init__(
        self, event: str, tls: ssl.SSLContext | None, new_protocol: Callable[[Place], asyncio.Protocol], size: int,
        size_for_address: int,
    ) -> None:  # fmt: skip
        """`event` names a refusal in the log. A protocol leaves its place when its client is proved, or gone."""
        self._event = event
        self._tls = tls
        self._new_protocol = new_protocol
        self._lobby = Lobby(size, size_for_address, self._refused)
        self._log = RationedLog()

    async def run(self, listener: socket.socket) -> None:
        """Until cancelled."""
        loop = asyncio.get_running_loop()
        listener.setblocking(False)
        async with asyncio.TaskGroup() as openings:
            while True:
                try:
                    self._seat(openings, *await loop.sock_accept(listener))
                    with contextlib.suppress(OSError):  # nobody else is waiting, or the next round meets the error
                        for _ in range(_ACCEPTS_AT_ONCE - 1):
                            self._seat(openings, *listener.accept())
                except OSError as error:
                    is_full = error.errno in (errno.EMFILE, errno.ENFILE)
                    if not (is_full and self._lobby.make_room("the venue can open no more files")):
                        self._log.warn(steady_us(), "accept_failed", reason=error.strerror)
                        await asyncio.sleep(_RETRY_S)
                await asyncio.sleep(0)

    def _seat(self, openings: asyncio.TaskGroup, connection: socket.socket, peer: tuple[str, int]) -> None:
        place = Place(self._lobby, peer[0].removeprefix("::ffff:"), f"{peer[0]}:{peer[1]}", connection.close)
        opening = openings.create_task(self._open(connection, place))
        opening.add_done_callback(partial(_clear_up, connection, place))
        place.drop = opening.cancel
        self._lobby.add(place)

    async def _open(self, connection: socket.socket, place: Place) -> bool:
        try:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            transport, _ = await asyncio.get_running_loop().connect_accepted_socket(
                partial(self._new_protocol, place),
                connection,
                ssl=self._tls,
                ssl_handshake_timeout=None if self._tls is None else _HANDSHAKE_S,
            )
        except OSError as error:
            self._refused(place.peer, f"{'connection_lost' if self._tls is None else 'tls'}: {explain(error)}")
            return False
        place.drop = transport.abort
        return True

    def _refused(self, peer: str, reason: str) -> None:
        self._log.warn(steady_us(), self._event, session="", peer=peer, reason=reason)


def _clear_up(connection: socket.socket, place: Place, opening: asyncio.Task[bool]) -> None:
    if opening.cancelled() or opening.exception() is not None or not opening.result():
        place.leave()
        connection.close()
