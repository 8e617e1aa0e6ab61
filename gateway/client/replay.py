"""Plays recorded order flow through a FIX session, and adds up what the venue answers."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from gateway.client.connection import Client, Reply
from gateway.client.describe import exec_type, is_refusal

_IN_FLIGHT = 256


class Instruction(NamedTuple):
    """`key` is the recording's own name for the order, where something later may refer to it."""

    action: Literal["order", "amend", "cancel"]
    key: int | None
    side: str
    quantity: int
    price: Decimal
    validity: str = "day"


@dataclass
class Totals:
    requests: int = 0
    trades: int = 0
    shares: int = 0
    turnover: Decimal = Decimal(0)
    last_price: Decimal | None = None
    seconds: float = 0
    refusals: Counter[str] = field(default_factory=Counter)  # by code
    _last_trade: str = ""
    _fills: int = 0

    def add(self, reply: Reply) -> None:
        if is_refusal(reply):
            self.refusals[reply.get(58, "unexplained").partition(":")[0]] += 1
        elif exec_type(reply) == "F":
            self._fills += 1
            trade = reply.get(527, str((self._fills + 1) // 2))  # FIX 4.2 has no trade id
            if trade == self._last_trade:  # a trade's two sides come together
                return
            self._last_trade, self.last_price = trade, Decimal(reply[31])
            self.trades += 1
            self.shares += int(reply[32])
            self.turnover += self.last_price * int(reply[32])


def replay(
    client: Client, symbol: str, instructions: Sequence[Instruction], rate: int, progress: Callable[[int], None]
) -> Totals:
    """`rate` is the most requests in any second, or 0 for as fast as the venue answers."""
    client.replies()  # reports that the session missed earlier are not this replay's
    totals = Totals()
    cl_ord_ids: dict[int | None, str] = {}
    started = time.monotonic()
    chunk = rate or _IN_FLIGHT
    for start in range(0, len(instructions), chunk):
        if rate and start:
            for reply in client.watch(1):  # counted from the last answer, so the venue's sliding second has passed
                totals.add(reply)
        for action, key, side, quantity, price, validity in instructions[start : start + chunk]:
            if action == "order":
                cl_ord_ids[key] = client.order(side, symbol, quantity, price, validity=validity)
            elif action == "amend":
                cl_ord_ids[key] = client.amend(cl_ord_ids[key], side, symbol, quantity, price, validity=validity)
            else:
                client.cancel(cl_ord_ids[key], side, symbol)
            totals.requests += 1
        for reply in client.replies():
            totals.add(reply)
        progress(totals.requests)
    totals.seconds = time.monotonic() - started
    return totals
