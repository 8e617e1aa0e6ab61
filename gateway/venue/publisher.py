"""Turns outcomes into journal entries, execution reports and drop copies."""

from typing import Final

import structlog

from engine.events import (
    Accepted,
    Amended,
    Busted,
    Cancelled,
    CancelPending,
    CancelReason,
    Expired,
    PhaseChanged,
    Refused,
    Traded,
    Triggered,
    Warned,
)
from engine.orders import Side
from gateway.data.messages import news
from gateway.fix.codec import Message, field
from gateway.fix.timestamps import format_timestamp
from gateway.journal.records import Outcome, Request, RequestKind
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
_ENDINGS: Final = {FILLED: "filled", CANCELLED: "cancelled", EXPIRED: "expired"}


class Publisher:
    def __init__(self, tickets: Tickets, directory: Directory, feeds: Feeds, watch: Watch) -> None:
        self.owners: dict[str, tuple[Channel, str]] = {}  # the trading sessions, with their members
        self.copies: dict[str, list[tuple[Channel, bool]]] = {}  # by member, with whether for fills only
        self._feeds = feeds
        self._watch = watch
        self._tickets = tickets
        self._directory = directory
        self._time_us = 0
        self._time = ""

    def publish(self, batch: Batch, outcome: Outcome, message: Message | None) -> None:
        """`message` is the request as it arrived, which a refusal echoes."""
        batch.entries.append(outcome)
        if outcome.time_us != self._time_us:
            self._time_us, self._time = outcome.time_us, format_timestamp(outcome.time_us)
        request = outcome.request
        by_id = self._tickets.by_id
        warning = ""
        for event in outcome.events:
            self._tickets.apply(event, outcome)
            if type(event) is Accepted:
                self._report(batch, by_id[event.order_id], "0", "", warning)
            elif type(event) is Cancelled:
                if not _is_answered_as_a_quote(request, event.reason):
                    self._cancelled(batch, by_id[event.order_id], event.reason)
            elif type(event) is Traded:
                self._traded(batch, outcome.symbol, event)
            elif type(event) is Amended:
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
            elif type(event) is Warned:
                warning = f"58={event.code}: {event.detail}\x01"
            elif type(event) is Busted:
                self._busted(batch, f"{outcome.symbol}-{event.number}")
        self._feeds.note(batch, outcome)
        self._watch.note(outcome)

    def finish(self, batch: Batch) -> None:
        self._feeds.flush(batch)
        for row in self._watch.otr.take_notices():
            for channel, member in self.owners.values():
                if member == row.member and channel.logged_on:
                    channel.send(batch, "B", news(otr_notice(row), "", self._time))

    def _traded(self, batch: Batch, symbol: str, trade: Traded) -> None:
        buy, sell = self._tickets.by_id[trade.buy_id], self._tickets.by_id[trade.sell_id]
        for ticket in (sell, buy) if trade.aggressor is Side.SELL else (buy, sell):
            liquidity = "" if trade.aggressor is None else "2" if ticket.terms.side is trade.aggressor else "1"
            fill = reports.fill(f"{symbol}-{trade.number}", trade.price, trade.quantity, liquidity)
            self._report(batch, ticket, "F", "", fill)
            if ticket.cancel_id and not ticket.is_live:  # the auction left nothing for the pending cancel
                ids = reports.chained(ticket.cancel_id, ticket.cl_ord_id)
                body = reports.cancel_reject(ids, ticket, False, _too_late(ticket), self._time)
                self.owners[ticket.session][0].send(batch, "9", ticket.route + body)

    def _busted(self, batch: Batch, trade_id: str) -> None:
        trade = self._tickets.trade(trade_id)
        assert trade is not None, "only one of the day's trades can be busted"
        fill = reports.fill(trade_id, trade.event.price, trade.event.quantity, "")
        for ticket, number in ((trade.buy, trade.buy_report), (trade.sell, trade.sell_report)):
            extra = f"58=busted: the operator has undone the trade\x0119={ticket.order_id}-{number}\x01{fill}"
            self._report(batch, ticket, "H", "", extra)

    def _cancelled(self, batch: Batch, ticket: Ticket, reason: CancelReason) -> None:
        requested = reason is CancelReason.REQUEST or bool(ticket.cancel_id)
        ids = reports.chained(ticket.cl_ord_id, ticket.previous_id) if requested else ""
        self._report(batch, ticket, "4", ids, field(58, _CANCEL_TEXTS.get(reason, "")))

    def _refused(self, batch: Batch, request: Request, message: Message, refusal: Refused) -> None:
        if request.kind is RequestKind.NEW:
            body = reports.order_reject(message, request.order_id, refusal, self._time)
            channel, member = self.owners[request.session]
            channel.send(batch, "8", request.route + body)
            self._copy(batch, member, request.session, body, "", False)
            return
        # Only now, in the order of events, is it known what became of the order that the request names.
        ticket = self._tickets.get(request.order_id)
        if refusal.code != "duplicate_cl_ord_id":
            if ticket is None:
                refusal = unknown_order(message.get(41) or message.get(37))
            elif not ticket.is_live:
                refusal = _too_late(ticket)
        ids = reports.chained(request.cl_ord_id, message.get(41))
        body = reports.cancel_reject(ids, ticket, request.kind is RequestKind.AMEND, refusal, self._time)
        self.owners[request.session][0].send(batch, "9", request.route + body)

    def _report(self, batch: Batch, ticket: Ticket, exec_type: str, ids: str = "", extra: str = "") -> None:
        body = reports.execution(ticket, exec_type, self._directory.fields(ticket.symbol), self._time, ids, extra)
        owner = self.owners.get(ticket.session)
        if owner is not None and owner[1] == ticket.member:  # a bust can come after the session has been removed
            channel = owner[0]
            own = channel.dialect.of_quote(body) if ticket.is_quote else body
            channel.send(batch, "8", ticket.route + own + ticket.extensions)
        self._copy(batch, ticket.member, ticket.session, body, ticket.extensions, exec_type == "F" or exec_type == "H")

    def _copy(self, batch: Batch, member: str, session: str, body: str, extensions: str, is_fill: bool) -> None:
        copies = self.copies.get(member)
        if copies is not None:
            marks = reports.copy_marks(member, session)
            for copy, fills_only in copies:
                if is_fill or not fills_only:
                    copy.send(batch, "8", body + (extensions if copy.dialect.extensions else "") + marks)


def _is_answered_as_a_quote(request: Request | None, reason: CancelReason) -> bool:
    is_quote_cancel = request is not None and request.kind is RequestKind.QUOTE_CANCEL
    return reason is CancelReason.NEW_QUOTE or (is_quote_cancel and reason is CancelReason.MASS_CANCEL)


def unknown_order(cl_ord_id: str) -> Refused:
    return Refused("unknown_order", f"this session has no order {cl_ord_id}")


def _too_late(ticket: Ticket) -> Refused:
    return Refused("too_late", f"order {ticket.order_id} is already {_ENDINGS[ticket.status]}")
