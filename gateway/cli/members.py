"""The commands of `parkett admin` for members, traders and sessions."""

import getpass
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from gateway.cli.http import HttpOptions, Reason, Settings, pairs
from gateway.cli.options import with_shared_options
from gateway.errors import ParkettError

app = typer.Typer()

Member = Annotated[str | None, typer.Argument(metavar="MEMBER")]
Trader = Annotated[str | None, typer.Option(help="Only this trader of the member.")]
Session = Annotated[str | None, typer.Option(metavar="COMP_ID", help="A session, in place of a member.")]


def _path(member: str | None, session: str | None = None, **parts: str | None) -> list[str]:
    """`parts` are a trader and a client, under their routes' names."""
    given = [word for name, value in parts.items() if value is not None for word in (name, value)]
    if session is not None and member is None and not given:
        return ["sessions", session]
    if member is None or session is not None or len(given) > 2:
        raise ParkettError("name a member, with one trader or client at most; or give --session alone")
    return ["members", member, *given]


@app.command()
@with_shared_options
def members(options: HttpOptions) -> None:
    """List the members."""
    options.call("members")


@app.command()
@with_shared_options
def member(options: HttpOptions, member: str) -> None:
    """Show a member, with its sessions, kills and suspensions."""
    options.call("members", member)


def _kill_command(action: str) -> Callable[..., None]:
    @with_shared_options
    def switch(
        options: HttpOptions,
        member: Member = None,
        trader: Trader = None,
        client: Annotated[str | None, typer.Option(help="Only this client of the member, by short code.")] = None,
        session: Session = None,
        reason: Reason = None,
    ) -> None:
        options.call(*_path(member, session, traders=trader, clients=client), action, body={"reason": reason})

    return switch


app.command("kill", help="Cancel the orders of a member, trader, client or session, and block new ones.")(
    _kill_command("kill")
)
app.command("release", help="Lift a kill, whoever made it.")(_kill_command("release"))


@app.command()
@with_shared_options
def suspend_member(
    options: HttpOptions,
    member: str,
    reason: Annotated[str, typer.Option(help="Why; it goes into the journal.")],
    trader: Trader = None,
    last_day: Annotated[str | None, typer.Option(metavar="DATE", help="Default: until reinstated.")] = None,
) -> None:
    """Suspend a member or one of its traders, and cancel its orders."""
    options.call(*_path(member, traders=trader), "suspend", body={"reason": reason, "last_day": last_day})


@app.command()
@with_shared_options
def reinstate(options: HttpOptions, member: str, trader: Trader = None, reason: Reason = None) -> None:
    """End the suspension of a member or a trader."""
    options.call(*_path(member, traders=trader), "reinstate", body={"reason": reason})


@app.command()
@with_shared_options
def throttle(
    options: HttpOptions,
    per_second: Annotated[int, typer.Argument(min=0, help="0 switches it off.")],
    session: Annotated[str | None, typer.Option(metavar="COMP_ID")] = None,
    member: str | None = None,
    market: str | None = None,
    each_member: Annotated[bool, typer.Option("--each-member", help="With --market: for each member in it.")] = False,
    reason: Reason = None,
) -> None:
    """Set the rate of a session, a member or a market."""
    given = [each for each in (("sessions", session), ("members", member), ("markets", market)) if each[1]]
    if len(given) != 1 or (each_member and not market):
        raise ParkettError("give one of --session, --member and --market; --each-member goes with --market")
    key = "member_orders_per_second" if each_member else "orders_per_second"
    options.call(given[0][0], given[0][1] or "", "throttle", body={key: per_second, "reason": reason})


@app.command()
@with_shared_options
def add_member(options: HttpOptions, member: str, settings: Settings = None, reason: Reason = None) -> None:
    """Admit a member, with the configuration's keys and cleared_by: market_maker=true cleared_by=BANK"""
    options.call("members", body=pairs(settings) | {"id": member, "reason": reason})


@app.command()
@with_shared_options
def add_trader(
    options: HttpOptions, member: str, trader: str, settings: Settings = None, reason: Reason = None
) -> None:
    """Add a trader, with the configuration's keys: max_order_quantity=1000"""
    options.call("traders", body=pairs(settings) | {"id": trader, "member": member, "reason": reason})


@app.command()
@with_shared_options
def add_session(options: HttpOptions, comp_id: str, settings: Settings = None, reason: Reason = None) -> None:
    """Add a session, with the configuration's keys: member=RED password=- (a dash reads it from standard input)"""
    body = pairs(settings) | {"comp_id": comp_id, "reason": reason}
    if body.get("password") == "-":
        body["password"] = getpass.getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    options.call("sessions", body=body)


@app.command()
@with_shared_options
def remove(
    options: HttpOptions, member: Member = None, trader: Trader = None, session: Session = None, reason: Reason = None
) -> None:
    """Remove a member, a trader or a session, and cancel its orders."""
    options.call(*_path(member, session, traders=trader), "remove", body={"reason": reason})


@app.command()
@with_shared_options
def unmapped(options: HttpOptions) -> None:
    """List the short codes that have been used, and have no long code."""
    options.call("short-codes", "unmapped")
