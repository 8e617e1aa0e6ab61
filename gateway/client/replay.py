"""Plays recorded order flow through FIX sessions, and adds up what the venue answers."""

import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from gateway.client.connection import Client, Reply, timestamp
from gateway.client.describe import exec_type, is_refusal, refusal_code
from gateway.client.recording import Recording, Request
from gateway.errors import ParkettError

_IN_FLIGHT = 256
_LONGEST_SLEEP_S = 1  # so that idle sessions answer the venue's TestRequests
_NAME_LENGTH = 40


@dataclass
class Totals:
    has_trade_ids: bool = True  # FIX 4.2 has none
    requests: int = 0
    trades: int = 0
    shares: int = 0
    turnover: Decimal = Decimal(0)
    last_price: Decimal | None = None
    seconds: float = 0
    refusals: Counter[str] = field(default_factory=Counter)  # by code
    first_refusals: dict[str, tuple[int, str]] = field(default_factory=dict)  # by code: the line, and the whole Text
    _lone_sides: Counter[tuple[str, ...]] = field(default_factory=Counter)

    def add_fill(self, fill: Reply) -> None:
        """A trade counts once, whether the replay has one side of it or both."""
        trade = tuple(fill.get(tag, "") for tag in ((527,) if self.has_trade_ids else (55, 31, 32, 60)))
        other_side = (*trade, "2" if fill[54] == "1" else "1")
        if other_side in self._lone_sides:
            self._lone_sides[other_side] -= 1
            if not self._lone_sides[other_side]:
                del self._lone_sides[other_side]
            return
        self._lone_sides[*trade, fill[54]] += 1
        self.last_price = Decimal(fill[31])
        self.trades += 1
        self.shares += int(fill[32])
        self.turnover += self.last_price * int(fill[32])


def check_times(recording: Recording) -> None:
    for request in recording.requests:
        if request.time_s is None:
            raise ParkettError(f"{recording.place(request.line)}: it has no time that can be read, which --speed needs")


def check_symbols(recording: Recording, client: Client) -> None:
    client.send("x", {320: "replay", 559: 4})
    lists = [reply for reply in client.replies() if reply[35] == "y"]
    listed = {entry[55] for reply in lists for entry in reply.entries(55)}
    for symbol, line in recording.symbols().items():
        if lists and symbol not in listed:
            raise ParkettError(f"{recording.place(line)}: the venue does not list {symbol}; list it, or give --symbol")


class Player:
    def __init__(self, clients: Mapping[str, Client], rates: Mapping[Client, int]) -> None:
        """`clients` are by sender, and several may share one. A rate is the most requests in a second, or 0."""
        self._clients = clients
        self._rates = rates
        self._totals = Totals(all(each.begin_string != "FIX.4.2" for each in rates))
        self._run = secrets.token_hex(3)  # so that a recording can be played twice in a day
        self._cl_ord_ids: dict[tuple[str, str], str] = {}  # by sender and order
        self._lines: dict[str, int] = {}  # of unanswered requests, by id and by MsgSeqNum
        self._busy: Client | None = None  # the one that has unanswered requests
        self._in_flight = 0
        self._windows = dict.fromkeys(rates, (0, 0.0))  # requests since its last pause, and the last answer

    def play(self, recording: Recording, speed: float, progress: Callable[[int], None]) -> Totals:
        """`speed` is 1 for the recorded one, or 0 for as fast as the venue answers."""
        for client in self._rates:
            client.replies()  # reports that the session missed earlier are not this replay's
        started, first_s = time.monotonic(), recording.requests[0].time_s or 0
        for request in recording.requests:
            client = self._clients[request.sender]
            due = started + ((request.time_s or 0) - first_s) / speed if speed else 0
            is_throttled = 0 < self._rates[client] <= self._windows[client][0]
            # Two connections keep no order between them, so one is answered before the other sends.
            if client is not self._busy or self._in_flight >= _IN_FLIGHT or is_throttled or due > time.monotonic():
                self._collect()
                progress(self._totals.requests)
                if is_throttled:  # counted from the last answer, so the venue's sliding second has passed
                    due, self._windows[client] = max(due, self._windows[client][1] + 1), (0, 0)
                self._wait_until(due)
            self._send(client, request)
        self._collect()
        for client in self._rates:
            self._add(client.replies())
        progress(self._totals.requests)
        self._totals.seconds = time.monotonic() - started
        return self._totals

    def _send(self, client: Client, request: Request) -> None:
        self._totals.requests += 1
        fields, key = request.fields, (request.sender, request.order)
        if request.msg_type in ("D", "F", "G", "q"):
            cl_ord_id = f"{request.order[:_NAME_LENGTH]}-{self._run}-{self._totals.requests}".lstrip("-")
            original = [(41, self._cl_ord_ids[key])] if request.msg_type in ("F", "G") else []
            fields = [(11, cl_ord_id), *original, *fields, (60, timestamp())]
            self._cl_ord_ids[key] = cl_ord_id
        self._lines[f"#{client.send(request.msg_type, fields)}"] = request.line
        self._lines[next((value for tag, value in fields if tag in (11, 117)), "")] = request.line
        self._busy, self._in_flight = client, self._in_flight + 1
        self._windows[client] = (self._windows[client][0] + 1, 0)

    def _collect(self) -> None:
        if self._busy is not None:
            self._add(self._busy.replies())
            self._windows[self._busy] = (self._windows[self._busy][0], time.monotonic())
        self._busy, self._in_flight = None, 0
        self._lines.clear()

    def _wait_until(self, due: float) -> None:
        while True:
            for client in self._rates:
                self._add(client.arrived())
            if (left := due - time.monotonic()) <= 0:
                return
            time.sleep(min(left, _LONGEST_SLEEP_S))

    def _add(self, replies: Iterable[Reply]) -> None:
        for reply in replies:
            if is_refusal(reply):
                line = self._lines.get(f"#{reply[45]}" if 45 in reply else reply.get(11) or reply.get(117, ""), 0)
                self._totals.refusals[refusal_code(reply)] += 1
                self._totals.first_refusals.setdefault(refusal_code(reply), (line, reply.get(58, "")))
            elif exec_type(reply) == "F":
                self._totals.add_fill(reply)
