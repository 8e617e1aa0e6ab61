"""Rows as a table, CSV or JSON, a chunk at a time. A column's kind is its annotation in the row's class."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import islice, starmap
from typing import Any, get_type_hints

from msgspec import defstruct, json

from gateway.errors import printable

_TABLE_CHUNK_ROWS = 1000
_FILE_CHUNK_ROWS = 150  # larger ones make the allocator map and unmap memory for each
# A Hungarian Excel splits a line at semicolons, whatever the quotes, so a cell can start there too.
_FORMULA = re.compile(r'(^|[;\n])(?="?[=+\-@\t\r])')
_MAY_HOLD_FORMULA = re.compile(r"\0[=+\-@\t]")  # among cells that each follow a NUL
_SEPARATORS = ',;"\r\n'

Rows = Iterable[tuple[Any, ...]]


def as_json(row_type: type, rows: Rows) -> Iterator[str]:
    """One array, with an object on each line."""
    record, encode = defstruct("Row", list(get_type_hints(row_type)), gc=False), json.Encoder().encode
    opening = "[\n"
    for chunk in _chunks(rows, _FILE_CHUNK_ROWS):
        yield opening + b",\n".join(map(encode, starmap(record, chunk))).decode()
        opening = ",\n"
    yield "[]\n" if opening == "[\n" else "\n]\n"


def as_csv(row_type: type, rows: Rows) -> Iterator[str]:
    kinds = get_type_hints(row_type)
    yield ",".join(kinds) + "\r\n"
    for chunk in _chunks(rows, _FILE_CHUNK_ROWS):
        columns = [_guarded(cells) if kind is str else _spelt(kind, cells) for kind, cells in _columns(kinds, chunk)]
        yield "\r\n".join(map(",".join, zip(*columns, strict=True))) + "\r\n"  # the csv module is slower


def as_table(row_type: type, rows: Rows) -> Iterator[str]:
    """Plain text, in which nothing is markup. The heading comes again where a column has to widen."""
    kinds = get_type_hints(row_type)
    signs = ["-" if kind in (str, bool, date, date | None) else "" for kind in kinds.values()]
    widths: list[int] = []
    for chunk in _chunks(rows, _TABLE_CHUNK_ROWS):
        columns = [_escaped(cells) if kind is str else _spelt(kind, cells) for kind, cells in _columns(kinds, chunk)]
        least = widths or map(len, kinds)
        needed = [max(width, *set(map(len, cells))) for width, cells in zip(least, columns, strict=True)]
        template = "  ".join(f"%{sign}{width}s" for sign, width in zip(signs, needed, strict=True))
        lines = list(map(str.rstrip, map(template.__mod__, zip(*columns, strict=True))))
        if needed != widths:
            lines.insert(0, ("\n" if widths else "") + (template % tuple(kinds)).rstrip())
        widths = needed
        yield "\n".join(lines) + "\n"
    if not widths:
        yield "  ".join(kinds) + "\n"


def _chunks(rows: Rows, size: int) -> Iterator[list[tuple[Any, ...]]]:
    rest = iter(rows)
    while chunk := list(islice(rest, size)):
        yield chunk


def _columns(kinds: dict[str, Any], chunk: list[tuple[Any, ...]]) -> Iterator[tuple[Any, Sequence[Any]]]:
    """By column, one search clears many cells."""
    return zip(kinds.values(), zip(*chunk, strict=True), strict=True)


def _spelt(kind: Any, cells: Sequence[Any]) -> Sequence[str]:
    if kind is bool:
        return ["true" if cell else "false" for cell in cells]
    return ["" if cell is None else f"{cell}" for cell in cells]


def _guarded(cells: Sequence[str]) -> Sequence[str]:
    together = "\0" + "\0".join(set(cells))
    if _MAY_HOLD_FORMULA.search(together) or any(each in together for each in _SEPARATORS):
        spellings = {cell: _csv_text(cell) for cell in set(cells)}
        return [spellings[cell] for cell in cells]
    return cells


def _csv_text(cell: str) -> str:
    """An apostrophe makes a spreadsheet take a cell as text. The quoting is RFC 4180's."""
    cell = _FORMULA.sub(r"\1'", cell)
    return '"' + cell.replace('"', '""') + '"' if any(each in cell for each in _SEPARATORS) else cell


def _escaped(cells: Sequence[str]) -> Sequence[str]:
    return cells if "".join(cells).isprintable() else [printable(cell) for cell in cells]
