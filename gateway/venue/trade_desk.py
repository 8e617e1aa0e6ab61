"""The way in for TradeCaptureReports: negotiated trades, trade amendments and requests for a bust."""

from datetime import tzinfo
from functools import partial

from engine.events import Refused
from engine.orders import Capacity
from engine.phases import Phase
from engine.timetable import from_us
from gateway.fix.codec import Message
from gateway.fix.session import reply_route
from gateway.journal.trades import TradeAmended
from gateway.orders.refusal import RefusalError
from gateway.orders.tickets import Tickets
from gateway.orders.values import check_length, check_lengths, read_capacity, read_side
from gateway.trades import messages
from gateway.trades.messages import Deal, DealSide
from gateway.venue.batch import Batch
from gateway.venue.busts import Busts, book_deal, book_sides
from gateway.venue.channel import Channel
from gateway.venue.gate import reject
from gateway.venue.listings import Listings
from gateway.venue.markets import Markets
from gateway.venue.negotiations import Negotiations, deal_of, sides_of
from gateway.venue.roster import Roster
from gateway.venue.trade_reports import TradeReports
from gateway.venue.trading_session import TradingSession

_WORK = 16  # as much of a connection's turn as so many orders


class TradeDesk:
    def __init__(
        self, roster: Roster, tickets: Tickets, listings: Listings, markets: Markets, negotiations: Negotiations,
        busts: Busts, reports: TradeReports, zone: tzinfo,
    ) -> None:  # fmt: skip
        self._roster = roster
        self._tickets = tickets
        self._listings = listings
        self._markets = markets
        self._negotiations = negotiations
        self._busts = busts
        self._reports = reports
        self._zone = zone

    def on_message(self, batch: Batch, channel: Channel, message: Message) -> None:
        session = self._roster.trading.get(channel.comp_id)
        if session is None:
            reject(batch, channel, message, Refused("not_authorised", f"{channel.comp_id} is not a trading session"))
        else:
            batch.work += _WORK
            batch.later(partial(self._answer, batch, session, message))  # once earlier orders have traded

    def _answer(self, batch: Batch, session: TradingSession, message: Message) -> None:
        try:
            check_lengths(message, 571, reply_route(message))
            if int(message.get(552)) != 1:
                raise RefusalError("side", f"a report gives its sender's side alone, not {int(message.get(552))} sides")
            action = messages.read_action(message)
            self._check_partition(message, action)
            if action == messages.SUBMIT:
                today = from_us(self._markets.now_us).astimezone(self._zone).date()
                self._negotiations.propose(batch, session, message, self._tickets.new_id(), today)
            elif action == messages.ACCEPT:
                self._negotiations.confirm(batch, session, message)
            elif action == messages.AMEND:
                self._amend(batch, session, message)
            elif action == messages.BUST:
                trade = self._busts.check_request(messages.read_trade_id(message), session.member)
                body = messages.acknowledgement(message, "6", trade.id, trade.buy.symbol)
                session.channel.reply(batch, message, "AR", body)
                self._busts.request(batch, trade, session.member, session.channel.comp_id, message.get(58))
            else:
                self._negotiations.end(batch, session, message, action == messages.WITHDRAW)
        except RefusalError as refusal:
            batch.refusals.append(refusal.event.code)
            session.channel.reply(batch, message, "AR", messages.rejection(message, refusal.event))

    def _check_partition(self, message: Message, action: tuple[int, int]) -> None:
        trade_id = "" if action == messages.SUBMIT else messages.read_trade_id(message)
        for fields in ({55: trade_id.rpartition("-")[0]}, message.fields):
            self._listings.directory.check_not_elsewhere(fields)

    def _amend(self, batch: Batch, session: TradingSession, message: Message) -> None:
        """TR 14."""
        deal, own, other = self._own_side(session.member, message)
        settings = self._listings.instruments.get(deal.symbol)
        if settings is None or not self._listings.rules[settings.market].trade_amendment:
            raise RefusalError("trade_amendment", f"{deal.symbol} allows none")
        if self._markets.tasks[deal.symbol].instrument.phase is Phase.CLOSED:
            raise RefusalError("phase", f"{deal.symbol} takes no trade amendments while closed")
        capacity = read_capacity(message)
        if capacity is Capacity.MARKET_MAKER and not session.is_market_maker:
            raise RefusalError("not_market_maker", f"member {session.member} is not a market maker")
        is_own_cross = own.counterparty == own.member and capacity not in (None, Capacity.AGENCY)
        if is_own_cross and self._negotiations.capacity(deal.trade_id, other.side) is not Capacity.AGENCY:  # TR 17.4.4
            raise RefusalError("own_account", f"both sides would be on the own account of {own.member}")
        account, text, internal_id = (message.fields.get(tag) for tag in (1, 58, 11))
        check_length(11, message.get(11))
        location = messages.read_party(message, messages.SETTLEMENT_LOCATION)
        changes = (capacity, account, text, internal_id, location)
        if not any(changes):
            raise RefusalError("trade_amendment", "give a capacity, Account, Text, ClOrdID or settlement location")
        entry = TradeAmended(deal.trade_id, own.side, self._markets.now_us, session.channel.comp_id, *changes)
        self._negotiations.record(batch, entry)
        session.channel.reply(batch, message, "AR", messages.acknowledgement(message, "5", deal.trade_id, deal.symbol))
        changed = own._replace(session=session.channel.comp_id, account=account or "", capacity=capacity)
        self._reports.send(batch, messages.AMEND, "5", deal, changed, "amended: by its member", is_copied=True)

    def _own_side(self, member: str, message: Message) -> tuple[Deal, DealSide, DealSide]:
        trade_id, side = messages.read_trade_id(message), read_side(message)
        trade, negotiated = self._tickets.trade(trade_id), self._negotiations.confirmed.get(trade_id)
        found: tuple[Deal, list[DealSide]] | None = None
        if negotiated is not None:
            found = deal_of(negotiated.proposal), list(sides_of(negotiated.proposal, negotiated.party))
        elif trade is not None and not trade.is_busted:
            found = book_deal(trade), book_sides(trade)
        if found is not None:
            own, other = sorted(found[1], key=lambda each: each.side is not side)
            if own.member == member:
                return found[0], own, other
        raise RefusalError("unknown_trade", f"{member} has no {side} side of {trade_id or 'such a trade'} today")
