"""The commands of `parkett admin` for busts and negotiated trades."""

from typing import Annotated

import typer

from gateway.cli.http import HttpOptions, Reason
from gateway.cli.options import with_shared_options
from gateway.errors import ParkettError

app = typer.Typer()


@app.command()
@with_shared_options
def busts(options: HttpOptions) -> None:
    """List today's requests for a bust."""
    options.call("busts")


@app.command()
@with_shared_options
def request_bust(options: HttpOptions, trade_id: str, member: str, reason: Reason = None) -> None:
    """Enter a request for a bust that a party has made by other means than FIX."""
    options.call("trades", trade_id, "request-bust", body={"member": member, "reason": reason})


@app.command()
@with_shared_options
def bust(
    options: HttpOptions,
    trade_id: str,
    ground: Annotated[str, typer.Argument(help="malfunction, missed_interruption or obvious_error.")],
    reason: Reason = None,
) -> None:
    """Bust a trade, as a party has asked."""
    options.call("trades", trade_id, "bust", body={"ground": ground, "reason": reason})


@app.command()
@with_shared_options
def decline_bust(options: HttpOptions, trade_id: str, reason: Reason = None) -> None:
    """Decide that a trade stands."""
    options.call("trades", trade_id, "decline-bust", body={"reason": reason})


@app.command()
@with_shared_options
def negotiated(
    options: HttpOptions,
    symbol: Annotated[str | None, typer.Argument()] = None,
    allowed: Annotated[bool | None, typer.Option("--on/--off", help="For that instrument.")] = None,
    reason: Reason = None,
) -> None:
    """List the negotiated trades that wait for confirmation, or switch them off or on for an instrument."""
    if symbol is None and allowed is None:
        options.call("negotiated-trades")
    elif symbol is None or allowed is None:
        raise ParkettError("give a symbol with --on or --off, or neither")
    else:
        options.act(symbol, False, "negotiated-trades", allowed=allowed, reason=reason)
