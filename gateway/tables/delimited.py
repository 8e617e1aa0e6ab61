"""Read a table out of CSV, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from gateway.tables.errors import TableError
from gateway.tables.grid import Line, filled, text_cell
from gateway.tables.header import SEARCHED, Table, find_table, likeness
from gateway.tables.layouts import Layout
from gateway.textfile import EncodingError, decode

_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)
_END = "\0"  # decoded text never holds it, so only an open quote can swallow it


def read_delimited(data: bytes, name: str, layout: Layout, encoding: str | None) -> tuple[Table, str]:
    """The table, and its separator."""
    try:
        text = decode(data, encoding)
    except EncodingError as error:
        raise TableError(f"{name}: {error}, or name its encoding with --encoding") from None
    if declared := _DECLARED.match(text):
        # Excel hides this line, so it gets no row number.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(",;\t|", key=lambda each: _fit(text, each, layout))
    return find_table(filled(_lines(text, separator, name), name), layout, name), separator


def _fit(text: str, separator: str, layout: Layout) -> tuple[int, int]:
    """The header decides, since decimal commas can outnumber the true separators."""
    top: list[Line] = []
    with suppress(TableError):  # raised again if this separator wins
        top.extend(islice(filled(_lines(text, separator, ""), ""), SEARCHED))
    # Any separator finds a lone header, as in ";id;". A wrong one leaves more cells unsplit.
    unsplit = sum(bool(re.search(r"[,;\t|]", str(cell))) for line in top for cell in line.cells.values())
    return likeness(top, layout), -unsplit


def _lines(text: str, separator: str, name: str) -> Iterator[Line]:
    number = 0
    try:
        for fields in csv.reader(chain(io.StringIO(text), [_END]), delimiter=separator, skipinitialspace=True):
            if fields == [_END]:
                return
            if fields and fields[-1].endswith(_END):
                break
            number += 1
            yield Line(number, {at: cell for at, field in enumerate(fields) if field and (cell := text_cell(field))})
    except csv.Error:
        pass
    raise TableError(f"{name}: row {number + 1}: a quotation mark is never closed, or a cell is far too long; mend it")
