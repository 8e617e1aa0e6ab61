"""Rebuilds a venue from its latest snapshot, and by applying what has happened since. Nothing is matched again."""

import gc
from collections.abc import Callable
from typing import TypeVar

from msgspec import DecodeError

from engine.prices import format_price
from engine.timetable import from_us
from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.journal.facts import InstrumentFacts
from gateway.journal.images import decode_snapshot
from gateway.journal.interface import Journal, JournalError
from gateway.journal.records import (
    Commit,
    Stopped,
    decode_commit,
)
from gateway.orders.ticket import Ticket
from gateway.venue.applying import apply_entry, restore
from gateway.venue.facts import facts_of
from gateway.venue.venue import Venue

T = TypeVar("T")
_DEFINING = ("currency", "nominal", "delivery_start", "delivery_end", "hours")


async def recover(venue: Venue, journal: Journal, real_time: Callable[[], Now]) -> int:
    """Returns the number of the last commit."""
    collects = gc.isenabled()
    gc.disable()  # or it would walk the growing book again and again
    try:
        number, last = await _load(venue, journal)
    finally:
        if collects:
            gc.enable()
    redefined = _redefined(venue)
    for ticket in venue.tickets.by_id.values():
        if ticket.is_live and (problem := _contradiction(venue, ticket, redefined)):
            raise ParkettError(
                f"the configuration contradicts the journal: order {ticket.order_id} is open, but {problem}; "
                "restore the earlier setting until the order has ended"
            )
    venue.listings.warn_of_overrides()
    venue.roster.warn_of_overrides()
    venue.watch.otr.take_notices()  # the members were told at the time
    venue.pipeline.next_commit = number + 1
    venue.has_crashed = last is not None and Stopped() not in last.entries[-1:]
    venue.clock.resume(0 if last is None else last.venue_time_us, real_time())
    _check_day(venue, real_time())
    return number


async def _load(venue: Venue, journal: Journal) -> tuple[int, Commit | None]:
    covered, snapshot = await journal.load_snapshot() or (0, b"")
    if covered:
        restore(venue, _decoded(decode_snapshot, snapshot, f"the snapshot at commit {covered}"))
    number, size, bytes_since, ended_day, commit = max(covered - 1, 0), len(snapshot), 0, venue.ended_day, None
    del snapshot
    async for record in journal.scan(number):  # the snapshot's own commit too, for its time and how it ended
        number += 1
        commit = _decoded(decode_commit, record, f"commit {number}")
        if number > covered:
            for position, entry in enumerate(commit.entries):
                apply_entry(venue, entry, number, position, commit.real_time_us)
            venue.tickets.last_id = commit.last_id
            venue.tickets.end_turn()
            bytes_since += len(record)
    venue.housekeeper.resume(covered, size, bytes_since, ended_day)
    return number, commit


def _decoded(decode: Callable[[bytes], T], data: bytes, name: str) -> T:
    try:
        return decode(data)
    except DecodeError as error:
        raise JournalError(f"{name} of the journal cannot be read, and may be from a newer Parkett: {error}") from error


def _check_day(venue: Venue, now: Now) -> None:
    """Going back would begin a new day: day orders would expire, and today's ClOrdIDs could take effect again."""
    today = from_us(venue.clock.read(now)).astimezone(venue.zone).date()
    if venue.day is not None and today < venue.day:
        raise ParkettError(
            f"the configuration contradicts the journal: it has reached {venue.day}, but in the timezone "
            f"{venue.zone.key} it is still {today}; restore the earlier setting until that day has begun"
        )


def _redefined(venue: Venue) -> dict[str, str]:
    """By symbol, a change that would bind an open order to something other than what its member asked for."""
    changes, listings = {}, venue.listings
    for was in venue.facts.entries():
        if isinstance(was, InstrumentFacts) and (settings := listings.instruments.get(was.symbol)):
            contract_size = venue.markets.tasks[was.symbol].instrument.listing.contract_size
            now = facts_of(settings, listings.rules[settings.market], contract_size)
            for key in (*_DEFINING, *(["isin"] if was.isin and now.isin else [])):
                old, new = getattr(was, key), getattr(now, key)
                if old != new:
                    changes[was.symbol] = f"{was.symbol} has changed its {key} from {old or 'none'} to {new or 'none'}"
    return changes


def _contradiction(venue: Venue, ticket: Ticket, redefined: dict[str, str]) -> str:
    task, session = venue.markets.tasks.get(ticket.symbol), venue.roster.trading.get(ticket.session)
    if task is None:
        return f"its instrument {ticket.symbol} is not listed"
    if session is None or session.member != ticket.member:
        return f"{ticket.session} is not a trading session of {ticket.member}"
    if not ticket.terms.persistent:  # the restart deletes it
        return ""
    if ticket.symbol in redefined:
        return redefined[ticket.symbol]
    listing, terms = task.instrument.listing, ticket.terms
    for price in (terms.price, terms.stop_price):
        if price % listing.ticks.tick_at(price):
            return f"its price {format_price(price)} is not on a tick of {ticket.symbol}"
    if any(quantity % listing.lot_size for quantity in (terms.quantity, terms.peak, ticket.filled)):
        return f"its quantity is not in lots of {listing.lot_size}"
    return ""
