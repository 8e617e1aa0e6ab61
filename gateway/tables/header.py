"""Find the header below any title, and match its names to a layout's columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice

from gateway.tables.errors import TableError, shown
from gateway.tables.grid import MAX_ROWS, Line, letter
from gateway.tables.layouts import Layout
from gateway.tables.words import fold

SEARCHED = 50  # filled rows


@dataclass(frozen=True)
class Table:
    source: str  # the file, and the sheet if there are several
    columns: dict[int, str]  # canonical names by position
    above: list[Line]
    body: list[Line]


def likeness(lines: list[Line], layout: Layout) -> int:
    """The most columns that any one of the lines names."""
    return max(
        (len({layout.names.get(fold(str(c))) for c in line.cells.values()} - {None}) for line in lines), default=0
    )


def find_table(lines: Iterator[Line], layout: Layout, source: str) -> Table:
    top = list(islice(lines, SEARCHED))
    if not top:
        raise TableError(f"{source}: the file is empty; it needs a header and at least one row")
    at = max(range(len(top)), key=lambda index: (likeness([top[index]], layout), len(top[index].cells) > 1))
    header = top[at]
    if not likeness([header], layout):
        raise TableError(
            f"{source}: no header found (row {header.number} starts with {shown(next(iter(header.cells.values())))}); "
            f"add a row that names the columns: {', '.join(layout.columns)}"
        )
    columns = _match(header, layout, source)
    # Files that were joined end to end repeat their header.
    body = list(islice((line for line in chain(top[at + 1 :], lines) if line.cells != header.cells), MAX_ROWS + 1))
    if len(body) > MAX_ROWS:
        raise TableError(f"{source}: more than {MAX_ROWS:,} rows; split the file")
    if not body:
        raise TableError(f"{source}: the table is empty; add rows below the header in row {header.number}")
    return Table(source, columns, top[:at], body)


def _match(header: Line, layout: Layout, source: str) -> dict[int, str]:
    positions: dict[str, int] = {}
    for position, cell in header.cells.items():
        place = f"{source}: row {header.number}, column {letter(position)}: {shown(cell)}"
        name = layout.names.get(key := fold(str(cell)))
        if name is None:
            nearest = layout.names[get_close_matches(key, layout.names, n=1, cutoff=0)[0]]
            raise TableError(f"{place} is not a known column; the nearest is {nearest!r}. Rename or delete it")
        if name in positions:
            raise TableError(f"{place} repeats {name!r}, which is column {letter(positions[name])}; delete one of them")
        positions[name] = position
    for name in layout.required:
        if name not in positions:
            raise TableError(f"{source}: row {header.number}: the header has no column {name!r}; add it")
    return {position: name for name, position in positions.items()}
