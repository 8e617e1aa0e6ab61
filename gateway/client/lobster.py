"""Reads a LOBSTER message file as the requests that would have caused it.

Columns: seconds after midnight, event type, order id, size, price times 10,000, direction (1 buy, -1 sell).
"""

import csv
import re
from decimal import Decimal
from pathlib import Path
from typing import Literal, NamedTuple

from gateway.client.recording import Recording, Request, order_fields
from gateway.errors import ParkettError
from gateway.textfile import EncodingError, decode, read_bytes

_COLUMNS = ("time", "type", "order id", "size", "price", "direction")
_SUBMISSION, _REDUCTION, _DELETION, _EXECUTION = 1, 2, 3, 4  # 5 to 7 are hidden trades, crosses and halts
_MAX_DIGITS = 20  # of a 64-bit number
_SECONDS = re.compile(r"\d{1,10}([.,]\d+)?", re.ASCII)
_TYPES = {"order": "D", "amend": "G", "cancel": "F"}


class Instruction(NamedTuple):
    """`key` is the recording's own name for the order, where something later may refer to it."""

    action: Literal["order", "amend", "cancel"]
    key: int | None
    side: str
    quantity: int
    price: Decimal
    validity: str = "day"


def read_lobster(path: Path) -> list[Instruction]:
    return [instruction for _, _, instruction in _events(path, read_bytes(path))]


def lobster_recording(path: Path, data: bytes, symbol: str) -> Recording:
    recording = Recording(str(path))
    for line, time, (action, key, side, quantity, price, validity) in _events(path, data):
        terms = () if action == "cancel" else (quantity, price, None, validity)
        seconds = float(time.replace(",", ".")) if _SECONDS.fullmatch(time) else None
        name = "" if key is None else str(key)
        recording.requests.append(Request(line, seconds, "", _TYPES[action], name, order_fields(symbol, side, *terms)))
    return recording


def _events(path: Path, data: bytes) -> list[tuple[int, str, Instruction]]:
    """With their lines and times. The whole file is checked before anything is sent."""
    events = []
    added: dict[int, Instruction] = {}
    for line, time, (kind, order_id, size, price, direction) in _rows(path, data):
        if not 1 <= kind <= 7:
            raise ParkettError(f"{path}: line {line}: the type is {kind}, not 1 to 7")
        if direction not in (1, -1):
            raise ParkettError(f"{path}: line {line}: the direction is {direction}, not 1 or -1")
        side, other_side = ("buy", "sell") if direction == 1 else ("sell", "buy")
        limit = Decimal(price) / 10_000
        order = added.get(order_id)
        if kind == _SUBMISSION:
            added[order_id] = Instruction("order", order_id, side, size, limit)
            events.append((line, time, added[order_id]))
        elif order is None:
            continue  # it was in the book before the file begins
        elif kind == _REDUCTION:
            added[order_id] = order._replace(action="amend", quantity=order.quantity - size)
            events.append((line, time, added[order_id]))
        elif kind == _DELETION:
            events.append((line, time, order._replace(action="cancel")))
        elif kind == _EXECUTION:
            events.append((line, time, Instruction("order", None, other_side, size, limit, "ioc")))
    if not events:
        raise ParkettError(f"{path}: no orders in it; is it a LOBSTER message file?")
    return events


def _rows(path: Path, data: bytes) -> list[tuple[int, str, list[int]]]:
    """Each event's line number, its time, which a replay at full speed has no use for, and its other columns."""
    try:
        lines = decode(data).split("\n")
    except EncodingError as error:
        raise ParkettError(f"{path}: {error}") from None
    delimiter = max("\t;,", key=lambda each: sum(line.count(each) >= len(_COLUMNS) - 1 for line in lines[:50]))
    rows: list[tuple[int, str, list[int]]] = []
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            cells = [cell.strip().removesuffix(".0") for cell in record]  # as pandas writes a whole number
            if not any(cells) or (not rows and not any(cell.isdigit() for cell in cells[1:])):
                continue  # an empty row, or a title or header before the first event
            if len(cells) < len(_COLUMNS):
                raise ValueError(f"{len(cells)} columns, not {len(_COLUMNS)} ({', '.join(_COLUMNS)})")
            rows.append((reader.line_num, cells[0], [_whole(_COLUMNS[index], cells[index]) for index in range(1, 6)]))
    except (ValueError, csv.Error) as error:
        raise ParkettError(f"{path}: line {reader.line_num}: {error}") from None
    return rows


def _whole(column: str, cell: str) -> int:
    if len(cell) > _MAX_DIGITS:
        raise ValueError(f"the {column} {cell[:30]!r} is longer than {_MAX_DIGITS} digits")
    try:
        return int(cell)
    except ValueError:
        raise ValueError(f"the {column} {cell[:30]!r} is not a whole number") from None
