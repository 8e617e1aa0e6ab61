from decimal import Decimal

import pytest

from gateway.client.lobster import read_lobster
from gateway.errors import ParkettError

FLOW = "1.5,1,7,100,5853300,-1\n1.6,2,7,30,5853300,-1\n1.7,4,7,5,5853300,-1\n1.8,7,0,0,-1,-1\n1.9,3,7,65,5853300,-1\n"
PRICE = Decimal("585.33")


@pytest.mark.parametrize(
    "data",
    [
        FLOW.encode(),
        FLOW.replace("\n", "\r\n\r\n").encode("utf-16"),
        ("Apple, June\nTime,Type,ID,Size,Price,Direction\n" + FLOW).encode("utf-8-sig"),
        FLOW.replace(",", ";").replace(".", ",").encode(),
        FLOW.replace(",", "\t").encode(),
        FLOW.replace(",7,", ",7.0,").encode(),
    ],
)
def test_events_become_requests(tmp_path, data):
    (tmp_path / "flow.csv").write_bytes(data)
    assert read_lobster(tmp_path / "flow.csv") == [
        ("order", 7, "sell", 100, PRICE, "day"),
        ("amend", 7, "sell", 70, PRICE, "day"),
        ("order", None, "buy", 5, PRICE, "ioc"),
        ("cancel", 7, "sell", 70, PRICE, "day"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FLOW + "2,1,8,1,585.33,1", "line 6: the price '585.33' is not a whole number"),
        (FLOW + "2,1,8", "line 6: 3 columns, not 6"),
        (FLOW + "2,1,8,1,5,0", "line 6: the direction is 0"),
        ("5859400,200,5853300,18,5859800,200", "line 1: the type is 200"),
        ("", "no orders in it"),
    ],
)
def test_a_bad_line_is_named(tmp_path, text, message):
    (tmp_path / "flow.csv").write_text(text)
    with pytest.raises(ParkettError, match=message):
        read_lobster(tmp_path / "flow.csv")
