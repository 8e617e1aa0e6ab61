"""Every kind of file, saved in every way, gives the same rows."""

import csv
import math
from datetime import date

import pytest

from gateway.tables import KINDS, read_table

from .samples import EXPECTED, HUNGARIAN_HEADERS, HUNGARIAN_WORDS, LEI, TABLES, as_csv, as_xlsx, each_cell

CASELESS = {"HUF", "EUR", LEI, "XS0000000009", "A0B1C2", "HU19000101MINTATESZ#", "lei", *HUNGARIAN_WORDS}


def numbers(rows, mark, thousands=""):
    marks = str.maketrans({".": mark, ",": thousands})
    return each_cell(rows, lambda cell: f"{cell:,}".translate(marks) if type(cell) in (int, float) else cell)


def dates(spelling):
    return lambda rows: as_csv(
        each_cell(rows, lambda cell: spelling.format(d=cell.day) if type(cell) is date else cell)
    )


def hungarian(rows):
    header = next(HUNGARIAN_HEADERS[kind] for kind in KINDS if TABLES[kind] is rows)
    return [header, *each_cell(rows[1:], lambda cell: HUNGARIAN_WORDS.get(str(cell), cell))]


def other_case(rows):
    header = [name.upper().replace("_", " ") for name in rows[0]]
    return [header, *each_cell(rows[1:], lambda cell: str(cell).swapcase() if str(cell) in CASELESS else cell)]


def titled(rows):
    return [["Napi lista; tagok, árak"], ["Date:", "2026-03-04"], [], *rows]


def gapped(rows):
    return [line for row in rows for line in ([], [None, row[0], None, *row[1:], None], [None] * 4)]


VARIANTS = {
    "clean": lambda rows: as_csv(rows, lineterminator="\n"),
    "carriage returns": lambda rows: as_csv(rows, lineterminator="\r"),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "byte-order mark": lambda rows: as_csv(rows, encoding="utf-8-sig"),
    "UTF-16": lambda rows: as_csv(rows, "\t", "utf-16"),
    "UTF-16 big-endian": lambda rows: b"\xfe\xff" + as_csv(rows, encoding="utf-16-be"),
    "UTF-16 with no mark": lambda rows: as_csv(rows, encoding="utf-16-le"),
    "Hungarian": lambda rows: as_csv(hungarian(rows)),
    "Windows-1250": lambda rows: as_csv(titled(numbers(hungarian(rows), ",", "\u00a0")), ";", "cp1250"),
    "tabs": lambda rows: as_csv(rows, "\t"),
    "decimal commas": lambda rows: as_csv(numbers(rows, ","), ";"),
    "thousands by comma": lambda rows: as_csv(numbers(rows, ".", ",")),
    "thousands by point": lambda rows: as_csv(numbers(rows, ",", "."), ";"),
    "thousands by space": lambda rows: as_csv(numbers(rows, ",", " "), ";"),
    "sep line": lambda rows: b"sep=;\r\n" + as_csv(rows, ";"),
    "title": lambda rows: as_csv(titled(rows)),
    "empty rows and columns": lambda rows: as_csv(gapped(rows), ";"),
    "spaces": lambda rows: as_csv(each_cell(rows, lambda cell: f" {cell}\u00a0 ")),
    "letter case": lambda rows: as_csv(other_case(rows)),
    "column order": lambda rows: as_csv([row[::-1] for row in rows]),
    "repeated header": lambda rows: as_csv([*rows[:2], rows[0], *rows[2:]]),
    "xlsx": as_xlsx,
    "xlsx as text": lambda rows: as_xlsx(each_cell(rows, str)),
    "xlsx float tails": lambda rows: as_xlsx(
        each_cell(rows, lambda cell: math.nextafter(cell, 0) if type(cell) is float else cell)
    ),
    "xlsx untidy": lambda rows: as_xlsx(titled(gapped(hungarian(rows)))),
    "xlsx second sheet": lambda rows: as_xlsx([["Read me"]], Data=rows),
} | {
    spelling.format(d=4): dates(spelling)
    for spelling in (
        "2026. 03. {d:02}.", "2026.03.{d:02}", "2026/3/{d}", "202603{d:02}", "{d} March 2026", "Mar {d}, 2026",
        "{d:02}-Mar-26", "2026. március {d}.", "2026. márc. {d}., szerda", "2026. III. {d}.", "{d:02}/03/2026",
        "3/{d}/2026", "{d}.3.2026", "2026-03-{d:02} 00:00:00", "Friday, March {d}th, 2026", "2026. 03. {d:02}. 0:00",
    )
}  # fmt: skip


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_rows(kind, variant):
    rows = [row.values for row in read_table(kind, VARIANTS[variant](TABLES[kind]), "f")]
    assert rows == EXPECTED[kind]
    # Equality alone would let 1 pass for True, or for Decimal(1).
    assert [{name: type(value) for name, value in row.items()} for row in rows] == [
        {name: type(value) for name, value in row.items()} for row in EXPECTED[kind]
    ]


@pytest.mark.parametrize("save", [as_csv, as_xlsx, lambda rows: b"sep=,\n" + as_csv(rows)])
def test_rows_are_numbered_as_excel_shows_them(save):
    rows = [["Two\nlines"], [], ["id"], ["RED"], [], ["BLUE"]]
    assert [row.number for row in read_table("members", save(rows), "f")] == [4, 6]
