"""Reads an order's terms out of a FIX message that has already passed the dictionary."""

from datetime import date
from typing import Final

from engine.orders import PRICED, STOPS, Capacity, OrderType, Restriction, TrailUnit, Validity
from engine.terms import Terms
from gateway.fix.codec import Message
from gateway.fix.shape import TagSet
from gateway.orders import codes
from gateway.orders.details import Wording
from gateway.orders.refusal import RefusalError, unsupported
from gateway.orders.values import read_capacity, read_price, read_quantity, read_self_match, read_side

# With none of these, a limit or market order is plain.
_FEATURE_TAGS: Final = TagSet(18, 99, 110, 111, 211, 432, 528, 529, 625, 1138, 1815, 2362, 2964, 30625)
_SPELLING_TAGS: Final = TagSet(1138, 1815, 2964)
_KEPT_TERMS: Final = 4096
_PLAIN_TYPES: Final = frozenset({OrderType.LIMIT, OrderType.MARKET})
# Each changes how an order must trade. Passing over one would execute something that the member did not ask for.
_UNSUPPORTED_INSTRUCTIONS: Final = {"G": "all-or-none"} | dict.fromkeys("LMOPRTW", "a peg")
_ALWAYS_OPTIONAL: Final = ((30625, "trade_at_close"), (2362, "self_match_id"), (2964, "self_match"))


class TermsReader:
    """Orders come at a few prices and in round lots, so the latest plain terms are kept for equal orders to share."""

    def __init__(self) -> None:
        self._known: dict[str, Wording] = {}

    def read(self, message: Message, cancel_on_disconnect: bool, spelling: tuple[int, ...]) -> Wording:
        """For a new order."""
        if message.has_any(_FEATURE_TAGS):
            return Wording(read_terms(message, cancel_on_disconnect, None), spelling)
        ending = "Q" if cancel_on_disconnect else ""
        key = f"{message.get(54)} {message.get(38)} {message.get(40)} {message.get(44)} {message.get(59)} {ending}"
        wording = self._known.get(key)
        if wording is None:
            wording = Wording(read_terms(message, cancel_on_disconnect, None), spelling)
            if len(self._known) >= _KEPT_TERMS:
                self._known.clear()
            self._known[key] = wording
        else:
            wording.is_shared = True
        return wording


def read_terms(message: Message, cancel_on_disconnect: bool, amended: Terms | None) -> Terms:
    """In an amendment, what `omitted` names has no meaning."""
    side, kind = read_side(message), _read_type(message, amended)
    time_in_force = message.get(59) or "0"
    validity = codes.VALIDITIES.get(time_in_force)
    if validity is None:
        raise RefusalError("validity", f"TimeInForce(59) {time_in_force} is not traded here")
    price = read_price(message.get(44), "a limit order needs Price(44)") if kind in PRICED else 0
    quantity = read_quantity(message.get(38), "an order needs OrderQty(38)")
    persistent = not (cancel_on_disconnect and validity is Validity.DAY) if amended is None else amended.persistent
    is_restricted = time_in_force in codes.AUCTION_ONLY
    if kind in _PLAIN_TYPES and not is_restricted and not message.has_any(_FEATURE_TAGS):
        return Terms(side, quantity, price, kind, validity, persistent)

    instructions = _read_instructions(message, kind, amended is None)
    if message.get(110).partition(".")[0].lstrip("0") not in ("", "1"):
        raise unsupported("MinQty(110)", "a minimum fill")
    self_match_id, self_match = read_self_match(message)
    return Terms(
        side,
        quantity,
        price,
        kind,
        validity,
        persistent=codes.PERSISTENT in instructions or (persistent and codes.NON_PERSISTENT not in instructions),
        capacity=read_capacity(message) or Capacity.PROPRIETARY,
        book_or_cancel=codes.BOOK_OR_CANCEL in instructions,
        self_match_id=self_match_id,
        self_match=self_match,
        stop_price=read_price(message.get(99)),
        peak=_read_peak(message),
        expire_date=_read_expire_date(message),
        restriction=_read_restriction(message),
        trade_at_close=message.get(30625) == "Y",
        trail=abs(read_price(message.get(211))),  # FIX signs an offset, but the side already says which way
        trail_unit=_read_trail_unit(message),
    )


def omitted(message: Message, kind: OrderType, spelling: tuple[int, ...]) -> tuple[str, ...]:
    """The terms that an amendment does not mention, and so leaves as they are."""
    time_in_force = message.get(59)
    names = [name for tag, name in _ALWAYS_OPTIONAL if not message.has(tag)]
    if not time_in_force:
        names.append("validity")
    if time_in_force in ("", "6") and not message.has(432):
        names.append("expire_date")
    restates_restriction = time_in_force in codes.AUCTION_ONLY or (time_in_force != "" and 59 in spelling)
    if not restates_restriction and not message.has(625) and (not message.has(386) or message.get(386).strip("0")):
        names.append("restriction")
    if codes.BOOK_OR_CANCEL not in message.get(18):
        names.append("book_or_cancel")
    if not message.has(528) and not message.has(1815) and codes.MARKET_MAKER not in message.get(529):
        names.append("capacity")
    if kind is OrderType.ICEBERG and not message.has(111) and not message.has(1138):
        names.append("peak")
    if kind in STOPS and not message.has(99):
        names.append("stop_price")
    if kind is OrderType.TRAILING_STOP:
        names += [name for tag, name in ((211, "trail"), (836, "trail_unit")) if not message.has(tag)]
    return tuple(names)


def read_spelling(message: Message, earlier: tuple[int, ...]) -> tuple[int, ...]:
    """Which optional ways of writing its terms an order has used, so that its reports can answer in kind.

    59 stands for a restriction given as a TimeInForce. The others are tags that FIX 4.4 does not have.
    """
    time_in_force = message.get(59)
    if not earlier and not message.has_any(_SPELLING_TAGS) and time_in_force not in codes.AUCTION_ONLY:
        return earlier
    used: list[int] = [tag for tag in (1138, 1815, 2964) if message.has(tag) or tag in earlier]
    if time_in_force in codes.AUCTION_ONLY or (59 in earlier and not time_in_force and not message.has(625)):
        used.append(59)
    return tuple(used)


def confirms_price(message: Message) -> bool:
    return message.has(18) and codes.CONFIRMS_PRICE in message.get(18)


def _read_type(message: Message, amended: Terms | None) -> OrderType:
    kind = codes.ORDER_TYPES.get(message.get(40))
    if kind is None:
        raise RefusalError("order_type", f"OrdType(40) {message.get(40)} is not traded here")
    if kind is not OrderType.LIMIT:
        return kind
    if message.has(111) or message.has(1138):
        return OrderType.ICEBERG
    if message.get(99).strip("0."):
        return OrderType.OCO
    return amended.type if amended is not None and amended.type in (OrderType.ICEBERG, OrderType.OCO) else kind


def _read_instructions(message: Message, kind: OrderType, is_new: bool) -> list[str]:
    instructions = message.get(18).split(" ")
    for instruction in instructions:
        if feature := _UNSUPPORTED_INSTRUCTIONS.get(instruction):
            raise unsupported(f"ExecInst(18) {instruction}", feature)
    if codes.NON_PERSISTENT in instructions and codes.PERSISTENT in instructions:
        raise RefusalError("persistence", "ExecInst(18) has both Q (non-persistent) and H (persistent)")
    trails = codes.TRAILING in instructions
    if (kind is not OrderType.TRAILING_STOP and trails) or (kind is OrderType.TRAILING_STOP and is_new and not trails):
        raise RefusalError("order_type", "a trailing stop has both OrdType(40) P and ExecInst(18) a")
    return instructions


def _read_peak(message: Message) -> int:
    peaks = {read_quantity(message.get(tag), "") for tag in (111, 1138) if message.has(tag)}
    if len(peaks) > 1:
        raise RefusalError("peak", f"MaxFloor(111) is {message.get(111)}, but DisplayQty(1138) is {message.get(1138)}")
    return peaks.pop() if peaks else 0


def _read_expire_date(message: Message) -> date | None:
    text = message.get(432)
    if not text or message.get(59) not in ("", "6"):
        return None
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise RefusalError("expire_date", f"{text} is not a date") from None


def _read_restriction(message: Message) -> Restriction | None:
    by_time_in_force, code = codes.AUCTION_ONLY.get(message.get(59)), message.get(625)
    if not code:
        return by_time_in_force
    restriction = codes.RESTRICTIONS.get(code)
    if restriction is None:
        raise RefusalError(
            "restriction", f"TradingSessionSubID(625) {code[:50]} is none of {', '.join(codes.RESTRICTIONS)}"
        )
    if message.tags.count(625) > 1 or by_time_in_force not in (None, restriction):
        raise RefusalError("restriction", "an order has one at most")
    return restriction


def _read_trail_unit(message: Message) -> TrailUnit:
    unit = codes.TRAIL_UNITS.get(message.get(836).lstrip("0") or "0")
    if unit is None:
        raise RefusalError("trail", f"PegOffsetType(836) {message.get(836)} is neither 0 (price) nor 1 (basis points)")
    return unit
