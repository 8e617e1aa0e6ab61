"""Reads orders out of FIX messages that have already passed the dictionary."""

from typing import Final

from engine.events import Refused
from engine.orders import OrderType, Side, Terms, Validity
from engine.prices import DECIMALS, SCALE, parse_price
from gateway.fix.codec import Message
from gateway.orders import codes

MAX_CL_ORD_ID_LENGTH: Final = 128
MAX_TEXT_LENGTH: Final = 1024

# Each of these changes how an order must trade. Passing over one would execute something the member did not ask for.
_UNSUPPORTED_TAGS: Final = {
    111: "iceberg orders",
    1138: "iceberg orders",
    625: "phase restrictions",
    2362: "self-match prevention",
}
_UNSUPPORTED_INSTRUCTIONS: Final = {"6": "book-or-cancel", "G": "all-or-none"} | dict.fromkeys("LMOPRTWa", "a peg")


class RefusalError(Exception):
    def __init__(self, code: str, detail: str) -> None:
        super().__init__(f"{code}: {detail}")
        self.event = Refused(code, detail)


class Directory:
    """Finds an instrument by Symbol(55), or by SecurityID(48) as an ISIN or a WKN."""

    def __init__(self) -> None:
        self._fields: dict[str, str] = {}
        self._by_security_id: dict[tuple[str, str], str] = {}
        self._has_security_id: set[tuple[str, str]] = set()  # source and symbol

    def add(self, symbol: str, isin: str | None, wkn: str | None) -> None:
        self._fields[symbol] = f"55={symbol}\x01" + (f"48={isin}\x0122=4\x01" if isin else "")
        for source, security_id in (("4", isin), ("B", wkn)):
            if security_id:
                self._by_security_id[source, security_id] = symbol
                self._has_security_id.add((source, symbol))

    def fields(self, symbol: str) -> str:
        """The instrument as a report names it."""
        return self._fields.get(symbol) or f"55={symbol}\x01"

    def find(self, message: Message) -> str:
        symbol, security_id = message.get(55), message.get(48)
        identified = self._by_security_id.get((message.get(22), security_id)) if security_id else None
        if symbol in self._fields:
            can_tell = identified is not None or (message.get(22), symbol) in self._has_security_id
            if security_id and can_tell and identified != symbol:
                raise RefusalError("unknown_instrument", f"SecurityID {security_id[:50]} is not that of {symbol}")
            return symbol
        if identified is not None:
            return identified
        if not symbol and not security_id:
            raise RefusalError("unknown_instrument", "give Symbol(55), or SecurityID(48) with source 4 or B")
        raise RefusalError("unknown_instrument", f"{(security_id or symbol)[:50]} is not listed")


def read_side(message: Message) -> Side:
    side = codes.SIDES.get(message.get(54))
    if side is None:
        raise RefusalError("side", f"Side(54) {message.get(54)} is neither 1 (buy) nor 2 (sell)")
    return side


def read_terms(message: Message, persistent_by_default: bool) -> Terms:
    side = read_side(message)
    kind = codes.ORDER_TYPES.get(message.get(40))
    if kind is None:
        raise RefusalError("order_type", f"OrdType(40) {message.get(40)} is not traded here")
    validity = codes.VALIDITIES.get(message.get(59) or "0")
    if validity is None:
        raise RefusalError("validity", f"TimeInForce(59) {message.get(59)} is not traded here")
    _refuse_unsupported(message)
    price = 0 if kind is OrderType.MARKET else _read_price(message)
    return Terms(
        side, _read_quantity(message), price, kind, validity, _read_persistence(message, persistent_by_default)
    )


def persists_by_default(message: Message, cancel_on_disconnect: bool) -> bool:
    return not cancel_on_disconnect or codes.VALIDITIES.get(message.get(59) or "0") is not Validity.DAY


def check_lengths(message: Message) -> None:
    """These are kept in memory with the order."""
    for tag, limit in ((11, MAX_CL_ORD_ID_LENGTH), (1, MAX_CL_ORD_ID_LENGTH), (58, MAX_TEXT_LENGTH)):
        if len(message.get(tag)) > limit:
            raise RefusalError("too_long", f"tag {tag} has {len(message.get(tag))} bytes, above {limit}")


def _refuse_unsupported(message: Message) -> None:
    for tag, feature in _UNSUPPORTED_TAGS.items():
        if tag in message.fields:
            raise _unsupported(f"tag {tag}", feature)
    if message.get(99).strip("0."):
        raise _unsupported("StopPx(99)", "a stop")
    if message.get(110).partition(".")[0].lstrip("0") not in ("", "1"):
        raise _unsupported("MinQty(110)", "a minimum fill")
    if message.get(30625) == "Y":
        raise _unsupported("tag 30625", "trading at the close")


def _unsupported(asker: str, feature: str) -> RefusalError:
    return RefusalError("unsupported", f"{asker} asks for {feature}, which this venue does not have")


def _read_price(message: Message) -> int:
    text = message.get(44)
    if not text:
        raise RefusalError("price", "a limit order needs Price(44)")
    try:
        return parse_price(text)
    except ValueError:
        raise RefusalError("tick_size", f"{text} has more than {DECIMALS} decimals") from None


def _read_quantity(message: Message) -> int:
    text = message.get(38)
    if text.isdigit():
        return int(text)
    if not text:
        raise RefusalError("quantity", "an order needs OrderQty(38)")
    if text.partition(".")[2].strip("0"):
        raise RefusalError("lot_size", f"{text} is not a whole number")
    return parse_price(text) // SCALE


def _read_persistence(message: Message, default: bool) -> bool:
    text = message.get(18)
    if not text:
        return default
    instructions = text.split(" ")
    for instruction in instructions:
        if feature := _UNSUPPORTED_INSTRUCTIONS.get(instruction):
            raise _unsupported(f"ExecInst(18) {instruction}", feature)
    if codes.NON_PERSISTENT not in instructions:
        return default or codes.PERSISTENT in instructions
    if codes.PERSISTENT in instructions:
        raise RefusalError("persistence", "ExecInst(18) has both Q (non-persistent) and H (persistent)")
    return False
