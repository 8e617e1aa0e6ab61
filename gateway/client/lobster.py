"""Reads a LOBSTER message file as the requests that would have caused it.

Columns: seconds after midnight, event type, order id, size, price times 10,000, direction (1 buy, -1 sell).
"""

import csv
from decimal import Decimal
from pathlib import Path

from gateway.client.replay import Instruction
from gateway.errors import ParkettError
from gateway.textfile import read_text

_COLUMNS = ("time", "type", "order id", "size", "price", "direction")
_SUBMISSION, _REDUCTION, _DELETION, _EXECUTION = 1, 2, 3, 4  # 5 to 7 are hidden trades, crosses and halts
_MAX_DIGITS = 20  # of a 64-bit number


def read_lobster(path: Path) -> list[Instruction]:
    """The whole file is checked before anything is sent."""
    instructions = []
    added: dict[int, Instruction] = {}
    for line, (kind, order_id, size, price, direction) in _rows(path):
        if not 1 <= kind <= 7:
            raise ParkettError(f"{path}: line {line}: the type is {kind}, not 1 to 7")
        if direction not in (1, -1):
            raise ParkettError(f"{path}: line {line}: the direction is {direction}, not 1 or -1")
        side, other_side = ("buy", "sell") if direction == 1 else ("sell", "buy")
        limit = Decimal(price) / 10_000
        order = added.get(order_id)
        if kind == _SUBMISSION:
            added[order_id] = Instruction("order", order_id, side, size, limit)
            instructions.append(added[order_id])
        elif order is None:
            continue  # it was in the book before the file begins
        elif kind == _REDUCTION:
            added[order_id] = order._replace(action="amend", quantity=order.quantity - size)
            instructions.append(added[order_id])
        elif kind == _DELETION:
            instructions.append(order._replace(action="cancel"))
        elif kind == _EXECUTION:
            instructions.append(Instruction("order", None, other_side, size, limit, "ioc"))
    if not instructions:
        raise ParkettError(f"{path}: no orders in it; is it a LOBSTER message file?")
    return instructions


def _rows(path: Path) -> list[tuple[int, list[int]]]:
    """Each event's line number and its columns after the time, which a replay at full speed has no use for."""
    lines = read_text(path).split("\n")
    delimiter = max("\t;,", key=lambda each: sum(line.count(each) >= len(_COLUMNS) - 1 for line in lines[:50]))
    rows: list[tuple[int, list[int]]] = []
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            cells = [cell.strip().removesuffix(".0") for cell in record]  # as pandas writes a whole number
            if not any(cells) or (not rows and not any(cell.isdigit() for cell in cells[1:])):
                continue  # an empty row, or a title or header before the first event
            if len(cells) < len(_COLUMNS):
                raise ValueError(f"{len(cells)} columns, not {len(_COLUMNS)} ({', '.join(_COLUMNS)})")
            rows.append((reader.line_num, [_whole(_COLUMNS[index], cells[index]) for index in range(1, 6)]))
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
