"""Reads a CSV file or a workbook with one request to a row."""

from typing import Any

from gateway.client.recording import Recording, Request, order_fields
from gateway.errors import ParkettError
from gateway.tables import dates, identifiers, numbers, read_table
from gateway.tables.choices import Choice
from gateway.tables.layouts import Column, Layout

_TYPES = {"new": "D", "amend": "G", "cancel": "F"}
_PRICES = {"market": (), "limit": ("price",), "stop": ("stop_price",), "stop_limit": ("price", "stop_price")}

LAYOUT = Layout(
    time=Column(dates.moment, "timestamp, seconds, idő, időpont"),
    session=Column(identifiers.text, "sender, SenderCompID"),
    action=Column(
        Choice(new="order, add, új", amend="replace, modify, change, módosítás", cancel="delete, törlés, visszavonás"),
        "request, művelet",
    ),
    id=Column(identifiers.text, "order id, order, ClOrdID, azonosító"),
    symbol=Column(identifiers.text, "ticker, instrument, contract, szimbólum, értékpapír"),
    side=Column(Choice(buy="b, bid, vétel", sell="s, ask, offer, eladás"), "irány"),
    quantity=Column(numbers.whole, "qty, size, OrderQty, mennyiség"),
    type=Column(Choice(limit="lmt", market="mkt, piaci", stop="stop market", stop_limit=""), "order type, típus"),
    price=Column(numbers.decimal, "limit price, ár"),
    stop_price=Column(numbers.decimal, "stop, StopPx, stop ár"),
    validity=Column(Choice(day="nap, napi", gtc="", ioc="", fok=""), "time in force, tif, érvényesség"),
    account=Column(identifiers.text, "számla"),
)


def read_order_table(name: str, data: bytes, symbol: str | None = None, **notation: str | None) -> Recording:
    """`symbol` is for the rows that have none."""
    recording = Recording(name, "row")
    orders: dict[str, dict[str, dict[str, Any]]] = {}  # the terms of each, by id and session
    time_form = None
    for row in read_table(LAYOUT, data, name, **notation):
        form, time_s = row.values.get("time", (None, None))
        try:
            if form and form != (time_form := time_form or form):
                raise ValueError(f"the time is {form}, but in earlier rows it is {time_form}")
            action = row.values.get("action", "new")
            terms = _new(row.values, symbol, orders) if action == "new" else _changed(row.values, orders)
        except ValueError as error:
            raise ParkettError(f"{recording.place(row.number)}: {error}") from None
        limits = [terms.get(key) for key in ("quantity", "price", "stop_price", "validity") if action != "cancel"]
        fields = order_fields(terms["symbol"], terms["side"], *limits)
        if "account" in row.values and action != "cancel":
            fields.append((1, terms["account"]))
        sender, order = terms.get("session", ""), terms.get("id", "")
        recording.requests.append(Request(row.number, time_s, sender, _TYPES[action], order, fields))
        if action == "cancel":
            del orders[order][sender]
    return recording


def _new(row: dict[str, Any], symbol: str | None, orders: dict[str, dict[str, dict[str, Any]]]) -> dict[str, Any]:
    terms = ({"symbol": symbol} if symbol else {}) | row
    for column in ("symbol", "side", "quantity"):
        if column not in terms:
            raise ValueError(f"a new order needs a {column}{'; fill it in, or give --symbol' * (column == 'symbol')}")
    _check(terms)
    if "id" in terms and orders.setdefault(terms["id"], {}).setdefault(terms.get("session", ""), terms) is not terms:
        raise ValueError(f"the id {terms['id']!r} is an earlier order's; change it, or make the action amend or cancel")
    return terms


def _changed(row: dict[str, Any], orders: dict[str, dict[str, dict[str, Any]]]) -> dict[str, Any]:
    """An empty cell leaves the order's term as it was."""
    if "id" not in row:
        raise ValueError(f"the action {row['action']} needs the id of an order")
    namesakes = orders.get(row["id"], {})
    terms = namesakes.get(row.get("session", ""))
    if "session" not in row and len(namesakes) == 1:
        (terms,) = namesakes.values()
    if terms is None:
        problem = "name its session" if namesakes else "no earlier row enters it, or one cancels it"
        raise ValueError(f"there is no order {row['id']!r} to {row['action']}: {problem}")
    for column in ("symbol", "side"):
        if row.get(column, terms[column]) != terms[column]:
            raise ValueError(f"the {column} of order {row['id']!r} is {terms[column]}, and cannot change")
    if row["action"] == "amend":
        for column in {"price", "stop_price"} - set(_PRICES[row["type"]]) if "type" in row else ("type",):
            terms.pop(column, None)
        terms.update(row)
        _check(terms)
    return terms


def _check(terms: dict[str, Any]) -> None:
    for column in ("quantity", "price", "stop_price"):
        if terms.get(column, 1) <= 0:
            hint = "; leave a market order's empty" * (column == "price")
            raise ValueError(f"the {column} {terms[column]} is not above 0{hint}")
    for column in ("price", "stop_price") if "type" in terms else ():
        if (column in terms) != (column in _PRICES[terms["type"]]):
            raise ValueError(f"a {terms['type']} order {'has no' if column in terms else 'needs a'} {column}")
