"""Negotiated trades: one side enters, and the other confirms that day (TR 17)."""

from datetime import date

from engine.instrument import Instrument
from engine.orders import Capacity, Side
from engine.phases import Phase
from gateway.controls.kill import Kills
from gateway.controls.short_codes import ShortCodes
from gateway.fix.codec import Message
from gateway.journal.trades import Confirmed, NegotiationSwitched, Party, ProposalEnded, Proposed, TradeAmended
from gateway.orders.audit import read_audit
from gateway.orders.directory import Directory
from gateway.orders.refusal import RefusalError
from gateway.orders.values import read_capacity, read_price, read_quantity, read_side
from gateway.trades import messages, negotiated
from gateway.trades.messages import Deal, DealSide
from gateway.venue.batch import Batch
from gateway.venue.feeds import Feeds
from gateway.venue.listings import Listings
from gateway.venue.markets import Markets
from gateway.venue.roster import Roster
from gateway.venue.trade_reports import TradeReports
from gateway.venue.trading_session import TradingSession

NegotiationEntry = Proposed | Confirmed | ProposalEnded | NegotiationSwitched | TradeAmended
MAX_PENDING = 1000  # for each member


def deal_of(proposal: Proposed) -> Deal:
    trade_id = f"{proposal.symbol}-N{proposal.id}"
    return Deal(trade_id, proposal.symbol, proposal.price, proposal.quantity, proposal.settlement_date)


def sides_of(proposal: Proposed, other: Party | None) -> tuple[DealSide, DealSide]:
    """The proposer's, then the counterparty's."""

    def taken(side: Side, party: Party, counterparty: str) -> DealSide:
        return DealSide(side, party.member, party.session, "NONE", party.account, party.capacity, counterparty)

    opposite, proposer = Side.SELL if proposal.side is Side.BUY else Side.BUY, proposal.party.member
    waiting = DealSide(opposite, proposal.counterparty, counterparty=proposer)
    first = taken(proposal.side, proposal.party, proposal.counterparty)
    return first, waiting if other is None else taken(opposite, other, proposer)


class Negotiations:
    def __init__(
        self, listings: Listings, markets: Markets, directory: Directory, roster: Roster, kills: Kills,
        short_codes: ShortCodes, reports: TradeReports, feeds: Feeds,
    ) -> None:  # fmt: skip
        self.pending: dict[str, Proposed] = {}  # by trade id, as is the next
        self.confirmed: dict[str, Confirmed] = {}  # today
        self.switched_off: set[str] = set()
        self._listings = listings
        self._markets = markets
        self._directory = directory
        self._roster = roster
        self._kills = kills
        self._short_codes = short_codes
        self._reports = reports
        self._feeds = feeds
        self._trade_ids: dict[int, str] = {}  # of those pending
        self._used: dict[tuple[str, str], str] = {}  # by session and TradeReportID, today
        self._capacities: dict[tuple[str, Side], Capacity] = {}  # as amended
        self._today: list[NegotiationEntry] = []

    def entries(self) -> list[NegotiationEntry]:
        return [*[NegotiationSwitched(symbol, False) for symbol in sorted(self.switched_off)], *self._today]

    def apply(self, entry: NegotiationEntry) -> None:
        if isinstance(entry, NegotiationSwitched):
            (self.switched_off.discard if entry.is_allowed else self.switched_off.add)(entry.symbol)
            return
        self._today.append(entry)
        if isinstance(entry, TradeAmended):
            if entry.capacity is not None:
                self._capacities[entry.trade_id, entry.side] = entry.capacity
        elif isinstance(entry, ProposalEnded):
            del self.pending[self._trade_ids.pop(entry.id)]
        elif isinstance(entry, Proposed):
            trade_id = self._trade_ids[entry.id] = deal_of(entry).trade_id
            self.pending[trade_id] = entry
            self._used[entry.party.session, entry.party.report_id] = trade_id
        else:
            trade_id = self._trade_ids.pop(entry.proposal.id)
            del self.pending[trade_id]
            self.confirmed[trade_id] = entry
            self._used[entry.party.session, entry.party.report_id] = trade_id
            for party in (entry.proposal.party, entry.party):
                self._short_codes.note(party.member, party.audit)

    def record(self, batch: Batch, entry: NegotiationEntry) -> None:
        batch.entries.append(entry)
        self.apply(entry)

    def start_day(self) -> None:
        self.confirmed.clear()
        self._today.clear()
        self._used.clear()
        self._capacities.clear()

    def capacity(self, trade_id: str, side: Side) -> Capacity:
        trade = self.confirmed[trade_id]
        party = trade.proposal.party if side is trade.proposal.side else trade.party
        return self._capacities.get((trade_id, side), party.capacity)

    def lapse(self, batch: Batch, is_day_over: bool) -> None:
        """End each proposal that can no longer be confirmed (TR 17.6)."""
        for proposal in list(self.pending.values()):
            task, proposer = self._markets.tasks.get(proposal.symbol), self._roster.trading.get(proposal.party.session)
            has_left = proposer is None or proposal.counterparty not in self._roster.members
            if is_day_over or has_left or task is None or task.instrument.phase is Phase.CLOSED:
                self._end(batch, proposal, "lapsed", "it was not confirmed in time")

    def propose(self, batch: Batch, session: TradingSession, message: Message, new_id: int, today: date) -> None:
        symbol = self._directory.named_in(message)
        instrument, settings = self._open_instrument(symbol), self._listings.instruments[symbol]
        side, party = read_side(message), self._party(session, message, symbol)
        price, quantity = read_price(message.get(31)), read_quantity(message.get(32), "")
        negotiated.check_size(price, quantity, instrument.listing, settings, self._listings.rules[settings.market])
        settles_on = messages.read_settlement_date(message)
        negotiated.check_settlement(settles_on, today, instrument.rulebook.timetable)
        counterparty = messages.read_party(message, messages.CONTRA_FIRM) or ""
        if not self._roster.trading_sessions_of(counterparty):
            raise RefusalError("counterparty", "name a trading member as the contra firm, PartyRole(452) 17")
        waiver = int(message.get(829) or 0)
        if not 0 <= waiver <= 10:
            raise RefusalError("waiver", f"TrdSubType(829) {waiver} is not from 1 to 10")
        if sum(each.party.member == session.member for each in self.pending.values()) >= MAX_PENDING:
            raise RefusalError("too_many", f"{session.member} has {MAX_PENDING} negotiated trades unconfirmed")

        now_us = self._markets.now_us
        proposal = Proposed(new_id, now_us, symbol, price, quantity, settles_on, waiver, side, party, counterparty)
        self.record(batch, proposal)
        deal = deal_of(proposal)
        session.channel.reply(batch, message, "AR", messages.acknowledgement(message, "0", deal.trade_id, symbol))
        text = f"alleged: {session.member} has entered a negotiated trade; confirm or decline it today"
        self._reports.send(batch, messages.ALLEGED, "0", deal, sides_of(proposal, None)[1], text)

    def confirm(self, batch: Batch, session: TradingSession, message: Message) -> None:
        proposal = self._find(session, message, False)
        deal, proposer = deal_of(proposal), proposal.party
        instrument, party = self._open_instrument(deal.symbol), self._party(session, message, deal.symbol)
        self._check_match(message, deal, sides_of(proposal, None)[1].side)
        if party.member == proposer.member and Capacity.AGENCY not in (party.capacity, proposer.capacity):
            raise RefusalError(
                "own_account", f"both sides would be on the own account of {party.member}"
            )  # TR 17.4.4.1
        if self._kills.refusal(proposer.member, proposer.session, proposer.trader, proposer.audit) is not None:
            raise RefusalError("counterparty", "the side that entered it cannot trade now")

        flags = () if proposal.waiver else negotiated.price_flags(instrument, deal.price, deal.quantity)
        self.record(batch, Confirmed(proposal, self._markets.now_us, party, flags))
        session.channel.reply(batch, message, "AR", messages.acknowledgement(message, "F", deal.trade_id, deal.symbol))
        text = f"confirmed: flagged for {', '.join(flags)}" if flags else "confirmed: it is a trade"
        for side in sides_of(proposal, party):
            self._reports.send(batch, messages.ACCEPT, "F", deal, side, text, is_copied=True)
        self._feeds.negotiated(batch, deal.symbol, deal.trade_id, deal.price, deal.quantity, self._markets.now_us)

    def end(self, batch: Batch, session: TradingSession, message: Message, is_withdrawal: bool) -> None:
        proposal = self._find(session, message, is_withdrawal)
        body = messages.acknowledgement(message, "4", deal_of(proposal).trade_id, proposal.symbol)
        session.channel.reply(batch, message, "AR", body)
        self._end(batch, proposal, "withdrawn" if is_withdrawal else "declined", f"by {session.member}")

    def _end(self, batch: Batch, proposal: Proposed, how: str, detail: str) -> None:
        self.record(batch, ProposalEnded(proposal.id, self._markets.now_us, how))
        action = messages.DECLINE if how == "declined" else messages.WITHDRAW
        for side in sides_of(proposal, None):
            text = f"{how}: {detail}"
            self._reports.send(batch, action, "C" if how == "lapsed" else "4", deal_of(proposal), side, text)

    def _find(self, session: TradingSession, message: Message, is_own: bool) -> Proposed:
        own_report = None if message.has(527) else self._used.get((session.channel.comp_id, message.get(572)))
        trade_id = own_report or messages.read_trade_id(message)
        confirmed = self.confirmed.get(trade_id)
        proposal = self.pending.get(trade_id) if confirmed is None else confirmed.proposal
        if proposal is None or session.member not in (proposal.party.member, proposal.counterparty):
            raise RefusalError("unknown_trade", f"{session.member} has no unconfirmed trade {trade_id or 'so named'}")
        if confirmed is not None:
            raise RefusalError("too_late", f"{trade_id} is already confirmed")
        entitled = proposal.party.member if is_own else proposal.counterparty
        if session.member != entitled:
            raise RefusalError("not_authorised", f"only {entitled} can {'withdraw' if is_own else 'answer'} {trade_id}")
        return proposal

    def _check_match(self, message: Message, deal: Deal, side: Side) -> None:
        for name, agrees in (
            ("instrument", self._directory.named_in(message) == deal.symbol),
            ("side", read_side(message) is side),
            ("price", read_price(message.get(31)) == deal.price),
            ("quantity", read_quantity(message.get(32), "") == deal.quantity),
            ("settlement date", not message.has(64) or messages.read_settlement_date(message) == deal.settles_on),
        ):
            if not agrees:
                raise RefusalError("mismatch", f"the {name} is not as the report on {deal.trade_id} gave it")

    def _open_instrument(self, symbol: str) -> Instrument:
        instrument, market = self._markets.tasks[symbol].instrument, self._listings.instruments[symbol].market
        negotiated.check_open(instrument, self._listings.rules[market], symbol in self.switched_off)
        return instrument

    def _party(self, session: TradingSession, message: Message, symbol: str) -> Party:
        comp_id, report_id = session.channel.comp_id, message.get(571)
        if (comp_id, report_id) in self._used:
            raise RefusalError("duplicate_report_id", f"{report_id} has been used for {self._used[comp_id, report_id]}")
        capacity, trader = read_capacity(message) or Capacity.PROPRIETARY, session.trader_of(message)
        rules = self._directory.audit_rules(symbol)
        audit = read_audit(message, capacity, session.audit, rules, session.requires_audit_fields)
        session.check_entitlement(self._kills, capacity, trader, audit)
        account = message.get(1) or session.account
        return Party(session.member, comp_id, report_id, capacity, account, message.get(58), trader, audit)
