"""Checks a message against a dictionary, and names the SessionRejectReason(373) if it fails.

A lenient validator passes over tags that the dictionary does not give the message. A strict one rejects them.

Which fields a message has, and in what order, is checked once for each shape. After that only its values are, and
at any doubt the whole check runs again, to name the fault.
"""

from __future__ import annotations

import re
from typing import Final

from mypy_extensions import i64

from gateway.fix.codec import MAX_DIGITS, MAX_MESSAGE_BYTES, Message, is_integer, is_number
from gateway.fix.dictionary import Dictionary, Field, Layout
from gateway.fix.timestamps import is_timestamp

REASONS: Final = {
    "invalid_tag": 0,
    "required_tag_missing": 1,
    "tag_not_in_message": 2,
    "empty_value": 4,
    "value_out_of_range": 5,
    "data_format": 6,
    "comp_id": 9,
    "sending_time": 10,
    "invalid_msg_type": 11,
    "repeated_tag": 13,
    "tag_out_of_order": 14,
    "group_order": 15,
    "group_count": 16,
    "separator_in_value": 17,
    "message_too_large": 99,
}

MAX_GROUP_ENTRIES: Final = 2000
_MAX_DECIMAL_LENGTH: Final = 40
_MINUS: Final = 45
_POINT: Final = 46
_ZERO: Final = 48
_NINE: Final = 57
_DATE: Final = re.compile(r"\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", re.ASCII)
_DECIMALS: Final = frozenset({"PRICE", "QTY", "AMT", "FLOAT", "PRICEOFFSET", "PERCENTAGE"})
_COUNTS: Final = frozenset({"SEQNUM", "LENGTH", "NUMINGROUP"})
_LISTS: Final = frozenset({"MULTIPLEVALUESTRING", "MULTIPLECHARVALUE", "MULTIPLESTRINGVALUE"})


class Violation:
    """`tag` is None where no one tag is at fault."""

    def __init__(self, code: str, tag: int | None, detail: str) -> None:
        self.code = code
        self.reason = REASONS[code]
        self.tag = tag
        self.text = f"{code}: {detail}"


class _Invalid(Exception):  # noqa: N818
    def __init__(self, code: str, tag: int | None, detail: str) -> None:
        super().__init__(detail)
        self.violation = Violation(code, tag, detail)


class _ValueCheck:
    """It passes nothing that `_check_value` would refuse. A group's count must be as it was."""

    def __init__(self, index: int, field: Field, count: str) -> None:
        self.index: i64 = index
        self._count = count
        self._type: str = field.type
        self._listed: dict[str, str] | None = field.values or None
        self._passed: str | None = None
        self._is_number = field.type in _COUNTS
        self._is_timestamp = field.type == "UTCTIMESTAMP"
        self._is_decimal = field.type in _DECIMALS

    def passes(self, value: str) -> bool:
        """A value that has not changed since the last such message is the same object."""
        if value is not self._passed and not self._is_sound(value):
            return False
        self._passed = value
        return True

    def _is_sound(self, value: str) -> bool:
        if self._count:
            return value == self._count
        if self._listed is not None:
            return value in self._listed
        if self._is_number:
            return is_number(value)
        if self._is_timestamp:
            return is_timestamp(value)
        return _is_decimal(value) if self._is_decimal else _has_format(self._type, value)


class _Checks:
    def __init__(self) -> None:
        self.of_values: list[_ValueCheck] = []

    def are_passed(self, message: Message) -> bool:
        if message.has_empty_value or message.split_tag or len(message.raw) > MAX_MESSAGE_BYTES:
            return False
        values = message.values
        return all(check.passes(values[check.index]) for check in self.of_values)


class Validator:
    def __init__(self, dictionary: Dictionary, strict: bool) -> None:
        self._dictionary = dictionary
        self._strict = strict
        self._header = dictionary.header
        self._trailer = dictionary.trailer
        self._msg_types = dictionary.fields[35].values
        self._noting: _Checks | None = None

    def check(self, message: Message) -> Violation | None:
        shape = message.shape
        known = shape.checks.get(self)
        if isinstance(known, _Checks) and known.are_passed(message):
            return None
        self._noting = _Checks() if shape.is_kept else None
        try:
            self._check(message)
        except _Invalid as error:
            return error.violation
        shape.checks[self], self._noting = self._noting, None
        return None

    def _check(self, message: Message) -> None:
        if len(message.raw) > MAX_MESSAGE_BYTES:
            raise _Invalid("message_too_large", None, f"{len(message.raw)} bytes is above {MAX_MESSAGE_BYTES}")
        if message.split_tag:
            raise self._invalid("separator_in_value", message.split_tag, "holds the field separator, SOH")
        body = self._dictionary.messages.get(message.type)
        if body is None and message.type not in self._msg_types:
            raise _Invalid("invalid_msg_type", None, f"{message.type[:20]!a} is not a FIX message type")
        header, trailer = self._header, self._trailer
        around = (header, trailer) if body is None else (header, trailer, body)
        tags = message.tags
        seen: set[int] = set()
        in_body = False
        index = 0
        while index < len(tags):
            tag = tags[index]
            if body is not None and tag in body.tags:
                layout, in_body = body, True
            elif tag in header.tags:
                layout = header
                if in_body:
                    raise self._invalid("tag_out_of_order", tag, "belongs in the header, before the body")
            elif tag in trailer.tags:
                layout = trailer
            else:
                # A type with no layout is FIX's but not the venue's: the application refuses it whole.
                self._stray(tag, message.values[index], self._strict and body is not None)
                index += 1
                continue
            if tag in seen:
                raise self._invalid("repeated_tag", tag, "appears more than once")
            seen.add(tag)
            index = self._field(message, index, layout, around)
        self._require(header, seen)
        if body is not None:
            self._require(body, seen)

    def _field(self, message: Message, index: int, layout: Layout, around: tuple[Layout, ...]) -> int:
        """Check one field, with its entries if it counts a group. Returns the index after it.

        A lenient validator ends a group only at a tag that belongs to something `around` it.
        """
        tag, value = message.tags[index], message.values[index]
        field, entry = layout.tags[tag], layout.groups.get(tag)
        if tag != 35:
            _check_value(field, value)
            if self._noting is not None and (entry is not None or field.values or field.type != "STRING"):
                self._noting.of_values.append(_ValueCheck(index, field, "" if entry is None else value))
        if entry is None:
            return index + 1
        if int(value) > MAX_GROUP_ENTRIES:
            raise self._invalid("group_count", tag, f"is {value}, above {MAX_GROUP_ENTRIES}")
        delimiter = next(iter(entry.tags))
        seen: set[int] = set()
        found = 0
        index += 1
        while index < len(message.tags):
            member = message.tags[index]
            if member not in entry.tags:
                if self._strict or any(member in each.tags for each in around):
                    break
                self._stray(member, message.values[index], False)
                index += 1
                continue
            if member == delimiter:
                if found:
                    self._require(entry, seen)
                found += 1
                seen = set()
            elif not found and int(value):
                raise self._invalid("group_order", member, f"comes before {entry.tags[delimiter].label()}")
            elif not found or member in seen:
                break
            seen.add(member)
            index = self._field(message, index, entry, (*around, entry))
        if found != int(value):
            raise self._invalid("group_count", tag, f"is {value}, but the group has {found}")
        if found:
            self._require(entry, seen)
        return index

    def _stray(self, tag: int, value: str, strict: bool) -> None:
        if tag <= 0 or (strict and tag not in self._dictionary.fields):
            raise self._invalid("invalid_tag", tag, "is not in the dictionary")
        if not value:
            raise self._invalid("empty_value", tag, "has no value")
        if strict:
            raise self._invalid("tag_not_in_message", tag, "is not defined for this message type")

    def _require(self, layout: Layout, seen: set[int]) -> None:
        for tag in layout.required:
            if tag not in seen:
                raise self._invalid("required_tag_missing", tag, "is required")

    def _invalid(self, code: str, tag: int, problem: str) -> _Invalid:
        return _Invalid(code, tag, f"{self._dictionary.label(tag)} {problem}")


def _check_value(field: Field, value: str) -> None:
    if not value:
        raise _Invalid("empty_value", field.tag, f"{field.label()} has no value")
    if value in field.values:
        return
    if not _has_format(field.type, value):
        problem = _too_long(field.type, value) or f"is not a valid {field.type}"
        raise _Invalid("data_format", field.tag, f"{field.label()} {value[:50]!a} {problem}")
    if field.values and not _is_listed(field, value):
        raise _Invalid("value_out_of_range", field.tag, f"{field.label()} cannot be {value[:50]!a}")


def _too_long(kind: str, value: str) -> str:
    if kind in _DECIMALS and len(value) > _MAX_DECIMAL_LENGTH:
        return f"has {len(value)} characters, above {_MAX_DECIMAL_LENGTH}"
    digits = value.removeprefix("-")
    if (kind == "INT" or kind in _COUNTS) and len(digits) > MAX_DIGITS and digits.isdigit():
        return f"has {len(digits)} digits, above {MAX_DIGITS}"
    return ""


def _is_listed(field: Field, value: str) -> bool:
    if field.type in _LISTS:
        return all(each in field.values for each in value.split(" "))
    return field.type == "INT" and str(int(value)) in field.values  # an int may have leading zeros


def _is_decimal(value: str) -> bool:
    size: i64 = len(value)
    has_point = has_digit = False
    for index in range(size if size <= _MAX_DECIMAL_LENGTH else 0):
        code: i64 = ord(value[index])
        if _ZERO <= code <= _NINE:
            has_digit = True
        elif code == _POINT and not has_point:
            has_point = True
        elif code != _MINUS or index:
            return False
    return has_digit


def _has_format(kind: str, value: str) -> bool:
    if kind == "STRING":
        return True
    if kind in _COUNTS:
        return is_number(value)
    if kind in _DECIMALS:
        return _is_decimal(value)
    if kind == "UTCTIMESTAMP":
        return is_timestamp(value)
    if kind == "INT":
        return is_integer(value)
    if kind == "CHAR":
        return len(value) == 1
    if kind == "BOOLEAN":
        return value in ("Y", "N")
    if kind in ("LOCALMKTDATE", "UTCDATEONLY", "UTCDATE"):
        return _DATE.fullmatch(value) is not None
    return True
