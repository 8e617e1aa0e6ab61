"""The console's views of a venue with partitions. All are asked at once, and one that is down is named and left out."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Collection
from functools import partial
from typing import Any, TypeVar
from urllib.parse import quote

from pydantic import TypeAdapter

from gateway.admin.console.floor import PAGE, Floor, fits, highest
from gateway.admin.console.neighbours import Neighbour, PartitionDownError
from gateway.admin.console.public import PublicData
from gateway.admin.console.views import (
    BustRow,
    InstrumentDetail,
    MemberRow,
    OrderLife,
    Overview,
    Participants,
    PartitionState,
    Ratios,
    Unavailable,
)
from gateway.admin.console.whole_public import WholePublicData
from gateway.admin.desks import Desks
from gateway.admin.operator import OperatorError
from gateway.admin.trades import TradeSupervisor
from gateway.admin.views import BustView, OtrView
from gateway.journal.facts import OtrRules
from gateway.reports.ratios import OtrRow
from gateway.reports.sums import summed
from gateway.settings.partitions import IDS_PER_PARTITION

T = TypeVar("T")

_OVERVIEW, _DETAIL, _LIFE = TypeAdapter(Overview), TypeAdapter(InstrumentDetail), TypeAdapter(OrderLife)
_PARTICIPANTS, _RATIOS = TypeAdapter(Participants), TypeAdapter(Ratios)
_STATES, _BUSTS, _OTR = TypeAdapter(list[PartitionState]), TypeAdapter(list[BustView]), TypeAdapter(list[OtrView])


class WholeVenue:
    def __init__(self, desks: Desks, floor: Floor, public: PublicData) -> None:
        settings, peers = desks.venue.settings, desks.venue.peers
        assert peers is not None and settings.partition is not None
        self.here = settings.partition
        self.neighbours = {number: Neighbour(peer) for number, peer in peers.by_id.items()}
        self.public = WholePublicData(public, list(self.neighbours.values()))
        self._everyone = sorted([self.here, *self.neighbours])
        self._desks, self._floor, self._markets = desks, floor, settings.markets
        self._elsewhere = desks.venue.listings.elsewhere

    async def partitions(self) -> list[PartitionState]:
        up, down = await self._ask_all(_STATES, "console/partitions", self._in_turn(self._floor.partitions))
        states = [states[0].model_copy(update={"is_here": number == self.here}) for number, states in up.items()]
        for number, problem in down.items():
            listed = self._listed_on([number])
            markets = dict.fromkeys(each.market for each in listed)
            states.append(PartitionState(id=number, problem=problem, instruments=len(listed), markets=markets))
        return sorted(states, key=lambda each: each.id)

    async def overview(self, search: str, offset: int) -> Overview:
        """The pages run through one partition's instruments after another's."""

        def page(number: int, start: int) -> Awaitable[Overview]:
            own = self._in_turn(self._floor.overview, search, start)
            return self._ask(number, _OVERVIEW, "console/market", own, search=search, offset=start)

        up, down = await self._gather(lambda number: page(number, 0))
        rows, to_skip = [], offset
        for number, view in up.items():
            if 0 < to_skip < view.matches:
                try:
                    rows += (await page(number, to_skip)).instruments
                except PartitionDownError as error:
                    down[number] = error.detail
            elif not to_skip:
                rows += view.instruments
            to_skip = max(to_skip - view.matches, 0)
        views, own = list(up.values()), up[self.here]
        missing = [each for each in self._listed_on(down) if fits(search, each.symbol, each.market)]
        return Overview(
            clock=own.clock,
            markets={
                name: next(filter(None, (each.markets.get(name) for each in views)), None) for name in own.markets
            },
            phases=sum((Counter(each.phases) for each in views), Counter()),
            sessions=sum(each.sessions for each in views),
            logged_on=sum(each.logged_on for each in views),
            matches=sum(each.matches for each in views),
            instruments=rows[:PAGE],
            partition=self.here,
            down=sorted(down),
            unavailable=[] if offset else missing[:PAGE],
        )

    async def instrument(self, symbol: str) -> InstrumentDetail:
        is_own = symbol in self._desks.venue.listings.instruments
        home = self.here if is_own else self._elsewhere.partition_of(symbol) or self.here
        own = self._in_turn(self._floor.instrument, symbol)
        return await self._ask(home, _DETAIL, f"console/instruments/{quote(symbol, safe='')}", own)

    async def participants(self) -> Participants:
        up, down = await self._ask_all(_PARTICIPANTS, "console/sessions", self._in_turn(self._floor.participants))
        members: dict[str, dict[int, MemberRow]] = {}
        for number, view in up.items():
            for member in view.members:
                members.setdefault(member.id, {})[number] = member
        return Participants(
            clock=up[self.here].clock,
            sessions=[session for view in up.values() for session in view.sessions],
            members=[_member(shares) for shares in members.values()],
            down=sorted(down),
        )

    async def ratios(self) -> Ratios:
        up, down = await self._ask_all(_RATIOS, "console/ratios", self._in_turn(self._floor.ratios))
        rows = [OtrRow(**dict(row)) for view in up.values() for row in view.rows]
        joined = self._summed(rows)
        count = sum(view.count for view in up.values()) - len(rows) + len(joined)
        return Ratios(count=count, rows=highest(joined), down=sorted(down))

    async def otr(self) -> list[OtrView]:
        """It is a report, so it is whole or refused."""
        up, down = await self._ask_all(_OTR, "reports/otr", self._in_turn(self._desks.operator.otr))
        if down:
            raise PartitionDownError(_in_words(down))
        rows = self._summed([OtrRow(**dict(row)) for rows in up.values() for row in rows])
        return [OtrView(**row._asdict()) for row in rows]

    async def busts(self) -> list[BustRow]:
        up, _ = await self._ask_all(_BUSTS, "busts", self._in_turn(TradeSupervisor(self._desks.venue).requests))
        rows = [BustRow(**dict(row), partition=number) for number, rows in up.items() for row in rows]
        return sorted(rows, key=lambda row: row.requested_at)

    async def life(self, order_id: int, after: int | None, own: Callable[[], Awaitable[OrderLife]]) -> OrderLife:
        query = {} if after is None else {"after": after}

        def life(number: int) -> Awaitable[OrderLife]:
            return self._ask(number, _LIFE, f"orders/{order_id}/life", own, **query)

        home = order_id // IDS_PER_PARTITION
        if home in self._everyone and order_id % IDS_PER_PARTITION:
            return await life(home)
        if home == 0 and order_id > 0:  # from before there were partitions: one of them has taken that journal over
            up, down = await self._gather(partial(_unless_unknown, life))
            if found := [each for each in up.values() if each is not None and each.steps]:
                return found[0]
            if down:
                raise PartitionDownError(f"no partition that is up knows order {order_id}, and {_in_words(down)}")
        raise OperatorError("unknown_order", f"no order has had the id {order_id}")

    def _listed_on(self, partitions: Collection[int]) -> list[Unavailable]:
        """As far as this partition has heard."""
        return [
            Unavailable(symbol=symbol, market=placed.market, partition=number)
            for (number, symbol), placed in (self._elsewhere.instruments.items() if partitions else ())
            if number in partitions
        ]

    def _summed(self, rows: list[OtrRow]) -> list[OtrRow]:
        scopes = {(row.market, row.symbol) for row in rows}
        rules = {name: OtrRules(**dict(market.otr)) for name, market in self._markets.items()}
        return summed(rows, {scope: rules.get(scope[0], OtrRules()) for scope in scopes})

    def _in_turn(self, action: Callable[..., Awaitable[T]], *arguments: Any) -> Callable[[], Awaitable[T]]:
        return lambda: self._desks.perform(partial(action, *arguments))

    async def _ask(
        self, number: int, kind: TypeAdapter[T], route: str, own: Callable[[], Awaitable[T]], **query: Any
    ) -> T:
        return await (own() if number == self.here else self.neighbours[number].read(kind, route, **query))

    async def _ask_all(
        self, kind: TypeAdapter[T], route: str, own: Callable[[], Awaitable[T]]
    ) -> tuple[dict[int, T], dict[int, str]]:
        return await self._gather(lambda number: self._ask(number, kind, route, own))

    async def _gather(self, ask: Callable[[int], Awaitable[T]]) -> tuple[dict[int, T], dict[int, str]]:
        """The answers, and the problems of those that are down, each in the order of the ids."""
        up: dict[int, T] = {}
        down: dict[int, str] = {}
        answers = await asyncio.gather(*map(ask, self._everyone), return_exceptions=True)
        for number, answer in zip(self._everyone, answers, strict=True):
            if isinstance(answer, PartitionDownError):
                down[number] = answer.detail
            elif isinstance(answer, OperatorError) and number != self.here:
                down[number] = f"partition {number} refuses: {answer}"
            elif isinstance(answer, BaseException):
                raise answer
            else:
                up[number] = answer
        return up, down


async def _unless_unknown(life: Callable[[int], Awaitable[OrderLife]], number: int) -> OrderLife | None:
    try:
        return await life(number)
    except OperatorError as error:
        if error.code != "unknown_order":
            raise
        return None


def _member(shares: dict[int, MemberRow]) -> MemberRow:
    rows = list(shares.values())
    killed = any(row.killed for row in rows)
    pending = {number for row in rows for number in row.pending}
    if not pending:  # the partition that was told may be down, with its work half done
        pending = {number for number, row in shares.items() if killed and not row.killed}
    return MemberRow(
        id=rows[0].id,
        market_maker=any(row.market_maker for row in rows),
        open_orders=sum(row.open_orders for row in rows),
        killed=killed,
        suspended=any(row.suspended for row in rows),
        pending=sorted(pending),
    )


def _in_words(down: dict[int, str]) -> str:
    return "; ".join(down.values())
