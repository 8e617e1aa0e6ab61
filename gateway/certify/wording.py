"""A line of the tape, as the reports show it. Passwords are masked, and control characters escaped."""

from gateway.certify.tape import Line
from gateway.errors import printable
from gateway.fix.codec import Message, parse
from gateway.fix.dictionary import Dictionary

MAX_SHOWN_LINES = 400  # of a step
_MAX_SHOWN_FIELDS = 200
_MAX_SHOWN_CHARACTERS = 500
_IN_SUMMARY = (148, 11, 41, 37, 150, 54, 38, 44, 32, 151, 326, 340, 533, 108, 141, 7, 16, 123, 36, 112, 45, 43, 97, 58)


def shown(lines: list[Line]) -> tuple[list[Line], int]:
    """Those to show, and how many before them are left out."""
    return lines[-MAX_SHOWN_LINES:], max(len(lines) - MAX_SHOWN_LINES, 0)


def pairs(message: Message) -> list[tuple[int, str]]:
    masked = parse(message.masked())
    if not isinstance(masked, Message):
        return []
    return [(tag, text(value)) for tag, value in zip(masked.tags, masked.values, strict=True)][:_MAX_SHOWN_FIELDS]


def text(value: str) -> str:
    return printable(value[:_MAX_SHOWN_CHARACTERS]) + "…" * (len(value) > _MAX_SHOWN_CHARACTERS)


def meaning(dictionary: Dictionary, tag: int, value: str) -> tuple[str, str]:
    """The field's name, and the value's if it has one."""
    known = dictionary.fields.get(tag)
    if known is None:
        return str(tag), ""
    return known.name, "" if value in ("Y", "N") else known.values.get(value, "").lower().replace("_", " ")


def summary(dictionary: Dictionary, message: Message) -> list[tuple[str, str]]:
    """The few fields that tell the story."""
    values, found = dict(reversed(pairs(message))), []
    for tag in (148,) if message.type == "B" else _IN_SUMMARY:
        if tag in values:
            name, word = meaning(dictionary, tag, values[tag])
            found.append((name, word or values[tag]))
    return found


def as_log(line: Line) -> str:
    what = text(line.text) if line.message is None else "|".join(f"{tag}={each}" for tag, each in pairs(line.message))
    return f"{line.at:%H:%M:%S.%f}"[:-3] + f" {line.source}{' (lost)' * line.is_lost}: {what}"
