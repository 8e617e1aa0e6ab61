"""The way in for members' requests: entitlement, throttle, ClOrdID and kill checks, then the instrument."""

from collections.abc import Iterable
from functools import partial
from typing import Final

from engine.commands import Amend, Cancel, Enter, MassCancel
from engine.events import CancelReason, Refused
from gateway.controls.kill import Kills
from gateway.controls.throttle import Throttle
from gateway.fix.codec import Message, field
from gateway.fix.timestamps import format_timestamp
from gateway.journal.records import Outcome, Request, RequestKind
from gateway.orders import reports
from gateway.orders.requests import Directory, RefusalError, check_lengths, persists_by_default, read_side, read_terms
from gateway.orders.tickets import PENDING_NEW, REJECTED, Blotter, Ticket, Tickets
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.markets import Job, Markets
from gateway.venue.publisher import Publisher, unknown_order

_THROTTLED: Final = frozenset({"D", "F", "G"})
_SUPPORTED: Final = _THROTTLED | {"q", "H", "AF"}


class Trader:
    """A trading session."""

    def __init__(
        self, channel: Channel, member: str, blotter: Blotter, throttle: Throttle, cancel_on_disconnect: bool
    ) -> None:
        self.channel = channel
        self.member = member
        self.blotter = blotter
        self.throttle = throttle
        self.cancel_on_disconnect = cancel_on_disconnect


class Router:
    def __init__(
        self, markets: Markets, publisher: Publisher, tickets: Tickets, directory: Directory, kills: Kills
    ) -> None:
        self.traders: dict[str, Trader] = {}
        self.last_id = 0
        self._markets = markets
        self._publisher = publisher
        self._tickets = tickets
        self._directory = directory
        self._kills = kills

    def on_message(self, batch: Batch, channel: Channel, message: Message) -> None:
        kind = message.type
        trader = self.traders.get(channel.comp_id)
        if kind == "j":
            return  # answering a reject with a reject could go on for ever
        if kind not in _SUPPORTED:
            _reject(batch, channel, message, Refused("unsupported_message", f"the venue does not take MsgType {kind}"))
        elif trader is None:
            _reject(batch, channel, message, Refused("not_authorised", f"{channel.comp_id} is a drop-copy session"))
        elif kind in _THROTTLED and not trader.throttle.admit(batch.now.steady_us):
            detail = f"more than {trader.throttle.per_second} requests in a second"
            _reject(batch, channel, message, Refused("throttled", detail))
        elif kind == "D":
            self._enter(batch, trader, message)
        elif kind in ("F", "G"):
            self._change(batch, trader, message)
        elif kind == "q":
            self._mass_cancel(batch, trader, message)
        elif kind == "H":
            batch.later(partial(self._status, batch, trader, message, trader.blotter.used.get(message.get(11))))
        else:
            batch.work += len(trader.blotter.live)
            batch.later(partial(self._mass_status, batch, trader, message))

    def on_disconnect(self, batch: Batch, channel: Channel) -> None:
        live = self._tickets.blotter(channel.comp_id).live.values()
        self.cancel_all(batch, [ticket for ticket in live if not ticket.terms.persistent], CancelReason.DISCONNECT)

    def cancel_all(
        self, batch: Batch, tickets: Iterable[Ticket], reason: CancelReason, request: Request | None = None
    ) -> list[Job]:
        """Each instrument gets the command behind any of these orders that it has not yet seen."""
        by_symbol: dict[str, list[int]] = {}
        for ticket in tickets:
            by_symbol.setdefault(ticket.symbol, []).append(ticket.order_id)
        return [
            self._markets.submit(batch, symbol, MassCancel(tuple(order_ids), reason), request)
            for symbol, order_ids in by_symbol.items()
        ]

    def _enter(self, batch: Batch, trader: Trader, message: Message) -> None:
        self.last_id += 1
        request = _request(RequestKind.NEW, trader, message, self.last_id)
        symbol = ""
        try:
            _claim(trader, message, None)
            symbol = self._directory.find(message)
            if self._kills.blocks(trader.member):
                raise RefusalError("killed", f"the kill function blocks member {trader.member}")
            terms = read_terms(message, persists_by_default(message, trader.cancel_on_disconnect))
        except RefusalError as refusal:
            self._refuse(batch, symbol, request, message, refusal.event)
            return
        self._tickets.open(request, trader.member, symbol, terms)
        self._markets.submit(batch, symbol, Enter(request.order_id, trader.member, terms), request, message)

    def _change(self, batch: Batch, trader: Trader, message: Message) -> None:
        amends = message.type == "G"
        ticket = trader.blotter.used.get(message.get(41))
        order_id, symbol = (0, "") if ticket is None else (ticket.order_id, ticket.symbol)
        request = _request(RequestKind.AMEND if amends else RequestKind.CANCEL, trader, message, order_id)
        try:
            _claim(trader, message, ticket)
            if ticket is None or not ticket.is_live:
                raise RefusalError("unknown_order" if ticket is None else "too_late", message.get(41))
            if (message.get(55) or message.get(48)) and self._directory.find(message) != symbol:
                raise RefusalError("instrument", f"order {order_id} is in {symbol}")
            if read_side(message) is not ticket.terms.side:
                raise RefusalError("side", f"order {order_id} is a {ticket.terms.side}")
            command = Amend(order_id, read_terms(message, ticket.terms.persistent)) if amends else Cancel(order_id)
        except RefusalError as refusal:
            self._refuse(batch, symbol, request, message, refusal.event)
            return
        self._markets.submit(batch, symbol, command, request, message)

    def _refuse(self, batch: Batch, symbol: str, request: Request, message: Message, refusal: Refused) -> None:
        outcome = Outcome(symbol, self._markets.now_us, request, [refusal])
        batch.later(partial(self._publisher.publish, batch, outcome, message))

    def _mass_cancel(self, batch: Batch, trader: Trader, message: Message) -> None:
        self.last_id += 1
        request = _request(RequestKind.MASS_CANCEL, trader, message, 0)
        jobs: list[Job] = []
        refusals: list[Refused] = []
        batch.work += len(trader.blotter.live)
        try:
            _claim(trader, message, None)
            jobs = self.cancel_all(batch, self._select(trader, message, 530), CancelReason.MASS_CANCEL, request)
        except RefusalError as refusal:
            refusals.append(refusal.event)
        batch.later(partial(self._report_mass_cancel, batch, trader, message, request, self.last_id, jobs, refusals))

    def _report_mass_cancel(
        self, batch: Batch, trader: Trader, message: Message, request: Request, request_id: int, jobs: list[Job],
        refusals: list[Refused],
    ) -> None:  # fmt: skip
        batch.entries.append(Outcome("", self._markets.now_us, request, [*refusals]))
        events = [event for job in jobs for event in job.events]
        by_instruments = [event for event in events if isinstance(event, Refused)]
        refusal = next(iter(refusals + by_instruments), None)
        body = reports.mass_cancel_report(message, request_id, len(events) - len(by_instruments), refusal, self._time())
        trader.channel.send(batch, "r", body)

    def _status(self, batch: Batch, trader: Trader, message: Message, ticket: Ticket | None) -> None:
        echo = field(790, message.get(790))
        if ticket is None or ticket.status == REJECTED:
            body = reports.no_status(message, unknown_order(message.get(11)), self._time(), echo)
        else:
            body = reports.execution(ticket, "I", self._directory.fields(ticket.symbol), self._time(), "", echo)
        trader.channel.send(batch, "8", body)

    def _mass_status(self, batch: Batch, trader: Trader, message: Message) -> None:
        channel, time = trader.channel, self._time()
        try:
            # An order still pending was sent after this request.
            tickets = [ticket for ticket in self._select(trader, message, 585) if ticket.status != PENDING_NEW]
        except RefusalError as refusal:
            channel.send(batch, "j", reports.business_reject(message, refusal.event))
            return
        echo = f"584={message.get(584)}\x01911={len(tickets)}\x01912="
        if not tickets:
            nothing = Refused("unknown_order", "no open order matches")
            channel.send(batch, "8", reports.no_status(message, nothing, time, f"{echo}Y\x01"))
        for ticket in tickets:
            extra = f"{echo}{'Y' if ticket is tickets[-1] else 'N'}\x01"
            channel.send(
                batch, "8", reports.execution(ticket, "I", self._directory.fields(ticket.symbol), time, "", extra)
            )

    def _select(self, trader: Trader, message: Message, scope_tag: int) -> list[Ticket]:
        """The session's live orders that a mass request covers."""
        scope = message.get(scope_tag).lstrip("0")
        if scope not in ("1", "7"):
            raise RefusalError("unsupported", f"tag {scope_tag} must be 1 (one instrument) or 7 (all), not {scope}")
        symbol = self._directory.find(message) if scope == "1" else None
        side = read_side(message) if message.get(54) else None
        live = trader.blotter.live.values()
        return [each for each in live if symbol in (None, each.symbol) and side in (None, each.terms.side)]

    def _time(self) -> str:
        return format_timestamp(self._markets.now_us)


def _request(kind: RequestKind, trader: Trader, message: Message, order_id: int) -> Request:
    return Request(kind, trader.channel.comp_id, message.get(11), order_id, message.get(1), message.get(58))


def _claim(trader: Trader, message: Message, ticket: Ticket | None) -> None:
    """Take the request's ClOrdID. From now on it names `ticket`, even before the request is answered."""
    cl_ord_id = message.get(11)
    if not trader.blotter.claim(cl_ord_id, ticket):
        raise RefusalError("duplicate_cl_ord_id", f"{cl_ord_id} has been used before")
    check_lengths(message)


def _reject(batch: Batch, channel: Channel, message: Message, refusal: Refused) -> None:
    batch.later(partial(channel.send, batch, "j", reports.business_reject(message, refusal)))
