"""A long stream of crossing orders from one session, and the check that a restarted venue has kept its word on it."""

from contextlib import suppress

from tests.support.wire import BUY, SELL

NEVER_RESET = [
    (f'password = "pw-{comp_id}"', f'password = "pw-{comp_id}"\nreset_sequence = "never"')
    for comp_id in ("RED1", "BLUE1")
]


class Stream:
    """Each third order sells 1 into the bids."""

    def __init__(self, wire, symbol="TISZA", price=100, lot=1):
        self.wire = wire
        self.seen = []
        self._symbol, self._price, self._lot = symbol, price, lot
        self._orders = []

    def build(self, count):
        for number in range(len(self._orders), len(self._orders) + count):
            side = SELL if number % 3 == 2 else BUY
            self._orders.append(self.wire.order_fields(f"o{number}", side, self._lot, self._price, self._symbol))
        return b"".join(self.wire.build("D", fields) for fields in self._orders[-count:])

    def send(self, data):
        with suppress(ConnectionError):  # the venue may stop first
            self.wire.socket.sendall(data)

    def read_until_answered(self, count):
        while not self.seen or self.seen[-1].get(11) != f"o{count - 1}":
            self.seen.append(self.wire.read())

    def acknowledged(self):
        return [each[11] for each in self.seen if each.get(150) == "0"]

    def recover_on(self, venue):
        """Resends what the venue lacks, and checks the whole history. Returns how many orders the venue still had."""
        self.build(1)  # so that there is a gap, even if the venue has all the others
        count = len(self._orders)
        wire = venue.logon(self.wire.comp_id, 2 + count)
        request = wire.read()
        assert request[35] == "2"
        kept = int(request[7]) - 2
        for number in range(kept, count):
            wire.send("D", self._orders[number], {34: 2 + number, 43: "Y", 122: wire.timestamp()})
        wire.replies()
        wire.send("2", {7: 2, 16: 0})
        everything = [each for each in wire.replies() if each[35] == "8"]
        seen = [each for each in self.seen if each[35] == "8"]
        assert [_content(each) for each in everything[: len(seen)]] == [_content(each) for each in seen]
        assert [(each[11], each[150]) for each in everything if each[150] != "F"] == [
            (f"o{number}", "0") for number in range(count)
        ]
        sold = count // 3
        assert len({each[17] for each in everything}) == len(everything) == count + 2 * sold
        assert venue.instrument(self._symbol)["bids"] == [[str(self._price), (count - 2 * sold) * self._lot]]
        return kept


def _content(message):
    return [pair for pair in message["pairs"] if int(pair[0]) not in (9, 10, 43, 52, 122)]
