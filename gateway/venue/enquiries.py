"""Answers to order status and mass status requests. They are written once the turn's earlier requests have run."""

from engine.events import Refused
from gateway.controls.allowance import Allowances
from gateway.fix.codec import Message, field
from gateway.fix.session import reply_route
from gateway.fix.timestamps import format_timestamp
from gateway.orders import reports
from gateway.orders.directory import Directory
from gateway.orders.refusal import RefusalError
from gateway.orders.ticket import PENDING_NEW, REJECTED, Ticket
from gateway.orders.values import check_lengths, read_side
from gateway.venue.batch import Batch
from gateway.venue.markets import Markets
from gateway.venue.publisher import unknown_order
from gateway.venue.trading_session import TradingSession

MAX_REPORTS = 100_000  # they are all written in one turn


def select(session: TradingSession, directory: Directory, message: Message, scope_tag: int) -> list[Ticket]:
    """The session's live orders that a mass request covers."""
    scope = message.get(scope_tag).lstrip("0")
    if scope not in ("1", "7"):
        raise RefusalError("unsupported", f"tag {scope_tag} must be 1 (one instrument) or 7 (all), not {scope}")
    symbol = directory.named_in(message) if scope == "1" else None
    side = read_side(message) if message.get(54) else None
    live = session.blotter.live.values()
    return [each for each in live if symbol in (None, each.symbol) and side in (None, each.terms.side)]


class Enquiries:
    def __init__(self, markets: Markets, directory: Directory) -> None:
        self._markets = markets
        self._directory = directory
        self._allowances = Allowances(100_000, 10_000, "open orders searched")

    def status(self, batch: Batch, session: TradingSession, message: Message, ticket: Ticket | None) -> None:
        echo = field(790, message.get(790))
        if ticket is None or ticket.status == REJECTED:
            body = reports.no_status(message, self._why_unknown(message), self._time(), echo)
        else:
            body = self._report(ticket, echo)
        session.channel.reply(batch, message, "8", body)

    def mass_status(self, batch: Batch, session: TradingSession, message: Message) -> None:
        channel = session.channel
        try:
            check_lengths(message, 584, reply_route(message))  # every report repeats them
            if problem := self._allowances.problem(channel.comp_id, batch.now.steady_us):
                raise RefusalError("too_many_requests", problem)
            self._allowances.of(channel.comp_id).spend(len(session.blotter.live), batch.now.steady_us)
            # An order still pending was sent after this request.
            tickets = [each for each in select(session, self._directory, message, 585) if each.status != PENDING_NEW]
            if len(tickets) > MAX_REPORTS:
                detail = f"{len(tickets)} orders match, above {MAX_REPORTS}; ask by instrument or side"
                raise RefusalError("too_many_reports", detail)
        except RefusalError as refusal:
            batch.refusals.append(refusal.event.code)
            channel.reply(batch, message, "j", reports.business_reject(message, refusal.event))
            return
        echo = f"584={message.get(584)}\x01911={len(tickets)}\x01912="
        if not tickets:
            nothing = Refused("unknown_order", "no open order matches")
            channel.reply(batch, message, "8", reports.no_status(message, nothing, self._time(), f"{echo}Y\x01"))
        for ticket in tickets:
            channel.reply(
                batch, message, "8", self._report(ticket, f"{echo}{'Y' if ticket is tickets[-1] else 'N'}\x01")
            )

    def _why_unknown(self, message: Message) -> Refused:
        try:
            self._directory.check_order_not_elsewhere(message)
        except RefusalError as refusal:
            return refusal.event
        return unknown_order(message.get(11) or message.get(37))

    def _report(self, ticket: Ticket, extra: str) -> str:
        if ticket.is_live and ticket.terms.trail:
            trailed = self._markets.tasks[ticket.symbol].instrument.stop_price(ticket.order_id)
            extra += reports.pegged_price(trailed)
        instrument = self._directory.fields(ticket.symbol)
        return reports.execution(ticket, "I", instrument, self._time(), "", extra) + ticket.wording.extensions

    def _time(self) -> str:
        return format_timestamp(self._markets.now_us)
