"""A trading system that follows `parkett certify`'s instructions, over any FIX engine. It can have planted faults."""

import threading
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count

SIDES = {"buy": "1", "sell": "2"}


@dataclass
class Order:
    cl_ord_id: str
    terms: dict
    order_id: str = ""
    bought: int = 0
    is_open: bool = True


class Trader:
    def __init__(self, send, log_out, faults=()):
        self._send, self._log_out, self._faults = send, log_out, faults
        self._orders = {}  # by each ClOrdID that has named one
        self._ids = count(1)
        self._is_halted = False
        self._held = []

    def on_message(self, message):
        kind = message[35]
        if kind == "B" and message[148].startswith("certify "):
            self._follow(**dict(word.split("=", 1) for word in message[148].split()[1:]))
        elif kind == "8":
            self._book(message)
        elif kind == "j" and message[58].startswith("throttled"):
            self._throttled(self._orders.pop(message[379]))
        elif kind == "f":
            self._is_halted = message[326] == "2" and "ignores-halt" not in self._faults
            while self._held and not self._is_halted:
                self._enter(self._held.pop(0))

    def forget(self, cl_ord_id):
        """The engine has not sent this order after all."""
        del self._orders[cl_ord_id]

    def _follow(self, do, order_id="", count=1, **words):
        order = next((each for each in self._orders.values() if each.order_id == order_id), None)
        if do in ("order", "burst"):
            terms = {55: words["symbol"], 54: SIDES[words["side"]], 38: words["quantity"], 44: words["price"]}
            for _ in range(int(count)):
                self._enter(terms)
        elif do == "offset":
            self._enter(order.terms | {54: SIDES["sell"], 38: order.bought, 44: words["price"]})
        elif do == "amend":
            total = int(words["leaves"]) + (0 if "amends-leaves" in self._faults else order.bought)
            self._request("G", order, {41: order.cl_ord_id, **order.terms, 38: total, 44: words["price"], 40: 2, 21: 1})
        elif do == "cancel":
            self._cancel(order)
        elif do in ("cancel-open", "cancel-all"):
            for each in {id(each): each for each in self._orders.values() if each.is_open}.values():
                self._cancel(each)
        elif do == "subscribe":
            self._send("e", {324: "status", 55: words["symbol"], 263: 1})
        elif do == "logout":
            self._log_out()

    def _book(self, report):
        order = self._orders[report[11]]
        order.order_id, order.cl_ord_id = report[37], report[11]
        order.bought += int(report.get(32, 0))
        order.is_open = report[151] != "0"
        cause = report.get(58, "").partition(":")[0]
        if {("killed", "4"): "fights-kill", ("fault", "8"): "retries-rejects"}.get(
            (cause, report[150])
        ) in self._faults:
            self._enter(order.terms)

    def _throttled(self, order):
        if "hammers" in self._faults:
            self._enter(order.terms)
        else:
            threading.Timer(1, self._enter, [order.terms]).start()

    def _enter(self, terms):
        if self._is_halted:
            self._held += [] if "refuses-in-halt" in self._faults else [terms]
        else:
            self._request("D", Order("", terms), terms | {40: 2, 21: 1})

    def _cancel(self, order):
        self._request("F", order, {41: order.cl_ord_id, 55: order.terms[55], 54: order.terms[54]})

    def _request(self, msg_type, order, fields):
        cl_ord_id = f"<b>&{next(self._ids)}"  # markup, which the reports must show as text
        self._orders[cl_ord_id] = order
        self._send(msg_type, {11: cl_ord_id, 60: datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")} | fields)
