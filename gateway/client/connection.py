"""A blocking FIX initiator. It keeps no state between connections, so it resets the sequence numbers at logon."""

import contextlib
import secrets
import socket
import ssl
import time
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Self

import simplefix

from gateway.errors import ParkettError
from gateway.tls import explain

Number = int | str | Decimal

_HEARTBEAT_S = 30
SIDE_CODES = {"buy": "1", "sell": "2"}
VALIDITY_CODES = {"day": "0", "gtc": "1", "ioc": "3", "fok": "4", "gtd": "6"}


class Reply(dict[int, str]):
    """By tag; the first value where a group repeats one."""

    def __init__(self, pairs: list[tuple[int, str]]) -> None:
        super().__init__(reversed(pairs))
        self._pairs = pairs

    def entries(self, first_tag: int) -> list[dict[int, str]]:
        """The entries of the group that starts each one with this tag."""
        starts = [index for index, (tag, _) in enumerate(self._pairs) if tag == first_tag]
        return [dict(reversed(self._pairs[start:end])) for start, end in pairwise([*starts, len(self._pairs) - 1])]


class ClientError(ParkettError):
    pass


class Client:
    """Logs on when made, and off when closed. Requests return their ClOrdID; `replies` collects the answers."""

    def __init__(
        self,
        comp_id: str,
        password: str | None = None,
        *,
        host: str = "127.0.0.1",
        port: int = 9878,
        target: str = "PARKETT",
        timeout_s: float = 30,
        begin_string: str = "FIX.4.4",
        tls: ssl.SSLContext | None = None,
    ) -> None:
        self.begin_string = begin_string
        self._comp_ids = (comp_id, target)
        self._timeout_s = timeout_s
        self._parser = simplefix.FixParser()
        self._unsent = bytearray()
        self._seq = 0
        self._id_prefix = secrets.token_hex(3)
        self._id_count = 0
        self._last_sent = time.monotonic()
        self._logged_on = False
        try:
            self._socket = socket.create_connection((host, port), timeout_s)
        except (OSError, UnicodeError, OverflowError) as error:
            cause = getattr(error, "strerror", None) or error
            raise ClientError(f"cannot reach the venue at {host} port {port}: {cause}") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls is not None:
            try:
                self._socket = tls.wrap_socket(self._socket, server_hostname=host)
            except OSError as error:
                raise ClientError(f"no TLS with {host} port {port}: {explain(error)}") from None
        try:
            version = 9 if begin_string == "FIXT.1.1" else None
            self.send("A", {98: 0, 108: _HEARTBEAT_S, 141: "Y", 554: password, 1137: version})
            self._expect()
        except ClientError:
            self._socket.close()
            raise
        self._logged_on = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._socket, contextlib.suppress(ClientError):
            if self._logged_on:
                self.send("5", {})
                while True:
                    self._expect()  # raises at the venue's Logout

    def order(
        self,
        side: str,
        symbol: str,
        quantity: Number,
        price: Number | None = None,
        *,
        validity: str = "day",
        fields: Mapping[int, object] | None = None,
    ) -> str:
        """`side` is buy or sell; no price makes a market order. `fields` adds or replaces tags."""
        return self._request("D", _terms(side, symbol, quantity, price, validity), fields)

    def amend(
        self,
        original: str,
        side: str,
        symbol: str,
        quantity: Number,
        price: Number | None = None,
        *,
        validity: str | None = None,
        fields: Mapping[int, object] | None = None,
    ) -> str:
        """`quantity` is the new total, fills included. The validity stays unless it is given."""
        return self._request("G", {41: original, **_terms(side, symbol, quantity, price, validity)}, fields)

    def cancel(self, original: str, side: str, symbol: str) -> str:
        return self._request("F", {41: original, 55: symbol, 54: _code("side", side, SIDE_CODES)}, None)

    def cancel_all(self, symbol: str | None = None) -> str:
        return self._request("q", {530: 7 if symbol is None else 1, 55: symbol}, None)

    def send(self, msg_type: str, fields: Mapping[int, object] | Iterable[tuple[int, object]]) -> int:
        """Queue any message, and return its MsgSeqNum. It goes when replies are next read.

        A field that is None is left out. Pairs can repeat a tag, as a group does.
        """
        message = simplefix.FixMessage()
        message.append_pair(8, self.begin_string, header=True)
        for tag, value in ((35, msg_type), (34, self._seq + 1), (49, self._comp_ids[0]), (56, self._comp_ids[1])):
            message.append_pair(tag, value, header=True)
        message.append_pair(52, timestamp(), header=True)
        for tag, content in fields.items() if isinstance(fields, Mapping) else fields:
            if content is not None:
                text = format(content, "f") if isinstance(content, Decimal) else str(content)
                if "\x01" in text or not text:
                    raise ClientError(f"tag {tag} cannot be empty or hold the FIX separator")
                message.append_pair(tag, text.encode(errors="surrogateescape"))
        self._seq += 1
        self._unsent += message.encode()
        return self._seq

    def replies(self) -> list[Reply]:
        """Everything that the venue has sent, through the answers to all requests so far."""
        marker = self._new_id()
        self.send("1", {112: marker})
        replies = []
        while (reply := self._expect()).get(112) != marker:
            if reply[35] not in ("0", "1"):
                replies.append(reply)
        return replies

    def watch(self, seconds: float | None = None) -> Iterator[Reply]:
        """Messages as they come, for so long or for ever."""
        deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
        while (left := deadline - time.monotonic()) > 0:
            reply = self._receive(min(left, 1))
            if reply is not None and reply[35] not in ("0", "1"):
                yield reply

    def arrived(self) -> list[Reply]:
        """What has come so far, with no waiting. Calling it now and then keeps an idle session alive."""
        return [reply for reply in iter(lambda: self._receive(0), None) if reply[35] not in ("0", "1")]

    def _request(self, msg_type: str, body: Mapping[int, object], more: Mapping[int, object] | None) -> str:
        fields = {11: self._new_id(), **body, 60: timestamp(), **(more or {})}
        self.send(msg_type, fields)
        return str(fields[11])

    def _new_id(self) -> str:
        self._id_count += 1
        return f"{self._id_prefix}-{self._id_count}"

    def _expect(self) -> Reply:
        reply = self._receive(self._timeout_s)
        if reply is None:
            hint = "" if self._logged_on else "; is this its FIX port?"
            self._logged_on = False
            raise ClientError(f"the venue has not answered in {self._timeout_s} s{hint}")
        return reply

    def _receive(self, wait_s: float) -> Reply | None:
        if time.monotonic() - self._last_sent >= _HEARTBEAT_S and not self._unsent:
            self.send("0", {})
        try:
            self._flush()
            while (message := self._parser.get_message()) is None:
                self._socket.settimeout(wait_s)
                data = self._socket.recv(4096)  # simplefix copies its buffer for each field, so keep that small
                if not data:
                    raise self._hung_up()
                self._parser.append_buffer(data)
        except (TimeoutError, BlockingIOError, ssl.SSLWantReadError):
            return None
        except OSError:
            raise self._hung_up() from None
        except (simplefix.errors.ParsingError, ValueError):
            self._logged_on = False
            raise ClientError("the answer is not FIX; is this the venue's FIX port?") from None
        reply = Reply([(int(tag), value.decode(errors="replace")) for tag, value in message.pairs])
        if reply[35] == "1":
            self.send("0", {112: reply[112]})
        elif reply[35] == "5":
            verb = "ended the session" if self._logged_on else "refused the logon"
            self._logged_on = False
            raise ClientError(f"the venue {verb}: {reply.get(58, 'logout')}")
        return reply

    def _flush(self) -> None:
        if self._unsent:
            self._socket.settimeout(self._timeout_s)
            self._socket.sendall(self._unsent)
            self._unsent.clear()
            self._last_sent = time.monotonic()

    def _hung_up(self) -> ClientError:
        was_logged_on, self._logged_on = self._logged_on, False
        if was_logged_on:
            return ClientError("the venue closed the connection")
        return ClientError(
            f"the venue hung up on the logon of {self._comp_ids[0]} to {self._comp_ids[1]}: "
            "a CompID, the FIX version or TLS is wrong, or the session is in use; its log says which"
        )


def abandon(client: Client) -> None:
    """For a venue that is gone without a word. The client's next call fails at once."""
    with contextlib.suppress(OSError):
        client._socket.shutdown(socket.SHUT_RDWR)


def _terms(side: str, symbol: str, quantity: Number, price: Number | None, validity: str | None) -> dict[int, object]:
    time_in_force = None if validity is None else _code("validity", validity, VALIDITY_CODES)
    codes = {54: _code("side", side, SIDE_CODES), 59: time_in_force}
    return {55: symbol, 38: quantity, 40: 1 if price is None else 2, 44: price, **codes}


def _code(what: str, word: str, codes: dict[str, str]) -> str:
    if word not in codes:
        raise ClientError(f"the {what} is one of {', '.join(codes)}, not {word!r}")
    return codes[word]


def timestamp() -> str:
    seconds, millis = divmod(time.time_ns() // 1_000_000, 1000)
    return f"{time.strftime('%Y%m%d-%H:%M:%S', time.gmtime(seconds))}.{millis:03d}"
