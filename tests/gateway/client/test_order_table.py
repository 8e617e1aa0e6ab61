from datetime import datetime, time

import pytest

from gateway.cli.replay import detect
from gateway.client.order_table import read_order_table
from gateway.errors import ParkettError
from tests.gateway.client.samples import ORDERS
from tests.gateway.tables.samples import as_xlsx

HEAD = "action,id,symbol,side,quantity,price,type,stop_price\nnew,a,T,buy,10,99.5\n"


def outline(data):
    return [(each.msg_type, dict(each.fields)) for each in read_order_table("", data).requests]


@pytest.mark.parametrize(
    "data", [ORDERS.encode(), ("Orders\n\n" + ORDERS.replace(",", ";").replace(".", ",").upper()).encode("utf-16")]
)
def test_rows_become_requests(data):
    assert detect(data) == "csv"
    assert outline(data) == [
        ("D", {55: "TISZA", 54: "1", 38: "10", 40: "2", 44: "100", 59: "0"}),
        ("D", {55: "TISZA", 54: "2", 38: "4", 40: "2", 44: "100", 59: "3"}),
        ("G", {55: "TISZA", 54: "1", 38: "10", 40: "2", 44: "101", 59: "0"}),
        ("D", {55: "TISZA", 54: "2", 38: "3", 40: "1"}),
        ("F", {55: "TISZA", 54: "1"}),
    ]


def test_the_prices_give_the_type_unless_a_row_names_it():
    requests = outline(f"{HEAD}amend,a,,,,,market\nnew,b,T,sell,1,,,90\namend,b,,,,89".encode())
    assert [(each[40], each.get(44), each.get(99)) for _, each in requests] == [
        ("2", "99.5", None), ("1", None, None), ("3", None, "90"), ("4", "89", "90"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("0", "90,5"),
        ("11:59", "12:00:30.5 PM"),
        ("20260304-23:59:00", "20260305-00:00:30.500"),
        ("2026-03-04T10:00:00+01:00", "2026-03-04T09:01:30.5Z"),
        ("13/03/2026 23:59", "14/03/2026 00:00:30,5"),
        (time(9), time(9, 1, 30, 500_000)),
        (datetime.fromisoformat("2026-03-04"), datetime.fromisoformat("2026-03-04 00:01:30.5")),
    ],
)
def test_times_that_are_a_minute_and_a_half_apart(first, second):
    rows = [["time", "side", "quantity"], [first, "buy", "1"], [second, "buy", "1"]]
    data = "\n".join(map(";".join, rows)).encode() if isinstance(first, str) else as_xlsx(rows)
    early, late = read_order_table("", data, "T").requests
    assert late.time_s - early.time_s == 90.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "cancel,b", "row 3: there is no order 'b' to cancel"),
        (HEAD + "cancel,a\namend,a,,,5", "row 4: there is no order 'a' to amend"),
        (HEAD + "cancel,,T", "row 3: the action cancel needs the id"),
        (HEAD + "new,a,T,buy,1,1", "row 3: the id 'a' is an earlier order's"),
        (HEAD + "amend,a,,sell", "row 3: the side of order 'a' is buy"),
        (HEAD + "new,b,,buy,1,1", "row 3: a new order needs a symbol"),
        (HEAD + "new,b,T,buy,1,,limit", "row 3: a limit order needs a price"),
        (HEAD + "new,b,T,buy,1,0", "row 3: the price 0 is not above 0"),
        (HEAD + "new,b,T,hold,1", "row 3, column side: 'hold' is not a known word"),
        (ORDERS.replace("09:30:00.100", "25:00"), "row 3, column time: '25:00' is not a time"),
        (ORDERS.replace("09:30:00.100", "5"), "row 3: the time is a number of seconds, but in earlier rows"),
        (ORDERS.replace("RED1,cancel", ",cancel"), "row 6: there is no order 'a' to cancel: name its session"),
    ],
)
def test_a_bad_row_is_named(text, message):
    with pytest.raises(ParkettError, match=f"orders.csv: {message}"):
        read_order_table("orders.csv", text.encode())
