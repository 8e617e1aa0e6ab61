"""Applies the files that operators bring. Every row is checked before any takes effect."""

import asyncio
from collections.abc import Callable, Collection, Hashable
from datetime import date
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Path, Query, Request
from pydantic import TypeAdapter, ValidationError

from engine.commands import Adjust
from engine.parameters import Parameters
from engine.rulebook import MAX_QUANTITY
from gateway.admin.bodies import Upload
from gateway.admin.described import about
from gateway.admin.isolation import read_apart
from gateway.admin.members import MemberDesk
from gateway.admin.operator import OperatorError, record
from gateway.admin.spreading import reserving
from gateway.admin.views import Uploaded
from gateway.identifiers import normal_code
from gateway.journal.facts import LongCode, LongCodes, PositionRow, PositionsReported, Settled
from gateway.journal.records import Joined
from gateway.settings.fields import Price, nearest, scaled
from gateway.settings.venue import InstrumentSettings, MemberSettings
from gateway.tables import KINDS, Row, TableError
from gateway.venue.batch import Batch
from gateway.venue.roster import MEMBERS
from gateway.venue.venue import Venue

T = TypeVar("T")
Values = dict[str, Any]
Kind = Annotated[str, Path(json_schema_extra={"enum": [*KINDS]})]  # any other is a 404, and not a 422

_FILE = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}


class Uploader:
    def __init__(self, venue: Venue, kind: str, rows: list[Row], options: Upload) -> None:
        self._venue = venue
        self._kind = kind
        self._rows = rows
        self._options = options

    async def apply(self, batch: Batch) -> Uploaded:
        if self._kind == "instruments":
            instruments = self._instruments(self._venue.listings.admit)
            self._record(batch)
            await self._venue.add_listings(batch, instruments)
        elif self._kind == "members":
            self._members(batch)
        elif self._kind == "long-codes":
            self._long_codes(batch)
        elif self._kind == "positions":
            self._positions(batch)
        else:
            await self._settlement_prices(batch)
        return Uploaded(kind=self._kind, rows=len(self._rows))

    async def propose(self, batch: Batch) -> list[InstrumentSettings]:
        return self._instruments(self._venue.listings.admit_alone)

    def _instruments(self, admit: Callable[[InstrumentSettings], InstrumentSettings]) -> list[InstrumentSettings]:
        listings = self._venue.listings

        def read(values: Values) -> InstrumentSettings:
            market = _spelled("market", values["market"], listings.rules)
            return admit(InstrumentSettings.model_validate(values | {"market": market}))

        instruments = self._read(read, lambda each: each.symbol)
        self._no_repeats([each.isin for each in instruments], "ISIN")
        self._no_repeats([each.wkn for each in instruments], "WKN")
        return instruments

    def _members(self, batch: Batch) -> None:
        known = self._venue.roster.members
        everyone = {*known, *(row.values["id"] for row in self._rows)}

        def read(values: Values) -> MemberSettings:
            if values["id"] in known:
                raise ValueError(f"{values['id']} is already a member")
            clears = [_spelled("member", each, everyone) for each in values.get("clears", ())]
            return MemberSettings.model_validate(values | {"clears": clears})

        members = self._read(read, lambda each: each.id)
        self._record(batch)
        settings = [each.model_dump(mode="json", exclude_defaults=True) for each in members]
        MemberDesk(self._venue).change(batch, [Joined(MEMBERS, each) for each in settings])

    def _long_codes(self, batch: Batch) -> None:
        def read(values: Values) -> LongCode:
            return LongCode(
                self._member(values), normal_code(values["short_code"]), values["kind"], values["long_code"]
            )

        entry = LongCodes(self._venue.markets.now_us, self._read(read, lambda each: (each.member, each.short_code)))
        self._record(batch)
        batch.entries.append(entry)
        self._venue.watch.short_codes.apply(entry)

    def _positions(self, batch: Batch) -> None:
        def read(values: Values) -> PositionRow:
            if abs(values["quantity"]) > MAX_QUANTITY:
                raise ValueError(f"quantity: {values['quantity']} is beyond {MAX_QUANTITY}")
            return PositionRow(
                self._day(values),
                self._member(values),
                values.get("client", ""),
                self._contract(values),
                values.get("purpose", "speculative"),
                values["kind"],
                values["quantity"],
                values.get("parent", ""),
            )

        def holder(row: PositionRow) -> Hashable:
            """Trades and corrections add up, but a whole position stands once."""
            return (row.day, row.member, row.client, row.symbol, row.purpose) if row.kind == "otc" else None

        entry = PositionsReported(self._read(read, holder))
        self._record(batch)
        batch.entries.append(entry)

    async def _settlement_prices(self, batch: Batch) -> None:
        venue, settlements, price = self._venue, self._venue.listings.settlements, TypeAdapter[Any](Price)

        def read(values: Values) -> tuple[date, str, int]:
            return self._day(values), self._contract(values), scaled(price.validate_python(values["price"]))

        by_day: dict[date, dict[str, int]] = {}
        for day, symbol, settled in self._read(read, lambda each: each[:2]):
            by_day.setdefault(day, {})[symbol] = settled
        self._record(batch)
        for entry in [Settled(day, prices) for day, prices in sorted(by_day.items())]:
            batch.entries.append(entry)
            settlements.apply(entry)
        for symbol, task in venue.markets.tasks.items():
            last = settlements.last(symbol)
            if last is not None and last != task.instrument.settlement_price:
                venue.markets.submit(batch, symbol, Adjust(Parameters(settlement_price=last)))
        await venue.settle(batch)

    def _read(self, read: Callable[[Values], T], identity: Callable[[T], Hashable]) -> list[T]:
        items = []
        for row in self._rows:
            try:
                items.append(read({key: value for key, value in row.values.items() if value is not None}))
            except ValidationError as error:
                first = error.errors()[0]
                problem = first["msg"].removeprefix("Value error, ")
                raise self._error(row, ": ".join([*map(str, first["loc"]), problem])) from None
            except ValueError as error:
                raise self._error(row, str(error)) from None
        self._no_repeats([identity(each) for each in items], "subject")
        return items

    def _no_repeats(self, keys: list[Any], what: str) -> None:
        first_rows: dict[Hashable, int] = {}
        for row, key in zip(self._rows, keys, strict=True):
            if key is not None and first_rows.setdefault(key, row.number) != row.number:
                raise self._error(row, f"it has the same {what} as row {first_rows[key]}; keep one")

    def _member(self, values: Values) -> str:
        return _spelled("member", values["member"], self._venue.roster.members)

    def _contract(self, values: Values) -> str:
        if self._venue.listings.elsewhere.partition_of(values["symbol"]) is not None:
            raise ValueError(self._venue.listings.absence(values["symbol"]))
        return _spelled("energy contract", values["symbol"], self._venue.listings.settlements.contracts)

    def _day(self, values: Values) -> date:
        today = self._venue.day
        assert today is not None, "the first turn sets it"
        day: date = values.get("day", today)
        if not today.year - 10 <= day.year or day > today:
            raise ValueError(f"day: {day} is after today, {today}, or over ten years before it")
        return day

    def _record(self, batch: Batch) -> None:
        record(self._venue, batch, "upload", self._kind, self._options, f"rows={len(self._rows)}")

    def _error(self, row: Row, problem: str) -> TableError:
        return TableError(f"{self._options.name}: row {row.number}: {problem}")


def _spelled(what: str, name: str, known: Collection[str]) -> str:
    """As the venue spells it, whatever the letter case in the file."""
    alike = [name] if name in known else [each for each in known if each.casefold() == name.casefold()]
    if len(alike) != 1:
        raise ValueError(f"unknown {what} {name[:60]!r}; {nearest(name, known)}")
    return alike[0]


def add_upload_route(api: APIRouter, venue: Venue) -> None:
    one_at_a_time = asyncio.Lock()  # those that wait hold no file in memory

    @api.post(
        "/uploads/{kind}", **about("Apply a file", "unknown_kind", "partition_down", "listing", requestBody=_FILE)
    )
    async def upload(kind: Kind, request: Request, options: Annotated[Upload, Query()]) -> Uploaded:
        """The body is the file itself, as CSV or xlsx."""
        if kind not in KINDS:
            raise OperatorError("unknown_kind", f"{kind} is none of {', '.join(KINDS)}")
        notation = options.model_dump(include={"encoding", "decimal", "dates", "sheet"})
        async with one_at_a_time:
            data = await request.body()
            rows = await read_apart(kind, data, options.name, notation, request.app.state.upload_memory_mb)
            uploader = Uploader(venue, kind, rows, options)
            if kind != "instruments" or venue.couriers is None:
                return await venue.pipeline.perform(uploader.apply)
            async with reserving(venue, await venue.pipeline.perform(uploader.propose)):
                return await venue.pipeline.perform(uploader.apply)
