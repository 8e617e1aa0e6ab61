"""Values that are read with care, and the options that settle them."""

from datetime import date
from decimal import Decimal

import pytest
from openpyxl import Workbook

from gateway.tables import read_table

from .samples import as_xlsx, saved


def first(text, **options):
    return read_table("settlement-prices", text.encode(), "f", **options)[0].values


@pytest.mark.parametrize(
    ("text", "price"),
    [("0,125", "0.125"), ("1234,567", "1234.567"), ("1 234,567", "1234.567"), ("1,234,567", "1234567"),
     ("1'234.5", "1234.5"), (",5", "0.5"), ("\u22125", "-5"), ("(5,5)", "-5.5"), ("5-", "-5"), ("1E-04", "0.0001")],
)  # fmt: skip
def test_a_number_that_reads_one_way(text, price):
    assert str(first(f"symbol;price\nA;{text}")["price"]) == price


@pytest.mark.parametrize(
    ("rest", "options", "price"),
    [("", {"decimal": ","}, "1.234"), ("", {"decimal": "."}, "1234"), ("B;2,5", {}, "1.234"), ("B;2.5", {}, "1234")],
)
def test_an_option_or_another_cell_settles_a_number(rest, options, price):
    assert first(f"symbol;price\nA;1,234\n{rest}", **options)["price"] == Decimal(price)


def test_a_comma_separated_file_has_decimal_points():
    assert first("symbol,price\nA,1.234")["price"] == Decimal("1.234")


@pytest.mark.parametrize("text", ["03/04/2026", "3/4/26"])
@pytest.mark.parametrize(("order", "day"), [("dmy", date(2026, 4, 3)), ("mdy", date(2026, 3, 4))])
def test_an_option_settles_a_date(text, order, day):
    assert first(f"symbol,price,day\nA,1,{text}", dates=order)["day"] == day


def test_a_named_encoding():
    (row,) = read_table("members", "id\nSøren".encode("cp1252"), "f", encoding="cp1252")
    assert row.values == {"id": "Søren"}


def test_a_named_sheet():
    (row,) = read_table("members", as_xlsx([["id"], ["RED"]], New=[["id"], ["BLUE"]]), "f", sheet="new")
    assert row.values == {"id": "BLUE"}


def test_leading_zeros_are_kept():
    book = Workbook()
    book.active["A1"], book.active["A2"] = "id", 42
    book.active["A2"].number_format = "00000"
    for data in (saved(book), b"id\n00042", b'id\n="00042"'):
        assert read_table("members", data, "f")[0].values == {"id": "00042"}


@pytest.mark.parametrize("text", ["A B", "A;B", "A, B,", "A\nB"])
def test_a_list_of_members(text):
    assert read_table("members", f'id,clears\nRED,"{text}"'.encode(), "f")[0].values["clears"] == ["A", "B"]
