"""Recorded order flow, whatever file it came from."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from gateway.client.connection import SIDE_CODES, VALIDITY_CODES
from gateway.errors import ParkettError

Fields = list[tuple[int, str]]


class Request(NamedTuple):
    line: int
    time_s: float | None  # from any start, the same for the whole recording
    sender: str
    msg_type: str
    order: str  # what the sender calls the order that it enters or changes. A later order may take the name over
    fields: Fields  # the body, but for ClOrdID, OrigClOrdID and TransactTime


@dataclass
class Recording:
    source: str
    unit: str = "line"
    requests: list[Request] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)  # by reason

    def place(self, line: int) -> str:
        return f"{self.source}: {self.unit} {line}"

    def symbols(self) -> dict[str, int]:
        """Each with the first line that names it."""
        found: dict[str, int] = {}
        for request in self.requests:
            for symbol in [value for tag, value in request.fields if tag == 55 and value != "[N/A]"]:
                found.setdefault(symbol, request.line)
        return found

    def redirect(self, symbol: str) -> None:
        """To another instrument."""
        if len(symbols := self.symbols()) > 1:
            first, second = list(symbols)[:2]
            raise ParkettError(f"{self.place(symbols[second])}: {second} follows {first}, but --symbol is for one only")
        for request in self.requests:
            has_symbol = any(tag == 55 for tag, _ in request.fields)
            request.fields[:] = [
                (55, symbol) if tag in (55, 48) else (tag, value)
                for tag, value in request.fields
                if tag != 22 and not (tag == 48 and has_symbol)
            ]


def order_fields(
    symbol: str,
    side: str,
    quantity: int | None = None,
    price: Decimal | None = None,
    stop_price: Decimal | None = None,
    validity: str | None = None,
) -> Fields:
    """With no quantity, a cancel's."""
    fields = [(55, symbol), (54, SIDE_CODES[side])]
    if quantity is not None:
        fields += [(38, str(quantity)), (40, str(1 + (price is not None) + 2 * (stop_price is not None)))]
        fields += [(tag, f"{each:f}") for tag, each in ((44, price), (99, stop_price)) if each is not None]
    return [*fields, (59, VALIDITY_CODES[validity])] if validity else fields
