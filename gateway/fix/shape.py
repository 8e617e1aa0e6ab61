"""A message's type and tags, in order. A client sends the same few again and again, so whatever follows from them
alone is worked out once: where each field is, and which checks its value needs.
"""

from __future__ import annotations

from itertools import count
from typing import Final

TABLED_TAGS: Final = 1024
NOT_TABLED: Final = 255
_KEPT_SHAPES: Final = 64  # for each connection
_KEPT_TAGS: Final = 250
_BITS: Final = count()


class TagSet:
    """Define one as a constant: each takes a bit in every shape."""

    def __init__(self, *tags: int) -> None:
        self.tags = frozenset(tags)
        self.bit = 1 << next(_BITS)


class Shape:
    """A tag's place is one more than the index of its first field, or 0. `table` is the quick way to most of them."""

    def __init__(self, msg_type: str, tags: list[int]) -> None:
        self.type = msg_type
        self.tags = tags
        self.places: dict[int, int] = {}
        self.is_kept = False
        self.checks: object = None  # the validator's
        self._has_high_tags = False
        self._asked = 0
        self._found = 0
        table = bytearray(TABLED_TAGS)
        for place, tag in enumerate(tags, 1):
            if tag not in self.places:
                self.places[tag] = place
                if 0 <= tag < TABLED_TAGS:
                    table[tag] = min(place, NOT_TABLED)
                else:
                    self._has_high_tags = True
        self.table = bytes(table)

    def place(self, tag: int) -> int:
        if tag < TABLED_TAGS:
            place = self.table[tag]
            return place if place != NOT_TABLED else self.places[tag]
        return self.places.get(tag, 0) if self._has_high_tags else 0

    def has_any(self, wanted: TagSet) -> bool:
        bit = wanted.bit
        if not self._asked & bit:
            self._asked |= bit
            self._found |= 0 if wanted.tags.isdisjoint(self.tags) else bit
        return self._found & bit != 0


class Shapes:
    """Those of one connection, so that no client's variety costs another anything."""

    def __init__(self) -> None:
        self._by_digest: dict[int, Shape] = {}

    def find(self, msg_type: str, tags: list[int], digest: int) -> Shape:
        """`digest` is any number that the tags decide."""
        key = digest + (ord(msg_type[-1]) << 32 if msg_type else 0)
        shape = self._by_digest.get(key)
        if shape is not None and shape.type == msg_type and shape.tags == tags:
            return shape
        shape = Shape(msg_type, tags)
        if len(tags) <= _KEPT_TAGS and len(msg_type) <= 2:
            if len(self._by_digest) >= _KEPT_SHAPES:
                self._by_digest.clear()
            self._by_digest[key] = shape
            shape.is_kept = True
        return shape
