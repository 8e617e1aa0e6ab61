"""A session's FIX messages, decoded with its dictionary, and found by what they say."""

import re
from enum import StrEnum

from engine.timetable import from_us
from gateway.admin.console.refusals import explain, readable
from gateway.admin.console.views import MessageView
from gateway.fix.codec import Message, is_number, parse
from gateway.fix.dictionary import Dictionary
from gateway.venue.traffic import Passage

_MOST_FIELDS = 2000
# Where Text(58) is the venue's own. Elsewhere it may be an echo of the member's.
_REFUSAL = re.compile(
    rb"\x0135=(?:[359jY]\x01|8\x01.*?\x0139=8\x01|(?:AI|b)\x01.*?\x01(?:297=[59]|368=\d+)\x01|r\x01.*?\x01531=0\x01"
    rb"|f\x01.*?\x01326=20\x01|h\x01.*?\x01340=6\x01|AR\x01.*?\x01939=1\x01|DI\x01.*?\x012332=2\x01)",
    re.DOTALL,
)
_ROUTINE = re.compile(rb"\x0135=[01WX]\x01")
_UNASKED_CANCELS = frozenset({
    "killed", "disconnected", "halted", "suspended", "restarted", "operator", "delisted", "self_match",
    "book_or_cancel", "collar", "tick_size", "lot_size", "order_type",
})  # fmt: skip


class Show(StrEnum):
    ALL = "all"
    BUSINESS = "business"  # all but heartbeats, test requests and the book's updates
    REFUSALS = "refusals"


class Search:
    """Every word must fit. A word is a message's name, `Field=value` by name or tag, or any part of the message."""

    def __init__(self, dictionary: Dictionary, text: str, show: Show) -> None:
        self._show = show
        parts = [_part(dictionary, word).encode() for word in text.split()]
        self._fields = [part for part in parts if part.startswith(b"\x01")]  # in these, case counts: 35=d is not 35=D
        self._words = [part.lower() for part in parts if part not in self._fields]

    def fits(self, raw: bytes, is_inbound: bool) -> bool:
        if self._show is Show.REFUSALS and (is_inbound or not _is_refusal(raw)):
            return False
        if self._show is Show.BUSINESS and _ROUTINE.search(raw, 0, 40):
            return False
        return all(part in raw for part in self._fields) and all(word in raw.lower() for word in self._words)


def decode(dictionary: Dictionary, passage: Passage) -> MessageView:
    message = parse(passage.raw)
    assert isinstance(message, Message), "only whole messages are journalled"
    fields: list[tuple[int, str | None, str, str | None]] = []
    for tag, value in zip(message.tags[:_MOST_FIELDS], message.values, strict=False):
        known = dictionary.fields.get(tag)
        meaning = dictionary.names.get(value) if tag == 35 else None if known is None else known.values.get(value)
        fields.append((tag, None if known is None else known.name, readable(value), meaning or None))
    refusal = None if passage.is_inbound else explain(message.get(58))
    is_cancel = refusal is not None and message.get(150) == "4" and refusal.code in _UNASKED_CANCELS
    order_id = message.get(17).partition("-")[0] if message.get(37) == "NONE" else message.get(37)
    is_order = not passage.is_inbound and message.type in ("8", "9") and is_number(order_id)
    return MessageView(
        id=f"{passage.commit}.{passage.position}",
        time=from_us(passage.real_time_us),
        inbound=passage.is_inbound,
        type=message.type,
        name=dictionary.names.get(message.type, f"MsgType {message.type}"),
        fields=fields,
        order_id=(int(order_id) or None) if is_order else None,
        refusal=refusal if is_cancel or _is_refusal(passage.raw) else None,
    )


def _is_refusal(raw: bytes) -> bool:
    """A Logout is one only if it gives a reason."""
    return b"\x0158=" in raw and _REFUSAL.match(raw, raw.find(b"\x0135=")) is not None


def _part(dictionary: Dictionary, word: str) -> str:
    name, equals, value = word.partition("=")
    if not equals:
        kinds = [kind for kind, known in dictionary.names.items() if known.lower() == word.lower()]
        return f"\x0135={kinds[0]}\x01" if kinds else word.replace("|", "\x01")
    field = next(
        (each for each in dictionary.fields.values() if name.lower() in (each.name.lower(), str(each.tag))), None
    )
    if field is None or "|" in value:
        return word.replace("|", "\x01")
    meanings = dictionary.names if field.tag == 35 else field.values
    value = next((code for code, meaning in meanings.items() if value and meaning.lower() == value.lower()), value)
    return f"\x01{field.tag}={value}\x01" if value else f"\x01{field.tag}="
