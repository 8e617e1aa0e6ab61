"""What the tests of the limits share."""

import select
import socket
from contextlib import suppress
from itertools import count

from tests.support.wire import BUY, table

SPARE_SESSIONS = 600
_ids = count()


def is_served(wire):
    """Whether the session can enter an order and cancel it."""
    name = f"served{next(_ids)}"
    wire.order(name, BUY, 1, 98), wire.cancel(name, f"{name}c", BUY)
    return table(wire.replies(), 150) == [("0",), ("4",)]


def sized(wire, size, msg_type="1", fields=None):
    """A message of exactly this many bytes, padded in a tag that the venue passes over."""
    fields, header, padding = {112: "sized"} if fields is None else fields, {34: wire.seq}, 1
    wire.seq += 1
    while len(data := wire.build(msg_type, fields | {9999: "x" * padding}, header)) != size:
        padding += size - len(data)
    return data


def has_input(connection):
    """Or has been closed."""
    poll = select.poll()
    poll.register(connection, select.POLLIN)
    return bool(poll.poll(0))


def read_until(connection, marker):
    """The raw bytes up to the end of the message that has the marker, for answers too long to parse."""
    data, found = bytearray(), -1
    while found < 0 or not data[-8:].startswith(b"\x0110="):
        start = max(0, len(data) - len(marker))
        chunk = connection.recv(1 << 20)
        assert chunk, data[-300:]
        data += chunk
        found = found if found >= 0 else data.find(marker, start)
    return bytes(data)


def raw_replies(wire):
    wire.send("1", {112: "raw-end"})
    return read_until(wire.socket, b"\x01112=raw-end\x01")


def rest(connection):
    """Everything until the venue hangs up."""
    data = bytearray()
    with suppress(ConnectionResetError):
        while chunk := connection.recv(1 << 20):
            data += chunk
    return bytes(data)


def rest_orders(wire, number, levels=1):
    orders = [wire.order_fields(f"r{each}", BUY, 1, f"{99 + each % levels / 10_000:.4f}") for each in range(number)]
    wire.socket.sendall(b"".join(wire.build("D", each) for each in orders))
    assert raw_replies(wire).count(b"\x01150=0\x01") == number


def dial(port, source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", port), 20, (source, 0))
