"""One asyncio task for each instrument, and the timers that wake them."""

from __future__ import annotations

import asyncio
import heapq
from collections.abc import Callable, Iterable
from typing import Final

from mypy_extensions import mypyc_attr

from engine.commands import Command, MassCancel, Tick
from engine.events import Cancelled, Event, Refused
from engine.instrument import Instrument
from engine.orders import CancelReason
from gateway.fix.codec import Message
from gateway.journal.records import Request
from gateway.orders.ticket import Ticket
from gateway.venue.batch import Batch, Step
from gateway.venue.publisher import Publisher

_NO_EVENTS: Final[list[Event]] = []
_JOBS_FOR_A_WAKE: Final = 8  # waking a task costs as much as several orders, so the turn runs fewer itself


@mypyc_attr(acyclic=True)
class Job(Step):
    """A command on its way to an instrument, and then its events."""

    def __init__(
        self, publisher: Publisher, symbol: str, command: Command, time_us: int, request: Request | None,
        message: Message | None,
    ) -> None:  # fmt: skip
        self.command = command
        self.time_us = time_us
        self.events = _NO_EVENTS
        self.next: Job | None = None  # in its instrument's queue
        self._publisher = publisher
        self._symbol = symbol
        self._request = request
        self._message = message

    def refusal(self) -> Refused | None:
        for event in self.events:
            if type(event) is Refused:
                return event
        return None

    def run(self, batch: Batch) -> None:
        if self.events:
            self._publisher.publish(batch, self._symbol, self.time_us, self._request, self.events, self._message)


def count_cancelled(jobs: list[Job], reason: CancelReason) -> int:
    return sum([isinstance(event, Cancelled) and event.reason is reason for job in jobs for event in job.events])


class _Round:
    """The instruments that were woken together."""

    def __init__(self, count: int, finished: asyncio.Future[None]) -> None:
        self._left = count
        self._finished = finished

    def finish_one(self) -> None:
        self._left -= 1
        if not self._left and not self._finished.cancelled():
            self._finished.set_result(None)


class InstrumentTask:
    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self.queued = 0
        self.timer_us = -1
        self.running: asyncio.Task[None] | None = None
        self._first: Job | None = None
        self._last: Job | None = None
        self._round: _Round | None = None
        self._asleep: asyncio.Future[None] | None = None

    def add(self, job: Job) -> None:
        if self._last is None:
            self._first = job
        else:
            self._last.next = job
        self._last = job
        self.queued += 1

    def wake(self, current: _Round) -> None:
        self._round = current
        if self._asleep is not None and not self._asleep.done():
            self._asleep.set_result(None)

    async def run(self) -> None:
        """An exception ends the venue's task group, so a half-applied command is never committed."""
        new_future = asyncio.get_running_loop().create_future
        while True:
            current = self._round
            if current is None:
                self._asleep = new_future()
                await self._asleep
            else:
                self._round = None
                self.handle_jobs()
                current.finish_one()

    def handle_jobs(self) -> None:
        while (job := self._first) is not None:
            self._first = job.next
            job.next = None
            job.events = self.instrument.handle(job.command, job.time_us)
        self._last = None
        self.queued = 0


class Markets:
    def __init__(self, publisher: Publisher) -> None:
        self.tasks: dict[str, InstrumentTask] = {}
        self.now_us = 0
        self._publisher = publisher
        self._busy: list[InstrumentTask] = []
        self._timers: list[tuple[int, str]] = []  # a heap; an entry that its task no longer holds is stale
        self._group: asyncio.TaskGroup | None = None

    def start(self, group: asyncio.TaskGroup) -> None:
        self._group = group
        for symbol, task in self.tasks.items():
            task.running = group.create_task(task.run(), name=symbol)

    def stop(self) -> None:
        for task in self.tasks.values():
            if task.running is not None:
                task.running.cancel()

    def add(self, instrument: Instrument) -> None:
        task = self.tasks[instrument.listing.symbol] = InstrumentTask(instrument)
        if self._group is not None:
            task.running = self._group.create_task(task.run(), name=instrument.listing.symbol)

    def remove(self, symbol: str) -> Instrument:
        task = self.tasks.pop(symbol)
        if task.running is not None:
            task.running.cancel()
        return task.instrument

    def submit(
        self,
        batch: Batch,
        symbol: str,
        command: Command,
        request: Request | None = None,
        message: Message | None = None,
    ) -> Job:
        task = self.tasks[symbol]
        if not task.queued:
            self._busy.append(task)
        job = Job(self._publisher, symbol, command, self.now_us, request, message)
        task.add(job)
        batch.steps.append(job)
        return job

    def cancel(
        self, batch: Batch, tickets: Iterable[Ticket], reason: CancelReason, request: Request | None = None
    ) -> list[Job]:
        """Each instrument gets the command behind any of these orders that it has not yet seen."""
        by_symbol: dict[str, list[int]] = {}
        for ticket in tickets:
            by_symbol.setdefault(ticket.symbol, []).append(ticket.order_id)
        return [
            self.submit(batch, symbol, MassCancel(tuple(ids), reason), request) for symbol, ids in by_symbol.items()
        ]

    async def settle(self, batch: Batch) -> None:
        """Wake each busy instrument once, wait for them all, and publish."""
        busy, self._busy = self._busy, []
        if busy:
            finished: asyncio.Future[None] = asyncio.get_running_loop().create_future()
            current = _Round(len(busy), finished)
            for task in busy:
                task.wake(current)
            await finished
        for task in busy:
            self._set_timer(task)
        self._publish(batch)

    def settle_at_once(self, batch: Batch, must: bool) -> bool:
        """Run the instruments that have little to do, or all if it must. False if others are left, for `settle`."""
        busy, self._busy = self._busy, []
        for task in busy:
            if task.queued >= _JOBS_FOR_A_WAKE and not must:
                self._busy.append(task)
            else:
                task.handle_jobs()
                self._set_timer(task)
        if self._busy:
            return False
        self._publish(batch)
        return True

    def next_timer_us(self) -> int | None:
        return self._timers[0][0] if self._timers else None

    def reach(self, now_us: int) -> bool:
        """Move to a venue time, unless a timer is due by then."""
        if self._timers and self._timers[0][0] <= now_us:
            return False
        self.now_us = now_us
        return True

    async def run_until(self, batch: Batch, target_us: int, after_each: Callable[[Batch], None]) -> None:
        """Run every timer up to a venue time, in order across instruments, each at its own time."""
        timers = self._timers
        while timers and timers[0][0] <= target_us:
            self.now_us = timers[0][0]
            while timers and timers[0][0] == self.now_us:
                symbol = heapq.heappop(timers)[1]
                if symbol in self.tasks and self.tasks[symbol].timer_us == self.now_us:
                    self.submit(batch, symbol, Tick())
            await self.settle(batch)
            after_each(batch)
        self.now_us = target_us

    def _set_timer(self, task: InstrumentTask) -> None:
        wake_at_us = task.instrument.wake_at_us
        if wake_at_us != task.timer_us:
            task.timer_us = wake_at_us
            heapq.heappush(self._timers, (wake_at_us, task.instrument.listing.symbol))

    def _publish(self, batch: Batch) -> None:
        batch.publish()
        self._publisher.finish(batch)
