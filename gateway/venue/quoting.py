"""The way in for market makers' quotes. The answer to a request goes out ahead of the fills that it causes."""

from functools import partial

from engine.commands import Quote
from engine.events import Cancelled, Refused
from engine.orders import CancelReason, Capacity, Side
from gateway.controls.kill import Kills
from gateway.fix.codec import Message
from gateway.fix.session import reply_route
from gateway.fix.timestamps import format_timestamp
from gateway.fix.validation import MAX_GROUP_ENTRIES
from gateway.journal.kinds import RequestKind
from gateway.journal.records import Outcome, Request
from gateway.journal.trades import Audit
from gateway.orders import quotes, values
from gateway.orders.audit import read_audit
from gateway.orders.directory import Directory
from gateway.orders.quotes import QuoteEntry
from gateway.orders.refusal import RefusalError, unsupported
from gateway.orders.requests import read_spelling
from gateway.orders.ticket import PENDING_CANCEL, Ticket
from gateway.orders.tickets import Tickets
from gateway.venue.batch import Batch
from gateway.venue.markets import Job, Markets
from gateway.venue.trading_session import TradingSession

_SOME, _ALL = "1", "4"  # QuoteCancelType(298)
_PROVIDER = Audit(liquidity_provision=True)
_HEDGING_PROVIDER = Audit(liquidity_provision=True, is_hedging=True)


def cancels_all(message: Message) -> bool:
    return message.type == "Z" and message.get(298).lstrip("0") == _ALL


class Quoting:
    def __init__(self, markets: Markets, tickets: Tickets, directory: Directory, kills: Kills) -> None:
        self._markets = markets
        self._tickets = tickets
        self._directory = directory
        self._kills = kills

    def enter(self, batch: Batch, session: TradingSession, message: Message) -> None:
        entries = quotes.read_entries(message)
        batch.work += len(entries)
        try:
            _check(session, message, self._kills, entries)
        except RefusalError as refusal:
            batch.later(partial(self._answer, batch, session, message, [], [], refusal.event))
            return
        jobs: list[tuple[QuoteEntry, Job]] = []
        batch.later(partial(self._answer, batch, session, message, entries, jobs, None))
        for entry in entries:
            try:
                jobs.append((entry, self._submit(batch, session, message, entry)))
            except RefusalError as refusal:
                entry.refusal = refusal.event

    def cancel(self, batch: Batch, session: TradingSession, message: Message) -> None:
        request = Request(RequestKind.QUOTE_CANCEL, session.channel.comp_id, message.get(117))
        batch.work += len(session.blotter.quotes)
        try:
            tickets = self._select(session, message)
        except RefusalError as refusal:
            batch.later(partial(self._answer, batch, session, message, [], [], refusal.event))
            return
        jobs = self._markets.cancel(batch, tickets, CancelReason.MASS_CANCEL, request)
        batch.later(partial(self._answer_cancel, batch, session, message, tickets, jobs))

    def audit(self, session: TradingSession, message: Message, symbol: str) -> Audit | None:
        """A quote provides liquidity by its nature, and need not say so."""
        usual = _HEDGING_PROVIDER if session.audit.is_hedging else _PROVIDER
        rules = self._directory.audit_rules(symbol)
        if not message.has(448) and not message.has(2594):
            return usual
        return read_audit(message, Capacity.MARKET_MAKER, usual, rules, session.requires_audit_fields)

    def _submit(self, batch: Batch, session: TradingSession, message: Message, entry: QuoteEntry) -> Job:
        symbol, owner, trader = self._directory.find(entry.fields), session.channel.comp_id, session.trader_of(message)
        audit = self.audit(session, message, symbol)
        session.check_entitlement(self._kills, Capacity.MARKET_MAKER, trader, audit)
        bid_price, bid_quantity = entry.side("Bid", 132, 134, message.get(293))
        ask_price, ask_quantity = entry.side("Offer", 133, 135, message.get(294))
        self_match_id, self_match = values.read_self_match(message)
        quote = Quote(
            owner=owner,
            member=session.member,
            bid_id=self._tickets.new_id(),
            bid_price=bid_price,
            bid_quantity=bid_quantity,
            ask_id=self._tickets.new_id(),
            ask_price=ask_price,
            ask_quantity=ask_quantity,
            self_match_id=self_match_id,
            self_match=self_match,
            limits=session.limits.of(trader, audit, True),  # FIX gives a quote no field to confirm a price in
        )
        account, text, spelling = message.get(1) or session.account, message.get(58), read_spelling(message, ())
        request = Request(
            RequestKind.QUOTE,
            owner,
            message.get(117),
            quote.bid_id,
            account,
            text,
            trader,
            spelling,
            reply_route(message),
            audit,
        )
        self._tickets.open_quote(request, session.member, symbol, quote.terms(Side.BUY), quote.terms(Side.SELL))
        return self._markets.submit(batch, symbol, quote, request)

    def _select(self, session: TradingSession, message: Message) -> list[Ticket]:
        if cancels_all(message):
            return list(session.blotter.quotes.values())
        if message.get(298).lstrip("0") != _SOME:
            raise RefusalError(
                "unsupported", f"tag 298 must be 1 (some instruments) or 4 (all), not {message.get(298)}"
            )
        symbols = {self._directory.find(each) for each in message.entries(55) or [message.fields]}
        return [ticket for ticket in session.blotter.quotes.values() if ticket.symbol in symbols]

    def _answer(
        self, batch: Batch, session: TradingSession, message: Message, entries: list[QuoteEntry],
        jobs: list[tuple[QuoteEntry, Job]], refusal: Refused | None,
    ) -> None:  # fmt: skip
        early = [each for each in [refusal, *[entry.refusal for entry in entries]] if each is not None]
        if early:  # the instruments journal their own
            kind = RequestKind.QUOTE_CANCEL if message.type == "Z" else RequestKind.QUOTE
            request = Request(kind, session.channel.comp_id, message.get(117))
            batch.entries.append(Outcome("", self._markets.now_us, request, [*early]))
        for entry, job in jobs:
            entry.refusal = job.refusal()
        if message.type == "i":
            batch.refusals += [each.code for each in [refusal, *[entry.refusal for entry in entries]] if each]
            session.channel.reply(batch, message, "b", quotes.acknowledgement(message, entries, refusal))
        else:
            refusal = refusal or entries[0].refusal
            self._report(batch, session, message, quotes.ACCEPTED if refusal is None else quotes.REJECTED, refusal)

    def _answer_cancel(
        self, batch: Batch, session: TradingSession, message: Message, tickets: list[Ticket], jobs: list[Job]
    ) -> None:
        """If only some instruments take cancels, it is no rejection, and the Text names one that does not."""
        events = [event for job in jobs for event in job.events]
        refusal = next((event for event in events if isinstance(event, Refused)), None)
        has_cancelled = any(isinstance(event, Cancelled) for event in events)
        if any(ticket.status == PENDING_CANCEL for ticket in tickets):
            status = quotes.PENDING
        elif refusal is not None:
            status = quotes.CANCELLED_FOR_SYMBOL if has_cancelled else quotes.REJECTED
        elif cancels_all(message):
            status = quotes.CANCELLED_ALL
        elif has_cancelled:
            status = quotes.CANCELLED_FOR_SYMBOL
        else:
            status, refusal = quotes.NOT_FOUND, Refused("unknown_quote", "this session has no quote there to cancel")
        self._report(batch, session, message, status, refusal)

    def _report(
        self, batch: Batch, session: TradingSession, message: Message, status: str, refusal: Refused | None
    ) -> None:
        if refusal is not None:
            batch.refusals.append(refusal.code)
        time = format_timestamp(self._markets.now_us)
        session.channel.reply(batch, message, "AI", quotes.status_report(message, status, refusal, time))


def _check(session: TradingSession, message: Message, kills: Kills, entries: list[QuoteEntry]) -> None:
    session.check_entitlement(kills, Capacity.MARKET_MAKER, session.trader_of(message), None)
    values.check_lengths(message, 117, reply_route(message))
    # A stock Quote has 528 but no 529, so own account is as near as it can say.
    if values.read_capacity(message) is Capacity.AGENCY:  # TR 7.5
        raise RefusalError("capacity", "a quote is on the market maker's own account")
    if message.get(537).lstrip("0") != "1" and message.has(537):
        raise unsupported(f"QuoteType(537) {message.get(537)}", "a quote that is not tradeable")
    if not entries:
        raise RefusalError("quote", "the mass quote has no entries")
    if len(entries) > MAX_GROUP_ENTRIES:  # over all its sets
        raise RefusalError("quote", f"the mass quote has {len(entries)} entries, above {MAX_GROUP_ENTRIES}")
