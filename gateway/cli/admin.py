"""`parkett admin`: the operator's actions over HTTP. Each prints the venue's JSON answer."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from typing import Annotated
from urllib.parse import quote

import typer

from engine.commands import Action
from gateway.cli.options import Config, connection_option, reachable, with_shared_options
from gateway.errors import ParkettError
from gateway.settings.loader import load_settings

app = typer.Typer(no_args_is_help=True, help="Operate a running venue, over HTTP.")

Reason = Annotated[str | None, typer.Option(help="Why; it goes into the journal.")]

_TIMEOUT_S = 120
_ACTIONS = {
    Action.HALT: "Halt an instrument for a technical reason.",
    Action.SUSPEND: "Suspend an instrument.",
    Action.RESUME: "Resume after a halt or a suspension, through an auction.",
    Action.FREEZE: "Freeze the book of an extended volatility interruption.",
    Action.UNCROSS: "End an extended volatility interruption, frozen or not, at its auction price.",
}


@dataclass(frozen=True)
class HttpOptions:
    """What is not given comes from the venue's configuration."""

    config: Config = None
    token: Annotated[str | None, connection_option("The operator's token; or set PARKETT_HTTP_OPERATOR_TOKEN.")] = None
    host: Annotated[str | None, connection_option("The venue's host.")] = None
    port: Annotated[int | None, connection_option("The venue's HTTP port.", min=1, max=65_535)] = None

    def call(self, *path: str, body: dict[str, object] | None = None) -> None:
        http = load_settings(self.config).http
        host, port = self.host or reachable(http.host), self.port or http.port
        token = self.token or http.operator_token.get_secret_value()
        if not token.isprintable():
            raise ParkettError("the token holds a control character")
        headers = {"Authorization": f"Bearer {token}".encode(), "Content-Type": b"application/json"}
        url = "/api/" + "/".join(quote(part, safe="", errors="replace") for part in path)
        try:
            connection = HTTPConnection(host, port, timeout=_TIMEOUT_S)
            connection.request("GET" if body is None else "POST", url, json.dumps(body) if body else None, headers)
            with connection.getresponse() as response:
                answer = json.load(response)
        except (HTTPException, ValueError):
            raise ParkettError(f"{host} port {port} did not answer as a venue's HTTP port does") from None
        except OSError as error:
            raise ParkettError(f"cannot reach the venue at {host} port {port}: {error.strerror or error}") from None
        if response.status != 200:
            raise ParkettError(f"{answer.get('code', response.status)}: {answer.get('detail', response.reason)}")
        print(_layout(answer))


@app.command()
@with_shared_options
def instruments(options: HttpOptions) -> None:
    """List the instruments, with their phases and prices."""
    options.call("instruments")


@app.command()
@with_shared_options
def instrument(options: HttpOptions, symbol: str) -> None:
    """Show an instrument, with its book."""
    options.call("instruments", symbol)


def _action_command(action: Action) -> Callable[..., None]:
    @with_shared_options
    def operate(options: HttpOptions, symbol: str, reason: Reason = None) -> None:
        options.call("instruments", symbol, action, body={"reason": reason})

    return operate


for _action, _help in _ACTIONS.items():
    app.command(_action, help=_help)(_action_command(_action))


@app.command()
@with_shared_options
def member(options: HttpOptions, member: str) -> None:
    """Show whether a member is killed, and how many orders it has open."""
    options.call("members", member)


@app.command()
@with_shared_options
def kill(options: HttpOptions, member: str, reason: Reason = None) -> None:
    """Cancel all of a member's orders, and block new ones."""
    options.call("members", member, "kill", body={"reason": reason})


@app.command()
@with_shared_options
def release(options: HttpOptions, member: str, reason: Reason = None) -> None:
    """Let a killed member enter orders again."""
    options.call("members", member, "release", body={"reason": reason})


@app.command()
@with_shared_options
def clock(
    options: HttpOptions,
    advance: Annotated[str | None, typer.Option(metavar="SECONDS", help="Move a manual clock on.")] = None,
    reason: Reason = None,
) -> None:
    """Show the venue's clock, or advance it."""
    options.call("clock", body=None if advance is None else {"advance_seconds": advance, "reason": reason})


def _layout(answer: object) -> str:
    """Valid JSON, with one line for each key or item."""
    if isinstance(answer, dict):
        return "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in answer.items()) + "\n}"
    if isinstance(answer, list):
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in answer) + "\n]"
    return json.dumps(answer)
