"""The requests of a run, each with the replies that it must get. cpp/flow.h and inside.py read the file."""

from pathlib import Path
from random import Random
from typing import NamedTuple

from tests.benchmarks.book import BUY, OTHER, SELL, Book

MID_CENTS = 10_000
LEVELS = 20
QUANTITIES = (100, 200, 300, 400, 500)
PASSIVE, CANCELS = 0.50, 0.35  # the rest are marketable
DAY, IOC = 0, 3  # TimeInForce(59)


class Request(NamedTuple):
    """Its ClOrdID is its place in the flow, from 0."""

    session: int
    type: str
    original: int  # OrigClOrdID, of a cancel or an amendment
    symbol: str
    side: int
    quantity: int
    price: str
    time_in_force: int
    replies: str  # the ExecType of each report, or 9 for an OrderCancelReject
    shares: int  # that it trades


class Flow(NamedTuple):
    path: Path
    untimed: int  # the first requests, which build the book
    timed: int
    trades: int
    depth: dict  # of the first instrument at the end, by side
    sessions: int
    reference_prices: dict  # by symbol


def price_text(cents):
    return f"{cents // 100}.{cents % 100:02d}"


def order_replies(trades):
    return "0" + "FF" * len(trades)


class _Instrument:
    """One session trades it, so that its book does not depend on how the venue interleaves the sessions."""

    def __init__(self, symbol, session, random):
        self.symbol, self.session, self.random = symbol, session, random
        self.book = Book()
        self._entered = []  # with those that have been filled since

    def passive(self, number):
        side, quantity = self.random.choice((BUY, SELL)), self.random.choice(QUANTITIES)
        price = MID_CENTS + self.random.randint(1, LEVELS) * (-1 if side == BUY else 1)
        self.book.add(number, side, price, quantity)
        self._entered.append((number, side, quantity, price))
        return self._request("D", 0, side, quantity, price, "0")

    def cancel(self):
        """Of any resting order, or None if there is none."""
        while self._entered:
            index = self.random.randrange(len(self._entered))
            self._entered[index], self._entered[-1] = self._entered[-1], self._entered[index]
            number, side, quantity, price = self._entered.pop()
            if number in self.book.orders:
                self.book.reduce(number, quantity)
                return self._request("F", number, side, quantity, price, "4")
        return None

    def marketable(self):
        """A limit order that fills at once, or None if the other side is empty."""
        side = self.random.choice((BUY, SELL))
        quantity = min(self.random.choice(QUANTITIES), self.book.volume[OTHER[side]])
        limit = MID_CENTS + LEVELS * (1 if side == BUY else -1)
        trades = self.book.match(side, limit, quantity)
        return self._request("D", 0, side, quantity, limit, order_replies(trades), quantity) if trades else None

    def _request(self, kind, original, side, quantity, cents, replies, shares=0):
        price = price_text(cents)
        return Request(self.session, kind, original, self.symbol, side, quantity, price, DAY, replies, shares)


def mixed_flow(path, resting, requests, sessions=1, instruments=1, seed=1):
    """So many passive orders, and then so many requests of the mix."""
    random = Random(seed)
    listed = [_Instrument(f"S{index}", index % sessions, random) for index in range(instruments)]

    def generate():
        for number in range(resting):
            yield listed[number % instruments].passive(number)
        for number in range(resting, resting + requests):
            instrument, draw = random.choice(listed), random.random()
            chosen = None
            if draw >= PASSIVE:
                chosen = instrument.cancel() if draw < PASSIVE + CANCELS else instrument.marketable()
            yield chosen or instrument.passive(number)

    trades = write(path, generate())
    prices = {each.symbol: price_text(MID_CENTS) for each in listed}
    return Flow(path, resting, requests, trades, depth_of(listed[0].book), sessions, prices)


def depth_of(book):
    return {side: book.depth(side) for side in (BUY, SELL)}


def write(path, requests):
    """Returns the number of trades."""
    fills = 0
    with path.open("w") as file:
        for request in requests:
            print(" ".join(map(str, request)), file=file)
            fills += request.replies.count("F")
    return fills // 2
