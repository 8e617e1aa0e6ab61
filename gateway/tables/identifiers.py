"""Names and codes, which Excel is apt to take for numbers or dates."""

import re

from gateway.identifiers import checked_lei
from gateway.tables import numbers
from gateway.tables.errors import CellError
from gateway.tables.grid import Cell, Number
from gateway.tables.notation import Notation

_RETYPE = "format the column as text and type the value again"
_EXCEL_DIGITS = 15


def text(cell: Cell, notation: Notation) -> str:
    if isinstance(cell, Number):
        if cell.value.adjusted() >= _EXCEL_DIGITS:
            raise CellError(f"is stored as a number, of which Excel keeps only {_EXCEL_DIGITS} digits; {_RETYPE}")
        if cell.value != int(cell.value):
            raise CellError(f"is stored as a number with a fraction; {_RETYPE}")
        return str(int(cell.value)).zfill(cell.width)
    if not isinstance(cell, str):
        raise CellError(f"is stored as {'a truth value' if isinstance(cell, bool) else 'a date'}; {_RETYPE}")
    if numbers.is_rounded(cell):
        raise CellError(f"was turned into exponent form by Excel, which lost digits; {_RETYPE}")
    if not cell.isprintable():
        raise CellError("holds a line break or an invisible character; type it again")
    return cell


def upper(cell: Cell, notation: Notation) -> str:
    return text(cell, notation).upper()


def names(cell: Cell, notation: Notation) -> list[str]:
    if not isinstance(cell, str) or numbers.is_rounded(cell):
        return [text(cell, notation)]
    # A name may hold a space, so spaces separate only where nothing else does.
    parts = re.split(r"[,;|\n]", cell)
    return [text(part.strip(), notation) for part in (parts if len(parts) > 1 else cell.split()) if part.strip()]


def short_code(cell: Cell, notation: Notation) -> str:
    """A number format may have made 1234 into 1 234 or 1234.00."""
    if isinstance(cell, str) and not cell.isdigit() and numbers.readings(cell):
        return str(numbers.whole(cell, notation))
    return text(cell, notation)


def currency(cell: Cell, notation: Notation) -> str:
    return _matching(upper(cell, notation), "[A-Z]{3}", "is not a currency; write its three letters, such as HUF")


def isin(cell: Cell, notation: Notation) -> str:
    from stdnum import isin as standard  # slow to import

    if not standard.is_valid(code := text(cell, notation)):
        raise CellError("is not a valid ISIN; check its 12 characters, of which the last is a check digit")
    return standard.compact(code)


def lei(cell: Cell, notation: Notation) -> str:
    try:
        return checked_lei(text(cell, notation))
    except ValueError:
        raise CellError("is not a valid LEI; check its 20 characters, of which the last two are check digits") from None


def national_id(cell: Cell, notation: Notation) -> str:
    problem = "is not a national id; write a two-letter country code, then up to 33 letters, digits, #, - or +"
    return _matching(text(cell, notation), "[A-Za-z]{2}[A-Za-z0-9#+-]{1,33}", problem).upper()


def algorithm(cell: Cell, notation: Notation) -> str:
    return _matching(
        text(cell, notation), "[A-Za-z0-9]{1,50}", "is not an algorithm id; use up to 50 letters or digits"
    )


def _matching(code: str, pattern: str, problem: str) -> str:
    if not re.fullmatch(pattern, code):
        raise CellError(problem)
    return code
