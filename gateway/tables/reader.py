"""From a file's bytes to typed rows: all of them, or an error."""

import re
from dataclasses import dataclass
from typing import Any

from gateway.tables import numbers
from gateway.tables.dates import day, moment, orders, orders_of_moment
from gateway.tables.delimited import read_delimited
from gateway.tables.errors import CellError, TableError, shown
from gateway.tables.grid import MAX_BYTES, Broken, Line, TimeOfDay, letter
from gateway.tables.header import Table
from gateway.tables.layouts import KINDS, LAYOUTS, Layout, Parser
from gateway.tables.notation import Notation
from gateway.tables.workbook import read_workbook

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"  # .xls, and also any workbook with a password
# Not in capitals, since TOTAL may well be a symbol or a member.
_TOTAL = re.compile(r"([Tt]otal|Grand [Tt]otal|Sum|[Öö]sszesen|Mindösszesen|Végösszeg):?")


@dataclass(frozen=True)
class Row:
    number: int  # as Excel shows it
    values: dict[str, Any]  # the filled cells, by canonical column name


def read_table(
    kind: str | Layout,
    data: bytes,
    name: str,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    sheet: str | None = None,
) -> list[Row]:
    """The contents decide between CSV and xlsx. `name` is only for messages."""
    if isinstance(kind, str) and kind not in LAYOUTS:
        raise TableError(f"{name}: {shown(kind)} is not a kind of file; use one of {', '.join(KINDS)}")
    if decimal not in (None, ".", ","):
        raise TableError(f"{name}: --decimal is {shown(decimal)}; use '.' or ','")
    if dates not in (None, "dmy", "mdy"):
        raise TableError(f"{name}: --dates is {shown(dates)}; use dmy or mdy")
    if len(data) > MAX_BYTES:
        raise TableError(f"{name}: larger than {MAX_BYTES >> 20} MB; split the file")
    if data.startswith(_OLE):
        raise TableError(f"{name}: an old .xls workbook, or one with a password; save it as plain .xlsx or CSV")
    layout = LAYOUTS[kind] if isinstance(kind, str) else kind
    if data.startswith(_ZIP):
        table, separator = read_workbook(data, name, layout, sheet), None
    else:
        table, separator = read_delimited(data, name, layout, encoding)
    marks = _agreed([set(numbers.readings(text)) for text in _texts(table, layout, numbers.decimal, numbers.whole)])
    days = [orders(text) for text in _texts(table, layout, day)]
    seen = _agreed(days + [orders_of_moment(text) for text in _texts(table, layout, moment)])
    notation = Notation(decimal, dates, marks, seen, comma_separated=separator == ",")
    _check_titles(table, layout, notation)
    _check_total(table)
    return [_row(line, table, layout, notation) for line in table.body]


def _texts(table: Table, layout: Layout, *parsers: Parser) -> set[str]:
    positions = [at for at, name in table.columns.items() if layout.columns[name].parse in parsers]
    return {cell for line in table.body for at in positions if isinstance(cell := line.cells.get(at), str)}


def _agreed(readings: list[set[str]]) -> frozenset[str]:
    """The notations shown by the cells that read one way only."""
    return frozenset(each.pop() for each in readings if len(each) == 1)


def _check_titles(table: Table, layout: Layout, notation: Notation) -> None:
    """Sorting a sheet can move records above the header, where they would be dropped as titles."""
    for line in table.above:
        try:
            row = _row(line, table, layout, notation)
        except TableError:
            continue
        if len(row.values) > 1:
            raise TableError(f"{table.source}: row {line.number} is a record above the header; move it, or delete it")


def _check_total(table: Table) -> None:
    """Where few columns are required, a row of totals would pass for a record."""
    last = table.body[-1]
    at, label = next(iter(last.cells.items()))
    if _TOTAL.fullmatch(str(label)):
        place = f"{table.source}: row {last.number}, column {table.columns.get(at, letter(at))}"
        raise TableError(f"{place}: {shown(label)} starts a row of totals; delete the row")


def _row(line: Line, table: Table, layout: Layout, notation: Notation) -> Row:
    place = f"{table.source}: row {line.number}, column"
    cells = {}
    for at, value in line.cells.items():
        if at not in table.columns:
            raise TableError(
                f"{place} {letter(at)}: {shown(value)} is under no header; "
                "name the column, delete the value, or quote a value that holds the separator"
            )
        cells[table.columns[at]] = value
    values: dict[str, Any] = {}
    for name, column in layout.columns.items():
        if (cell := cells.get(name)) is None:
            if column.required:
                raise TableError(f"{place} {name}: the cell is empty; fill it in, or delete the row")
            continue
        try:
            if isinstance(cell, Broken) and not (isinstance(cell, TimeOfDay) and column.parse is moment):
                raise CellError(cell.problem)
            values[name] = (column.by_kind[values["kind"]] if column.by_kind else column.parse)(cell, notation)
        except CellError as error:
            raise TableError(f"{place} {name}: {shown(cell)} {error}") from None
    return Row(line.number, values)
