"""`parkett admin fault`: make the venue misbehave towards one session."""

from typing import Annotated

import typer

from gateway.cli.http import HttpOptions, Reason
from gateway.cli.options import with_shared_options

app = typer.Typer(no_args_is_help=True, help="Deal a fault to one session. The venue needs faults = true.")

Count = Annotated[int, typer.Option(metavar="N", help="How many.")]


def _deal(options: HttpOptions, session: str, fault: str, **body: object) -> None:
    options.call("sessions", session, "faults", fault, body=body)


@app.command()
@with_shared_options
def show(options: HttpOptions, session: Annotated[str | None, typer.Argument()] = None) -> None:
    """Show the faults in force, for one session or all."""
    options.call(*(["faults"] if session is None else ["sessions", session, "faults"]))


@app.command()
@with_shared_options
def drop(options: HttpOptions, session: str, reason: Reason = None) -> None:
    """Close the connection, with no Logout."""
    _deal(options, session, "drop", reason=reason)


@app.command()
@with_shared_options
def skip(options: HttpOptions, session: str, count: Count = 1, reason: Reason = None) -> None:
    """Skip outgoing sequence numbers."""
    _deal(options, session, "skip", count=count, reason=reason)


@app.command()
@with_shared_options
def resend(options: HttpOptions, session: str, count: Count = 10, reason: Reason = None) -> None:
    """Send the latest messages again, as PossDup."""
    _deal(options, session, "resend", count=count, reason=reason)


@app.command()
@with_shared_options
def delay(options: HttpOptions, session: str, seconds: str, reason: Reason = None) -> None:
    """Hold back every reply for so long, until cleared."""
    _deal(options, session, "delay", seconds=seconds, reason=reason)


@app.command()
@with_shared_options
def withhold_heartbeats(options: HttpOptions, session: str, reason: Reason = None) -> None:
    """Send no Heartbeat, even to a TestRequest, until cleared."""
    _deal(options, session, "withhold-heartbeats", reason=reason)


@app.command()
@with_shared_options
def reject(options: HttpOptions, session: str, count: Count = 1, reason: Reason = None) -> None:
    """Reject the next order."""
    _deal(options, session, "reject", count=count, reason=reason)


@app.command()
@with_shared_options
def cancel(
    options: HttpOptions,
    session: str,
    order_id: Annotated[int | None, typer.Argument(help="Default: its newest open order.")] = None,
    reason: Reason = None,
) -> None:
    """Cancel an order unasked."""
    _deal(options, session, "cancel", order_id=order_id, reason=reason)


@app.command()
@with_shared_options
def clear(options: HttpOptions, session: str, reason: Reason = None) -> None:
    """End the session's faults."""
    _deal(options, session, "clear", reason=reason)
