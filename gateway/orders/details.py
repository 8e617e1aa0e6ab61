"""How a report states an order's terms."""

from msgspec import Raw
from mypy_extensions import mypyc_attr

from engine.orders import Capacity, OrderType, SelfMatch
from engine.prices import format_price
from engine.terms import Terms
from gateway.fix.codec import field
from gateway.journal.images import pack_terms
from gateway.orders import codes


@mypyc_attr(acyclic=True)
class Wording:
    """Terms, and their fields in a report. Any number of orders may share one."""

    def __init__(self, terms: Terms, spelling: tuple[int, ...]) -> None:
        self.terms = terms
        self.capacity: Capacity = terms.capacity
        self.is_shared = False
        self.quantity: int = terms.quantity
        price = f"44={format_price(terms.price)}\x01" if terms.price else ""
        self.fields = (
            f"54={codes.SIDE_CODES[terms.side]}\x0138={self.quantity}\x0140={codes.ORDER_TYPE_CODES[terms.type]}\x01"
            f"{price}{_standard(terms, spelling)}"
        )
        self.extensions = _extensions(terms, spelling)
        self._as_accepted = ""
        self._packed: Raw | None = None

    def as_accepted(self) -> str:
        """With the quantities of an order that has not traded, and TransactTime's tag."""
        text = self._as_accepted or f"{self.fields}151={self.quantity}\x0114=0\x016=0\x0160="
        if self.is_shared:  # or each resting order would hold its own
            self._as_accepted = text
        return text

    def packed(self) -> Raw:
        """The terms, as a snapshot holds them."""
        if self._packed is None:
            self._packed = pack_terms(self.terms)
        return self._packed


def _standard(terms: Terms, spelling: tuple[int, ...]) -> str:
    """TimeInForce, and the other fields that FIX 4.4 has."""
    restriction = terms.restriction
    as_time_in_force = codes.AUCTION_ONLY_CODES.get(restriction) if 59 in spelling and restriction else None
    text = f"59={as_time_in_force}\x01" if as_time_in_force else codes.VALIDITY_FIELDS[terms.validity]
    if restriction is not None and not as_time_in_force:
        text += f"336=1\x01625={codes.RESTRICTION_CODES[restriction]}\x01"
    if terms.expire_date is not None:
        text += f"432={terms.expire_date:%Y%m%d}\x01"
    if terms.stop_price:
        text += f"99={format_price(terms.stop_price)}\x01"
    if terms.peak:
        text += f"111={terms.peak}\x01"
    if terms.trail:
        text += f"211={format_price(terms.trail)}\x01836={codes.TRAIL_UNIT_CODES[terms.trail_unit]}\x01"
    if terms.book_or_cancel or terms.trail or not terms.persistent:
        flags = (
            (codes.BOOK_OR_CANCEL, terms.book_or_cancel),
            (codes.TRAILING, terms.type is OrderType.TRAILING_STOP),
            (codes.NON_PERSISTENT, not terms.persistent),
        )
        text += field(18, " ".join([code for code, is_set in flags if is_set]))
    if terms.capacity is not Capacity.PROPRIETARY:
        text += "528=A\x01" if terms.capacity is Capacity.AGENCY else "528=P\x01529=5\x01"
    return text


def _extensions(terms: Terms, spelling: tuple[int, ...]) -> str:
    """Fields from later versions and from T7. Only the session that used them on the order gets them."""
    text = field(2362, terms.self_match_id)
    if 2964 in spelling or terms.self_match is not SelfMatch.CANCEL_INCOMING:
        text += f"2964={codes.SELF_MATCH_CODES[terms.self_match]}\x01"
    if 1138 in spelling and terms.peak:
        text += f"1138={terms.peak}\x01"
    if 1815 in spelling:
        text += f"1815={codes.TRADING_CAPACITY_CODES[terms.capacity]}\x01"
    return f"{text}30625=Y\x01" if terms.trade_at_close else text
