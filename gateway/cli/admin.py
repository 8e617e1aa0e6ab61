"""`parkett admin`: the operator's actions over HTTP. Each prints the venue's JSON answer."""

import sys
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from engine.commands import Action
from engine.phases import Phase
from engine.rulebook import Limit
from gateway.cli import faults, members, trades
from gateway.cli.http import HttpOptions, Reason, Settings, pairs, whole_lines
from gateway.cli.options import with_shared_options
from gateway.errors import ParkettError, printable

app = typer.Typer(no_args_is_help=True, help="Operate a running venue, over HTTP.")

Target = Annotated[str, typer.Argument(metavar="SYMBOL", help="An instrument; with --market, a market.")]
WholeMarket = Annotated[bool, typer.Option("--market", help="Act on every instrument of the market so named.")]

_ACTIONS = {
    Action.HALT: "Halt an instrument for a technical reason.",
    Action.SUSPEND: "Suspend an instrument.",
    Action.RESUME: "Resume after a halt or a suspension, through an auction.",
    Action.FREEZE: "Freeze the book of an extended volatility interruption.",
    Action.UNCROSS: "End an extended volatility interruption, frozen or not, at its auction price.",
    Action.AUCTION: "Call an intraday auction.",
}


@app.command()
@with_shared_options
def instruments(options: HttpOptions) -> None:
    """List the instruments, with their phases and prices."""
    options.call("instruments")


@app.command()
@with_shared_options
def partitions(options: HttpOptions) -> None:
    """List the partitions, with whether each is reachable and has confirmed every kill."""
    options.call("partitions")


@app.command()
@with_shared_options
def instrument(options: HttpOptions, symbol: str) -> None:
    """Show an instrument, with its book."""
    options.call("instruments", symbol)


def _action_command(action: Action) -> Callable[..., None]:
    @with_shared_options
    def operate(options: HttpOptions, target: Target, market: WholeMarket = False, reason: Reason = None) -> None:
        options.act(target, market, action, reason=reason)

    return operate


for _action, _help in _ACTIONS.items():
    app.command(_action, help=_help)(_action_command(_action))


@app.command()
@with_shared_options
def markets(options: HttpOptions) -> None:
    """List the markets, with their instruments' phases."""
    options.call("markets")


@app.command("list")
@with_shared_options
def add(options: HttpOptions, symbol: str, settings: Settings, reason: Reason = None) -> None:
    """List a new instrument, with the configuration's keys: market=MAIN reference_price=1000 liquidity_band=3"""
    options.call("instruments", body=pairs(settings) | {"symbol": symbol, "reason": reason})


@app.command()
@with_shared_options
def delist(options: HttpOptions, symbol: str, reason: Reason = None) -> None:
    """Cancel an instrument's orders, and take it off the venue."""
    options.act(symbol, False, "delist", reason=reason)


@app.command()
@with_shared_options
def adjust(
    options: HttpOptions, target: Target, settings: Settings, market: WholeMarket = False, reason: Reason = None
) -> None:
    """Change prices or parameters: reference_price=500 dynamic_corridor_pct=5 order_types=limit,market"""
    body = pairs(settings) | {"reason": reason}
    options.call("markets" if market else "instruments", target, "adjust", body=body)


@app.command()
@with_shared_options
def lift(
    options: HttpOptions,
    target: Target,
    limit: Limit,
    value: str,
    seconds: Annotated[int, typer.Option(help="For how long. 0 ends an earlier lift.")],
    member: Annotated[str | None, typer.Option(help="Default: every member.")] = None,
    market: WholeMarket = False,
    reason: Reason = None,
) -> None:
    """Raise a pre-trade limit for a time."""
    options.act(target, market, "lift", limit=limit, value=value, seconds=seconds, member=member, reason=reason)


def _close_command(action: str) -> Callable[..., None]:
    @with_shared_options
    def move(
        options: HttpOptions, target: Target, seconds: int, market: WholeMarket = False, reason: Reason = None
    ) -> None:
        options.act(target, market, action, seconds=seconds, reason=reason)

    return move


app.command("shorten", help="Bring today's close forward.")(_close_command("shorten"))
app.command("extend", help="Put today's close back, by no more than trading was halted.")(_close_command("extend"))


@app.command()
@with_shared_options
def skip(
    options: HttpOptions, target: Target, phase: Phase, market: WholeMarket = False, reason: Reason = None
) -> None:
    """Leave out a phase that has not begun today."""
    options.act(target, market, "skip", phase=phase, reason=reason)


@app.command()
@with_shared_options
def fx(
    options: HttpOptions,
    currency: Annotated[str | None, typer.Argument()] = None,
    rate: Annotated[str | None, typer.Argument(help="HUF for one unit.")] = None,
    reason: Reason = None,
) -> None:
    """Show the exchange rates, or set one."""
    if currency is None:
        options.call("fx")
    elif rate is None:
        raise ParkettError(f"give the rate too: HUF for one {currency}")
    else:
        options.call("fx", currency, body={"rate": rate, "reason": reason})


@app.command()
@with_shared_options
def cancel(options: HttpOptions, order_id: int, reason: Reason = None) -> None:
    """Cancel one order, by its OrderID."""
    options.call("orders", str(order_id), "cancel", body={"reason": reason})


@app.command()
@with_shared_options
def upload(
    options: HttpOptions,
    kind: Annotated[str, typer.Argument(help="instruments, members, long-codes, settlement-prices or positions.")],
    file: Path,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: . or ,")] = None,
    dates: Annotated[str | None, typer.Option(help="The order in a date: dmy or mdy.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Of a CSV file, as cp1252.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Of a workbook.")] = None,
    reason: Reason = None,
) -> None:
    """Apply a CSV or xlsx file, whole or not at all."""
    try:
        data = file.read_bytes()
    except OSError as error:
        raise ParkettError(f"{file}: {error.strerror}") from None
    query = {"decimal": decimal, "dates": dates, "encoding": encoding, "sheet": sheet, "reason": reason}
    options.call("uploads", kind, body=data, query=query | {"name": file.name[:200], "who": options.operator})


@app.command()
@with_shared_options
def otr(options: HttpOptions) -> None:
    """Show today's order-to-trade ratios so far."""
    options.call("reports", "otr")


@app.command()
@with_shared_options
def clock(
    options: HttpOptions,
    advance: Annotated[str | None, typer.Option(metavar="SECONDS", help="Move a manual clock on.")] = None,
    reason: Reason = None,
) -> None:
    """Show the venue's clock, or advance it."""
    options.call("clock", body=None if advance is None else {"advance_seconds": advance, "reason": reason})


@app.command()
@with_shared_options
def sessions(options: HttpOptions) -> None:
    """List the sessions, with their sequence numbers and why a logon last failed."""
    options.call("sessions")


@app.command()
@with_shared_options
def sequence(
    options: HttpOptions,
    session: str,
    next_in: Annotated[int | None, typer.Option(min=1, help="The number that the venue is to expect.")] = None,
    next_out: Annotated[int | None, typer.Option(min=1, help="The number that it is to send.")] = None,
    reset: Annotated[bool, typer.Option("--reset", help="Both 1.")] = False,
    reason: Reason = None,
) -> None:
    """Show a session's sequence numbers, or set them while it is logged out."""
    if reset and (next_in or next_out):
        raise ParkettError("give either --reset or the numbers")
    if reset:
        options.call("sessions", session, "reset", body={"reason": reason})
    elif next_in or next_out:
        options.call("sessions", session, "sequence", body={"next_in": next_in, "next_out": next_out, "reason": reason})
    else:
        options.call("sessions", session)


@app.command()
@with_shared_options
def logout(options: HttpOptions, session: str, reason: Reason = None) -> None:
    """Log a session out."""
    options.call("sessions", session, "logout", body={"reason": reason})


@app.command()
@with_shared_options
def log(
    options: HttpOptions, session: str, since: Annotated[datetime | None, typer.Option(help="In UTC.")] = None
) -> None:
    """Print a session's traffic as a FIX log. On a terminal, | stands for the separator."""
    query = None if since is None else {"since": since.replace(tzinfo=UTC).isoformat()}
    with options.request("sessions", session, "log", query=query) as response:
        for line in whole_lines(response):
            if sys.stdout.isatty():
                print(printable(line.rstrip(b"\n").replace(b"\x01", b"|").decode(errors="backslashreplace")))
            else:
                sys.stdout.buffer.write(line)


@app.command()
@with_shared_options
def news(options: HttpOptions, headline: str, text: Annotated[str, typer.Argument()] = "") -> None:
    """Send news to the sessions that take market data."""
    options.call("news", body={"headline": headline, "text": text})


app.add_typer(members.app)
app.add_typer(trades.app)
app.add_typer(faults.app, name="fault")
