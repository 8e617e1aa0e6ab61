"""Measures what a partitioned venue costs, in ways that do not depend on a quiet machine. It needs Linux.

python -m tests.gateway.partitions
"""

import os
import re
import socket
import tempfile
import threading
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from gateway.venue.acceptor import open_files_limit
from tests.support.partitions import SHARES, Partitions
from tests.support.venues import ProcessVenue

SESSIONS = 2000
INSTRUMENTS = 10_000


def usage(venue):
    """Resident bytes and open descriptors, after a turn."""
    venue.get("clock")
    status = Path(f"/proc/{venue.process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) * 1024, len(os.listdir(f"/proc/{venue.process.pid}/fd"))


def first_partition(stack, *changes):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    return stack.enter_context(closing(Partitions(folder, *changes, as_processes=True))).start(1)


def show(what, before, after, count):
    print(f"{what}: {(after[0] - before[0]) / count:,.0f} B, {(after[1] - before[1]) / count:.2f} descriptors")


def measure_memory():
    session = '[[sessions]]\ncomp_id = "S{0}"\nmember = "RED"\npassword = "pw-S{0}"\n'
    instrument = '[[instruments]]\nsymbol = "I{0}"\nmarket = "{1}"\nreference_price = 100\ntick_size = 1\n'
    with ExitStack() as stack:
        bare = usage(first_partition(stack))
        print(f"a partition of the test venue: {bare[0] / 1e6:.0f} MB, {bare[1]} descriptors")
        venue = first_partition(stack, ("[[sessions]]", "".join(map(session.format, range(SESSIONS))) + "[[sessions]]"))
        configured = usage(venue)
        show(f"each of {SESSIONS:,} configured sessions", bare, configured, SESSIONS)
        for number in range(SESSIONS):
            venue.logon(f"S{number}", fields={108: 3600})
        show("each, once logged on and idle, adds", configured, usage(venue), SESSIONS)
        for whose, market in (("its own", "OPEN"), ("another partition's", "BONDS")):
            listed = "".join(instrument.format(number, market) for number in range(INSTRUMENTS))
            venue = first_partition(stack, ("[[members]]", f"{listed}[[members]]"))
            show(f"each of {INSTRUMENTS:,} instruments, {whose}", bare, usage(venue), INSTRUMENTS)


class Relay:
    """Stands on a partition's HTTP port, and keeps each request's bytes with its answer's."""

    def __init__(self, port):
        self.calls = []
        self.target = 0
        self._listener = socket.create_server(("127.0.0.1", port))
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._carry, args=[self._listener.accept()[0]], daemon=True).start()

    def _carry(self, caller):
        with suppress(OSError), caller, socket.create_connection(("127.0.0.1", self.target)) as callee:
            while (request := _read_message(caller)) and callee.sendall(request) is None:
                answer = _read_message(callee)
                self.calls.append((request, answer))
                caller.sendall(answer)


def _read_message(connection):
    data = b""
    while True:
        head, has_body, body = data.partition(b"\r\n\r\n")
        if has_body and len(body) >= int(re.search(rb"(?i)content-length: (\d+)", head)[1]):
            return data
        if not (more := connection.recv(65_536)):
            return b""
        data += more


def measure_kill(shares):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        venue = stack.enter_context(closing(Partitions(folder, shares=shares)))
        relays = {each: stack.enter_context(closing(Relay(venue.ports(each)[1]))) for each in shares}
        for each, relay in relays.items():
            venue.running[each] = ProcessVenue(folder, "--config", venue.config, "--partition", each, "--http-port", 0)
            relay.target = venue[each].http_port
        for each in shares:  # so that every partition has a number to be named with
            venue[each].post("members/BLUE/kill")
        for relay in relays.values():
            relay.calls.clear()
        venue[1].post("members/RED/kill")
        calls = [call for relay in relays.values() for call in relay.calls if b'"RED"' in call[0]]
        size = sum(len(request) + len(answer) for request, answer in calls)
        print(f"a kill on {len(shares)} partitions: {len(calls)} requests, of {size // len(calls)} B with the answer")


open_files_limit()
measure_memory()
measure_kill(SHARES)
measure_kill({each: f'markets = ["{name}"]' for each, name in enumerate(("DAY", "OPEN", "CLASSIC", "BONDS"), 1)})
