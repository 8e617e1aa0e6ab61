"""`parkett client`: trade by hand. Each command logs on, does one thing, shows the replies and logs off."""

import contextlib
from collections.abc import Callable
from typing import Annotated

import typer

from engine.orders import Validity
from gateway.cli.options import FixOptions, with_shared_options
from gateway.client import Client, ClientError, Reply
from gateway.client.describe import SIDES, describe, is_refusal

app = typer.Typer(no_args_is_help=True, help="Trade by hand, over FIX.")

OrderId = Annotated[str, typer.Argument(metavar="ID", help="The order's ClOrdID, or the venue's OrderID.")]


def _entry_command(side: str) -> Callable[..., None]:
    @with_shared_options
    def enter(
        options: FixOptions,
        symbol: str,
        quantity: int,
        price: Annotated[str | None, typer.Argument(help="Leave it out for a market order.")] = None,
        validity: Validity = Validity.DAY,
        cl_ord_id: Annotated[str | None, typer.Option("--id", help="The ClOrdID. Default: a new one.")] = None,
        account: Annotated[str | None, typer.Option(help="Account(1).")] = None,
        text: Annotated[str | None, typer.Option(help="Text(58).")] = None,
    ) -> None:
        # Persistent, or a session that cancels on disconnect would lose the order as this command ends.
        fields = {18: "H", 1: account, 58: text} | ({11: cl_ord_id} if cl_ord_id else {})
        with _connect(options) as client:
            client.order(side, symbol, quantity, price, validity=validity, fields=fields)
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
) -> None:
    """Change an open order's quantity or price."""
    if quantity is None and price is None:
        raise ClientError("give --quantity, --price or both")
    with _connect(options) as client:
        order = _find(client, order_id)
        limit = None if price == "market" else price or order.get(44)
        client.amend(order[11], SIDES[order[54]], order[55], order[38] if quantity is None else quantity, limit)
        _show_answer(client)


@app.command()
@with_shared_options
def cancel(options: FixOptions, order_id: OrderId) -> None:
    """Cancel an open order."""
    with _connect(options) as client:
        order = _find(client, order_id)
        client.cancel(order[11], SIDES[order[54]], order[55])
        _show_answer(client)


@app.command()
@with_shared_options
def cancel_all(options: FixOptions, symbol: Annotated[str | None, typer.Argument()] = None) -> None:
    """Cancel the session's orders, in one instrument or all."""
    with _connect(options) as client:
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


def _connect(options: FixOptions) -> Client:
    client = options.connect()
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
        if reply.get(150) != "I":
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
