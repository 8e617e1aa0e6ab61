"""Reads quotes out of Quote and MassQuote messages, and writes the answers to them."""

from engine.events import Refused
from gateway.fix.codec import Message, field
from gateway.orders import codes
from gateway.orders.reports import refusal_text
from gateway.orders.values import read_price, read_quantity

# QuoteStatus(297)
ACCEPTED = "0"
CANCELLED_FOR_SYMBOL = "1"
CANCELLED_ALL = "4"
REJECTED = "5"
NOT_FOUND = "9"
PENDING = "10"


class QuoteEntry:
    """One instrument's quote. A lone Quote message is one entry, with no ids."""

    def __init__(self, set_id: str, fields: dict[int, str]) -> None:
        self.set_id = set_id
        self.fields = fields
        self.refusal: Refused | None = None

    def side(self, name: str, price_tag: int, size_tag: int, default_size: str) -> tuple[int, int]:
        """Its price and quantity. A quote has both sides, each with a quantity (TR 7.3)."""
        price = read_price(self.fields.get(price_tag, ""), f"a quote needs {name}Px({price_tag})")
        return price, read_quantity(self.fields.get(size_tag, default_size), f"a quote needs {name}Size({size_tag})")


def read_entries(message: Message) -> list[QuoteEntry]:
    if message.type == "S":
        return [QuoteEntry("", message.fields)]
    entries: list[QuoteEntry] = []
    set_id = ""
    current: dict[int, str] = {}
    for tag, value in zip(message.tags, message.values, strict=True):
        if tag == 302:
            set_id, current = value, {}
        elif tag == 299 and set_id:
            current = {tag: value}
            entries.append(QuoteEntry(set_id, current))
        else:
            current.setdefault(tag, value)
    return entries


def status_report(message: Message, status: str, refusal: Refused | None, time: str) -> str:
    """A QuoteStatusReport, in answer to a Quote or a QuoteCancel."""
    echoed = (117, 1, 132, 133, 134, 135) if message.type == "S" else (117, 1)
    names_one = message.tags.count(55) == 1
    return (
        f"{''.join([field(tag, message.get(tag)) for tag in echoed])}55={message.get(55) if names_one else '[N/A]'}\x01"
        f"297={status}\x0160={time}\x01{'' if refusal is None else refusal_text(refusal)}"
    )


def acknowledgement(message: Message, entries: list[QuoteEntry], refusal: Refused | None) -> str:
    """A MassQuoteAcknowledgement. It lists the refused entries; `refusal` is of the message as a whole."""
    refused: dict[str, list[str]] = {}
    reasons: list[str] = []
    for entry in entries:
        if entry.refusal is not None:
            entry_id, code = entry.fields[299], entry.refusal.code
            listed = f"299={entry_id}\x01{field(55, entry.fields.get(55, ''))}368={_reason(code)}\x01"
            refused.setdefault(entry.set_id, []).append(listed)
            refusal = refusal or entry.refusal
            reasons.append(f"{code}: {entry.refusal.detail} (entry {entry_id[:50]})")
    sets = [f"302={set_id}\x01295={len(listed)}\x01{''.join(listed)}" for set_id, listed in refused.items()]
    if refusal is None:
        return f"117={message.get(117)}\x01297={ACCEPTED}\x01"
    any_entered = 0 < len(reasons) < len(entries)
    status = f"297={ACCEPTED}\x01" if any_entered else f"297={REJECTED}\x01300={_reason(refusal.code)}\x01"
    text = field(58, "; ".join(reasons[:10])) or refusal_text(refusal)
    return f"117={message.get(117)}\x01{status}{text}" + (f"296={len(sets)}\x01{''.join(sets)}" if sets else "")


def _reason(code: str) -> int:
    return codes.QUOTE_REJECT_REASONS.get(code, 99)
