"""What is refused, and how the message says so."""

import io
import random
import zipfile
from contextlib import suppress
from datetime import date, time

import pytest

from gateway.tables import TableError, header, read_table, workbook

from .samples import LEI, TABLES, as_csv, as_xlsx

PRICES = "symbol;price;day\n"
CODES = "member;short code;kind;long code\n"


def refusal(kind, data, **options):
    with pytest.raises(TableError) as caught:
        read_table(kind, data.encode() if isinstance(data, str) else data, "in.csv", **options)
    message = str(caught.value)
    assert message.startswith("in.csv") and message.isprintable()
    return message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRICES + "A;1,234", "row 2, column price: '1,234' is ambiguous; give --decimal '.' for 1234, or"),
        (PRICES + "A;1.234", "row 2, column price: '1.234' is ambiguous"),
        ('symbol,price\nA,"1,234"', "row 2, column price: '1,234' is ambiguous"),
        (PRICES + "A;1,5\nB;1.5\nC;1,234", "row 4, column price: '1,234' is ambiguous"),
        (PRICES + "A;1;03/04/2026", "row 2, column day: '03/04/2026' is ambiguous; give --dates dmy for 2026-04-03"),
        (PRICES + "A;1;26.03.04", "write the year in full"),
        (PRICES + "A;1;26. márc. 04.", "write the year in full"),
        (PRICES + "A;1;2026-02-30", "'2026-02-30' is not a date"),
        (PRICES + "A;1;2026-03-04T23:30:00Z", "is not a date"),
        (PRICES + "A;1;46085", "is not a date"),
        (PRICES + "A;12,34,5", "is not a number"),
        (PRICES + "A;NaN", "is not a number"),
        (PRICES + "A;-5-", "is not a number"),
        (PRICES + "A;12 Ft", "with no unit"),
        (PRICES + "A;1,23E+11", "may have been rounded by Excel"),
        (PRICES + "A;" + "9" * 40, "has too many digits"),
        (PRICES + "A;", "row 2, column price: the cell is empty"),
        (PRICES + "#HIÁNYZIK;1", "row 2, column symbol: '#HIÁNYZIK' is an Excel error"),
        (PRICES + "A;1;########", "is an Excel error"),
        (PRICES + "A\x1b[0m;1", "invisible character"),
        (PRICES + 'A;1\n"B;2\nC;3', "row 3: a quotation mark is never closed"),
        (PRICES + "A;1\nÖsszesen;1", "row 3, column symbol: 'Összesen' starts a row of totals"),
        ("A;1\n" + PRICES + "B;2", "row 1 is a record above the header"),
        ("symbol,price\nA,12,5", "row 2, column C: '5' is under no header"),
        ("symbol,prise\nA,1", "row 1, column B: 'prise' is not a known column; the nearest is 'price'"),
        ("symbol,price,Ár\nA,1,1", "row 1, column C: 'Ár' repeats 'price', which is column B"),
        ("symbol,day\nA,2026-03-04", "the header has no column 'price'"),
        ("A,1\nB,2", "no header found"),
        (PRICES, "the table is empty"),
        ("", "the file is empty"),
        ("\ufeff\n;;\n", "the file is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an old .xls workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"symbol,price\n\x81,1", "line 2 is not Windows-1250; save the file as UTF-8, or name its encoding with --"),
    ],
)
def test_a_bad_file(text, message):
    assert message in refusal("settlement-prices", text)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("long-codes", CODES + "RED;1,23457E+11;algorithm;A", "column short_code: '1,23457E+11' was turned into"),
        ("long-codes", CODES + "RED;11;lei;5.299E+19", "column long_code: '5.299E+19' was turned into"),
        ("long-codes", CODES + f"RED;11;lei;{LEI[:-1]}3", "is not a valid LEI"),
        ("long-codes", CODES + "RED;11;lei;98", "is not a valid LEI"),  # its remainder is right
        ("long-codes", CODES + "RED;11;national id;12345", "is not a national id"),
        ("long-codes", CODES + "RED;11;national id;HU" + "1" * 34, "is not a national id"),
        ("long-codes", CODES + "RED;11;algorithm;" + "A" * 51, "is not an algorithm id"),
        ("long-codes", CODES + "RED;11;firm;A", "write one of lei, national_id, algorithm"),
        ("members", "id,market maker\nRED,maybe", "write one of yes, no"),
        ("members", "id,limit currency\nRED,Ft", "is not a currency"),
        ("members", "id,orders per second\nRED,1.5", "is not a whole number"),
        ("members", "id,orders per second\nRED,1.000", "is ambiguous"),
        ("instruments", "symbol,market,reference price,isin\nA,M,1,XS0000000008", "is not a valid ISIN"),
        ("orders", "id\nRED", "is not a kind of file; use one of instruments, members"),
    ],
)
def test_a_bad_value(kind, text, message):
    assert message in refusal(kind, text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decimal": "."}, "'1,5' is not a number with --decimal '.'"),
        ({"dates": "mdy"}, "'13/03/2026' is not a date with --dates mdy"),
        ({"decimal": ";"}, "--decimal is ';'"),
        ({"dates": "ymd"}, "--dates is 'ymd'"),
        ({"encoding": "hex"}, "'hex' is not a known encoding"),
    ],
)
def test_an_option_that_does_not_fit(options, message):
    assert message in refusal("settlement-prices", PRICES + "A;1,5;13/03/2026", **options)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", "#DIV/0!"], "row 2, column price: '#DIV/0!' is an Excel error"),
        (["A", 1, "=TODAY()"], "row 2, column day: '=TODAY()' is a formula with no result"),
        ([5.299e19, 1], "of which Excel keeps only 15 digits"),
        ([date(2026, 3, 1), 1], "column symbol: '2026-03-01' is stored as a date"),
        (["A", date(2026, 3, 1)], "is not a number"),
        (["A", True], "is not a number"),
        (["A", 1, time(12)], "is a time of day"),
    ],
)
def test_a_bad_cell_in_a_workbook(row, message):
    assert message in refusal("settlement-prices", as_xlsx([["symbol", "price", "day"], row]))


def test_the_sheet_must_be_clear():
    data = as_xlsx([["id"], ["RED"]], New=[["id"], ["#REF!"]])
    assert "sheets 'Sheet', 'New'; choose one with --sheet" in refusal("members", data)
    assert "no sheet is named 'Old'" in refusal("members", data, sheet="Old")
    assert "in.csv, sheet 'New': row 2" in refusal("members", data, sheet="New")
    assert "the file is empty" in refusal("members", as_xlsx([]))


def test_the_bounds(monkeypatch):
    assert "larger than 10 MB" in refusal("members", b" " * (10 * 2**20 + 1))
    monkeypatch.setattr(header, "MAX_ROWS", 2)
    assert len(read_table("members", b"id\nA\n\nB", "f")) == 2
    assert "more than 2 rows" in refusal("members", "id\nA\nB\nC")
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 2**20)
    with zipfile.ZipFile(data := io.BytesIO(as_xlsx([["id"], ["A"]])), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2**20))
    assert "unpacks to more than 1 MB" in refusal("members", data.getvalue())


def test_damage_raises_nothing_but_a_table_error():
    chance, rows = random.Random(1), TABLES["positions"]
    assert "damaged" in refusal("positions", as_xlsx(rows)[:-100])
    for sound, tries in ((as_xlsx(rows), 30), (as_csv(rows), 500), (as_csv(rows, "\t", "utf-16"), 100)):
        for _ in range(tries):
            data = bytearray(sound)
            data[chance.randrange(len(data))] = chance.randrange(256)
            with suppress(TableError):
                read_table("positions", bytes(data), "f")
