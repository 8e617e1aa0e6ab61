"""The delayed data of every partition, in the form that a venue without partitions gives it.

Each partition delays its own. Strangers learn nothing of partitions, and cannot make one ask the others more than
once a second for each answer.
"""

import asyncio
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any, Generic, TypeVar
from urllib.parse import quote

from pydantic import TypeAdapter

from gateway.admin.console.neighbours import Neighbour
from gateway.admin.console.public import PublicData, unknown_instrument
from gateway.admin.console.views import PublicInstrument, PublicMarket
from gateway.admin.operator import OperatorError

T = TypeVar("T")

_FRESH_S = 1
_MARKET, _INSTRUMENT = TypeAdapter(PublicMarket), TypeAdapter(PublicInstrument)


class _Shared(Generic[T]):
    """One fetch serves everyone who asks while it runs, and for a moment after."""

    def __init__(self) -> None:
        self._task: asyncio.Task[T] | None = None
        self._fresh_until = 0.0

    async def get(self, fetch: Callable[[], Coroutine[Any, Any, T]]) -> T:
        async def timed() -> T:
            try:
                return await fetch()
            finally:
                self._fresh_until = time.monotonic() + _FRESH_S

        if self._task is None or (self._task.done() and time.monotonic() >= self._fresh_until):
            self._task = asyncio.create_task(timed())
        return await asyncio.shield(self._task)


class WholePublicData:
    def __init__(self, own: PublicData, neighbours: list[Neighbour]) -> None:
        self._own = own
        self._neighbours = neighbours
        self._market: _Shared[bytes] = _Shared()
        self._instruments: dict[str, _Shared[bytes | None]] = {}
        self._homes: dict[str, Neighbour | None] = {}  # None: this partition

    async def market(self) -> bytes:
        return await self._market.get(self._merged)

    async def instrument(self, symbol: str) -> bytes:
        await self.market()
        home = self._homes.get(symbol)
        if home is None:
            return self._own.instrument(symbol)
        answer = await self._instruments.setdefault(symbol, _Shared()).get(lambda: _instrument_of(home, symbol))
        if answer is None:
            raise unknown_instrument()
        return answer

    async def _merged(self) -> bytes:
        answers = await asyncio.gather(*map(_market_of, self._neighbours))
        own = _MARKET.validate_json(self._own.market())
        views = [*((home, view) for home, view in zip(self._neighbours, answers, strict=True) if view), (None, own)]
        rows = {row.symbol: row for _, view in views for row in view.instruments}
        self._homes = {row.symbol: home for home, view in views for row in view.instruments}
        self._instruments = {symbol: each for symbol, each in self._instruments.items() if symbol in rows}
        as_of = max(view.as_of for _, view in views)  # so that nothing shown is newer
        market = PublicMarket(as_of=as_of, timezone=own.timezone, instruments=[rows[each] for each in sorted(rows)])
        return market.model_dump_json().encode()


async def _market_of(neighbour: Neighbour) -> PublicMarket | None:
    with suppress(OperatorError):  # its words name addresses
        return await neighbour.read(_MARKET, "public/market")
    return None


async def _instrument_of(neighbour: Neighbour, symbol: str) -> bytes | None:
    with suppress(OperatorError):
        view = await neighbour.read(_INSTRUMENT, f"public/instruments/{quote(symbol, safe='')}")
        return view.model_dump_json().encode()
    return None
