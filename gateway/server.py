"""Runs a venue: its journal, its FIX acceptor and its HTTP server, started and stopped in the right order."""

import asyncio
import contextlib
import socket
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import structlog
from starlette.types import ASGIApp

from engine.timetable import from_us
from gateway.admin.api import create_app
from gateway.admin.http_server import HttpServer
from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.journal.interface import Journal
from gateway.journals import open_journal
from gateway.settings.access import tls_context
from gateway.settings.exposure import check_exposure, is_loopback, warnings
from gateway.settings.venue import Settings
from gateway.venue import clock
from gateway.venue.acceptor import accept
from gateway.venue.pipeline import StoppingError
from gateway.venue.recovery import recover
from gateway.venue.venue import Venue

if TYPE_CHECKING:
    from gateway.venue.replica import Replica

log = structlog.get_logger()

_GOODBYE_S = 2


@dataclass(frozen=True)
class Running:
    fix_port: int
    http_port: int
    venue: Venue


async def serve(
    settings: Settings,
    on_ready: Callable[[Running], None],
    real_time: Callable[[], Now] = clock.real_time,
    journal_for: Callable[[Settings], Journal] = open_journal,
    on_standby: Callable[[Running], None] = lambda _: None,
) -> None:
    """Returns after `venue.pipeline.stop()`, or raises what stopped the venue. To stop a standby, cancel it."""
    check_exposure(settings)
    fix_tls, http_tls = tls_context(settings.fix), tls_context(settings.http)
    is_replicated = settings.journal.kind == "jetstream"
    with (
        contextlib.closing(journal_for(settings)) as journal,
        listen("FIX", settings.fix.host, settings.fix.port, is_open=not is_replicated) as fix_socket,
        listen("HTTP", settings.http.host, settings.http.port) as http_socket,
    ):
        venue = Venue(settings, journal, real_time)
        running = Running(fix_socket.getsockname()[1], http_socket.getsockname()[1], venue)
        fix_socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)  # finds a dead client that has no heartbeat
        if is_replicated:
            replica, app = _replicated(venue, real_time)
        else:
            commits = await recover(venue, journal, real_time)
            _announce(venue, real_time, data_dir=str(settings.journal_dir), commits=commits)
            replica, app = None, create_app(venue, settings.http)
        http = HttpServer(app, http_tls, settings.http)
        http_task = asyncio.create_task(http.serve([http_socket.dup()]))
        try:
            async with asyncio.TaskGroup() as group:
                if replica is not None:
                    commits = await replica.take_over(group, lambda: on_standby(running))
                    _announce(venue, real_time, stream=replica.journal.commits.name, commits=commits)
                    with _failing_to_listen("FIX", settings.fix.host, running.fix_port):
                        fix_socket.listen(socket.SOMAXCONN)
                trading = group.create_task(venue.run())
                acceptor = group.create_task(accept(fix_socket, fix_tls, venue.pipeline.new_link, settings.fix))
                if replica is not None:
                    venue.pipeline.on_ended = partial(_hand_over, replica, acceptor, fix_socket)
                await venue.pipeline.perform(venue.settle)  # the first turn brings every instrument up to date
                if replica is not None:
                    replica.is_primary = True
                on_ready(running)
                await trading
                acceptor.cancel()
                if replica is not None:
                    replica.stop()
            await _wait_for_clients(venue)
            log.info("stopped")
        except ExceptionGroup as failures:
            cause = _first_cause(failures)
            log.error("failed", reason=str(cause), exc_info=None if isinstance(cause, ParkettError) else cause)
            raise cause from None
        finally:
            for link in venue.switchboard.links():
                link.abort()
            if replica is not None:
                fix_socket.close()
                await replica.close()
            http.stopping.set()
            await http_task


def listen(name: str, host: str, port: int, is_open: bool = True) -> socket.socket:
    """One that is not open yet refuses connections, so that clients go on to their next address."""
    with _failing_to_listen(name, host, port):
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if is_open:
            return socket.create_server(address[:2], family=family, backlog=socket.SOMAXCONN)
        with contextlib.ExitStack() as unless_bound:
            bound = unless_bound.enter_context(socket.socket(family))
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if family == socket.AF_INET6:
                bound.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            bound.bind(address[:2])
            unless_bound.pop_all()
            return bound


@contextlib.contextmanager
def _failing_to_listen(name: str, host: str, port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        flag = f"--{name.lower()}-port"
        hint = f"; stop what uses it, or choose another with {flag}" if "in use" in cause else ""
        raise ParkettError(f"cannot listen for {name} on {host} port {port}: {cause}{hint}") from error


def _replicated(venue: Venue, real_time: Callable[[], Now]) -> "tuple[Replica | None, ASGIApp]":
    # Imported here, since they need the optional nats-py.
    from gateway.admin.roles import RoleGate
    from gateway.journal.jetstream.journal import JetStreamJournal
    from gateway.venue.replica import Replica

    assert isinstance(venue.journal, JetStreamJournal)
    replica = Replica(venue, venue.journal, real_time)
    return replica, RoleGate(create_app(venue, venue.settings.http), replica)


def _hand_over(replica: "Replica", acceptor: asyncio.Task[None], fix_socket: socket.socket) -> None:
    """Without waiting for a snapshot that is under way, or for the clients to hang up."""
    replica.hand_over()
    acceptor.cancel()
    acceptor.add_done_callback(lambda _: fix_socket.close())


def _announce(venue: Venue, real_time: Callable[[], Now], **journal: object) -> None:
    settings = venue.settings
    if settings.journal.kind == "sqlite":
        log.info("journal_opened", **journal, durability=settings.durability)
    else:
        log.info("journal_opened", **journal, replicas=settings.journal.replicas)
        remote = [each for each in settings.journal.servers if not is_loopback(urlsplit(each).hostname or "")]
        if remote and not settings.journal.uses_tls:
            log.warning("no_tls", reason=f"the journal crosses the network to {remote[0]} as it is", port="journal")
    log.info("clock", mode=venue.clock.mode, now=from_us(venue.clock.read(real_time())).isoformat())
    for code, subject, reason in warnings(settings):
        log.warning(code, reason=reason, **{"session" if code == "no_password" else "port": subject})


async def _wait_for_clients(venue: Venue) -> None:
    """Give each client a moment to read its Logout and hang up."""
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_GOODBYE_S):
            for link in venue.switchboard.links():
                await link.gone.wait()


def _first_cause(error: Exception) -> Exception:
    while isinstance(error, ExceptionGroup):
        causes: list[Exception] = [each for each in error.exceptions if not isinstance(each, StoppingError)]
        error = causes[0] if causes else error.exceptions[0]
    return error
