"""Finds the FIX messages in a log, whatever stands before them and however it prints the separator."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from gateway.client.recording import Fields
from gateway.fix.timestamps import parse_timestamp

_SOH = "\x01"
_SEPARATOR = r"\x01| ?\| ?|\^A|\\x01|\\001|\\u0001|<SOH>|\u2401"
_START = re.compile(rf"(?<![0-9])8=(FIXT?\.[0-9]\.[0-9](?:SP[0-9])?)({_SEPARATOR})")
_FIELD = re.compile(r"([0-9]{1,9})=(.*)", re.DOTALL)
_STAMP = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)[-T ](\d\d:\d\d:\d\d)(?:[.,](\d{1,9}))?", re.ASCII)
_TEXTS = (58, 355)
_PREFIX_LENGTH = 200


class Logged(NamedTuple):
    line: int
    logged_at_us: int | None  # from the logger's prefix
    version: str
    fields: Fields
    problem: str  # why it could not be sent again


def messages(text: str) -> Iterator[Logged]:
    """BodyLength and CheckSum are not verified, since people edit logs and loggers mask passwords."""
    line, counted = 1, 0
    starts = list(_starts(text))
    for start, following in zip_longest(starts, starts[1:]):
        line, counted = line + text.count("\n", counted, start.start()), start.start()
        separator = start[2]
        span = text[start.end() : following.start() if following else len(text)]
        end = re.search(rf"{re.escape(separator)}10=[0-9]{{1,3}}(?![0-9])", span)
        fields, problem = _split(span[: end.start()] if end else span.partition("\n")[0].rstrip(), separator)
        if end is None and (fields and fields[0][0] == 9):  # one typed by hand has neither
            problem = "the message is cut off before its CheckSum(10)"
        prefix = text[max(start.start() - _PREFIX_LENGTH, 0) : start.start()].rpartition("\n")[2]
        yield Logged(line, _stamp(prefix), start[1], fields, problem)


def _starts(text: str) -> Iterator[re.Match[str]]:
    """But for those that a Text quotes, with another separator, on the line of its own message."""
    last = None
    for start in _START.finditer(text):
        if last is None or start[2] == last[2] or text.find("\n", last.end(), start.start()) >= 0:
            last = start
            yield start


def _split(body: str, separator: str) -> tuple[Fields, str]:
    fields: Fields = []
    problem = ""
    for part in body.removesuffix(separator).removesuffix(separator.rstrip()).split(separator):
        if found := _FIELD.fullmatch(part):
            fields.append((int(found[1]), found[2]))
        elif fields and fields[-1][0] in _TEXTS and separator != _SOH:
            fields[-1] = (fields[-1][0], fields[-1][1] + separator + part)
        else:
            problem = problem or f"{part[:30]!r} is not a field, as tag=value"
    for tag, value in fields:
        if not value or _SOH in value or ("\n" in value and tag not in _TEXTS):
            problem = problem or f"tag {tag} is empty, or holds a separator or a line break"
    return fields, problem


def _stamp(prefix: str) -> int | None:
    found = None if "10=" in prefix else _STAMP.search(prefix)
    return found and parse_timestamp(f"{found[1]}{found[2]}{found[3]}-{found[4]}.{found[5] or 0}")
