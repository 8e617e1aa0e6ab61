"""The `[[partitions]]` tables: which process trades an instrument, and where that process is found."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Protocol

from pydantic import Field

from gateway.settings.fields import Name, Table

PartitionId = Annotated[int, Field(ge=1, le=999)]
IDS_PER_PARTITION = 10**12  # with 999 partitions, an id is still exact as a JSON number
_FixedPort = Annotated[int, Field(ge=1, le=65_535)]


class Address(Table):
    """As clients and the other partitions reach it. `fix.host` and `http.host` say what it listens on."""

    host: Annotated[str, Field(pattern="^[A-Za-z0-9_.:-]{1,253}$")] = "127.0.0.1"
    fix_port: _FixedPort
    http_port: _FixedPort


class PartitionSettings(Address):
    id: PartitionId
    markets: list[Name] = Field(default=[])
    instruments: list[Name] = Field(default=[])  # these beat their market's partition
    standby: Address | None = None

    @property
    def addresses(self) -> list[Address]:
        return [self] if self.standby is None else [self, self.standby]


class Placeable(Protocol):
    @property
    def symbol(self) -> str: ...

    @property
    def market(self) -> str: ...


class Layout:
    """Where the configuration puts each instrument and market. Without partitions, every answer is None or empty."""

    def __init__(self, partitions: list[PartitionSettings], instruments: Iterable[Placeable]) -> None:
        self.by_id = {each.id: each for each in sorted(partitions, key=lambda each: each.id)}
        self.homes = {market: each.id for each in partitions for market in each.markets}
        self.symbols: dict[str, int] = {}
        named = {symbol: each.id for each in partitions for symbol in each.instruments}
        self._trading = {market: {home} for market, home in self.homes.items()}
        for instrument in instruments if partitions else ():
            if partition := named.get(instrument.symbol) or self.homes.get(instrument.market):
                self.symbols[instrument.symbol] = partition
                self._trading.setdefault(instrument.market, set()).add(partition)

    def trading(self, market: str) -> list[int]:
        """The partition that has the market, and those that have some of its instruments."""
        return sorted(self._trading.get(market, ()))


def partition_dir(data_dir: Path, partition: int | None) -> Path:
    return data_dir if partition is None else data_dir / f"partition-{partition}"


def share_of(limit: int, sharing: Sequence[int], partition: int | None) -> int:
    """Equal shares that add up to the limit; the lowest ids take what is left over. A limit never becomes 0, or off."""
    if partition not in sharing or not limit:
        return limit
    each, left_over = divmod(limit, len(sharing))
    return max(1, each + (sharing.index(partition) < left_over))


def check_shareable(what: str, limit: int, sharing: Sequence[int]) -> None:
    if 0 < limit < len(sharing):
        raise ValueError(f"{what} is {limit}, too few to share among {len(sharing)} partitions")


def in_words(partitions: Iterable[int]) -> str:
    *first, last = map(str, partitions)
    return f"partitions {', '.join(first)} and {last}" if first else f"partition {last}"
