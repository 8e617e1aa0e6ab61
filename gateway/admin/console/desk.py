"""What the console keeps for one venue."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, Request

from gateway.admin.console import life, messages, ticket
from gateway.admin.console.floor import Floor
from gateway.admin.console.public import PublicData
from gateway.admin.console.views import MessagePage, OrderAnswer, OrderLife
from gateway.admin.desks import Desks
from gateway.admin.operator import OperatorError
from gateway.fix.dictionary import Dictionary
from gateway.orders.versions import dictionary
from gateway.venue.batch import Batch
from gateway.venue.traffic import Reading

if TYPE_CHECKING:
    from gateway.admin.console.whole import WholeVenue

ALONE = "alone"  # in a request's state: it is for this partition, and the others are not to be asked
_PAGE_BYTES = 100_000
_MOST_REPLIES = 200


class Console:
    def __init__(self, desks: Desks) -> None:
        self.perform = desks.perform
        self.floor = Floor(desks.venue)
        self.public = PublicData(desks.venue)
        self._venue = desks.venue
        self._sessions = desks.sessions
        self._reader = asyncio.Lock()
        self.whole: WholeVenue | None = None
        if desks.venue.peers is not None:
            from gateway.admin.console import whole  # it needs httpx, which is slow to import

            self.whole = whole.WholeVenue(desks, self.floor, self.public)

    def whole_for(self, request: Request) -> "WholeVenue | None":
        """None, unless the other partitions are to be asked."""
        return None if request.scope["state"].get(ALONE) else self.whole

    async def messages(
        self, session: str, text: str, show: messages.Show, before: str | None, after: int, limit: int
    ) -> MessagePage:
        last, known = await self.perform(self._traffic_of, session)
        search, page = messages.Search(known, text, show), MessagePage(messages=[], older=None, newest=last)
        commit, _, position = (before or f"{last + 1}.0").partition(".")
        end, size = min((int(commit), int(position)), (last + 1, 0)), 0
        async with self._reading() as reading:
            for number in range(end[0] if end[1] else end[0] - 1, after, -1):
                if reading.is_spent:
                    page.older = f"{number + 1}.0"
                    break
                for passage in reversed(await reading.passages(number, session)):
                    if (number, passage.position) < end and search.fits(passage.raw, passage.is_inbound):
                        if len(page.messages) == limit or size > _PAGE_BYTES:
                            page.older = page.messages[-1].id
                            return page
                        page.messages.append(messages.decode(known, passage))
                        size += len(passage.raw)
                        await reading.give_way()
        return page

    async def life(self, order_id: int, after: int | None) -> OrderLife:
        last, is_open = await self.perform(self._order, order_id)
        async with self._reading() as reading:
            found = await life.order_life(reading, order_id, is_open, after, last)
        found.partition = self._venue.settings.partition
        return found

    async def enter(self, session: str, order: ticket.NewOrder) -> OrderAnswer:
        """The answer is read back from the journal, so it is what the member's own client is sent."""
        cl_ord_id, turn, known = await self.perform(self._enter, session, order)
        reading, numbers = Reading(self._venue.journal), range(turn.first_number, turn.number + 1)
        marks = [b"\x01%d=%s\x01" % (tag, cl_ord_id) for tag in (11, 379)]
        passages = [each for number in numbers for each in await reading.passages(number, session)]
        replies = [each for each in passages if not each.is_inbound and any(mark in each.raw for mark in marks)]
        return OrderAnswer(
            cl_ord_id=cl_ord_id.decode(), replies=[messages.decode(known, each) for each in replies[-_MOST_REPLIES:]]
        )

    @asynccontextmanager
    async def _reading(self) -> AsyncIterator[Reading]:
        """One at a time, so that many consoles take no more from trading than one does."""
        async with self._reader:
            yield Reading(self._venue.journal)

    async def _traffic_of(self, session: str, batch: Batch) -> tuple[int, Dictionary]:
        last = await self._sessions.last_commit(session, batch)
        return last, dictionary(self._venue.channels[session].dialect.begin_string)

    async def _enter(self, session: str, order: ticket.NewOrder, batch: Batch) -> tuple[bytes, Batch, Dictionary]:
        _, known = await self._traffic_of(session, batch)
        return await ticket.enter(self._venue, session, order, batch), batch, known

    async def _order(self, order_id: int, batch: Batch) -> tuple[int, bool]:
        tickets = self._venue.tickets
        if not 0 < order_id <= tickets.last_id:
            raise OperatorError("unknown_order", f"no order has had the id {order_id}")
        return batch.first_number - 1, order_id in tickets.by_id and tickets.by_id[order_id].is_live


async def _console(request: Request) -> Console:
    state = request.app.state
    if not hasattr(state, "console"):
        state.console = Console(state.desks)
    console: Console = state.console
    return console


VenueConsole = Annotated[Console, Depends(_console)]
