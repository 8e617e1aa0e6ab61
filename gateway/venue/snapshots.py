"""Takes the venue's state between two turns, as a snapshot holds it. `recovery` reads it back."""

from typing import TYPE_CHECKING

from engine.restoring import image_of
from gateway.journal.images import ListingImage, Snapshot

if TYPE_CHECKING:
    from gateway.venue.venue import Venue


def capture(venue: "Venue") -> Snapshot:
    """It shares the larger tables with the venue, so encode or compare it before the next turn."""
    roster, listings = venue.roster, {}
    channels = roster.absent | roster.channels
    for symbol, feed in venue.feeds.by_symbol.items():
        day = feed.statistics
        listings[symbol] = ListingImage(
            image_of(feed.instrument), feed.changed_at_us, day.phase, day.auction, day.trades
        )
    return Snapshot(
        venue.day,
        venue.ended_day,
        [
            *venue.listings.changes,
            *roster.changes,
            *venue.market_rates.values(),
            *venue.facts.entries(),
            *venue.kills.entries(),
            *venue.listings.settlements.entries(),
            *venue.negotiations.entries(),
            *venue.busts.requests.values(),
            *venue.busts.decisions.values(),
            *venue.gate.held(),
            *venue.sharing.entries(),
        ],
        listings,
        {symbol: count for symbol, count in venue.listings.trade_counts.items() if count and symbol not in listings},
        {comp_id: each.image() for comp_id, each in channels.items() if each.next_in > 1 or each.history.is_used()},
        venue.tickets.image(),
        venue.watch.otr.image(),
        venue.watch.short_codes.image(),
    )
