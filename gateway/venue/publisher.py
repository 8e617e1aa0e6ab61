"""Turns outcomes into journal entries, execution reports and drop copies."""

from typing import Final

import structlog

from engine.events import (
    Accepted,
    Amended,
    Busted,
    Cancelled,
    CancelPending,
    Event,
    Expired,
    PhaseChanged,
    Refused,
    Traded,
    Triggered,
    Warned,
)
from engine.orders import CancelReason, Side
from gateway.data.messages import news
from gateway.fix.codec import Message, field
from gateway.fix.timestamps import format_timestamp
from gateway.journal.kinds import RequestKind
from gateway.journal.records import Outcome, Request
from gateway.orders import reports
from gateway.orders.directory import Directory
from gateway.orders.ticket import CANCELLED, EXPIRED, FILLED, Ticket
from gateway.orders.tickets import Tickets
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.feeds import Feeds
from gateway.venue.watch import Watch, otr_notice

log = structlog.get_logger()

# A cancel that the member did not ask for says why.
_CANCEL_TEXTS: Final = {
    CancelReason.KILL: "killed: the kill function cancelled the order",
    CancelReason.DISCONNECT: "disconnected: a non-persistent order ends with its connection",
    CancelReason.HALT: "halted: a non-persistent order ends with a halt",
    CancelReason.SUSPENSION: "suspended: a non-persistent order ends with a suspension",
    CancelReason.RESTART: "restarted: a non-persistent order ends with a restart of the venue",
    CancelReason.OPERATOR: "operator: the operator cancelled the order",
    CancelReason.DELISTING: "delisted: the instrument is no longer listed",
    CancelReason.SELF_MATCH: "self_match: it would have traded with the member's own order",
    CancelReason.BOOK_OR_CANCEL: "book_or_cancel: the order ends when a call begins",
    CancelReason.COLLAR: "collar: its price is outside today's collar",
    CancelReason.TICK_SIZE: "tick_size: the instrument's ticks have changed",
    CancelReason.LOT_SIZE: "lot_size: the instrument's lot size has changed",
    CancelReason.ORDER_TYPE: "order_type: the instrument no longer takes its type",
}
_TRIGGERED: Final = "378=8\x01636=Y\x01"  # restated by the market, and now working
_PROVIDES: Final = "851=1\x01"  # LastLiquidityInd
_TAKES: Final = "851=2\x01"
_ENDINGS: Final = {FILLED: "filled", CANCELLED: "cancelled", EXPIRED: "expired"}


class Owner:
    """A trading session, with its member."""

    def __init__(self, channel: Channel, member: str) -> None:
        self.channel = channel
        self.member = member
        self.copy_marks = reports.copy_marks(member, channel.comp_id)


class Publisher:
    def __init__(self, tickets: Tickets, directory: Directory, feeds: Feeds, watch: Watch) -> None:
        self.owners: dict[str, Owner] = {}
        self.copies: dict[str, list[tuple[Channel, bool]]] = {}  # by member, with whether for fills only
        self._feeds = feeds
        self._watch = watch
        self._tickets = tickets
        self._directory = directory
        self._time_us = 0
        self._time = ""
        self._instrument = ""  # of the outcome in hand, as a report names it

    def publish(
        self, batch: Batch, symbol: str, time_us: int, request: Request | None, events: list[Event],
        message: Message | None,
    ) -> None:  # fmt: skip
        """`message` is the request as it arrived, which a refusal echoes."""
        outcome, tickets = Outcome(symbol, time_us, request, events), self._tickets
        batch.entries.append(outcome)
        if time_us != self._time_us:
            self._time_us, self._time = time_us, format_timestamp(time_us)
        feed = self._feeds.by_symbol.get(symbol)
        self._instrument = self._directory.fields(symbol) if feed is None else feed.fields
        warning, is_book_only = "", True
        for event in events:
            if type(event) is Accepted:
                self._report(batch, tickets.accept(event.order_id, event.terms), "0", "", warning)
            elif type(event) is Cancelled:
                ticket, reason = tickets.cancel(event, request), event.reason
                if not _is_answered_as_a_quote(request, reason):
                    self._cancelled(batch, ticket, reason)
            elif type(event) is Traded:
                self._traded(batch, symbol, event)
                is_book_only = False
            elif type(event) is Warned:
                warning = f"58={event.code}: {event.detail}\x01"
            else:
                tickets.apply(event, outcome)
                self._publish_other(batch, outcome, event, message, warning)
                is_book_only = False
        if feed is not None:
            self._feeds.note(batch, feed, symbol, time_us, None if is_book_only else events)
        self._watch.note(symbol, time_us, request, events)

    def _publish_other(
        self, batch: Batch, outcome: Outcome, event: Event, message: Message | None, warning: str
    ) -> None:
        request, by_id = outcome.request, self._tickets.by_id
        if type(event) is Amended:
            ticket = by_id[event.order_id]
            self._report(batch, ticket, "5", reports.chained(ticket.cl_ord_id, ticket.previous_id), warning)
        elif type(event) is Expired:
            self._report(batch, by_id[event.order_id], "C")
        elif type(event) is Triggered:
            self._report(batch, by_id[event.order_id], "D", "", _TRIGGERED)
        elif type(event) is CancelPending and not _is_answered_as_a_quote(request, event.reason):
            ticket = by_id[event.order_id]
            ids = reports.chained(ticket.cancel_id, ticket.cl_ord_id) if ticket.cancel_id else ""
            self._report(batch, ticket, "6", ids)
        elif type(event) is PhaseChanged:
            log.info("phase", symbol=outcome.symbol, phase=str(event.phase), venue_time=self._time)
        elif type(event) is Refused and request is not None and message is not None:
            self._refused(batch, request, message, event)
        elif type(event) is Busted:
            self._busted(batch, f"{outcome.symbol}-{event.number}")

    def finish(self, batch: Batch) -> None:
        self._feeds.flush(batch)
        for row in self._watch.otr.take_notices():
            for owner in self.owners.values():
                if owner.member == row.member and owner.channel.logged_on:
                    owner.channel.send(batch, "B", news(otr_notice(row), "", self._time))

    def _traded(self, batch: Batch, symbol: str, trade: Traded) -> None:
        trade_id, aggressor = f"{symbol}-{trade.number}", trade.aggressor
        buy, sell = self._tickets.fill(trade, self._time_us)
        fill = reports.fill(trade_id, trade.price, trade.quantity)
        self._filled(batch, sell if aggressor is Side.SELL else buy, fill if aggressor is None else fill + _TAKES)
        self._filled(batch, buy if aggressor is Side.SELL else sell, fill if aggressor is None else fill + _PROVIDES)

    def _filled(self, batch: Batch, ticket: Ticket, fill: str) -> None:
        self._report(batch, ticket, "F", "", fill)
        if ticket.cancel_id and not ticket.is_live:  # the auction left nothing for the pending cancel
            batch.refusals.append("too_late")
            ids = reports.chained(ticket.cancel_id, ticket.cl_ord_id)
            body = reports.cancel_reject(ids, ticket, False, _too_late(ticket), self._time)
            self.owners[ticket.session].channel.send(batch, "9", ticket.route + body)

    def _busted(self, batch: Batch, trade_id: str) -> None:
        trade = self._tickets.trade(trade_id)
        assert trade is not None, "only one of the day's trades can be busted"
        fill = reports.fill(trade_id, trade.event.price, trade.event.quantity)
        for ticket, number in ((trade.buy, trade.buy_report), (trade.sell, trade.sell_report)):
            extra = f"58=busted: the operator has undone the trade\x0119={ticket.order_id}-{number}\x01{fill}"
            self._report(batch, ticket, "H", "", extra)

    def _cancelled(self, batch: Batch, ticket: Ticket, reason: CancelReason) -> None:
        requested = reason is CancelReason.REQUEST or bool(ticket.cancel_id)
        ids = reports.chained(ticket.cl_ord_id, ticket.previous_id) if requested else ""
        self._report(batch, ticket, "4", ids, field(58, _CANCEL_TEXTS.get(reason, "")))

    def _refused(self, batch: Batch, request: Request, message: Message, refusal: Refused) -> None:
        if request.kind is RequestKind.NEW:
            batch.refusals.append(refusal.code)
            body = reports.order_reject(message, request.order_id, refusal, self._time)
            owner = self.owners[request.session]
            owner.channel.send(batch, "8", request.route + body)
            self._copy(batch, owner.member, owner.copy_marks, body, "", False)
            return
        # Only now, in the order of events, is it known what became of the order that the request names.
        ticket = self._tickets.get(request.order_id)
        if refusal.code not in ("duplicate_cl_ord_id", "wrong_partition"):
            if ticket is None:
                refusal = unknown_order(message.get(41) or message.get(37))
            elif not ticket.is_live:
                refusal = _too_late(ticket)
        batch.refusals.append(refusal.code)
        ids = reports.chained(request.cl_ord_id, message.get(41))
        body = reports.cancel_reject(ids, ticket, request.kind is RequestKind.AMEND, refusal, self._time)
        self.owners[request.session].channel.send(batch, "9", request.route + body)

    def _report(self, batch: Batch, ticket: Ticket, exec_type: str, ids: str = "", extra: str = "") -> None:
        body = reports.execution(ticket, exec_type, self._instrument, self._time, ids, extra)
        owner, extensions = self.owners.get(ticket.session), ticket.wording.extensions
        if owner is not None and owner.member == ticket.member:
            own, marks = owner.channel.dialect.of_quote(body) if ticket.is_quote else body, owner.copy_marks
            owner.channel.send(batch, "8", f"{ticket.route}{own}{extensions}" if ticket.route or extensions else own)
        else:  # a bust can come after the session has been removed
            marks = reports.copy_marks(ticket.member, ticket.session)
        self._copy(batch, ticket.member, marks, body, extensions, exec_type == "F" or exec_type == "H")

    def _copy(self, batch: Batch, member: str, marks: str, body: str, extensions: str, is_fill: bool) -> None:
        copies = self.copies.get(member)
        if copies is not None:
            for copy, fills_only in copies:
                if is_fill or not fills_only:
                    copy.send(batch, "8", f"{body}{extensions if copy.dialect.extensions else ''}{marks}")


def _is_answered_as_a_quote(request: Request | None, reason: CancelReason) -> bool:
    if reason is CancelReason.MASS_CANCEL:
        return request is not None and request.kind is RequestKind.QUOTE_CANCEL
    return reason is CancelReason.NEW_QUOTE


def unknown_order(cl_ord_id: str) -> Refused:
    return Refused("unknown_order", f"this session has no order {cl_ord_id}")


def _too_late(ticket: Ticket) -> Refused:
    return Refused("too_late", f"order {ticket.order_id} is already {_ENDINGS[ticket.status]}")
