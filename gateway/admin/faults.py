"""Faults on demand: the operator makes the venue misbehave towards one session, to test that session's client."""

from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, Field

from engine.timetable import SECOND_US
from gateway.admin.bodies import Reasoned
from gateway.admin.operator import Operator, OperatorError, record
from gateway.admin.views import OrderCancelled
from gateway.fix.session import Resend
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.venue import Venue


class Repeated(Reasoned):
    count: Annotated[int, Field(ge=1, le=1000, description="How many.")] = 1


class Duplication(Reasoned):
    count: Annotated[int, Field(ge=1, le=1000, description="How many of the latest sequence numbers.")] = 10


class Delay(Reasoned):
    seconds: Annotated[Decimal, Field(ge=0, le=300, decimal_places=3, description="In real time. 0 ends the delay.")]


class UnaskedCancel(Reasoned):
    order_id: Annotated[int | None, Field(ge=1, description="OrderID(37). Default: the newest open order.")] = None


class FaultsView(BaseModel):
    """The faults that are in force for one session."""

    session: str
    delay_seconds: float = Field(description="How long each reply is held back.")
    withholds_heartbeats: bool
    orders_to_reject: int = Field(description="How many of its next orders will be rejected.")


class NumbersAffected(BaseModel):
    """The venue's outgoing sequence numbers that were skipped or resent, both ends included."""

    session: str
    first: int
    last: int


class FaultDesk:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    async def in_force(self, batch: Batch) -> list[FaultsView]:
        self._check_enabled()
        views = map(self._view, self._venue.channels.values())
        return [each for each in views if each.delay_seconds or each.withholds_heartbeats or each.orders_to_reject]

    async def show(self, comp_id: str, batch: Batch) -> FaultsView:
        return self._view(self._find(comp_id))

    async def drop(self, comp_id: str, body: Reasoned, batch: Batch) -> FaultsView:
        channel = self._logged_on(comp_id)
        record(self._venue, batch, "fault_drop", comp_id, body)
        self._venue.switchboard.drop(batch, channel, "fault: the operator has dropped the connection")
        await self._venue.settle(batch)
        return self._view(channel)

    async def skip(self, comp_id: str, body: Repeated, batch: Batch) -> NumbersAffected:
        """The numbers go to Heartbeats that are journalled and never written, so a resend fills the gap."""
        channel = self._logged_on(comp_id)
        record(self._venue, batch, "fault_skip", comp_id, body)
        link, first = channel.link, channel.next_out
        channel.attach(batch, None)
        for _ in range(body.count):
            channel.send(batch, "0", "")
        channel.attach(batch, link)
        channel.send(batch, "0", "")  # or a quiet session would not see the gap until its next heartbeat
        return NumbersAffected(session=comp_id, first=first, last=first + body.count - 1)

    async def resend(self, comp_id: str, body: Duplication, batch: Batch) -> NumbersAffected:
        channel = self._logged_on(comp_id)
        record(self._venue, batch, "fault_resend", comp_id, body)
        first, last = max(channel.next_out - body.count, 1), channel.next_out - 1
        channel.resend(batch, Resend(first, last))
        return NumbersAffected(session=comp_id, first=first, last=last)

    async def delay(self, comp_id: str, body: Delay, batch: Batch) -> FaultsView:
        channel = self._find(comp_id)
        record(self._venue, batch, "fault_delay", comp_id, body)
        self._venue.pipeline.delays.set(channel, int(body.seconds * SECOND_US))
        return self._view(channel)

    async def withhold_heartbeats(self, comp_id: str, body: Reasoned, batch: Batch) -> FaultsView:
        channel = self._find(comp_id)
        record(self._venue, batch, "fault_withhold_heartbeats", comp_id, body)
        channel.withholds_heartbeats = True
        return self._view(channel)

    async def reject(self, comp_id: str, body: Repeated, batch: Batch) -> FaultsView:
        channel = self._trading(comp_id)
        record(self._venue, batch, "fault_reject", comp_id, body)
        channel.orders_to_reject = body.count
        return self._view(channel)

    async def cancel(self, comp_id: str, body: UnaskedCancel, batch: Batch) -> OrderCancelled:
        self._trading(comp_id)
        open_ids = [each.order_id for each in self._venue.tickets.blotter(comp_id).orders_and_quotes() if each.is_live]
        order_id = body.order_id or max(open_ids, default=0)
        if order_id not in open_ids:
            raise OperatorError("unknown_order", f"{comp_id} has no open order {body.order_id or ''}".strip())
        record(self._venue, batch, "fault_cancel", comp_id, body)
        return await Operator(self._venue).cancel(order_id, body, batch)

    async def clear(self, comp_id: str, body: Reasoned, batch: Batch) -> FaultsView:
        channel = self._find(comp_id)
        record(self._venue, batch, "fault_clear", comp_id, body)
        channel.withholds_heartbeats, channel.orders_to_reject = False, 0
        self._venue.pipeline.delays.set(channel, 0)
        return self._view(channel)

    def _view(self, channel: Channel) -> FaultsView:
        return FaultsView(
            session=channel.comp_id,
            delay_seconds=self._venue.pipeline.delays.of(channel) / SECOND_US,
            withholds_heartbeats=channel.withholds_heartbeats,
            orders_to_reject=channel.orders_to_reject,
        )

    def _check_enabled(self) -> None:
        if not self._venue.allows_faults:
            raise OperatorError("faults_off", "this venue deals no faults; start it with faults = true")

    def _find(self, comp_id: str) -> Channel:
        self._check_enabled()
        if comp_id not in self._venue.channels:
            raise OperatorError("unknown_session", f"{comp_id} is not a session")
        return self._venue.channels[comp_id]

    def _logged_on(self, comp_id: str) -> Channel:
        channel = self._find(comp_id)
        if not channel.logged_on:
            raise OperatorError("logged_out", f"{comp_id} is not logged on")
        return channel

    def _trading(self, comp_id: str) -> Channel:
        channel = self._find(comp_id)
        if comp_id not in self._venue.roster.trading:
            raise OperatorError("role", f"{comp_id} is not a trading session")
        return channel
