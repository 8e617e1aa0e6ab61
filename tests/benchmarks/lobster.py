"""A LOBSTER file of Nasdaq orders as a flow."""

from gateway.client.lobster import read_lobster
from tests.benchmarks.book import BUY, SELL, Book
from tests.benchmarks.flow import DAY, IOC, Flow, Request, depth_of, order_replies, price_text, write

SAMPLE = "lobster/AAPL_2012-06-21_0930-1000_message.csv"  # under PARKETT_EXTERNAL
SYMBOL = "AAPL"


def lobster_flow(path, source):
    instructions, book = read_lobster(source), Book()
    trades = write(path, _requests(instructions, book))
    return Flow(path, 0, len(instructions), trades, depth_of(book), 1, {SYMBOL: str(instructions[0].price)})


def _requests(instructions, book):
    latest = {}  # by order: its ClOrdID and its total quantity
    for number, (action, key, side_name, quantity, price, validity) in enumerate(instructions):
        side, cents = BUY if side_name == "buy" else SELL, int(price * 100)
        original, total = latest.get(key, (0, 0))
        latest[key] = number, quantity
        trades = []
        if action == "order":
            trades = book.match(side, cents, quantity)
            replies, leaves = order_replies(trades), quantity - sum(trades)
            if leaves and validity == "ioc":
                replies += "4"
            elif leaves:
                book.add(key, side, cents, leaves)
        elif key not in book.orders:
            replies = "9"  # the replay has filled an order that Nasdaq did not
        else:
            replies = "5" if action == "amend" else "4"
            book.reduce(key, total - quantity if action == "amend" else total)
        kind, time_in_force = {"order": "D", "amend": "G", "cancel": "F"}[action], IOC if validity == "ioc" else DAY
        yield Request(0, kind, original, SYMBOL, side, quantity, price_text(cents), time_in_force, replies, sum(trades))
