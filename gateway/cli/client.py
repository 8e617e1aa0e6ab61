"""`parkett client`: trade by hand. Each command logs on, does one thing, shows the replies and logs off."""

import contextlib
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import Annotated

import typer

from engine.orders import Restriction, Validity
from gateway.cli.options import FixOptions, with_shared_options
from gateway.client import Client, ClientError, Reply
from gateway.client.describe import SIDES, describe, exec_type, is_refusal
from gateway.orders.codes import RESTRICTION_CODES

app = typer.Typer(no_args_is_help=True, help="Trade by hand, over FIX.")

OrderId = Annotated[str, typer.Argument(metavar="ID", help="The order's ClOrdID, or the venue's OrderID.")]
Confirm = Annotated[bool, typer.Option("--confirm", help="Confirm a price that has drawn a warning.")]


def _type_fields(
    price: str | None, stop: str | None, oco: str | None, trail: str | None, to_limit: bool
) -> dict[int, object]:
    if sum([stop is not None, oco is not None, trail is not None, to_limit]) > 1:
        raise ClientError("give only one of --stop, --oco, --trail and --to-limit")
    if (oco is not None and price is None) or ((trail is not None or to_limit) and price is not None):
        raise ClientError("--oco needs a price; --trail and --to-limit take none")
    if trail is not None:
        try:
            return {40: "P", 211: Decimal(trail[:-1]) * 100, 836: 1} if trail.endswith("%") else {40: "P", 211: trail}
        except ArithmeticError:
            raise ClientError(f"--trail {trail} is not a percentage") from None
    if stop is not None:
        return {40: 3 if price is None else 4, 99: stop}
    return {40: "K"} if to_limit else {99: oco}


def _entry_command(side: str) -> Callable[..., None]:
    @with_shared_options
    def enter(
        options: FixOptions,
        symbol: str,
        quantity: int,
        price: Annotated[str | None, typer.Argument(help="Leave it out for a market order.")] = None,
        validity: Annotated[Validity | None, typer.Option(help="Default: day, or gtd with --until.")] = None,
        until: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="A gtd order's last day.")] = None,
        stop: Annotated[str | None, typer.Option(metavar="PRICE", help="A stop, or with a price a stop-limit.")] = None,
        oco: Annotated[str | None, typer.Option(metavar="PRICE", help="The stop price of a one-cancels-other.")] = None,
        trail: Annotated[str | None, typer.Option(metavar="DISTANCE", help="A trailing stop: 5, or 2.5%.")] = None,
        peak: Annotated[int | None, typer.Option(help="An iceberg that shows this much.")] = None,
        to_limit: Annotated[bool, typer.Option("--to-limit", help="A market-to-limit order.")] = False,
        book_or_cancel: Annotated[bool, typer.Option("--book-or-cancel", help="Refused if it would trade.")] = False,
        only: Annotated[Restriction | None, typer.Option(metavar="PHASES", help="As closing_auction.")] = None,
        at_close: Annotated[bool, typer.Option("--at-close", help="Take part in trade-at-close.")] = False,
        confirm: Confirm = False,
        cl_ord_id: Annotated[str | None, typer.Option("--id", help="The ClOrdID. Default: a new one.")] = None,
        account: Annotated[str | None, typer.Option(help="Account(1).")] = None,
        text: Annotated[str | None, typer.Option(help="Text(58).")] = None,
    ) -> None:
        # Persistent, or a session that cancels on disconnect would lose the order as this command ends.
        instructions = "H" + " 6" * book_or_cancel + " a" * (trail is not None) + " c" * confirm
        fields = _type_fields(price, stop, oco, trail, to_limit) | {18: instructions, 1: account, 58: text, 111: peak}
        fields |= {432: until and f"{until:%Y%m%d}", 30625: "Y" if at_close else None}
        fields |= {386: 1, 336: 1, 625: RESTRICTION_CODES[only]} if only else {}
        fields |= {11: cl_ord_id} if cl_ord_id else {}
        if until and validity not in (None, Validity.GTD):
            raise ClientError(f"--until makes it gtd, not {validity}")
        with _connect(options, symbol) as client:
            client.order(side, symbol, quantity, price, validity=validity or ("gtd" if until else "day"), fields=fields)
            _show_answer(client)

    return enter


app.command("buy", help="Enter a buy order.")(_entry_command("buy"))
app.command("sell", help="Enter a sell order.")(_entry_command("sell"))


@app.command()
@with_shared_options
def amend(
    options: FixOptions,
    order_id: OrderId,
    quantity: Annotated[int | None, typer.Option(help="The new total, fills included.")] = None,
    price: Annotated[str | None, typer.Option(help="The new limit, or 'market'.")] = None,
    stop: Annotated[str | None, typer.Option(metavar="PRICE", help="The new stop price.")] = None,
    peak: Annotated[int | None, typer.Option(help="An iceberg's new peak.")] = None,
    confirm: Confirm = False,
) -> None:
    """Change an open order. What is not given stays."""
    if quantity is None and price is None and stop is None and peak is None:
        raise ClientError("give --quantity, --price, --stop or --peak")
    with _connect(options, order_id=order_id) as client:
        order = _find(client, order_id)
        limit = None if price == "market" else price or order.get(44)
        fields: dict[int, object] = {99: stop, 111: peak, 18: "c" if confirm else None}
        if order[40] in ("3", "4", "P"):
            fields[40] = "4" if limit else order[40].replace("4", "3")
        total = order[38] if quantity is None else quantity
        client.amend(order[11], SIDES[order[54]], order[55], total, limit, fields=fields)
        _show_answer(client)


@app.command()
@with_shared_options
def cancel(options: FixOptions, order_id: OrderId) -> None:
    """Cancel an open order."""
    with _connect(options, order_id=order_id) as client:
        order = _find(client, order_id)
        client.cancel(order[11], SIDES[order[54]], order[55])
        _show_answer(client)


@app.command()
@with_shared_options
def cancel_all(options: FixOptions, symbol: Annotated[str | None, typer.Argument()] = None) -> None:
    """Cancel the session's orders, in one instrument or all."""
    with _connect(options, symbol) as client:
        client.cancel_all(symbol)
        _show_answer(client)


@app.command()
@with_shared_options
def orders(options: FixOptions) -> None:
    """List the session's open orders."""
    with _connect(options) as client:
        print("\n".join(describe(order) for order in _open_orders(client)) or "no open orders")


@app.command()
@with_shared_options
def watch(
    options: FixOptions, seconds: Annotated[float | None, typer.Option(min=0, help="Default: until Ctrl-C.")] = None
) -> None:
    """Stay logged on and show reports as they come; on a drop-copy session, the whole member's."""
    with _connect(options) as client, contextlib.suppress(KeyboardInterrupt):
        for reply in client.watch(seconds):
            print(describe(reply), flush=True)


@app.command()
@with_shared_options
def book(
    options: FixOptions, symbol: str, depth: Annotated[int, typer.Option(min=0, help="Levels; 0 for all.")] = 10
) -> None:
    """Show an instrument's public book, from market data."""
    with _connect(options, symbol) as client:
        for side, entry_type in (("ask", 1), ("bid", 0)):
            client.send("V", {262: side, 263: 0, 264: depth, 267: 1, 269: entry_type, 146: 1, 55: symbol})
        for reply in client.replies():
            if reply[35] not in ("W", "Y"):
                print(describe(reply))
            elif reply[35] == "Y":
                raise ClientError(reply[58])
            else:
                levels = [f"{reply[262]}  {each[271]:>12} at {each.get(270, '0')}" for each in reply.entries(269)]
                for line in reversed(levels) if reply[262] == "ask" else levels:
                    print(line.removesuffix(" at 0") + " at market" * line.endswith(" at 0"))


def _connect(options: FixOptions, symbol: str | None = None, order_id: str = "") -> Client:
    client = options.connect(symbol, order_id)
    for reply in client.replies():
        print(f"{describe(reply)}  (while away)", flush=True)
    return client


def _show_answer(client: Client) -> None:
    replies = client.replies()
    for reply in replies:
        print(describe(reply))
    if any(map(is_refusal, replies)):
        raise typer.Exit(1)


def _open_orders(client: Client, also: str | None = None) -> list[Reply]:
    """`also` asks after one ClOrdID as well, which an amendment may have replaced since."""
    client.send("AF", {584: "orders", 585: 7})
    if also:
        client.send("H", {11: also, 54: 7, 790: also})
    found = []
    for reply in client.replies():
        if is_refusal(reply):
            raise ClientError(reply.get(58, "the venue refused to list orders"))
        if exec_type(reply) != "I":
            print(describe(reply))
        elif reply[39] != "8":
            found.append(reply)
    return found


def _find(client: Client, order_id: str) -> Reply:
    found = _open_orders(client, order_id)
    for tag in (790, 37):
        for order in found:
            if order.get(tag) == order_id:
                return order
    raise ClientError(f"this session has no order {order_id}; `parkett client orders` lists the open ones")
