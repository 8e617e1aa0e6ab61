"""This partition's side of what the whole venue shares: kills, suspensions, and where each instrument is listed.

All of it runs within turns, and `couriers` carries it between partitions. On a venue with no partitions, a kill is
confirmed as soon as it is made.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date
from typing import TYPE_CHECKING

import structlog

from engine.orders import CancelReason
from gateway.controls.directives import Directives, blocks
from gateway.controls.kill import Key, key_of
from gateway.journal.records import Directive, KillAccepted, KillCompleted, KillSwitched, Placed, Suspended
from gateway.venue.batch import Batch
from gateway.venue.elsewhere import Name, placed
from gateway.venue.exchange import Answer, Call, Tally, page_of
from gateway.venue.markets import Job, count_cancelled

if TYPE_CHECKING:
    from gateway.venue.venue import Venue

log = structlog.get_logger()

SharingEntry = Directive | KillAccepted | KillCompleted
_MAX_ASKS = 200


class Confirmation:
    """One of this partition's directives, until every other has carried it out."""

    def __init__(self, number: int, key: Key | None, pending: Iterable[int]) -> None:
        self.number = number
        self.key = key  # its target
        self.pending = set(pending)
        self.tally = Tally()  # of those that have


class Sharing:
    def __init__(self, venue: "Venue") -> None:
        self.id = venue.settings.partition or 0
        self.others = [each for each in venue.layout.by_id if self.id and each != self.id]
        self.directives = Directives()
        self.confirmations: dict[int, Confirmation] = {}  # those that someone waits for, by number
        self.accepted: dict[int, KillAccepted] = {}  # of those, the ones that a risk manager does
        self.awaited_by: Counter[str] = Counter()  # how many, by session
        self.reserved: set[Name] = set()
        self.on_news: Callable[[], None] = lambda: None
        self._venue = venue
        self._cancelled: dict[tuple[int, int], int] = {}  # by origin and number, since this start
        self._announced = {each.symbol: placed(each) for each in venue.listings.instruments.values() if self.id}

    def apply(self, entry: SharingEntry) -> None:
        if isinstance(entry, KillAccepted):
            self.accepted[entry.number] = entry
            self.awaited_by[entry.session] += 1
            self.await_confirmation(entry.number)
        elif isinstance(entry, KillCompleted):
            self.awaited_by[self.accepted.pop(entry.number).session] -= 1
            del self.confirmations[entry.number]
        else:
            if (replaced := self.directives.add(entry)) is not None:
                self._cancelled.pop((replaced.origin, replaced.number), None)
            if isinstance(entry.action, Placed) and entry.origin == self.id:
                self._announced[entry.action.symbol] = entry.action
            elif isinstance(entry.action, Placed):
                self._venue.listings.elsewhere.place(entry.origin, entry.action)

    def entries(self) -> list[SharingEntry]:
        return [*self.directives.entries(), *self.accepted.values()]

    def record(self, batch: Batch, entry: SharingEntry) -> None:
        batch.entries.append(entry)
        self.apply(entry)

    def share(self, batch: Batch, entry: KillSwitched | Suspended | Placed) -> int:
        """Something that this partition has just done. Returns its number, or 0 if there are no partitions."""
        if not self.id:
            return 0
        # From the real time, so that a journal restored from a backup gives no number again.
        number = max(self.directives.highest(self.id) + 1, batch.now.utc_us)
        lifts = {} if isinstance(entry, Placed) else self.directives.lifted_by(entry)
        self.record(batch, Directive(self.id, number, entry, lifts))
        self.on_news()
        return number

    def await_confirmation(self, number: int) -> Confirmation:
        directive = self.directives.find(self.id, number)
        key = None if directive is None or isinstance(directive.action, Placed) else key_of(directive.action)
        confirmation = Confirmation(number, key, self.others)
        if number:
            self.confirmations[number] = confirmation
        return confirmation

    def share_earlier_blocks(self, batch: Batch) -> None:
        """Those from before the venue had partitions."""
        for entry in self._venue.kills.entries() if self.id else ():
            if isinstance(entry, KillSwitched):
                is_shared = entry.by in self.directives.killers(key_of(entry))
            else:
                is_shared = self.directives.suspension(key_of(entry)) is not None
            if not is_shared:
                self.share(batch, entry)

    def announce(self, batch: Batch, symbols: Iterable[str] | None = None) -> None:
        """Whatever the configuration and earlier directives do not say already, of these symbols or of all."""
        listed = self._venue.listings.instruments
        for symbol in (sorted({*self._announced, *listed}) if symbols is None else symbols) if self.id else ():
            entry = placed(listed[symbol]) if symbol in listed else Placed(symbol)
            if entry != self._announced.get(symbol, Placed(symbol)):
                self.share(batch, entry)

    async def take(self, batch: Batch, directives: list[Directive]) -> None:
        """Carry out those that are new."""
        cancels: list[tuple[Directive, CancelReason, list[Job]]] = []
        for directive in directives:
            if directive.number <= self.directives.highest(directive.origin):
                continue
            self.record(batch, directive)
            entry = directive.action
            if isinstance(entry, Placed):
                continue
            key = member, scope, target = key_of(entry)
            if isinstance(entry, KillSwitched):
                self._follow_kills(batch, key)
                action, reason = "kill" if entry.killed else "release", CancelReason.KILL
            else:
                self._follow_suspension(batch, entry)
                action, reason = "suspend" if entry.is_suspended else "reinstate", CancelReason.OPERATOR
            log.info("directive", origin=directive.origin, action=action, member=member, scope=scope, target=target)
            if blocks(entry):
                cancels.append((directive, reason, self._venue.kill_switch.clear(batch, *key, reason)))
        await self._venue.settle(batch)
        for directive, reason, jobs in cancels:
            self._cancelled[directive.origin, directive.number] = count_cancelled(jobs, reason)

    def call(self, callee: int, follows: int) -> Call:
        """`follows` is the highest of this partition's numbers that the callee is known to have."""
        asks = [number for number, each in self.confirmations.items() if callee in each.pending][:_MAX_ASKS]
        directives = page_of(self.directives.after(self.id, follows))
        return Call(self.id, callee, self.directives.seen(), directives, follows, asks)

    async def hear_call(self, call: Call, batch: Batch) -> Answer:
        if call.follows <= self.directives.highest(call.caller):  # or this journal is older than the caller thinks
            await self.take(batch, call.directives)
        return self.answer(call)

    def answer(self, call: Call) -> Answer:
        seen = self.directives.seen()
        lacking = [each for origin in seen for each in self.directives.after(origin, call.seen.get(origin, 0))]
        return Answer(
            seen,
            page_of(lacking),
            {number: self._tally(call.caller, number) for number in call.asks if number <= seen.get(call.caller, 0)},
            list(self._venue.listings.instruments) if call.wants_symbols else [],
            sorted(self.reserved) if call.wants_reserved else [],
        )

    async def hear_answer(self, callee: int, answer: Answer, batch: Batch) -> None:
        await self.take(batch, answer.directives)
        for number, tally in answer.tallies.items():
            confirmation = self.confirmations.get(number)
            if confirmation is not None and callee in confirmation.pending:
                confirmation.pending.remove(callee)
                confirmation.tally.cancelled += tally.cancelled
                confirmation.tally.open += tally.open
        self.complete(batch, list(answer.tallies))

    def complete(self, batch: Batch, numbers: list[int]) -> None:
        """Tell the risk managers of those among these that every partition has now carried out."""
        for number in numbers:
            if number in self.accepted and not (confirmation := self.confirmations[number]).pending:
                self._venue.kill_switch.report_completed(batch, self.accepted[number], confirmation.tally.cancelled)
                self.record(batch, KillCompleted(number))

    def _tally(self, origin: int, number: int) -> Tally:
        directive = self.directives.find(origin, number)
        if directive is None or isinstance(directive.action, Placed):  # a later one has replaced it
            return Tally()
        left = self._venue.kill_switch.tickets_of(*key_of(directive.action))
        return Tally(self._cancelled.get((origin, number), 0), len(left))

    def _follow_kills(self, batch: Batch, key: Key) -> None:
        """The journal has the outcome as an unpartitioned venue's would."""
        kills, killers, (member, scope, target) = self._venue.kills, self.directives.killers(key), key
        for killed in (False, True):  # in this order, since the operator's release lifts everyone's
            now = set(kills.killers(*key))
            for by in sorted(killers - now if killed else now - killers):
                entry = KillSwitched(scope, target, killed, by, member)
                batch.entries.append(entry)
                kills.apply(entry)

    def _follow_suspension(self, batch: Batch, about: Suspended) -> None:
        kills, key = self._venue.kills, key_of(about)
        suspension = self.directives.suspension(key)
        if suspension is not None and (suspension.last_day or date.max) < (self._venue.day or date.min):
            suspension = None
        if suspension != kills.suspensions.get(key):
            entry = suspension or Suspended(about.member, about.trader, False, about.reason, None)
            batch.entries.append(entry)
            kills.suspend(entry)
