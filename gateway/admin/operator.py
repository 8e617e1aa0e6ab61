"""What the operator can see and do. Each runs in a turn of the venue, and returns once that turn is journalled."""

import structlog
from pydantic import BaseModel

from engine.commands import Action, Operate
from engine.events import Cancelled, CancelReason, Refused
from engine.instrument import Instrument
from engine.orders import Side
from engine.phases import Phase
from engine.prices import format_price
from engine.timetable import from_us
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


class InstrumentSummary(BaseModel):
    symbol: str
    currency: str
    phase: Phase
    reference_price: str
    static_reference_price: str
    base_price: str
    indicative_price: str | None
    indicative_volume: int | None


class InstrumentView(InstrumentSummary):
    """Levels are `[price, quantity]`, best first. Market orders have no price."""

    bids: list[tuple[str | None, int]]
    asks: list[tuple[str | None, int]]


class ClockView(BaseModel):
    mode: str
    now: str


class MemberView(BaseModel):
    id: str
    killed: bool
    open_orders: int


class KillResult(MemberView):
    cancelled_orders: int


class Operator:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    async def instruments(self, batch: Batch) -> list[InstrumentSummary]:
        return [_summary(task.instrument) for task in self._venue.markets.tasks.values()]

    async def instrument(self, symbol: str, batch: Batch) -> InstrumentView:
        instrument = self._find(symbol)
        bids, asks = ([(format_price(p) if p else None, q) for p, q in instrument.depth(side)] for side in Side)
        return InstrumentView(**dict(_summary(instrument)), bids=bids, asks=asks)

    async def operate(self, symbol: str, action: Action, reason: str, batch: Batch) -> InstrumentView:
        self._find(symbol)
        self._record(batch, action, symbol, reason)
        job = self._venue.markets.submit(batch, symbol, Operate(action))
        await self._venue.settle(batch)
        for event in job.events:
            if isinstance(event, Refused):
                raise OperatorError(event.code, event.detail)
        return await self.instrument(symbol, batch)

    async def clock(self, batch: Batch) -> ClockView:
        return ClockView(mode=self._venue.clock.mode, now=from_us(self._venue.markets.now_us).isoformat())

    async def advance(self, advance_us: int, reason: str, batch: Batch) -> ClockView:
        clock = self._venue.clock
        if clock.mode != "manual":
            raise OperatorError("clock_mode", f"only a manual clock can be advanced, and this one is {clock.mode}")
        self._record(batch, "advance_clock", f"{advance_us} us", reason)
        clock.now_us += advance_us
        await self._venue.begin_turn(batch)
        return await self.clock(batch)

    async def member(self, member: str, batch: Batch) -> MemberView:
        open_orders = len(self._live_tickets(member))
        return MemberView(id=member, killed=self._venue.kills.blocks(member), open_orders=open_orders)

    async def switch_kill(self, member: str, killed: bool, reason: str, batch: Batch) -> KillResult:
        tickets = self._live_tickets(member)
        self._record(batch, "kill" if killed else "release", member, reason)
        entry = KillSwitched(kill.MEMBER, member, killed)
        batch.entries.append(entry)
        self._venue.kills.apply(entry)
        jobs = self._venue.router.cancel_all(batch, tickets if killed else [], CancelReason.KILL)
        await self._venue.settle(batch)
        cancelled = sum(isinstance(event, Cancelled) for job in jobs for event in job.events)
        return KillResult(**dict(await self.member(member, batch)), cancelled_orders=cancelled)

    def _find(self, symbol: str) -> Instrument:
        task = self._venue.markets.tasks.get(symbol)
        if task is None:
            raise OperatorError("unknown_instrument", f"{symbol} is not listed")
        return task.instrument

    def _live_tickets(self, member: str) -> list[Ticket]:
        if member not in self._venue.members:
            raise OperatorError("unknown_member", f"{member} is not a member")
        traders = [trader for trader in self._venue.router.traders.values() if trader.member == member]
        return [ticket for trader in traders for ticket in trader.blotter.live.values()]

    def _record(self, batch: Batch, action: str, target: str, reason: str) -> None:
        log.info("operator", action=str(action), target=target, reason=reason)
        batch.entries.append(OperatorAction(str(action), target, reason, self._venue.markets.now_us))


def _summary(instrument: Instrument) -> InstrumentSummary:
    indicative = instrument.indicative()
    return InstrumentSummary(
        symbol=instrument.listing.symbol,
        currency=instrument.listing.currency,
        phase=instrument.phase,
        reference_price=format_price(instrument.reference_price),
        static_reference_price=format_price(instrument.static_reference_price),
        base_price=format_price(instrument.base_price),
        indicative_price=None if indicative is None else format_price(indicative.price),
        indicative_volume=None if indicative is None else indicative.volume,
    )
