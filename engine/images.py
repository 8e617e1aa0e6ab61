"""An instrument's state as a snapshot holds it. Stored by position: a new field goes last and has a default."""

from datetime import date
from itertools import chain
from operator import sub
from typing import Generic, TypeVar

from msgspec import Struct

from engine.events import Lifted, Rescheduled
from engine.orders import CancelReason
from engine.parameters import Parameters
from engine.phases import Phase
from engine.terms import Terms

T = TypeVar("T")


class Column(Struct, Generic[T], array_like=True, gc=False):
    """One field of many orders. Each value is stored once, and the orders share it again when they are read."""

    distinct: list[T]
    indexes: list[int]

    @staticmethod
    def of(values: list[T]) -> "Column[T]":
        index = {value: position for position, value in enumerate(dict.fromkeys(values))}
        return Column(list(index), list(map(index.__getitem__, values)) if len(index) > 1 else [0] * len(values))

    def values(self) -> list[T]:
        return list(map(self.distinct.__getitem__, self.indexes))


def steps(numbers: list[int]) -> list[int]:
    return list(map(sub, numbers, chain([0], numbers)))


class StopImage(Struct, array_like=True, gc=False):
    price: int
    followed: int
    is_reached: bool


class UnusualOrder(Struct, array_like=True, gc=False):
    """The rest of an order, unless it is simply in the book, and all shown."""

    hidden: int
    in_book: bool
    is_quote: bool
    stop: StopImage | None
    untriggered: Terms | None


class OrdersImage(Struct, array_like=True, gc=False):
    """In order of entry. They are columns, since a struct for each would take seconds in a deep book.

    A step is the difference from the order before, or from 0: small numbers take no memory to read.
    """

    id_steps: list[int]
    sequence_steps: list[int]
    open: Column[int]
    members: Column[str]
    terms: Column[Terms]
    entered_on: Column[date]
    unusual: dict[int, UnusualOrder]


class InstrumentImage(Struct, array_like=True):
    """It holds nothing that only the configuration has said, so a change to that counts as it does without one."""

    adjustments: Parameters
    prices: tuple[int, int, int] | None  # reference, static reference and base, once they are the market's own
    trade_count: int
    lifts: list[Lifted]
    phase: Phase
    auction: Phase | None
    auction_price: int
    ends_at_us: int
    day: date | None
    changed_days: list[Rescheduled]
    has_closed: bool
    halts: list[tuple[int, int]]
    orders: OrdersImage
    last_sequence: int
    at_close: tuple[list[int], list[int]]  # sells, then buys
    quotes: dict[str, tuple[int, int]]
    pending_cancels: list[tuple[int, CancelReason]]
