"""What CSV and xlsx have in common: numbered lines of cells, and the bounds on them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gateway.tables.errors import TableError

MAX_BYTES = 10 * 2**20
MAX_ROWS = 200_000
MAX_COLUMNS = 256
LAST_ROW = 1_048_576  # Excel's; it bounds the empty rows
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_ERROR = re.compile(
    r"#(N/A|DIV/0!|(NULL|NUM|REF|VALUE|SPILL|CALC|ÉRTÉK|HIV|SZÁM|NULLA|ZÉRÓOSZTÓ|KITÖLTÉS)!|(NAME|NÉV)\?|HIÁNYZIK|##+)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Broken:
    """A cell that holds no value. It is refused only if it turns out to be in the table."""

    text: str
    problem: str = "is an Excel error; put the value in its place"

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class TimeOfDay(Broken):
    """Only a column of times has a use for it."""

    problem: str = "is a time of day; format the column as text and type the value again"


@dataclass(frozen=True)
class Number:
    """A number cell. `width` is the count of digits to which its format pads it with zeros."""

    value: Decimal
    width: int = 0

    def __str__(self) -> str:
        return f"{self.value:f}"


Cell = str | bool | date | Number | Broken


class Line(NamedTuple):
    number: int
    cells: dict[int, Cell]  # the filled ones, by position from 0


def text_cell(text: str) -> Cell | None:
    text = (text if text.isascii() else _INVISIBLE.sub("", text)).strip()
    if text.startswith('="') and text.endswith('"'):  # how exports keep Excel from dropping leading zeros
        text = text[2:-1].strip()
    return Broken(text) if _ERROR.fullmatch(text) else text or None


def filled(lines: Iterable[Line], name: str) -> Iterator[Line]:
    for line in lines:
        if line.number > LAST_ROW:
            raise TableError(f"{name}: more rows than a sheet can hold; delete the empty ones")
        if len(line.cells) > MAX_COLUMNS:
            raise TableError(f"{name}: row {line.number} has more than {MAX_COLUMNS} cells; put each record on a row")
        if line.cells:
            yield line


def letter(position: int) -> str:
    """A column's name in Excel: A, B, ... AA."""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
