"""Drives real instruments, and keeps the journal that a venue would write for them."""

import asyncio
import json
from datetime import date, datetime
from decimal import Decimal

from typer.testing import CliRunner

from engine import Amend, Cancel, Enter, Instrument, Quote, Refused, Side, Terms, Tick, Traded, parse_price
from engine.commands import Bust
from engine.orders import Capacity
from engine.timetable import to_us
from gateway.cli.report import app
from gateway.journal.facts import InstrumentFacts, MemberFacts, OtrRules, VenueFacts
from gateway.journal.kinds import RequestKind
from gateway.journal.records import Commit, Outcome, Request, encode_commit
from gateway.journal.sqlite import SqliteJournal
from gateway.journal.trades import BustDecided, Confirmed, Party, Proposed
from gateway.reports.otr import OtrCounter
from tests.support.markets import BUDAPEST, shipped

BUY, SELL = Side.BUY, Side.SELL
_LADDER = {"method": "xtend", "count_floor": 1, "volume_floor": 1000, "warnings": 3, "fee": Decimal(100_000)}
_XTEND = _LADDER | {
    "max_count": 20_000, "max_volume": 100_000, "market_maker_max_count": 100_000,
    "market_maker_max_volume": 1_000_000, "stop_amendment": 1, "trigger": 1, "oco": 1, "cancelled_fok": 0,
    "cancelled_book_or_cancel": 0,
}  # fmt: skip
XTEND = OtrRules(**_XTEND)
CLASSIC = OtrRules(**_XTEND | {"stop_amendment": 2, "market_to_limit_trade": 1})
XBOND = OtrRules(**_LADDER, cancelled_fok=1, cancelled_book_or_cancel=0)
HUDEX = OtrRules(method="hudex")
RTS9 = OtrRules()


class Floor:
    """Members A, B and the market maker M, with the sessions A1, B1 and M1. A clears for B."""

    def __init__(self, directory, start="2026-03-04 10:00"):
        self.directory, self.instruments, self.commits, self.written, self.last_id = directory, {}, [], 0, 0
        self.counter = OtrCounter()
        self.at(start)
        members = [MemberFacts(name, name == "M", name.replace("B", "A"), [f"{name}1"]) for name in "ABM"]
        self.write(VenueFacts("Europe/Budapest"), *members)

    def list(self, symbol="DUNA", otr=XTEND, rulebook="xtend", market="MAIN", multiplier=1, **facts):
        _, listing, rules = shipped(rulebook)
        self.instruments[symbol] = Instrument(listing, rules)
        self.write(InstrumentFacts(symbol, market, "HUF", Decimal(multiplier), otr, **facts))
        self.run(Tick(), symbol)
        return self

    def at(self, local_time):
        """Timers are journalled when they are due, as on a venue."""
        until_us = to_us(datetime.fromisoformat(local_time).replace(tzinfo=BUDAPEST))
        while due := [
            (each.wake_at_us, name) for name, each in self.instruments.items() if each.wake_at_us <= until_us
        ]:
            self.now_us, symbol = min(due)
            self.run(Tick(), symbol)
        self.now_us = until_us

    def write(self, *entries):
        self.commits.append(encode_commit(Commit(0, self.now_us, self.last_id, list(entries))))
        for entry in entries:
            self.counter.apply(entry)

    def run(self, command, symbol="DUNA", request=None, may_fail=False):
        events = self.instruments[symbol].handle(command, self.now_us)
        assert may_fail or not any(isinstance(event, Refused) for event in events), events
        self.write(Outcome(symbol, self.now_us, request, events))
        self.last_trade = next((each for each in events[::-1] if isinstance(each, Traded)), None)
        return events

    def enter(self, member, side, quantity, price=0, symbol="DUNA", says=None, may_fail=False, **terms):
        self.last_id += 1
        fields = {"cl_ord_id": f"o{self.last_id}", "order_id": self.last_id} | (says or {})
        request = Request(RequestKind.NEW, f"{member}1", **fields)
        self.run(Enter(self.last_id, member, _terms(side, quantity, price, terms)), symbol, request, may_fail)
        return self.last_id

    def amend(self, member, order_id, side, quantity, price=0, says=None, may_fail=False, **terms):
        request = Request(RequestKind.AMEND, f"{member}1", f"a{order_id}", order_id, **says or {})
        self.run(Amend(order_id, _terms(side, quantity, price, terms)), "DUNA", request, may_fail)

    def cancel(self, member, order_id):
        self.run(Cancel(order_id), request=Request(RequestKind.CANCEL, f"{member}1", f"c{order_id}", order_id))

    def quote(self, quantity):
        self.last_id += 2
        bid = {"bid_id": self.last_id - 1, "bid_price": parse_price("99"), "bid_quantity": quantity}
        ask = {"ask_id": self.last_id, "ask_price": parse_price("101"), "ask_quantity": quantity}
        request = Request(RequestKind.QUOTE, "M1", "q", self.last_id - 1)
        self.run(Quote(owner="M1", member="M", **bid, **ask), request=request)

    def trade(self, buyer, seller, quantity, price=100, symbol="DUNA", **buy):
        self.enter(seller, SELL, quantity, price, symbol)
        self.enter(buyer, BUY, quantity, price, symbol, **buy)
        assert self.last_trade is not None
        return self.last_trade

    def bust(self, trade, symbol="DUNA"):
        self.write(BustDecided(f"{symbol}-{trade.number}", self.now_us, "malfunction"))
        self.run(Bust(trade), symbol)

    def propose(self, seller, buyer, quantity, price, waiver=0):
        self.last_id += 1
        party = Party(seller, f"{seller}1", "offer", Capacity.PROPRIETARY, "N")
        terms = (parse_price(str(price)), quantity, date(2026, 3, 6), waiver)
        proposal = Proposed(self.last_id, self.now_us, "DUNA", *terms, SELL, party, buyer)
        self.write(proposal)
        return proposal

    def negotiate(self, seller, buyer, quantity, price, flags=(), waiver=0):
        party = Party(buyer, f"{buyer}1", "agreed", Capacity.PROPRIETARY, "N")
        self.write(Confirmed(self.propose(seller, buyer, quantity, price, waiver), self.now_us, party, flags))

    def save(self, journal=None):
        async def append(target):
            for start in range(0, len(self.commits), 1000):
                await target.append(self.written + start + 1, self.commits[start : start + 1000])

        target = journal or SqliteJournal(self.directory, sync=False)
        asyncio.run(append(target))
        self.written += len(self.commits)
        self.commits = []
        if journal is None:
            target.close()

    def invoke(self, *arguments):
        if self.commits:
            self.save()
        return CliRunner().invoke(app, [*arguments, "--data-dir", str(self.directory)], catch_exceptions=False)

    def report(self, command, columns):
        """The named columns of each row of the JSON, or with one name just its values."""
        result = self.invoke(*command.split(), "--format", "json")
        assert result.exit_code == 0, result.output
        rows = [tuple(row[name] for name in columns.split()) for row in json.loads(result.stdout)]
        return rows if " " in columns else [row[0] for row in rows]

    def ratio(self, member="A"):
        return next(row for row in self.counter.rows(self.now_us) if row.member == member)


def _terms(side, quantity, price, more):
    prices = {name: parse_price(str(value)) for name, value in more.items() if name in ("stop_price", "trail")}
    return Terms(side, quantity, parse_price(str(price)), **more | prices)
