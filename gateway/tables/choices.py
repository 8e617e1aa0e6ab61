"""Cells that hold one of a few words, in English or Hungarian."""

from gateway.tables.errors import CellError
from gateway.tables.grid import Cell
from gateway.tables.notation import Notation
from gateway.tables.words import fold, vocabulary


class Choice:
    def __init__(self, **spellings: str) -> None:
        self._names = vocabulary(**spellings)
        self._problem = f"is not a known word; write one of {', '.join(spellings)}"

    def __call__(self, cell: Cell, notation: Notation) -> str:
        if (name := self._names.get(fold(str(cell)))) is None:
            raise CellError(self._problem)
        return name


_YES_OR_NO = Choice(yes="true, y, t, x, igen, i, igaz", no="false, n, f, nem, hamis")
_DIGITS = {"1": True, "1.0": True, "1,0": True, "0": False, "0.0": False, "0,0": False}


def boolean(cell: Cell, notation: Notation) -> bool:
    # Digits are not folded, or 0.1 would pass for one of them.
    return _DIGITS[str(cell)] if str(cell) in _DIGITS else _YES_OR_NO(cell, notation) == "yes"


code_kind = Choice(
    lei="LEI code, LEI kód, legal entity, jogi személy",
    national_id="natural person, nemzeti azonosító, személyi azonosító, természetes személy",
    algorithm="algo, algoritmus",
)
purpose = Choice(hedging="hedge, fedezeti, fedezet", speculative="speculation, spekulatív, spekulációs, spekuláció")
position_kind = Choice(
    cleared_otc="OTC cleared, klíringelt OTC, elszámolt OTC",
    correction="korrekció, javítás, helyesbítés",
    otc="tőzsdén kívüli",
)
