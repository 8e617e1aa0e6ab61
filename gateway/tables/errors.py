"""How the reader refuses a file."""

from gateway.errors import ParkettError, printable


class TableError(ParkettError):
    """One line: the file, the row as Excel numbers it, the column, the value and the fix."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


class CellError(Exception):
    """What is wrong with a value, worded to follow it. The reader adds the place."""


def shown(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 60 else text[:60] + "...")
