"""Rebuilds a venue from its journal by applying what happened. Nothing is matched again."""

from collections.abc import Callable
from typing import assert_never

from msgspec import DecodeError

from engine.prices import format_price
from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.journal.facts import LongCodes, PositionsReported, Settled
from gateway.journal.interface import Journal, JournalError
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
    Suspended,
    ThrottleSet,
    VenueDay,
    decode_commit,
)
from gateway.journal.trades import BustDecided, BustRequested
from gateway.orders.tickets import Ticket
from gateway.venue.facts import FactsEntry
from gateway.venue.history import HistoryEntry
from gateway.venue.listings import ListingEntry
from gateway.venue.negotiations import NegotiationEntry
from gateway.venue.venue import Venue

_SessionEntry = Received | HistoryEntry


async def recover(venue: Venue, journal: Journal, real_time: Callable[[], Now]) -> int:
    """Returns the number of commits read."""
    number = venue_time_us = 0
    async for record in journal.scan():
        number += 1
        try:
            commit = decode_commit(record)
        except DecodeError as error:
            raise JournalError(f"commit {number} of the journal cannot be read: {error}") from error
        for position, entry in enumerate(commit.entries):
            _apply(venue, entry, number, position, commit.real_time_us)
        venue.tickets.last_id, venue_time_us = commit.last_id, commit.venue_time_us
    for ticket in venue.tickets.by_id.values():
        if ticket.is_live and (problem := _contradiction(venue, ticket)):
            raise ParkettError(
                f"the configuration contradicts the journal: order {ticket.order_id} is open, but {problem}; "
                "restore the earlier setting until the order has ended"
            )
    venue.listings.warn_of_overrides()
    venue.roster.warn_of_overrides()
    venue.watch.otr.take_notices()  # the members were told at the time
    venue.pipeline.next_commit = number + 1
    venue.clock.resume(venue_time_us, real_time())
    return number


def _apply(venue: Venue, entry: Entry, number: int, position: int, real_time_us: int) -> None:
    if isinstance(entry, Outcome):
        venue.tickets.recover(entry)
        venue.listings.recover(entry)
        venue.feeds.recover(entry)
        venue.watch.note(entry)
    elif isinstance(entry, _SessionEntry):
        channel = venue.channels.get(entry.session)
        if channel is None:
            return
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
        venue.start_day(entry.day)
    elif isinstance(entry, KillSwitched):
        venue.kills.apply(entry)
    elif isinstance(entry, Suspended):
        venue.kills.suspend(entry)
    elif isinstance(entry, Joined | Left):
        venue.roster.apply(entry)
    elif isinstance(entry, ThrottleSet):
        venue.set_rate(entry)
    elif isinstance(entry, FactsEntry):
        venue.facts.apply(entry)
    elif isinstance(entry, NegotiationEntry):
        venue.negotiations.apply(entry)
    elif isinstance(entry, BustRequested | BustDecided):
        venue.busts.apply(entry)
    elif isinstance(entry, LongCodes):
        venue.watch.short_codes.apply(entry)
    elif isinstance(entry, Settled):
        venue.listings.settlements.apply(entry)
    elif not isinstance(entry, OperatorAction | PositionsReported):  # only reports read those
        assert_never(entry)


def _contradiction(venue: Venue, ticket: Ticket) -> str:
    task, session = venue.markets.tasks.get(ticket.symbol), venue.roster.trading.get(ticket.session)
    if task is None:
        return f"its instrument {ticket.symbol} is not listed"
    if session is None or session.member != ticket.member:
        return f"{ticket.session} is not a trading session of {ticket.member}"
    if not ticket.terms.persistent:  # the restart deletes it
        return ""
    listing, terms = task.instrument.listing, ticket.terms
    for price in (terms.price, terms.stop_price):
        if price % listing.ticks.tick_at(price):
            return f"its price {format_price(price)} is not on a tick of {ticket.symbol}"
    if any(quantity % listing.lot_size for quantity in (terms.quantity, terms.peak, ticket.filled)):
        return f"its quantity is not in lots of {listing.lot_size}"
    return ""
