"""The operator's actions on the clock, on members and on single orders.

Each action, here and in `supervision`, runs in a turn of the venue, and returns once that turn is journalled.
"""

import structlog

from engine.events import Cancelled, CancelReason
from engine.timetable import SECOND_US, from_us
from gateway.admin.bodies import Advance, Reasoned
from gateway.admin.views import ClockView, KillResult, MemberView, OrderCancelled
from gateway.controls import kill
from gateway.errors import ParkettError
from gateway.journal.records import KillSwitched, OperatorAction
from gateway.orders.tickets import Ticket
from gateway.venue.batch import Batch
from gateway.venue.venue import Venue

log = structlog.get_logger()


class OperatorError(ParkettError):
    def __init__(self, code: str, detail: str) -> None:
        super().__init__(f"{code}: {detail}")
        self.code = code
        self.detail = detail


def record(venue: Venue, batch: Batch, action: str, target: str, body: Reasoned) -> None:
    reason, details = body.reason or "", body.details()
    log.info("operator", action=str(action), target=target, details=details, reason=reason)
    batch.entries.append(OperatorAction(str(action), target, reason, venue.markets.now_us, details=details))


def check_member(venue: Venue, member: str) -> None:
    if member not in venue.members:
        raise OperatorError("unknown_member", f"{member} is not a member")


async def cancel_tickets(venue: Venue, batch: Batch, tickets: list[Ticket], reason: CancelReason) -> list[Cancelled]:
    jobs = venue.markets.cancel(batch, tickets, reason)
    await venue.settle(batch)
    return [event for job in jobs for event in job.events if isinstance(event, Cancelled) and event.reason is reason]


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

    async def member(self, member: str, batch: Batch) -> MemberView:
        open_orders = len(self._live_tickets(member))
        return MemberView(id=member, killed=self._venue.kills.blocks(member), open_orders=open_orders)

    async def switch_kill(self, member: str, killed: bool, body: Reasoned, batch: Batch) -> KillResult:
        tickets = self._live_tickets(member)
        record(self._venue, batch, "kill" if killed else "release", member, body)
        entry = KillSwitched(kill.MEMBER, member, killed)
        batch.entries.append(entry)
        self._venue.kills.apply(entry)
        cancelled = await cancel_tickets(self._venue, batch, tickets if killed else [], CancelReason.KILL)
        return KillResult(**dict(await self.member(member, batch)), cancelled_orders=len(cancelled))

    async def cancel(self, order_id: int, body: Reasoned, batch: Batch) -> OrderCancelled:
        """On a member's request, or by the operator's own decision (TR 12i)."""
        ticket = self._venue.tickets.by_id.get(order_id)
        if ticket is None or not ticket.is_live:
            raise OperatorError("unknown_order", f"order {order_id} is not open")
        record(self._venue, batch, "cancel", str(order_id), body)
        cancelled = await cancel_tickets(self._venue, batch, [ticket], CancelReason.OPERATOR)
        quantity = sum(event.quantity for event in cancelled)
        return OrderCancelled(
            order_id=order_id, symbol=ticket.symbol, member=ticket.member, cancelled_quantity=quantity
        )

    def _live_tickets(self, member: str) -> list[Ticket]:
        check_member(self._venue, member)
        sessions = [session for session in self._venue.router.sessions.values() if session.member == member]
        return [ticket for session in sessions for ticket in session.blotter.orders_and_quotes()]
