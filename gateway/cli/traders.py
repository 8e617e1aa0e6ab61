"""`parkett traders`."""

import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.options import ConnectionOptions, connection_option, places, with_shared_options
from gateway.client.traders.route import Route
from gateway.errors import ParkettError
from gateway.settings.loader import load_settings
from gateway.settings.venue import Settings

if TYPE_CHECKING:
    from gateway.client.traders.floor import Floor

MARKET_DEMO = Path("market-demo")
Seed = Annotated[int, typer.Option(metavar="N", help="Chooses the prices' paths, the orders and the shocks.")]


@dataclass(frozen=True)
class VenueAddress(ConnectionOptions):
    host: Annotated[str | None, connection_option("The venue's host.")] = None
    port: Annotated[int | None, connection_option("The venue's FIX port.", min=1, max=65_535)] = None
    standby_host: Annotated[str | None, connection_option("Its standby's host. Default: the venue's.")] = None
    standby_port: Annotated[int | None, connection_option("Its standby's FIX port.", min=1, max=65_535)] = None

    def route(self, settings: Settings) -> Route:
        """To the partition that the settings name, if they have any."""
        primary, *standbys = places(settings, settings.partition, "fix", self.host, self.port)
        if self.standby_host or self.standby_port:
            host, port = standbys[0] if standbys else primary
            standbys = [(self.standby_host or host, self.standby_port or port)]
        return Route([primary, *standbys], settings.comp_id, self.tls_context(settings.fix))

    def parts(self, settings: Settings) -> list[Settings]:
        """For each process that the traders log on to."""
        if settings.partition is not None or not settings.partitions:
            return [settings]
        if self.host or self.port or self.standby_host or self.standby_port:
            raise ParkettError("the venue has partitions, each with its address; say with --partition whose this is")
        return [settings.model_copy(update={"partition": each.id}) for each in settings.partitions]


@with_shared_options
def traders(address: VenueAddress, seed: Seed = 1) -> None:
    """Run the simulated traders against a venue, until SIGINT or SIGTERM."""
    from gateway.cli.logs import logging_to_stderr
    from gateway.client.traders.floor import Floor

    settings = load_settings(address.config or MARKET_DEMO, partition=address.partition)
    floors = [Floor(each, address.route(each).connect, seed) for each in address.parts(settings)]

    def stop(*_: object) -> None:
        for floor in floors:
            floor.stopping.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    # In threads, since a signal's handler must not set an event that its own thread awaits.
    with logging_to_stderr(settings.log.format, settings.log.level), ThreadPoolExecutor(len(floors)) as threads:
        runs = [threads.submit(floor.run) for floor in floors]
        for run in runs:
            run.add_done_callback(stop)  # what ends one, such as the wrong configuration, ends all
        for run in runs:
            run.result()
    check_for_crashes(*floors)


def check_for_crashes(*floors: "Floor") -> None:
    if crashes := sum(each.crashes for each in floors):
        raise ParkettError(f"a simulated trader crashed {crashes} times; see trader_crashed in the log")
