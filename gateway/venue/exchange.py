"""What two partitions say to each other, as JSON. Fields are read by name, so a new one needs only a default."""

from msgspec import Struct, json

from gateway.journal.records import Directive

PATH = "/api/partitions/exchange"
_PAGE_BYTES = 256_000  # well below the limit on a body


class Call(Struct, omit_defaults=True):
    caller: int
    callee: int
    seen: dict[int, int]  # by origin, the highest number that the caller has
    directives: list[Directive] = []  # the caller's own, in order
    follows: int = 0  # the number before them, which the callee must have
    asks: list[int] = []  # the numbers of those whose tallies the caller awaits
    wants_symbols: bool = False
    wants_reserved: bool = False


class Tally(Struct):
    """The orders and quotes of a directive's target."""

    cancelled: int = 0
    open: int = 0


class Answer(Struct, omit_defaults=True):
    """Everything in it is in the callee's journal."""

    seen: dict[int, int]
    directives: list[Directive] = []  # of any origin, that the caller lacks
    tallies: dict[int, Tally] = {}
    symbols: list[str] = []  # all that the callee trades
    reserved: list[tuple[str, str]] = []  # the names that it is about to list


def page_of(directives: list[Directive]) -> list[Directive]:
    """As many of the first as one message takes."""
    size = 0
    for count, each in enumerate(directives):
        if size > _PAGE_BYTES:
            return directives[:count]
        size += len(json.encode(each))
    return directives
