"""Holds the open orders that the journal has against the configuration."""

from engine.prices import format_price
from gateway.errors import ParkettError
from gateway.orders.ticket import Ticket
from gateway.orders.tickets import Tickets
from gateway.venue.markets import Markets
from gateway.venue.trading_session import TradingSession


def check_open_orders(
    tickets: Tickets, markets: Markets, sessions: dict[str, TradingSession], redefined: dict[str, str]
) -> None:
    """`redefined` says, by symbol, how an instrument has become something else."""
    for ticket in tickets.by_id.values():
        if ticket.is_live and (problem := _contradiction(ticket, markets, sessions.get(ticket.session), redefined)):
            raise ParkettError(
                f"the configuration contradicts the journal: order {ticket.order_id} is open, but {problem}; "
                "restore the earlier setting until the order has ended"
            )


def _contradiction(ticket: Ticket, markets: Markets, session: TradingSession | None, redefined: dict[str, str]) -> str:
    task, terms = markets.tasks.get(ticket.symbol), ticket.terms
    if task is None:
        return f"its instrument {ticket.symbol} is not listed"
    if session is None or session.member != ticket.member:
        return f"{ticket.session} is not a trading session of {ticket.member}"
    if not terms.persistent:  # the restart deletes it
        return ""
    if ticket.symbol in redefined:
        return redefined[ticket.symbol]
    listing = task.instrument.listing
    for price in (terms.price, terms.stop_price):
        if price and price % listing.ticks.tick_at(price):
            return f"its price {format_price(price)} is not on a tick of {ticket.symbol}"
    lot = listing.lot_size
    if lot > 1 and (terms.quantity % lot or terms.peak % lot or ticket.filled % lot):
        return f"its quantity is not in lots of {lot}"
    return ""
