"""Runs a venue: its journal, its FIX acceptor and its HTTP server, started and stopped in the right order."""

import asyncio
import contextlib
import socket
from collections.abc import Callable
from dataclasses import dataclass

import structlog

from engine.timetable import from_us
from gateway.admin.api import create_app
from gateway.admin.http_server import HttpServer
from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.journal.interface import Journal
from gateway.journals import open_journal
from gateway.settings.access import tls_context
from gateway.settings.exposure import check_exposure, warnings
from gateway.settings.venue import Settings
from gateway.venue import clock
from gateway.venue.acceptor import accept
from gateway.venue.pipeline import StoppingError
from gateway.venue.recovery import recover
from gateway.venue.venue import Venue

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
) -> None:
    """Returns after `venue.pipeline.stop()`, or raises what stopped the venue."""
    check_exposure(settings)
    fix_tls, http_tls = tls_context(settings.fix), tls_context(settings.http)
    with (
        contextlib.closing(journal_for(settings)) as journal,
        listen("FIX", settings.fix.host, settings.fix.port) as fix_socket,
        listen("HTTP", settings.http.host, settings.http.port) as http_socket,
    ):
        venue = Venue(settings, journal, real_time)
        commits = await recover(venue, journal, real_time)
        log.info("journal_opened", data_dir=str(settings.journal_dir), commits=commits, durability=settings.durability)
        log.info("clock", mode=venue.clock.mode, now=from_us(venue.clock.read(real_time())).isoformat())
        for code, subject, reason in warnings(settings):
            log.warning(code, reason=reason, **{"session" if code == "no_password" else "port": subject})
        fix_socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)  # finds a dead client that has no heartbeat
        running = Running(fix_socket.getsockname()[1], http_socket.getsockname()[1], venue)
        http = HttpServer(create_app(venue, settings.http), http_tls, settings.http)
        http_task = asyncio.create_task(http.serve([http_socket.dup()]))
        try:
            async with asyncio.TaskGroup() as group:
                trading = group.create_task(venue.run())
                acceptor = group.create_task(accept(fix_socket, fix_tls, venue.pipeline.new_link, settings.fix))
                await venue.pipeline.perform(venue.settle)  # the first turn brings every instrument up to date
                on_ready(running)
                await trading
                acceptor.cancel()
            await _wait_for_clients(venue)
            log.info("stopped")
        except ExceptionGroup as failures:
            cause = _first_cause(failures)
            log.error("failed", reason=str(cause), exc_info=None if isinstance(cause, ParkettError) else cause)
            raise cause from None
        finally:
            for link in venue.switchboard.links():
                link.abort()
            http.stopping.set()
            await http_task


def listen(name: str, host: str, port: int) -> socket.socket:
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address[:2], family=family, backlog=socket.SOMAXCONN)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        flag = f"--{name.lower()}-port"
        hint = f"; stop what uses it, or choose another with {flag}" if "in use" in cause else ""
        raise ParkettError(f"cannot listen for {name} on {host} port {port}: {cause}{hint}") from error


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
