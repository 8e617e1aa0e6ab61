"""Reads the values that orders and quotes share, from fields that have already passed the dictionary."""

from typing import Final

from engine.orders import Capacity, SelfMatch, Side
from engine.prices import SCALE, parse_price
from gateway.fix.codec import Message
from gateway.orders import codes
from gateway.orders.refusal import RefusalError

MAX_ID_LENGTH: Final = 128
MAX_TEXT_LENGTH: Final = 1024


def check_length(tag: int, value: str) -> str:
    """For what is kept in memory with an order."""
    limit = MAX_TEXT_LENGTH if tag == 58 else MAX_ID_LENGTH
    if len(value) > limit:
        raise RefusalError("too_long", f"tag {tag} has {len(value)} bytes, above {limit}")
    return value


def check_lengths(message: Message, id_tag: int, route: str) -> None:
    if len(route) > MAX_TEXT_LENGTH:
        raise RefusalError("too_long", f"the routing tags have {len(route)} bytes, above {MAX_TEXT_LENGTH}")
    check_length(id_tag, message.get(id_tag))
    check_length(1, message.get(1))
    check_length(58, message.get(58))


def read_side(message: Message) -> Side:
    side = codes.SIDES.get(message.get(54))
    if side is None:
        raise RefusalError("side", f"Side(54) {message.get(54)} is neither 1 (buy) nor 2 (sell)")
    return side


def read_price(text: str, if_missing: str = "") -> int:
    """A price that may be missing is then 0."""
    if not text:
        if if_missing:
            raise RefusalError("price", if_missing)
        return 0
    try:
        return parse_price(text)
    except ValueError as error:
        raise RefusalError("tick_size", str(error)[:100]) from None


def read_quantity(text: str, if_missing: str) -> int:
    if text.isdigit() and text.isascii() and len(text) < 50:
        return int(text)
    if not text:
        raise RefusalError("quantity", if_missing)
    if text.partition(".")[2].strip("0"):
        raise RefusalError("lot_size", f"{text[:50]} is not a whole number")
    return read_price(text) // SCALE


def read_self_match(message: Message) -> tuple[str, SelfMatch]:
    instruction = codes.SELF_MATCH.get(message.get(2964).lstrip("0") if message.has(2964) else "1")
    if instruction is None:
        raise RefusalError("self_match", f"tag 2964 must be 1, 2 or 3, not {message.get(2964)}")
    return check_length(2362, message.get(2362)), instruction


def read_capacity(message: Message) -> Capacity | None:
    """None where the message does not say."""
    standard, of_t7 = message.get(528), message.get(1815)
    makes_market = codes.MARKET_MAKER in message.get(529).split(" ")
    said = codes.ORDER_CAPACITIES.get(standard)
    t7_said = codes.TRADING_CAPACITIES.get(of_t7.lstrip("0"))
    if (standard and said is None) or (of_t7 and t7_said is None):
        raise RefusalError("capacity", f"{f'528={standard}' if standard and not said else f'1815={of_t7}'} is unknown")
    if said is not None and (makes_market or t7_said is not None):
        is_agency = t7_said is Capacity.AGENCY and not makes_market
        if (said is Capacity.AGENCY) != is_agency:
            raise RefusalError("capacity", "it is given as both agency and own account")
    if makes_market and t7_said not in (None, Capacity.MARKET_MAKER):
        raise RefusalError("capacity", f"529=5 says market maker, and 1815={of_t7} does not")
    return Capacity.MARKET_MAKER if makes_market else t7_said or said
