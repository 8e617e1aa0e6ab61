"""`parkett demo`."""

import asyncio
import contextlib
import signal
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Annotated
from urllib.parse import quote

import typer

from gateway.cli.options import Config, reachable
from gateway.cli.running import run_venue
from gateway.cli.serve import DataDir, LogFormatOption, LogLevelOption, Port
from gateway.cli.traders import Seed, VenueAddress, check_for_crashes
from gateway.client.traders.route import Route
from gateway.errors import printable
from gateway.settings.venue import LogFormat, LogLevel, Settings

if TYPE_CHECKING:
    from gateway.server import Running


def demo(
    config: Config = None,
    data_dir: DataDir = None,
    fix_port: Port = None,
    http_port: Port = None,
    log_format: LogFormatOption = None,
    log_level: LogLevelOption = None,
    seed: Seed = 1,
    day: Annotated[bool, typer.Option("--day", help="Run one whole trading day in ten minutes, then stop.")] = False,
) -> None:
    """Run a venue with simulated traders, until SIGINT or SIGTERM."""
    from gateway.cli.demo_settings import demo_settings, with_scaled_day

    settings = demo_settings(config, data_dir, fix_port, http_port, day)
    settings, closes_at_us = with_scaled_day(settings) if day else (settings, None)
    _Demo(settings, seed, closes_at_us).run(log_format, log_level)


class _Demo:
    """The venue has the main thread, and the traders one of their own."""

    def __init__(self, settings: Settings, seed: int, closes_at_us: int | None) -> None:
        from gateway.client.traders.floor import Floor

        self._settings = settings
        self._closes_at_us = closes_at_us
        self._route: Route
        self._floor = Floor(settings, lambda session: self._route.connect(session), seed)
        self._threads = ThreadPoolExecutor(1, "traders")
        self._trading: Future[None] | None = None
        self._tasks: list[asyncio.Task[None]] = []

    def run(self, log_format: LogFormat | None, log_level: LogLevel | None) -> None:
        with self._threads:
            try:
                run_venue(self._settings, log_format, log_level, self._start)
            finally:
                self._floor.stopping.set()
        if self._trading is not None:
            self._trading.result()
        check_for_crashes(self._floor)

    def _start(self, running: "Running") -> None:
        _tell(_welcome(self._settings, running, self._closes_at_us is not None))
        self._route = VenueAddress(port=running.fix_port).route(self._settings)
        self._trading = self._threads.submit(self._floor.run)
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, self._floor.stopping.set)
        self._tasks.append(asyncio.create_task(self._stop_after_traders(running, self._trading)))
        if self._closes_at_us is not None:
            self._tasks.append(asyncio.create_task(self._end_day(running, self._closes_at_us)))

    async def _stop_after_traders(self, running: "Running", trading: Future[None]) -> None:
        """They log out first. Whatever else has ended them is raised once the venue has stopped."""
        with contextlib.suppress(Exception):
            await asyncio.wrap_future(trading)
        running.venue.pipeline.stop()

    async def _end_day(self, running: "Running", closes_at_us: int) -> None:
        from gateway.venue.pipeline import StoppingError

        venue = running.venue
        with contextlib.suppress(StoppingError):
            while (left_us := closes_at_us - venue.markets.now_us) > 0:
                await asyncio.sleep(min(venue.clock.real_seconds(left_us), 1))
                await venue.pipeline.perform(venue.settle)  # a turn, which runs the timers that are due
            _tell(f"The day is over. Its reports: parkett report statistics --data-dir {self._settings.data_dir}")
        self._floor.stopping.set()


def _welcome(settings: Settings, running: "Running", is_day: bool) -> str:
    host, scheme = reachable(settings.http.host), "https" if settings.http.tls_certificate else "http"
    token = quote(settings.http.operator_token.get_secret_value(), safe="")
    hours = f"One trading day at {settings.clock.speed} times real speed" if is_day else "Simulated traders are at work"
    sessions = [each.comp_id for each in settings.sessions if not each.comp_id.startswith("SIM-")]
    lines = [
        f"{hours}. Ctrl-C stops the venue.",
        f"  Console  {scheme}://{f'[{host}]' if ':' in host else host}:{running.http_port}/#token={token}",
        f"  FIX      {reachable(settings.fix.host)} port {running.fix_port}, TargetCompID {settings.comp_id}",
        f"  Sessions {', '.join(sessions[:5]) or 'none'}{', ...' if sessions[5:] else ''}",
        f"  Journal  {settings.data_dir}",
    ]
    return "\n".join(["", *map(printable, lines), ""])


def _tell(text: str) -> None:
    with contextlib.suppress(OSError):  # as with the log, a reader that has gone does not stop trading
        sys.stderr.write(text + "\n")
        sys.stderr.flush()
