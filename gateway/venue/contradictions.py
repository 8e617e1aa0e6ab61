"""Holds the open orders that the journal has against the configuration."""

from collections.abc import Callable

from engine.prices import format_price
from engine.rulebook import Listing
from gateway.errors import ParkettError
from gateway.orders.details import Wording
from gateway.orders.ticket import Ticket
from gateway.orders.tickets import Tickets
from gateway.venue.markets import Markets
from gateway.venue.trading_session import TradingSession


def check_open_orders(
    tickets: Tickets, markets: Markets, sessions: dict[str, TradingSession], redefined: dict[str, str],
    absence: Callable[[str], str],
) -> None:  # fmt: skip
    """By symbol, `redefined` says how an instrument has become something else, and `absence` why it is not here."""
    sound: dict[Wording, Ticket] = {}  # the last to pass, of those that share their terms
    for ticket in tickets.by_id.values():
        if not ticket.is_live or _is_like(ticket, sound.get(ticket.wording)):
            continue
        task = markets.tasks.get(ticket.symbol)
        if task is None:
            problem = f"its instrument {absence(ticket.symbol)}"
        else:
            problem = _contradiction(ticket, task.instrument.listing, sessions.get(ticket.session), redefined)
        if problem:
            raise ParkettError(
                f"the configuration contradicts the journal: order {ticket.order_id} is open, but {problem}; "
                "restore the earlier setting until the order has ended"
            )
        sound[ticket.wording] = ticket


def _is_like(ticket: Ticket, other: Ticket | None) -> bool:
    if other is None or other.filled != ticket.filled:
        return False
    return other.symbol == ticket.symbol and other.session == ticket.session and other.member == ticket.member


def _contradiction(ticket: Ticket, listing: Listing, session: TradingSession | None, redefined: dict[str, str]) -> str:
    terms = ticket.terms
    if session is None or session.member != ticket.member:
        return f"{ticket.session} is not a trading session of {ticket.member}"
    if not terms.persistent:  # the restart deletes it
        return ""
    if ticket.symbol in redefined:
        return redefined[ticket.symbol]
    for price in (terms.price, terms.stop_price):
        if price and price % listing.ticks.tick_at(price):
            return f"its price {format_price(price)} is not on a tick of {ticket.symbol}"
    lot = listing.lot_size
    if lot > 1 and (terms.quantity % lot or terms.peak % lot or ticket.filled % lot):
        return f"its quantity is not in lots of {lot}"
    return ""
