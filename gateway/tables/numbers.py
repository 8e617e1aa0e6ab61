"""Numbers, with either decimal mark and any thousands separator."""

import re
from decimal import Decimal

from gateway.tables.errors import CellError
from gateway.tables.grid import Cell, Number
from gateway.tables.notation import Notation

_MAX_DIGITS = 30
_PLAIN = str.maketrans(dict.fromkeys("\u00a0\u2009\u202f'\u2019", " ") | dict.fromkeys("\u2212\u2013", "-"))
_ROUNDED = re.compile(r"[+-]?\d([.,]\d+)?e\+\d+", re.IGNORECASE)
_SHAPES = {
    mark: re.compile(
        rf"([+-]?) ?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}(?:(?: \d{{3}})+|(?:[{other}]\d{{3}})+))"
        rf"(?:[{mark}](\d+))?([eE]-\d\d?)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def readings(text: str) -> dict[str, Decimal]:
    """The text's value under each decimal mark that can read it."""
    text = text.translate(_PLAIN)
    if text.startswith("(") and text.endswith(")"):  # Excel's accounting format
        text = "-" + text[1:-1]
    elif text.endswith("-"):  # as ledgers export it
        text = "-" + text[:-1]
    found = {}
    for mark, shape in _SHAPES.items():
        if len(text) <= 2 * _MAX_DIGITS and (match := shape.fullmatch(text)):
            sign, digits, fraction, exponent = match.groups("")
            if not (exponent and len(digits) > 1):
                found[mark] = Decimal(f"{sign}{re.sub('[ .,]', '', digits)}.{fraction}{exponent}")
    return found


def is_rounded(text: str) -> bool:
    """Whether Excel has put a long number in exponent form, which drops its last digits."""
    return bool(_ROUNDED.fullmatch(text))


def decimal(cell: Cell, notation: Notation) -> Decimal:
    # A clean CSV file must load as it is, so there 1.234 has a decimal point unless another cell says otherwise.
    return _read(cell, notation, point_is_usual=notation.comma_separated)


def whole(cell: Cell, notation: Notation) -> int:
    value = _read(cell, notation, point_is_usual=False)
    if value != int(value):
        raise CellError("is not a whole number; write it with no fraction")
    return int(value)


def _read(cell: Cell, notation: Notation, *, point_is_usual: bool) -> Decimal:
    if isinstance(cell, Number):
        value = cell.value
    elif isinstance(cell, str):
        value = _parse(cell, notation, point_is_usual)
    else:
        raise CellError("is not a number; format the column as numbers and type the value again")
    if abs(value.adjusted()) >= _MAX_DIGITS:
        raise CellError(f"has too many digits; the most is {_MAX_DIGITS}")
    return Decimal(f"{value:f}")


def _parse(text: str, notation: Notation, point_is_usual: bool) -> Decimal:
    found = readings(text)
    if not found:
        if is_rounded(text):
            raise CellError("may have been rounded by Excel; write all of its digits")
        raise CellError("is not a number; write it like 1234.5 or 1234,5, with no unit")
    if notation.decimal:
        if notation.decimal not in found:
            raise CellError(f"is not a number with --decimal {notation.decimal!r}; mend it, or leave the option out")
        return found[notation.decimal]
    if len(values := set(found.values())) == 1:
        return values.pop()
    if len(notation.marks_seen) == 1:
        return found[min(notation.marks_seen)]
    if point_is_usual and "." in text and not notation.marks_seen:
        return found["."]
    raise CellError(f"is ambiguous; give --decimal '.' for {found['.']}, or --decimal ',' for {found[',']}")
