"""The way in for members' requests: entitlement, throttle, ClOrdID and kill checks, then the instrument."""

from functools import partial
from typing import Final

from engine.commands import Amend, Cancel, Enter
from engine.events import Cancelled, CancelPending, CancelReason, Refused
from gateway.controls.kill import Kills
from gateway.fix.codec import Message
from gateway.fix.session import reply_route
from gateway.fix.timestamps import format_timestamp
from gateway.journal.records import Outcome, Request, RequestKind
from gateway.orders import reports
from gateway.orders.directory import Directory
from gateway.orders.refusal import RefusalError
from gateway.orders.requests import confirms_price, omitted, read_spelling, read_terms
from gateway.orders.tickets import Ticket, Tickets
from gateway.orders.values import check_lengths, read_side, read_trader
from gateway.venue.batch import WORK_PER_TURN, Batch
from gateway.venue.channel import Channel
from gateway.venue.enquiries import Enquiries, select
from gateway.venue.markets import Job, Markets
from gateway.venue.publisher import Publisher
from gateway.venue.quoting import Quoting, cancels_all
from gateway.venue.subscriptions import REQUEST_TYPES, Subscriptions
from gateway.venue.trading_session import TradingSession

_THROTTLED: Final = frozenset({"D", "F", "G", "S", "i", "Z"})
_SUPPORTED: Final = _THROTTLED | {"q", "H", "AF"}


class Router:
    def __init__(
        self, markets: Markets, publisher: Publisher, tickets: Tickets, directory: Directory, kills: Kills,
        subscriptions: Subscriptions,
    ) -> None:  # fmt: skip
        self.sessions: dict[str, TradingSession] = {}
        self._markets = markets
        self._publisher = publisher
        self._tickets = tickets
        self._directory = directory
        self._kills = kills
        self._subscriptions = subscriptions
        self._quoting = Quoting(markets, tickets, directory, kills)
        self._enquiries = Enquiries(markets, directory)

    def on_message(self, batch: Batch, channel: Channel, message: Message) -> None:
        kind = message.type
        session = self.sessions.get(channel.comp_id)
        if kind == "j":
            return  # answering a reject with a reject could go on for ever
        channel.dialect.adapt(message)
        if kind in REQUEST_TYPES:
            self._subscriptions.on_message(batch, channel, message)
        elif kind not in _SUPPORTED:
            _reject(batch, channel, message, Refused("unsupported_message", f"the venue does not take MsgType {kind}"))
        elif session is None:
            _reject(batch, channel, message, Refused("not_authorised", f"{channel.comp_id} is not a trading session"))
        elif kind in _THROTTLED and not cancels_all(message) and not session.throttle.admit(batch.now.steady_us):
            detail = f"more than {session.throttle.per_second} requests in a second"
            _reject(batch, channel, message, Refused("throttled", detail))
        elif 97 in message.fields and self._is_repeat(session, message):
            batch.later(partial(self._enquiries.status, batch, session, message, session.blotter.used[message.get(11)]))
        elif kind == "D":
            self._enter(batch, session, message)
        elif kind in ("F", "G"):
            self._change(batch, session, message)
        elif kind in ("S", "i"):
            self._quoting.enter(batch, session, message)
        elif kind == "Z":
            self._quoting.cancel(batch, session, message)
        elif kind == "q":
            self._mass_cancel(batch, session, message)
        elif kind == "H":
            ticket = self._tickets.named(channel.comp_id, message.get(11), message.get(37))
            batch.later(partial(self._enquiries.status, batch, session, message, ticket))
        else:
            batch.work += len(session.blotter.live)
            batch.later(partial(self._enquiries.mass_status, batch, session, message))

    def on_disconnect(self, batch: Batch, channel: Channel) -> None:
        batch.later(partial(self._subscriptions.end_all, channel))
        tickets = self._tickets.blotter(channel.comp_id).orders_and_quotes()
        self._markets.cancel(batch, [each for each in tickets if not each.terms.persistent], CancelReason.DISCONNECT)

    def catch_up(self, batch: Batch) -> None:
        self._publisher.finish(batch)

    def _is_repeat(self, session: TradingSession, message: Message) -> bool:
        """A PossResend of a known order is answered with its status, and not refused as a duplicate."""
        is_known = session.blotter.used.get(message.get(11)) is not None
        return is_known and message.get(97) == "Y" and message.type in ("D", "F", "G")

    def _enter(self, batch: Batch, session: TradingSession, message: Message) -> None:
        request = _request(RequestKind.NEW, session, message, self._tickets.new_id(), ())
        symbol = ""
        try:
            _claim(session, message, request, None)
            symbol = self._directory.find(message.fields)
            terms = read_terms(message, session.cancel_on_disconnect, None)
            session.check_entitlement(self._kills, terms.capacity)
        except RefusalError as refusal:
            self._refuse(batch, symbol, request, message, refusal.event)
            return
        self._tickets.open(request, session.member, symbol, terms)
        limits = session.limits.of(request.trader, confirms_price(message))
        self._markets.submit(batch, symbol, Enter(request.order_id, session.member, terms, limits), request, message)

    def _change(self, batch: Batch, session: TradingSession, message: Message) -> None:
        kind = RequestKind.AMEND if message.type == "G" else RequestKind.CANCEL
        ticket = self._tickets.named(session.channel.comp_id, message.get(41), message.get(37))
        order_id, symbol = (0, "") if ticket is None else (ticket.order_id, ticket.symbol)
        request = _request(kind, session, message, order_id, () if ticket is None else ticket.spelling)
        try:
            _claim(session, message, request, ticket)
            if ticket is None or not ticket.is_live:
                raise RefusalError("unknown_order" if ticket is None else "too_late", message.get(41))
            if (message.get(55) or message.get(48)) and self._directory.find(message.fields) != symbol:
                raise RefusalError("instrument", f"order {order_id} is in {symbol}")
            if read_side(message) is not ticket.terms.side:
                raise RefusalError("side", f"order {order_id} is a {ticket.terms.side}")
            command = self._amendment(session, message, request, ticket) if message.type == "G" else Cancel(order_id)
        except RefusalError as refusal:
            self._refuse(batch, symbol, request, message, refusal.event)
            return
        self._markets.submit(batch, symbol, command, request, message)
        if request.spelling != ticket.spelling or request.trader not in ("", ticket.trader):
            batch.work += WORK_PER_TURN  # how the next amendment reads depends on whether this one is accepted

    def _amendment(self, session: TradingSession, message: Message, request: Request, ticket: Ticket) -> Amend:
        """The instrument fills in what is omitted, since an earlier amendment may still be on its way there."""
        terms = read_terms(message, session.cancel_on_disconnect, ticket.terms)
        session.check_entitlement(self._kills, terms.capacity)
        limits = session.limits.of(request.trader or ticket.trader, confirms_price(message))
        return Amend(ticket.order_id, terms, limits, omitted(message, terms.type, ticket.spelling))

    def _refuse(self, batch: Batch, symbol: str, request: Request, message: Message, refusal: Refused) -> None:
        outcome = Outcome(symbol, self._markets.now_us, request, [refusal])
        batch.later(partial(self._publisher.publish, batch, outcome, message))

    def _mass_cancel(self, batch: Batch, session: TradingSession, message: Message) -> None:
        request_id, request = self._tickets.new_id(), _request(RequestKind.MASS_CANCEL, session, message, 0, ())
        jobs: list[Job] = []
        refusals: list[Refused] = []
        batch.work += len(session.blotter.live)
        try:
            _claim(session, message, request, None)
            tickets = select(session, self._directory, message, 530)
            jobs = self._markets.cancel(batch, tickets, CancelReason.MASS_CANCEL, request)
        except RefusalError as refusal:
            refusals.append(refusal.event)
        batch.later(partial(self._report_mass_cancel, batch, session, message, request, request_id, jobs, refusals))

    def _report_mass_cancel(
        self, batch: Batch, session: TradingSession, message: Message, request: Request, request_id: int,
        jobs: list[Job], refusals: list[Refused],
    ) -> None:  # fmt: skip
        now_us = self._markets.now_us
        batch.entries.append(Outcome("", now_us, request, [*refusals]))
        events = [event for job in jobs for event in job.events]
        refusal = next(iter(refusals + [event for event in events if isinstance(event, Refused)]), None)
        affected = sum([isinstance(event, (Cancelled, CancelPending)) for event in events])
        body = reports.mass_cancel_report(message, request_id, affected, refusal, format_timestamp(now_us))
        session.channel.reply(batch, message, "r", body)


def _request(
    kind: RequestKind, session: TradingSession, message: Message, order_id: int, spelling: tuple[int, ...]
) -> Request:
    comp_id, account, text = session.channel.comp_id, message.get(1), message.get(58)
    trader, spelling = read_trader(message), read_spelling(message, spelling)
    return Request(kind, comp_id, message.get(11), order_id, account, text, trader, spelling, reply_route(message))


def _claim(session: TradingSession, message: Message, request: Request, ticket: Ticket | None) -> None:
    """Take the request's ClOrdID. From now on it names `ticket`, even before the request is answered."""
    cl_ord_id = message.get(11)
    if not session.blotter.claim(cl_ord_id, ticket):
        raise RefusalError("duplicate_cl_ord_id", f"{cl_ord_id} has been used before")
    check_lengths(message, 11, request.route)


def _reject(batch: Batch, channel: Channel, message: Message, refusal: Refused) -> None:
    batch.later(partial(channel.reply, batch, message, "j", reports.business_reject(message, refusal)))
