"""Brings a venue to the state that a snapshot shows, and on from there by the journal's entries."""

from typing import assert_never

from gateway.errors import ParkettError
from gateway.journal.facts import LongCodes, PositionsReported, Settled, VenueFacts
from gateway.journal.images import Snapshot
from gateway.journal.records import (
    Entry,
    Held,
    Joined,
    KillSwitched,
    Left,
    OperatorAction,
    Outcome,
    Received,
    Released,
    Renumbered,
    Stopped,
    Suspended,
    ThrottleSet,
    VenueDay,
)
from gateway.journal.trades import BustDecided, BustRequested
from gateway.venue.facts import FactsEntry
from gateway.venue.history import HistoryEntry
from gateway.venue.listings import ListingEntry
from gateway.venue.negotiations import NegotiationEntry
from gateway.venue.sharing import SharingEntry
from gateway.venue.venue import Venue

_SessionEntry = Received | HistoryEntry


def restore(venue: Venue, snapshot: Snapshot) -> None:
    venue.day, venue.ended_day = snapshot.day, snapshot.ended_day
    for entry in snapshot.entries:
        apply_entry(venue, entry, 0, 0, 0)
    venue.listings.restore(snapshot.listings, snapshot.trade_counts)
    for comp_id, image in snapshot.sessions.items():
        venue.roster.recorded_channel(comp_id).restore(image)
    venue.tickets.restore(snapshot.tickets)
    venue.watch.otr.restore(snapshot.otr)
    venue.watch.short_codes.restore(snapshot.short_codes)


def apply_entry(venue: Venue, entry: Entry, number: int, position: int, real_time_us: int) -> None:
    if isinstance(entry, Outcome):
        venue.tickets.recover(entry)
        venue.listings.recover(entry)
        venue.feeds.recover(entry)
        venue.watch.note(entry.symbol, entry.time_us, entry.request, entry.events)
    elif isinstance(entry, _SessionEntry):
        channel = venue.roster.recorded_channel(entry.session)
        if isinstance(entry, Received):
            channel.next_in, channel.last_heard_at_us = entry.next_in, real_time_us
        else:
            channel.next_in = entry.next_in if isinstance(entry, Renumbered) else channel.next_in
            channel.history.apply(entry, number, position, real_time_us)
    elif isinstance(entry, Held | Released):
        venue.gate.recover(entry)
    elif isinstance(entry, ListingEntry):
        venue.listings.apply(entry)
    elif isinstance(entry, VenueDay):
        venue.start_day(entry.day, number)
    elif isinstance(entry, KillSwitched):
        venue.kills.apply(entry)
    elif isinstance(entry, Suspended):
        venue.kills.suspend(entry)
    elif isinstance(entry, Joined | Left):
        venue.roster.apply(entry)
    elif isinstance(entry, ThrottleSet):
        venue.set_rate(entry)
    elif isinstance(entry, FactsEntry):
        if isinstance(entry, VenueFacts):
            _check_partition(venue, entry.partition)
        venue.facts.apply(entry)
    elif isinstance(entry, SharingEntry):
        venue.sharing.apply(entry)
    elif isinstance(entry, NegotiationEntry):
        venue.negotiations.apply(entry)
    elif isinstance(entry, BustRequested | BustDecided):
        venue.busts.apply(entry)
    elif isinstance(entry, LongCodes):
        venue.watch.short_codes.apply(entry)
    elif isinstance(entry, Settled):
        venue.listings.settlements.apply(entry)
    elif not isinstance(entry, OperatorAction | PositionsReported | Stopped):  # they change nothing
        assert_never(entry)


def _check_partition(venue: Venue, owner: int) -> None:
    """Any partition may take over the journal of a venue that had none."""
    own = venue.settings.partition
    if owner and owner != own:
        raise ParkettError(
            f"the configuration contradicts the journal: it is that of partition {owner}, but this is "
            + (f"partition {own}" if own else "a venue with no partitions")
        )
