"""A message's type and tags, in order. A client sends the same few again and again, so whatever follows from them
alone is worked out once: where each field is, and which checks its value needs.
"""

from __future__ import annotations

from itertools import count
from typing import Final

from mypy_extensions import i64

_TABLED_TAGS: Final = 1024
_NOT_TABLED: Final = 255
_KEPT_SHAPES: Final = 64  # for each connection
_SHARED_SHAPES: Final = 256
_KEPT_TAGS: Final = 250
_BITS: Final = count()


class TagSet:
    """Define one as a constant: each takes a bit in every shape."""

    def __init__(self, *tags: int) -> None:
        self.tags = frozenset(tags)
        self.bit: i64 = 1 << next(_BITS)


class Shape:
    """A tag's place is one more than the index of its first field, or 0. A table is the quick way to most of them."""

    def __init__(self, msg_type: str, tags: list[int]) -> None:
        self.type = msg_type
        self.tags = tags
        self.places: dict[int, int] = {}
        self.is_kept = False
        self.checks: dict[object, object] = {}  # by validator
        self.example: object = None  # the scanner's
        self._has_high_tags = False
        self._asked: i64 = 0
        self._found: i64 = 0
        table = bytearray(_TABLED_TAGS)
        for place, tag in enumerate(tags, 1):
            if tag not in self.places:
                self.places[tag] = place
                if 0 <= tag < _TABLED_TAGS:
                    table[tag] = min(place, _NOT_TABLED)
                else:
                    self._has_high_tags = True
        self._table = bytes(table)

    def place(self, tag: i64) -> i64:
        if tag >= _TABLED_TAGS:
            if not self._has_high_tags:
                return 0
            return self._look_up(tag)
        place: i64 = self._table[tag]
        if place == _NOT_TABLED:
            return self._look_up(tag)
        return place

    def _look_up(self, tag: int) -> int:
        return self.places.get(tag, 0)

    def has_any(self, wanted: TagSet) -> bool:
        bit = wanted.bit
        if not self._asked & bit:
            if not wanted.tags.isdisjoint(self.tags):
                self._found |= bit
            self._asked |= bit
        return self._found & bit != 0


# The first that come. One that many sessions use stays in the processor's cache.
_SHARED: Final[dict[object, Shape]] = {}


class Shapes:
    """Those of one connection, so that no client's variety costs another anything."""

    def __init__(self) -> None:
        self._known: dict[object, Shape] = {}

    def find(self, msg_type: str, tags: list[int]) -> Shape:
        if len(tags) > _KEPT_TAGS or len(msg_type) > 2:
            return Shape(msg_type, tags)
        key = (msg_type, tuple(tags))
        shape = self._known.get(key)
        if shape is None:
            if len(self._known) >= _KEPT_SHAPES:
                self._known.clear()
            shape = self._known[key] = _SHARED.get(key) or Shape(msg_type, tags)
            shape.is_kept = True
            if len(_SHARED) < _SHARED_SHAPES:
                _SHARED[key] = shape
        return shape
