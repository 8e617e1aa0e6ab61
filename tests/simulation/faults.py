"""Faults to plant in a simulated venue. Each is a Host, and names the check that must catch it."""

import asyncio

from msgspec.structs import replace

from engine.commands import Tick
from engine.events import Accepted, Amended, Cancelled, PhaseChanged
from engine.orders import CancelReason, Side
from gateway.journal.images import decode_snapshot, encode_image
from gateway.journal.records import Outcome, Sent, decode_commit, encode_commit
from tests.simulation.disk import MemoryJournal
from tests.simulation.host import Host

FAULTS = []


def caught_by(check):
    def register(fault):
        if issubclass(fault, MemoryJournal):
            fault = type(fault.__name__, (Host,), {"journal_type": fault})
        FAULTS.append((fault, check))
        return fault

    return register


class _Misreading(MemoryJournal):
    """In a scan, `change` is given the entries of the last record that has an event of the kind."""

    kind = Accepted

    async def scan(self, after=0):
        commits = [decode_commit(record) async for record in super().scan(after)]
        for commit in reversed(commits):
            if any(isinstance(event, self.kind) for each in _outcomes(commit.entries) for event in each.events):
                commit.entries = self.change(commit.entries)
                break
        for commit in commits:
            yield encode_commit(commit)


def _outcomes(entries):
    return [each for each in entries if isinstance(each, Outcome)]


@caught_by("durable")
class ReplyBeforeItsCommit(Host):
    def before_commit(self, venue, batch):
        while batch.writes and isinstance(batch.writes[0][1], bytes):
            link, output, seq = batch.writes.pop(0)
            link.write(output, seq)


@caught_by("durable")
class AppendReturnsBeforeTheSync(MemoryJournal):
    async def sync(self):
        asyncio.get_running_loop().call_later(0.005, self.disk.sync)


@caught_by("recovery")
class RecordLost(_Misreading):
    def change(self, entries):
        return []


@caught_by("recovery")
class RecordAppliedTwice(_Misreading):
    def change(self, entries):
        return entries + entries


@caught_by("recovery")
class RandomEndMoved(_Misreading):
    kind = PhaseChanged

    def change(self, entries):
        for outcome in _outcomes(entries):
            outcome.events = [self._later(each) for each in outcome.events]
        return entries

    def _later(self, event):
        has_end = isinstance(event, PhaseChanged) and event.ends_at_us
        return replace(event, ends_at_us=event.ends_at_us + 1000) if has_end else event


@caught_by("recovery")
class StaleSnapshot(MemoryJournal):
    async def load_snapshot(self):
        snapshots = self.disk.snapshots
        return (snapshots[-1][0], snapshots[-2][1]) if len(snapshots) > 1 else None


@caught_by("recovery")
class SnapshotLacksUsedClOrdIds(MemoryJournal):
    async def save_snapshot(self, number, snapshot):
        image = decode_snapshot(snapshot)
        image.tickets.used = {}
        await super().save_snapshot(number, encode_image(image))


@caught_by("recovery")
class PriorityLost(Host):
    async def recover(self, venue, journal):
        await super().recover(venue, journal)
        for task in venue.markets.tasks.values():
            for order_id, *_ in task.instrument.queue(Side.BUY)[:1]:
                task.instrument.apply(Amended(order_id, venue.tickets.by_id[order_id].terms, False))


@caught_by("once")
class UsedClOrdIdsForgotten(Host):
    def on_recovered(self, venue):
        for session in venue.roster.trading.values():
            session.blotter.used.clear()


@caught_by("answers")
class QueuedRequestsDropped(Host):
    def before_commit(self, venue, batch):
        for session in list(venue.gate.waiting.values()):
            venue.gate.pull(batch, session, lambda message: True)


@caught_by("resend")
class ResendChanged(MemoryJournal):
    async def read(self, number):
        return (await super().read(number)).replace(b"\x0154=1\x01", b"\x0154=2\x01")


@caught_by("unique ids")
class IdsGivenAgain(Host):
    def on_recovered(self, venue):
        """Those of refused requests, since an open order's would trip the engine first."""
        venue.tickets.last_id = max(venue.tickets.by_id, default=0)


@caught_by("drop copy")
class DropCopyCutOff(Host):
    def on_recovered(self, venue):
        if self.disk.records:
            venue.roster._publisher.copies.clear()


@caught_by("restart")
class NonPersistentOrdersKept(Host):
    def on_recovered(self, venue):
        venue.listings.start = lambda batch, symbol, halts: venue.markets.submit(batch, symbol, Tick())


@caught_by("books")
class CancelsUnreported(Host):
    """The journal has the cancel, so every recovery agrees with the books, and only the owner is left behind."""

    def before_commit(self, venue, batch):
        for ticket in [each for each in venue.tickets.by_id.values() if each.is_live and each.terms.peak]:
            event = Cancelled(ticket.order_id, ticket.terms.quantity - ticket.filled, CancelReason.OPERATOR)
            outcome = Outcome(ticket.symbol, venue.markets.now_us, None, [event])
            batch.entries.append(outcome)
            venue.tickets.recover(outcome)
            venue.listings.recover(outcome)


@caught_by("numbering")
class SequenceNumberGivenAgain(Host):
    def on_recovered(self, venue):
        for channel in venue.channels.values():
            channel.history.runs.next_seq = max(1, channel.history.runs.next_seq - 1)


@caught_by("trades")
class FillsNameAnotherTrade(Host):
    def before_commit(self, venue, batch):
        for entry in batch.entries:
            if isinstance(entry, Sent):
                entry.messages = [self._changed(each) for each in entry.messages]
        batch.writes[:] = [(link, self._changed(output), seq) for link, output, seq in batch.writes]

    def _changed(self, output):
        """The checksum stays right."""
        return output.replace(b"\x01527=TISZA-1\x01", b"\x01527=TIZSA-1\x01") if isinstance(output, bytes) else output


@caught_by("delivery")
class NetworkChangesAReport(Host):
    def connect(self, comp_id, on_data, on_end):
        return super().connect(comp_id, lambda data: on_data(data.replace(b"=a note", b"=a tone")), on_end)
