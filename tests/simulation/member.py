"""A member's trader, who sends requests at random, most of them sensible."""

from datetime import timedelta
from typing import NamedTuple

from engine.timetable import from_us
from tests.simulation.variants import SYMBOLS

_NO_TIME = "20260304-12:00:00"  # the venue requires a TransactTime, and uses its own
_ORDER_TERMS = (55, 54, 38, 40, 44, 59, 432, 99, 111, 211, 18)


class Request(NamedTuple):
    """`resets` is how many its session had been through."""

    id: str
    type: str
    seq: int
    resets: int
    fields: dict


class Member:
    def __init__(self, world, settings, session, venue_time_us):
        self.session = session
        self.requests = []
        self._settings = settings
        self._venue_time_us = venue_time_us
        self._random = random = world.random(f"member {settings.comp_id}")
        self._open = {}  # the last report on each order
        self._alleged = []
        self._fills = []
        self._quoted_symbol = random.choice(SYMBOLS)
        self._far_price = world.random("far price").choice([940, 980, 1020, 1060])
        session.on_message = self._on_message
        self._habits = {
            self._enter: 20, self._amend: 5, self._cancel: 3, self._mass_cancel: 0.5, self._repeat: 2,
            self._negotiate: 2, self._quote: 4 if settings.member == "BLUE" else 0.1,
            self._kill: 0.5 if settings.risk_manager else 0.05,
        }  # fmt: skip

    def act(self):
        if self.session.is_logged_on or (self.session.keeps_numbers and self._random.random() < 0.4):
            self._random.choices(list(self._habits), list(self._habits.values()))[0]()

    def _on_message(self, message):
        if message.get(150) == "F" and 527 in message.fields and 54 in message.fields:
            self._fills.append(message)
        if message.type == "8" and message.get(151) != "0" and not message.get(11).startswith("quote"):
            self._open[message.get(37)] = message
        elif message.type == "8":
            self._open.pop(message.get(37), None)
        elif message.type == "AE" and message.get(856) == "1":
            self._alleged.append(message)

    def _send(self, msg_type, id_tag, fields, kind="request"):
        fields = {id_tag: f"{kind}-{self.session.comp_id}-{len(self.requests)}"} | fields
        seq = self.session.send(msg_type, fields.items())
        self.requests.append(Request(fields[id_tag], msg_type, seq, self.session.resets, fields))

    def _price(self, side):
        ticks = self._random.randint(-12, 12) if self._random.random() < 0.15 else self._random.randint(-3, 2)
        return 1000 + 5 * (ticks if side == "1" else -ticks)

    def _day(self, ahead):
        return f"{from_us(self._venue_time_us()) + timedelta(days=ahead):%Y%m%d}"

    def _enter(self):
        choice, side = self._random.choice, self._random.choice("12")
        price, stop = self._price(side), 1000 + choice([5, 10, 20]) * (1 if side == "1" else -1)
        limit = {40: 2, 44: price}
        kind = choice(
            [limit] * 8
            + [
                {40: 1},
                {40: 1, 59: 3},
                {40: "K", 59: 3},
                {40: 3, 99: stop},
                {40: 4, 44: stop, 99: stop},
                limit | {99: stop},
            ]
            + [limit | {38: 100, 111: choice([10, 30])}] * 2
            + [{40: "P", 211: choice([10, 25]), 18: "a"}]
        )
        validity = choice([{}] * 4 + [{59: 1}] * 4 + [{59: 3}, {59: 4}, {59: 6, 432: self._day(choice([0, 1, 5]))}])
        extra = choice(
            [{}] * 12
            + [{18: "Q", 59: 0, 432: None}] * 3
            + [{18: "6"}, {59: choice([2, 7])}, {30625: "Y"}, {2362: 1, 2964: choice([1, 2, 3])}]
            + [{386: 1, 336: 1, 625: choice([2, 4, 6, 8, 100, 101, 102])}]
        )
        if self._random.random() < 0.05:  # far through the book, to interrupt trading
            kind = {38: 300, 40: 2, 44: self._far_price}
        order = {55: choice(SYMBOLS), 54: side, 60: _NO_TIME, 38: self._random.randint(1, 60)}
        self._send("D", 11, self._who() | order | validity | extra | kind)

    def _who(self):
        """The account, and the parties that the audit trail asks for."""
        trader, client = ({453: 1, 448: 77, 447: "P", 452: role} for role in (12, 3))
        return self._random.choice([{}, {}, {}, {1: "A-1", 58: "a note"}, trader, client | {528: "A"}])

    def _repeat(self):
        """An order again, under a new sequence number, as after a restart of the member's own system."""
        orders = [each for each in self.requests[-40:] if each.type == "D"]
        if orders:
            self._send("D", 11, self._random.choice(orders).fields)

    def _amend(self):
        if self._open:
            report = self._random.choice(list(self._open.values()))
            terms = {tag: report.fields.get(tag) for tag in _ORDER_TERMS}
            if terms[44] and self._random.random() < 0.5:
                terms[44] = self._price(terms[54])
            else:
                terms[38] = max(1, int(terms[38]) + self._random.randint(-15, 15))
            self._send("G", 11, {41: report.get(11), 60: _NO_TIME} | self._who() | terms)

    def _cancel(self):
        """Of an open order, or of the latest, which may still be on its way."""
        latest = [each.fields for each in self.requests[-3:] if each.type == "D"]
        if orders := [*[each.fields for each in self._open.values()], *latest]:
            order = self._random.choice(orders)
            self._send("F", 11, {41: order[11], 55: order[55], 54: order[54], 60: _NO_TIME})

    def _mass_cancel(self):
        scope = self._random.choice([{530: 7}, {530: 1, 55: self._random.choice(SYMBOLS)}])
        self._send("q", 11, scope | {60: _NO_TIME})

    def _quote(self):
        random, symbol = self._random, self._quoted_symbol
        prices = {132: 1000 - 5 * random.randint(0, 3), 133: 1000 + 5 * random.randint(1, 3)}
        quote = {55: symbol} | prices | {134: random.randint(1, 50), 135: random.randint(1, 50)}
        msg_type, fields = random.choice(
            [("S", quote)] * 4
            + [("i", {296: 1, 302: 1, 304: 1, 295: 1, 299: 1} | quote)] * 2
            + [("Z", {298: 4}), ("Z", {298: 1, 295: 1, 55: symbol})]
        )
        self._send(msg_type, 117, fields, "quote")

    def _negotiate(self):
        random = self._random
        report = {570: "N", 55: random.choice(SYMBOLS), 32: 25_000, 31: 1000, 75: self._day(0), 60: _NO_TIME}
        if self._alleged:
            alleged = self._alleged.pop()
            answer = {487: 0, 856: random.choice([2, 2, 3]), 527: alleged.get(527), 55: alleged.get(55)}
            self._send("AE", 571, report | answer | {552: 1, 54: alleged.get(54), 37: "NONE"})
        elif self._fills and random.random() < 0.5:  # to amend a trade, or to have it busted
            fill, action = self._fills.pop(), random.choice([{487: 2, 856: 0}, {487: 0, 856: 7}])
            side = {552: 1, 54: fill.get(54), 37: "NONE", 1: "A-2", 528: "A"}
            self._send("AE", 571, report | action | {527: fill.get(527), 55: fill.get(55)} | side)
        else:
            other = {453: 1, 448: "RED" if self._settings.member == "BLUE" else "BLUE", 447: "D", 452: 17}
            self._send("AE", 571, report | {64: self._day(6), 552: 1, 54: random.choice("12"), 37: "NONE"} | other)

    def _kill(self):
        """Of its colleague's session. More often it lifts the kill."""
        self._send("DH", 2328, {2329: self._random.choice([1, 2, 2]), 453: 1, 448: "RED2", 447: "D", 452: 55})
