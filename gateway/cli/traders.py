"""`parkett traders`."""

import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.options import ConnectionOptions, connection_option, reachable, with_shared_options
from gateway.client import Client
from gateway.errors import ParkettError
from gateway.settings.loader import load_settings
from gateway.settings.venue import SessionSettings, Settings

if TYPE_CHECKING:
    from gateway.client.traders.floor import Floor

MARKET_DEMO = Path("market-demo")
Seed = Annotated[int, typer.Option(metavar="N", help="Chooses the prices' paths, the orders and the shocks.")]

_TIMEOUT_S = 5  # the traders take turns, so all of them wait for one that gets no answer


@dataclass(frozen=True)
class VenueAddress(ConnectionOptions):
    host: Annotated[str | None, connection_option("The venue's host.")] = None
    port: Annotated[int | None, connection_option("The venue's FIX port.", min=1, max=65_535)] = None

    def connect(self, settings: Settings, session: SessionSettings) -> Client:
        return Client(
            session.comp_id,
            session.password.get_secret_value() if session.password else None,
            host=self.host or reachable(settings.fix.host),
            port=self.port or settings.fix.port,
            target=settings.comp_id,
            timeout_s=_TIMEOUT_S,
            begin_string=session.begin_string,
            tls=self.tls_context(settings.fix),
        )


@with_shared_options
def traders(address: VenueAddress, seed: Seed = 1) -> None:
    """Run the simulated traders against a venue, until SIGINT or SIGTERM."""
    from gateway.cli.logs import logging_to_stderr
    from gateway.client.traders.floor import Floor

    settings = load_settings(address.config or MARKET_DEMO)
    floor = Floor(settings, lambda session: address.connect(settings, session), seed)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: floor.stopping.set())
    # In a thread, since a signal's handler must not set an event that its own thread awaits.
    with logging_to_stderr(settings.log.format, settings.log.level), ThreadPoolExecutor(1) as thread:
        thread.submit(floor.run).result()
    check_for_crashes(floor)


def check_for_crashes(floor: "Floor") -> None:
    if floor.crashes:
        raise ParkettError(f"a simulated trader crashed {floor.crashes} times; see trader_crashed in the log")
