"""A FIX client with no session logic, on simplefix, so that a test controls every field and sequence number."""

import socket
from datetime import UTC, datetime

import simplefix

BUY, SELL = "1", "2"


def pick(message, *tags):
    return tuple(message.get(tag) for tag in tags)


def table(messages, *tags):
    return [pick(message, *tags) for message in messages]


def encode(pairs, begin_string="FIX.4.4"):
    """Frames the fields exactly in the order given, which simplefix would not."""
    body = b"".join(b"%s=%s\x01" % (str(tag).encode(), _bytes(value)) for tag, value in pairs if value is not None)
    data = b"8=%s\x019=%d\x01%s" % (begin_string.encode(), len(body), body)
    return data + b"10=%03d\x01" % (sum(data) % 256)


def group(message, first_tag):
    """A repeating group's entries, each by tag."""
    entries = []
    for tag, value in message["pairs"][:-1]:
        if int(tag) == first_tag:
            entries.append({})
        if entries:
            entries[-1][int(tag)] = value.decode()
    return entries


def _bytes(value):
    return value if isinstance(value, bytes) else str(value).encode()


class Wire:
    def __init__(self, port, comp_id, seq=1, utc_now=lambda: datetime.now(UTC), begin_string="FIX.4.4", source=None):
        self.comp_id = comp_id
        self.seq = seq
        self.begin_string = begin_string
        self.socket = socket.create_connection(("127.0.0.1", port), 20, source and (source, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._utc_now = utc_now
        self._parser = simplefix.FixParser()

    def timestamp(self):
        return self._utc_now().strftime("%Y%m%d-%H:%M:%S.%f")[:-3]

    def build(self, msg_type, fields=(), header=None):
        head = {35: msg_type, 34: self.seq, 49: self.comp_id, 56: "PARKETT", 52: self.timestamp()} | (header or {})
        if 34 not in (header or {}):
            self.seq += 1
        return encode([*head.items(), *(fields.items() if isinstance(fields, dict) else fields)], self.begin_string)

    def send(self, msg_type, fields=(), header=None):
        self.socket.sendall(self.build(msg_type, fields, header))

    def send_logon(self, fields=None, header=None):
        password = f"pw-{self.comp_id}"
        own = {"FIX.4.2": {95: len(password), 96: password}, "FIXT.1.1": {554: password, 1137: 9}}
        self.send("A", {98: 0, 108: 30} | own.get(self.begin_string, {554: password}) | (fields or {}), header)

    def logon(self, fields=None, header=None):
        self.send_logon(fields, header)
        return self.read()

    def order_fields(self, cl_ord_id, side, quantity, price=None, symbol="TISZA", fields=None):
        terms = {11: cl_ord_id, 55: symbol, 54: side, 38: quantity, 40: 1 if price is None else 2, 44: price}
        return terms | {60: self.timestamp()} | (fields or {})

    def order(self, *terms, **more):
        self.send("D", self.order_fields(*terms, **more))

    def amend(self, original, *terms, **more):
        self.send("G", {41: original} | self.order_fields(*terms, **more))

    def cancel(self, original, cl_ord_id, side, symbol="TISZA"):
        self.send("F", {41: original, 11: cl_ord_id, 55: symbol, 54: side, 60: self.timestamp()})

    def mass_cancel(self, cl_ord_id, scope=7, fields=None):
        self.send("q", {11: cl_ord_id, 530: scope, 60: self.timestamp()} | (fields or {}))

    def subscribe(self, request_id, symbols=("TISZA",), types="012", fields=None):
        head = {262: request_id, 263: 1, 264: 0, 265: 1} | (fields or {})
        kinds, instruments = [(269, each) for each in types], [(55, each) for each in symbols]
        self.send("V", [*head.items(), (267, len(kinds)), *kinds, (146, len(instruments)), *instruments])

    def read(self):
        """The next message, or None once the venue has hung up."""
        while (message := self._parser.get_message()) is None:
            try:
                data = self.socket.recv(4096)
            except ConnectionResetError:
                return None
            if not data:
                return None
            self._parser.append_buffer(data)
        body = [(tag.decode(), value) for tag, value in message.pairs[2:-1]]
        assert encode(body, self.begin_string) == message.encode(raw=True)
        return {int(tag): value.decode() for tag, value in reversed(message.pairs)} | {"pairs": message.pairs}

    def replies(self):
        """Everything up to the answer to a TestRequest, which follows every earlier answer."""
        marker = f"sync-{self.seq}"
        self.send("1", {112: marker})
        found = []
        while (message := self.read()) is not None:
            if message.get(112) == marker:
                return found
            found.append(message)
        raise AssertionError(f"the venue hung up after {found}")

    def until_closed(self):
        found = list(iter(self.read, None))
        self.socket.close()
        return found

    def logout(self):
        self.send("5")
        return self.until_closed()

    def hang_up(self):
        """Leave with no Logout, and wait until the venue has noticed."""
        self.socket.shutdown(socket.SHUT_WR)
        return self.until_closed()
