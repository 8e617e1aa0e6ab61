"""Read a table out of an xlsx workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import islice, repeat
from typing import Any

from gateway.tables.errors import TableError, shown
from gateway.tables.grid import LAST_ROW, Broken, Cell, Line, Number, TimeOfDay, filled, text_cell
from gateway.tables.header import SEARCHED, Table, find_table, likeness
from gateway.tables.layouts import Layout

MAX_UNPACKED = 128 * 2**20
_MAX_CELLS = 20_000_000  # empty ones too: one formatted cell far to the right makes a row 16,384 wide
_UNCALCULATED = re.compile(rb"(</f>|<f [^<>]*/>)\s*(<v\s*/>|<v></v>)?\s*</c>")


def read_workbook(data: bytes, name: str, layout: Layout, sheet: str | None) -> Table:
    from openpyxl import load_workbook  # slow to import

    try:
        unpacked, has_uncalculated = _unpack(data, name)
        book = load_workbook(io.BytesIO(unpacked), read_only=True, data_only=True, keep_links=False)
        title = _choose(book.worksheets, name, layout, sheet)
        source = f"{name}, sheet {shown(title)}" if len(book.worksheets) > 1 else name
        # Among the values, a formula with no stored result looks like an empty cell.
        formulas = load_workbook(io.BytesIO(unpacked), read_only=True)[title] if has_uncalculated else None
        return find_table(filled(_lines(book[title], source, formulas), source), layout, source)
    except TableError:
        raise
    except Exception:  # on damage, the zip, XML and openpyxl layers raise almost every built-in error
        raise TableError(f"{name}: damaged, or not an xlsx workbook; open it and save it as .xlsx or CSV") from None


def _unpack(data: bytes, name: str) -> tuple[bytes, bool]:
    """The archive without compression, so that openpyxl never inflates a part that lies about its size."""
    unpacked, has_uncalculated = io.BytesIO(), False
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(unpacked, "w") as copy:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise TableError(f"{name}: unpacks to more than {MAX_UNPACKED >> 20} MB; split it, or save it as CSV")
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(part) as stream:
                content = stream.read(part.file_size)
            if b"<!ENTITY" in content and not part.filename.startswith("xl/media/"):  # it would outgrow the bound
                raise zipfile.BadZipFile
            has_uncalculated = has_uncalculated or bool(_UNCALCULATED.search(content))
            copy.writestr(part.filename, content)
    return unpacked.getvalue(), has_uncalculated


def _choose(sheets: list[Any], name: str, layout: Layout, wanted: str | None) -> str:
    if wanted is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == wanted.strip().casefold():
                return str(sheet.title)
        raise TableError(f"{name}: no sheet is named {shown(wanted)}; give --sheet one of {_list(sheets)}")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    tops = {sheet: list(islice(filled(_lines(sheet, name), name), SEARCHED)) for sheet in visible}
    fits = {sheet: likeness(top, layout) for sheet, top in tops.items()}
    # A sheet with a misspelt header counts as a rival, or its rows would be left out in silence.
    rivals = [sheet for sheet in visible if fits[sheet] >= min(2, len(layout.required))]
    if len(rivals) > 1:
        raise TableError(f"{name}: the table could be on any of the sheets {_list(rivals)}; choose one with --sheet")
    return str(max(visible, key=lambda sheet: (fits[sheet], bool(tops[sheet]))).title)


def _list(sheets: list[Any]) -> str:
    return ", ".join(shown(sheet.title) for sheet in sheets[:20])


def _lines(sheet: Any, name: str, formulas: Any = None) -> Iterator[Line]:
    count = 0
    twins = repeat(()) if formulas is None else _rows(formulas)
    for number, (row, twin) in enumerate(zip(_rows(sheet), twins, strict=False), 1):
        if not row and number <= LAST_ROW:  # one far-off row brings a million empty ones
            continue
        if (count := count + len(row)) > _MAX_CELLS:
            raise TableError(f"{name}: the sheet has too many cells; copy the table to a new workbook")
        cells = {at: cell for at, raw in enumerate(row) if raw.value is not None and (cell := _cell(raw)) is not None}
        for at, raw in enumerate(twin):
            if raw.data_type == "f" and row[at].value is None and row[at].data_type == "n":
                cells[at] = Broken(str(raw.value), "is a formula with no result; open the file in Excel and save it")
        yield Line(number, cells)


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some writers declare too few rows, and openpyxl would stop there
    return sheet.iter_rows()


def _cell(raw: Any) -> Cell | None:
    value = raw.value
    if raw.data_type == "e":
        return Broken(str(value))
    if isinstance(value, str):
        return text_cell(value.replace("_x000D_", ""))  # Excel's escape of a carriage return
    if isinstance(value, datetime):
        return value.date() if value.time() == datetime.min.time() else value
    if isinstance(value, (bool, date)):
        return value
    if isinstance(value, (int, float)):
        # Excel keeps 15 digits. Any beyond them are the tail of a binary fraction.
        number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
        if not number.is_finite():
            return Broken(str(value))
        pattern = raw.number_format
        return Number(number, 0 if pattern.strip("0") else len(pattern))
    return TimeOfDay(str(value))
