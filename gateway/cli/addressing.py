"""Which partitions a command of `parkett admin` goes to, when it names none."""

from typing import NamedTuple

from gateway.errors import ParkettError
from gateway.settings.partitions import IDS_PER_PARTITION, Layout, in_words

_SPREAD = ("kill", "release", "suspend", "reinstate")
_OF_ONE_SESSION = ("sequence", "reset", "log", "faults")  # its numbers and its connection are each partition's own
_UPLOADS_FOR_ALL = ("members", "long-codes")


class Addressees(NamedTuple):
    partitions: list[int]
    each: bool  # or else the first that can answer


def addressees(layout: Layout, path: tuple[str, ...], body: object) -> Addressees:
    """`path` is the route's, after /api."""
    everyone = list(layout.by_id)
    match path:
        case ("members" | "sessions", _, *_, action) if action in _SPREAD:
            return Addressees(everyone, False)
        case ("reports", _) | ("partitions",):
            return Addressees(everyone, False)
        case ("instruments",) if isinstance(body, dict):
            market = str(body.get("market"))
            return Addressees([layout.homes.get(market) or (layout.trading(market) or everyone)[0]], False)
        case ("instruments", symbol, *_):
            return Addressees([layout.symbols[symbol]] if symbol in layout.symbols else everyone, False)
        case ("orders" | "trades", name, *_):
            owner = partition_of_id(layout, name.rpartition("-")[2].removeprefix("N"))
            return Addressees(everyone if owner is None else [owner], False)
        case ("markets", market, *_):
            return Addressees(layout.trading(market) or everyone, True)
        case ("sessions", _, action, *_) if action in _OF_ONE_SESSION:
            raise which_partition(layout)
        case ("uploads", kind) if kind not in _UPLOADS_FOR_ALL:
            raise which_partition(layout)
    return Addressees(everyone, True)


def partition_of_id(layout: Layout, text: str) -> int | None:
    number = int(text) // IDS_PER_PARTITION if text.isdecimal() and len(text) < 20 else 0
    return number if number in layout.by_id else None


def which_partition(layout: Layout) -> ParkettError:
    return ParkettError(f"the venue has {in_words(layout.by_id)}; name one with --partition")
