"""The way in for members' requests: entitlement, throttle, ClOrdID and kill checks, then the instrument."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Final

from engine.commands import Amend, Cancel, Enter
from engine.events import Cancelled, CancelPending, Event, Refused
from engine.orders import CancelReason, Capacity
from gateway.controls.kill import Kills
from gateway.fix.codec import Message
from gateway.fix.session import reply_route
from gateway.fix.timestamps import format_timestamp
from gateway.journal.kinds import RequestKind
from gateway.journal.records import Outcome, Request
from gateway.journal.trades import Audit
from gateway.orders import reports
from gateway.orders.audit import PLAIN, read_audit
from gateway.orders.directory import Directory
from gateway.orders.refusal import RefusalError
from gateway.orders.requests import TermsReader, confirms_price, omitted, read_spelling, read_terms
from gateway.orders.ticket import REJECTED, Ticket
from gateway.orders.tickets import Tickets
from gateway.orders.values import check_lengths, read_capacity, read_side
from gateway.venue.batch import WORK_PER_TURN, Batch
from gateway.venue.channel import Channel
from gateway.venue.enquiries import Enquiries, select
from gateway.venue.gate import Gate, reject
from gateway.venue.markets import Job, Markets
from gateway.venue.publisher import Publisher
from gateway.venue.quoting import Quoting, cancels_all
from gateway.venue.subscriptions import REQUEST_TYPES, Subscriptions
from gateway.venue.trading_session import TradingSession

_THROTTLED: Final = frozenset({"D", "F", "G", "S", "i", "Z", "H", "AF", "AE"})
_SUPPORTED: Final = _THROTTLED | {"q"}
_QUOTES: Final = ("S", "i")


class Router:
    def __init__(
        self, sessions: dict[str, TradingSession], gate: Gate, markets: Markets, publisher: Publisher,
        tickets: Tickets, directory: Directory, kills: Kills, subscriptions: Subscriptions,
    ) -> None:  # fmt: skip
        # The desks for other message types.
        self.desks: dict[str, Callable[[Batch, Channel, Message], None]] = {}
        self._sessions = sessions
        self._gate = gate
        self._markets = markets
        self._publisher = publisher
        self._tickets = tickets
        self._directory = directory
        self._kills = kills
        self._subscriptions = subscriptions
        self._terms = TermsReader()
        self._quoting = Quoting(markets, tickets, directory, kills)
        self._enquiries = Enquiries(markets, directory)

    def on_message(self, batch: Batch, channel: Channel, message: Message) -> None:
        kind = message.type
        session = self._sessions.get(channel.comp_id)
        if kind == "j":
            return  # answering a reject with a reject could go on for ever
        batch.requests.append(kind)
        channel.dialect.adapt(message)
        if session is not None and kind in ("D", "F", "G"):
            if self._gate.admit(batch, session, message):
                self.dispatch(batch, session, message)
        elif kind in REQUEST_TYPES:
            self._subscriptions.on_message(batch, channel, message)
        elif kind in self.desks and (kind not in _THROTTLED or session is None):
            self.desks[kind](batch, channel, message)
        elif kind not in _SUPPORTED:
            reject(batch, channel, message, Refused("unsupported_message", f"the venue does not take MsgType {kind}"))
        elif session is None:
            reject(batch, channel, message, Refused("not_authorised", f"{channel.comp_id} is not a trading session"))
        elif kind not in _THROTTLED or cancels_all(message) or self._gate.admit(batch, session, message):
            if session.queue and cancels_all(message):
                self.drop_queued(batch, session, _is_quote, "cancelled", "a QuoteCancel has overtaken it")
            self.dispatch(batch, session, message)

    def dispatch(self, batch: Batch, session: TradingSession, message: Message) -> None:
        """A request that the throttle has let through."""
        kind = message.type
        if message.has(97) and self._is_repeat(session, message):
            batch.later(partial(self._enquiries.status, batch, session, message, self._named(session, message, 11)))
        elif kind == "D":
            self._enter(batch, session, message)
        elif kind in ("F", "G"):
            self._change(batch, session, message)
        elif kind in _QUOTES:
            self._quoting.enter(batch, session, message)
        elif kind == "Z":
            self._quoting.cancel(batch, session, message)
        elif kind == "q":
            self._mass_cancel(batch, session, message)
        elif kind in self.desks:
            self.desks[kind](batch, session.channel, message)
        elif kind == "H":
            ticket = self._named(session, message, 11)
            batch.later(partial(self._enquiries.status, batch, session, message, ticket))
        else:
            batch.work += len(session.blotter.live)
            batch.later(partial(self._enquiries.mass_status, batch, session, message))

    def on_disconnect(self, batch: Batch, channel: Channel) -> None:
        batch.later(partial(self._subscriptions.end_all, channel))
        tickets = self._tickets.blotter(channel.comp_id).orders_and_quotes()
        self._markets.cancel(batch, [each for each in tickets if not each.terms.persistent], CancelReason.DISCONNECT)
        session = self._sessions.get(channel.comp_id)
        if session is not None:
            is_wanted = partial(_ends_with_connection, session)
            self.drop_queued(batch, session, is_wanted, "disconnected", "it is not persistent")

    def drop_queued(
        self, batch: Batch, session: TradingSession, is_wanted: Callable[[Message], bool], code: str, why: str
    ) -> None:
        for message in self._gate.pull(batch, session, is_wanted):
            reject(batch, session.channel, message, Refused(code, f"the request has left the throttle's queue: {why}"))

    def refuse_blocked(self, batch: Batch, session: TradingSession) -> None:
        """After a kill or a suspension, so that a release cannot let through what was queued before it."""
        for message in self._gate.pull(batch, session, partial(self._is_blocked, session)):
            self.dispatch(batch, session, message)

    def catch_up(self, batch: Batch) -> None:
        self._publisher.finish(batch)

    def _named(self, session: TradingSession, message: Message, tag: int) -> Ticket | None:
        """The CompID may have been another member's earlier in the day."""
        ticket = self._tickets.named(session.channel.comp_id, message.get(tag), message.get(37))
        return ticket if ticket is not None and ticket.member == session.member else None

    def _is_repeat(self, session: TradingSession, message: Message) -> bool:
        """A PossResend of a known order is answered with its status, and not refused as a duplicate."""
        is_known = session.blotter.used.get(message.get(11), 0) > 0
        return is_known and message.get(97) == "Y" and message.type in ("D", "F", "G")

    def _is_blocked(self, session: TradingSession, message: Message) -> bool:
        if message.type not in ("D", "G") and not _is_quote(message):
            return False
        trader, capacity, earlier = session.trader_of(message), Capacity.PROPRIETARY, session.audit
        ticket = self._named(session, message, 41) if message.type == "G" else None
        if ticket is not None:
            trader, capacity, earlier = trader or ticket.trader, ticket.terms.capacity, ticket.audit or PLAIN
        audit: Audit | None = None
        with suppress(RefusalError):  # then it is refused anyway, in its turn
            for symbol in self._gate.symbols_of(session, message)[:1]:
                rules = self._directory.audit_rules(symbol)
                audit = read_audit(message, read_capacity(message) or capacity, earlier, rules, False)
        return self._kills.refusal(session.member, session.channel.comp_id, trader, audit) is not None

    def _enter(self, batch: Batch, session: TradingSession, message: Message) -> None:
        order_id, symbol, member = self._tickets.new_id(), "", session.member
        trader, spelling, route = session.trader_of(message), read_spelling(message, ()), reply_route(message)
        request = _request(RequestKind.NEW, session, message, order_id, trader, spelling, route)
        try:
            _claim(RequestKind.NEW, session, message, order_id, route)
            symbol = self._directory.named_in(message)
            if session.channel.orders_to_reject:
                session.channel.orders_to_reject -= 1
                raise RefusalError("fault", "the operator has had this order rejected, as a test")
            wording = self._terms.read(message, session.cancel_on_disconnect, spelling)
            capacity, rules = wording.capacity, self._directory.audit_rules(symbol)
            audit = read_audit(message, capacity, session.audit, rules, session.requires_audit_fields)
            if audit is not None:
                request.audit = audit
            if session.account and not request.account:
                request.account = session.account
            session.check_entitlement(self._kills, capacity, trader, audit)
            if self._tickets.open_orders(member) >= session.max_open_orders:
                raise RefusalError("too_many_orders", f"{member} has {session.max_open_orders} open, its limit")
        except RefusalError as refusal:
            self._refuse(batch, symbol, request, message, refusal.event)
            return
        ticket = Ticket(order_id, session.channel.comp_id, message.get(11), member, symbol, wording)
        if trader or spelling or route or audit is not None or session.account or message.has(1) or message.has(58):
            ticket.take_details(request)
        self._tickets.open(ticket)
        limits = session.limits.of(trader, audit, confirms_price(message))
        self._markets.submit(batch, symbol, Enter(order_id, member, wording.terms, limits), request, message)

    def _change(self, batch: Batch, session: TradingSession, message: Message) -> None:
        kind = RequestKind.AMEND if message.type == "G" else RequestKind.CANCEL
        ticket = self._named(session, message, 41)
        order_id, symbol = (0, "") if ticket is None else (ticket.order_id, ticket.symbol)
        spelling, route = read_spelling(message, () if ticket is None else ticket.spelling), reply_route(message)
        request = _request(kind, session, message, order_id, session.trader_of(message), spelling, route)
        try:
            _claim(kind, session, message, order_id, route)
            if ticket is None or not ticket.is_live:
                if ticket is None or ticket.status == REJECTED:
                    self._directory.check_order_not_elsewhere(message)
                raise RefusalError("unknown_order" if ticket is None else "too_late", message.get(41))
            if (message.get(55) or message.get(48)) and self._directory.named_in(message) != symbol:
                raise RefusalError("instrument", f"order {order_id} is in {symbol}")
            if read_side(message) is not ticket.terms.side:
                raise RefusalError("side", f"order {order_id} is a {ticket.terms.side}")
            command = self._amendment(session, message, request, ticket) if message.type == "G" else Cancel(order_id)
        except RefusalError as refusal:
            self._refuse(batch, symbol, request, message, refusal.event)
            return
        self._markets.submit(batch, symbol, command, request, message)
        if message.type == "G" and _changes_reading(request, message, ticket):
            ticket.amendment = request
            batch.work += WORK_PER_TURN  # how the next amendment reads depends on whether this one is accepted

    def _amendment(self, session: TradingSession, message: Message, request: Request, ticket: Ticket) -> Amend:
        """The instrument fills in what is omitted, since an earlier amendment may still be on its way there."""
        terms = read_terms(message, session.cancel_on_disconnect, ticket.terms)
        keep, trader = omitted(message, terms.type, ticket.spelling), request.trader or ticket.trader
        capacity = ticket.terms.capacity if "capacity" in keep else terms.capacity
        rules = self._directory.audit_rules(ticket.symbol)
        request.audit = read_audit(message, capacity, ticket.audit or PLAIN, rules, session.requires_audit_fields)
        session.check_entitlement(self._kills, capacity, trader, request.audit)
        return Amend(ticket.order_id, terms, session.limits.of(trader, request.audit, confirms_price(message)), keep)

    def _refuse(self, batch: Batch, symbol: str, request: Request, message: Message, refusal: Refused) -> None:
        events: list[Event] = [refusal]
        batch.later(partial(self._publisher.publish, batch, symbol, self._markets.now_us, request, events, message))

    def _mass_cancel(self, batch: Batch, session: TradingSession, message: Message) -> None:
        request_id, kind, route = self._tickets.new_id(), RequestKind.MASS_CANCEL, reply_route(message)
        request = _request(kind, session, message, 0, session.trader_of(message), read_spelling(message, ()), route)
        jobs: list[Job] = []
        refusals: list[Refused] = []
        batch.work += len(session.blotter.live)
        try:
            _claim(kind, session, message, 0, route)
            tickets = select(session, self._directory, message, 530)
            jobs = self._markets.cancel(batch, tickets, CancelReason.MASS_CANCEL, request)
            is_wanted = partial(self._is_covered, session, message)
            self.drop_queued(batch, session, is_wanted, "cancelled", "a mass cancel has overtaken it")
        except RefusalError as refusal:
            refusals.append(refusal.event)
        batch.later(partial(self._report_mass_cancel, batch, session, message, request, request_id, jobs, refusals))

    def _is_covered(self, session: TradingSession, mass_cancel: Message, message: Message) -> bool:
        if message.type != "D" or mass_cancel.get(54) not in ("", message.get(54)):
            return False
        is_for_all = mass_cancel.get(530).lstrip("0") == "7"
        return is_for_all or self._gate.symbols_of(session, message) == self._gate.symbols_of(session, mass_cancel)

    def _report_mass_cancel(
        self, batch: Batch, session: TradingSession, message: Message, request: Request, request_id: int,
        jobs: list[Job], refusals: list[Refused],
    ) -> None:  # fmt: skip
        now_us = self._markets.now_us
        batch.entries.append(Outcome("", now_us, request, [*refusals]))
        events = [event for job in jobs for event in job.events]
        refusal = next(iter(refusals + [event for event in events if isinstance(event, Refused)]), None)
        affected = sum([isinstance(event, (Cancelled, CancelPending)) for event in events])
        if refusal is not None:
            batch.refusals.append(refusal.code)
        body = reports.mass_cancel_report(message, request_id, affected, refusal, format_timestamp(now_us))
        session.channel.reply(batch, message, "r", body)


def _request(
    kind: RequestKind, session: TradingSession, message: Message, order_id: int, trader: str,
    spelling: tuple[int, ...], route: str,
) -> Request:  # fmt: skip
    comp_id, account, text = session.channel.comp_id, message.get(1), message.get(58)
    return Request(kind, comp_id, message.get(11), order_id, account, text, trader, spelling, route)


def _claim(kind: RequestKind, session: TradingSession, message: Message, order_id: int, route: str) -> None:
    """Take the request's ClOrdID. From now on it names its order, even before the request is answered."""
    cl_ord_id = message.get(11)
    if not session.blotter.claim(cl_ord_id, order_id, kind):
        raise RefusalError("duplicate_cl_ord_id", f"{cl_ord_id} has been used before")
    check_lengths(message, 11, route)


def _changes_reading(amendment: Request, message: Message, ticket: Ticket) -> bool:
    is_same = amendment.spelling == ticket.spelling and amendment.audit == ticket.audit
    is_same = is_same and amendment.trader in ("", ticket.trader)
    return not is_same or read_capacity(message) not in (None, ticket.terms.capacity)


def _is_quote(message: Message) -> bool:
    return message.type in _QUOTES


def _ends_with_connection(session: TradingSession, message: Message) -> bool:
    if message.type != "D":
        return _is_quote(message)
    try:
        return not read_terms(message, session.cancel_on_disconnect, None).persistent
    except RefusalError:
        return False
