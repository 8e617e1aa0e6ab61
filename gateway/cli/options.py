"""Options that several commands share."""

import functools
import inspect
import ssl
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from gateway.cli.addressing import partition_of_id, which_partition
from gateway.client import Client, ClientError
from gateway.errors import ParkettError
from gateway.settings.loader import load_settings
from gateway.settings.venue import HttpSettings, PortSettings, Settings
from gateway.tls import client_context

_PANEL = "Connection"

Config = Annotated[
    Path | None,
    typer.Option(envvar="PARKETT_CONFIG", metavar="FILE", help="The venue's configuration. Default: the demo venue."),
]
Partition = Annotated[
    int | None,
    typer.Option(min=1, metavar="ID", help="Which one, if the venue has partitions; or set PARKETT_PARTITION."),
]


def connection_option(text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=_PANEL, show_default=False, **more)


def reachable(host: str) -> str:
    """Where to find a venue that listens on every address."""
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def places(
    settings: Settings, partition: int | None, kind: Literal["fix", "http"], host: str | None, port: int | None
) -> list[tuple[str, int]]:
    """The hosts and ports to try: a partition's, and then its standby's. `host` and `port` are the user's."""
    listener = settings.fix if kind == "fix" else settings.http
    if partition is None:
        return [(host or reachable(listener.host), port or listener.port)]
    addresses = settings.layout().by_id[partition].addresses
    found = [(each.host, each.fix_port if kind == "fix" else each.http_port) for each in addresses]
    return [(host or found[0][0], port or found[0][1])] if host or port else found


@dataclass(frozen=True)
class ConnectionOptions:
    """What is not given comes from the venue's configuration."""

    config: Config = None
    tls: Annotated[bool, connection_option("Use TLS, and trust the system's authorities.", "--tls")] = False
    ca: Annotated[Path | None, connection_option("Use TLS, and trust this authority.", metavar="FILE")] = None
    cert: Annotated[Path | None, connection_option("A client certificate.", metavar="FILE")] = None
    key: Annotated[Path | None, connection_option("Its key, if not in the same file.", metavar="FILE")] = None

    partition: Annotated[
        int | None, connection_option("Only this partition; or set PARKETT_PARTITION.", min=1, metavar="ID")
    ] = None

    def settings(self) -> Settings:
        return load_settings(self.config, partition=self.partition)

    def tls_context(self, port: PortSettings) -> ssl.SSLContext | None:
        ca = self.ca or (port.tls_ca if isinstance(port, HttpSettings) and not self.tls else None)
        pinned = None if self.tls or ca else port.tls_certificate
        if not (self.tls or ca or self.cert or pinned):
            return None
        return client_context(ca or pinned, pinned is not None, self.cert, self.key)


@dataclass(frozen=True)
class FixOptions(ConnectionOptions):
    session: Annotated[str | None, connection_option("SenderCompID. Default: a trading session.")] = None
    password: Annotated[str | None, connection_option("The session's password.", envvar="PARKETT_PASSWORD")] = None
    host: Annotated[str | None, connection_option("The venue's host.")] = None
    port: Annotated[int | None, connection_option("The venue's FIX port.", min=1, max=65_535)] = None
    target: Annotated[str | None, connection_option("TargetCompID.")] = None
    begin_string: Annotated[str | None, connection_option("FIX.4.2, FIX.4.4 or FIXT.1.1.")] = None

    def default_session(self, prefer_unthrottled: bool = False) -> str:
        candidates = [each for each in load_settings(self.config).sessions if each.role == "trading"]
        if not candidates:
            raise ParkettError(f"{self.config} has no trading session; name one with --session")
        return min(candidates, key=lambda each: prefer_unthrottled and each.orders_per_second > 0).comp_id

    def connect(self, symbol: str | None = None, order_id: str = "") -> Client:
        """With no partition named, to the one that has the instrument or the order."""
        settings = self.settings()
        layout, partition = settings.layout(), settings.partition
        if layout.by_id and partition is None and self.port is None:
            partition = layout.symbols.get(symbol or "") or partition_of_id(layout, order_id)
            if partition is None:
                raise which_partition(layout)
        comp_id = self.session or self.default_session()
        known = next((each for each in settings.sessions if each.comp_id == comp_id), None)
        password = self.password or (known.password.get_secret_value() if known and known.password else None)
        target, tls = self.target or settings.comp_id, self.tls_context(settings.fix)
        version = self.begin_string or (known.begin_string if known else "FIX.4.4")
        problems = []
        for host, port in places(settings, partition, "fix", self.host, self.port):
            try:
                return Client(comp_id, password, host=host, port=port, target=target, begin_string=version, tls=tls)
            except ClientError as error:
                problems.append(str(error))
        raise ClientError("; and at the standby: ".join(problems))


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Spread the dataclass that a command takes first into options of that command."""
    first, *own = inspect.signature(command).parameters.values()
    shared = inspect.signature(first.annotation).parameters

    @functools.wraps(command)
    def run(**values: Any) -> None:
        command(first.annotation(**{name: values.pop(name) for name in shared}), **values)

    parameters = [*own, *shared.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
