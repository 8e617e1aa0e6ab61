"""The `[[partitions]]` tables: which process trades an instrument, and where that process is found."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from gateway.settings.fields import Name, Table

PartitionId = Annotated[int, Field(ge=1, le=999)]
IDS_PER_PARTITION = 10**12  # with 999 partitions, an id is still exact as a JSON number
_FixedPort = Annotated[int, Field(ge=1, le=65_535)]


class Address(Table):
    """As clients and the other partitions reach it. `fix.host` and `http.host` say what it listens on."""

    host: Annotated[str, Field(min_length=1)] = "127.0.0.1"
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


def partition_of(partitions: list[PartitionSettings], symbol: str, market: str) -> int | None:
    named = [each.id for each in partitions if symbol in each.instruments]
    return next(iter(named or [each.id for each in partitions if market in each.markets]), None)


def partition_dir(data_dir: Path, partition: int | None) -> Path:
    return data_dir if partition is None else data_dir / f"partition-{partition}"
