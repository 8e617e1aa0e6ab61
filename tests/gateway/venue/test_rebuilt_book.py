"""A client that applies each incremental update holds the venue's own public book, whatever happens to it."""

from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from tests.support.wire import BUY, SELL, group

SYMBOLS = ("DUNA", "DRAVA")
FEATURES = [
    {}, {}, {}, {59: 1}, {59: 3}, {59: 4}, {59: 7}, {59: 2}, {30625: "Y"}, {30625: "Y"}, {18: "6"}, {18: "Q"}, {40: 1},
    {38: 20_000, 111: 2000}, {40: 4, 99: 1000}, {99: 1010}, {59: 3, 386: 1, 336: 1, 625: 102}, {2362: 1, 2964: 3},
]  # fmt: skip


class Replica:
    """It refuses an update that does not fit what it holds."""

    def __init__(self, wire, depth):
        self.wire, self.depth = wire, depth
        self.entries = {symbol: {} for symbol in SYMBOLS}
        self.traded = Counter()
        wire.subscribe("book", SYMBOLS, "012Q", {264: depth})

    def catch_up(self):
        for message in self.wire.replies():
            for entry in group(message, 269 if message[35] == "W" else 279) if message[35] in "WX" else []:
                self._apply(entry.get(55, message[55]), entry.get(279), entry)

    def _apply(self, symbol, action, entry):
        held, kind = self.entries[symbol], entry[269]
        if kind == "2":
            self.traded[symbol] += int(entry[271]) if action else 0
            return
        key = kind if kind == "Q" else (kind, Decimal(entry.get(270, 0)))
        assert (key in held) == (action in ("1", "2")), entry
        if action == "2":
            del held[key]
        else:
            held[key] = [entry.get(270) if entry.get(270) != "0" else None, int(entry[271])]
        assert not self.depth or sum(each[0] == kind for each in held) <= self.depth

    def side(self, symbol, kind):
        keys = [key for key in self.entries[symbol] if key[0] == kind]
        keys.sort(key=lambda key: (key[1] != 0, -key[1] if kind == "0" else key[1]))
        return [self.entries[symbol][key] for key in keys]


def act(random, venue, red, orders):
    roll, symbol = random.random(), random.choice(SYMBOLS)
    if roll < 0.1:
        action = random.choice(["halt", "resume", "resume", "auction", "freeze", "uncross", "uncross", "suspend"])
        venue.http("POST", f"/api/instruments/{symbol}/{action}", {})
    elif roll < 0.2:
        venue.advance(random.choice([20, 100, 200]))
    else:
        packet = b""
        for _ in range(random.choice([1, 1, 6])):
            price = 1000 + 5 * round(random.gauss(0, random.choice([3, 3, 3, 25])))
            name, side = f"o{red.seq}", random.choice([BUY, SELL])
            if orders and random.random() < 0.3:
                original, symbol, side = random.choice(orders[-15:])
                fields = {41: original} | red.order_fields(name, side, random.randint(1, 3000), price, symbol)
                packet += red.build(random.choice("FG"), fields)
            else:
                orders.append((name, symbol, side))
                packet += red.build(
                    "D", red.order_fields(name, side, random.randint(1, 3000), price, symbol, random.choice(FEATURES))
                )
        red.socket.sendall(packet)


def play(venue, seed):
    random, red, orders, filled, seen = Random(seed), venue.logon("RED1"), [], Counter(), Counter()
    replicas = [Replica(venue.logon(name), depth) for name, depth in (("DATA", 0), ("BLUE42", 1), ("BLUE50", 3))]
    for step in range(200):
        if step in (15, 50, 130, 165, 185):
            clock = {15: "08:50", 50: "09:00:31", 130: "16:59", 165: "17:05:31", 185: "23:59"}[step]
            now = venue.get("clock")["now"][11:19]
            if f"{int(now[:2]) + 1:02}{now[2:]}" < clock:
                venue.advance_to(clock)
        if step == 100:  # a late joiner shares a feed that is under way
            replicas.append(Replica(venue.logon("BLUE1"), 0))
        act(random, venue, red, orders)
        for report in red.replies():
            filled[report.get(55)] += int(report[32]) if report.get(150) == "F" and report[54] == BUY else 0
        for replica in replicas:
            replica.catch_up()
        for symbol in SYMBOLS:
            view = venue.instrument(symbol)
            seen[view["phase"]] += 1
            indicative = view["indicative_price"] and [view["indicative_price"], view["indicative_volume"]]
            for replica in replicas:
                public = [
                    view[side][: replica.depth or None] if view["book_is_public"] else [] for side in ("bids", "asks")
                ]
                assert [replica.side(symbol, kind) for kind in "01"] == public, (seed, step)
                assert replica.entries[symbol].get("Q") == indicative, (seed, step)
            assert replicas[0].traded[symbol] == filled[symbol]
    return seen


@pytest.mark.long
@pytest.mark.parametrize("first_seed", [0, 4])
def test_a_book_rebuilt_from_updates_equals_the_venues(start, tmp_path, first_seed):
    seen = Counter()
    for seed in range(first_seed, first_seed + 4):
        seen += play(start(("[fix]", f'data_dir = "{seed}"\ndurability = "os"\n[fix]')), seed)
    phases = ["pre_trading", "opening_auction", "continuous", "intraday_auction", "volatility_auction", "balancing"]
    assert [
        phase for phase in [*phases, "halted", "closing_auction", "trade_at_close", "closed"] if not seen[phase]
    ] == []
