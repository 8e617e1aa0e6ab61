"""The operator's actions on the clock and on single orders.

Each action, here and at the other desks, runs in a turn of the venue, and returns once that turn is journalled.
"""

import structlog

from engine.events import Cancelled
from engine.orders import CancelReason
from engine.timetable import SECOND_US, from_us
from gateway.admin.bodies import Advance, Reasoned
from gateway.admin.views import ClockView, OrderCancelled, OtrView
from gateway.errors import ParkettError
from gateway.journal.records import OperatorAction
from gateway.venue.batch import Batch
from gateway.venue.venue import Venue

log = structlog.get_logger()


class OperatorError(ParkettError):
    def __init__(self, code: str, detail: str) -> None:
        super().__init__(f"{code}: {detail}")
        self.code = code
        self.detail = detail


def record(venue: Venue, batch: Batch, action: str, target: str, body: Reasoned, more: str = "") -> None:
    reason, who, details = body.reason or "", body.who or "operator", f"{more} {body.details()}".strip()
    log.info("operator", action=str(action), target=target, who=who, details=details, reason=reason)
    batch.entries.append(OperatorAction(str(action), target, reason, venue.markets.now_us, who, details))


def check_member(venue: Venue, member: str) -> None:
    if member not in venue.roster.members:
        raise OperatorError("unknown_member", f"{member} is not a member")


class Operator:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    async def clock(self, batch: Batch) -> ClockView:
        return ClockView(mode=self._venue.clock.mode, now=from_us(self._venue.markets.now_us).isoformat())

    async def advance(self, body: Advance, batch: Batch) -> ClockView:
        clock = self._venue.clock
        if clock.mode != "manual":
            raise OperatorError("clock_mode", f"only a manual clock can be advanced, and this one is {clock.mode}")
        record(self._venue, batch, "advance_clock", "", body)
        clock.now_us += int(body.advance_seconds * SECOND_US)
        await self._venue.begin_turn(batch)
        return await self.clock(batch)

    async def otr(self, batch: Batch) -> list[OtrView]:
        return [OtrView(**row._asdict()) for row in self._venue.watch.otr.rows(self._venue.markets.now_us)]

    async def cancel(self, order_id: int, body: Reasoned, batch: Batch) -> OrderCancelled:
        """On a member's request, or by the operator's own decision (TR 12i)."""
        ticket = self._venue.tickets.by_id.get(order_id)
        if ticket is None or not ticket.is_live:
            raise OperatorError("unknown_order", f"order {order_id} is not open")
        record(self._venue, batch, "cancel", str(order_id), body)
        (job,) = self._venue.markets.cancel(batch, [ticket], CancelReason.OPERATOR)
        await self._venue.settle(batch)
        cancels = [event for event in job.events if isinstance(event, Cancelled) and event.order_id == order_id]
        quantity = sum(event.quantity for event in cancels)
        return OrderCancelled(
            order_id=order_id, symbol=ticket.symbol, member=ticket.member, cancelled_quantity=quantity
        )
