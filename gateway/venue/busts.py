"""A party's request to bust a trade, and the operator's decision (TR 5.6, XB 5.6, HX 2.5)."""

from datetime import time, timedelta, tzinfo
from typing import Literal

from engine.commands import Bust
from engine.orders import Side
from engine.prices import format_price
from engine.timetable import SECOND_US, from_us
from gateway.energy.obvious_errors import Review, review
from gateway.journal.trades import BustDecided, BustRequested
from gateway.orders.refusal import RefusalError
from gateway.orders.ticket import Trade
from gateway.orders.tickets import Tickets
from gateway.settings.rulebook import MarketSettings
from gateway.trades import messages
from gateway.trades.messages import Deal, DealSide
from gateway.trades.negotiated import is_trading_day
from gateway.venue.batch import Batch
from gateway.venue.listings import Listings
from gateway.venue.markets import Markets
from gateway.venue.negotiations import Negotiations
from gateway.venue.trade_reports import TradeReports

Ground = Literal["malfunction", "missed_interruption", "obvious_error"]
_GROUNDS = {"market_error": ("malfunction", "missed_interruption"), "obvious_error": ("obvious_error",)}
_FAR_PCT = 10  # TR 5.6.1


def book_deal(trade: Trade) -> Deal:
    return Deal(trade.id, trade.buy.symbol, trade.event.price, trade.event.quantity)


def book_sides(trade: Trade) -> list[DealSide]:
    """Neither learns who the other is."""
    return [
        DealSide(side, each.member, each.session, str(each.order_id), each.account, each.terms.capacity)
        for side, each in ((Side.BUY, trade.buy), (Side.SELL, trade.sell))
    ]


class Busts:
    def __init__(
        self, tickets: Tickets, listings: Listings, markets: Markets, negotiations: Negotiations,
        reports: TradeReports, zone: tzinfo,
    ) -> None:  # fmt: skip
        self.requests: dict[str, BustRequested] = {}  # today's, by trade id
        self.decisions: dict[str, BustDecided] = {}
        self._tickets = tickets
        self._listings = listings
        self._markets = markets
        self._negotiations = negotiations
        self._reports = reports
        self._zone = zone

    def apply(self, entry: BustRequested | BustDecided) -> None:
        if isinstance(entry, BustRequested):
            self.requests[entry.trade_id] = entry
        else:
            self.decisions[entry.trade_id] = entry

    def start_day(self) -> None:
        self.requests.clear()
        self.decisions.clear()

    def check_request(self, trade_id: str, member: str) -> Trade:
        negotiated, trade = self._negotiations.confirmed.get(trade_id), self._tickets.trade(trade_id)
        if negotiated is not None and member in (negotiated.party.member, negotiated.proposal.party.member):
            raise RefusalError("negotiated_trade", f"{trade_id} is one, and cannot be busted")
        if trade is None or member not in (trade.buy.member, trade.sell.member):
            raise RefusalError("unknown_trade", f"{member} has no trade {trade_id or 'so named'} today")
        if trade_id in self.requests:
            raise RefusalError("duplicate_request", f"the bust of {trade_id} has been asked for before")
        rules = self._rules(trade)
        if rules.bust_request_s and self._markets.now_us - trade.time_us > rules.bust_request_s * SECOND_US:
            raise RefusalError("too_late", f"{trade_id} is more than {rules.bust_request_s} s old")
        self._check_deadline(rules, rules.bust_request_by, "asked for")
        return trade

    def request(self, batch: Batch, trade: Trade, member: str, session: str, reason: str) -> None:
        entry = BustRequested(trade.id, self._markets.now_us, member, session, reason)
        batch.entries.append(entry)
        self.apply(entry)
        for side in book_sides(trade):
            if side.session != session:
                text = "bust_requested: a party has asked the operator to bust the trade"
                self._reports.send(batch, messages.BUST, "6", book_deal(trade), side, text)

    def find(self, trade_id: str) -> Trade:
        trade = self._tickets.trade(trade_id)
        if trade is None:
            raise RefusalError("unknown_trade", f"{trade_id} is not one of today's trades in the book")
        return trade

    def check_decision(self, trade_id: str, ground: Ground | None) -> Trade:
        trade = self.find(trade_id)
        if trade_id not in self.requests:  # TR 5.6.3
            raise RefusalError("not_requested", f"no party has asked for the bust of {trade_id}")
        if trade_id in self.decisions:
            raise RefusalError("decided", f"the request to bust {trade_id} has been decided")
        if ground is not None:
            rules = self._rules(trade)
            if ground not in _GROUNDS[rules.busts]:
                raise RefusalError("ground", f"the rulebook's grounds are {', '.join(_GROUNDS[rules.busts])}")
            self._check_deadline(rules, rules.bust_decision_by, "decided")
            if ground != "malfunction" and not (finding := self.review(trade)).is_error:
                raise RefusalError("ground", finding.detail)
        return trade

    def decide(self, batch: Batch, trade: Trade, ground: Ground | None) -> None:
        entry = BustDecided(trade.id, self._markets.now_us, ground or "")
        batch.entries.append(entry)
        self.apply(entry)
        request, sides = self.requests[trade.id], book_sides(trade)
        askers: list[DealSide] = []  # the session that asked, if neither order was its own
        if request.session not in ("", trade.buy.session, trade.sell.session):
            askers = [each._replace(session=request.session) for each in sides if each.member == request.member][:1]
        if ground is None:
            for side in sides + askers:
                text = "bust_declined: the operator has decided that the trade stands"
                self._reports.send(batch, messages.DECLINE, "F", book_deal(trade), side, text)
            return
        self._markets.submit(batch, trade.buy.symbol, Bust(trade.event))
        for side in askers:
            text = "busted: the operator has undone the trade"
            self._reports.send(batch, messages.BUST, "H", book_deal(trade), side, text)

    def review(self, trade: Trade) -> Review:
        """Whether its price is far enough out for the rulebook's ground."""
        symbol, price, segment = trade.buy.symbol, trade.event.price, self._rules(trade).energy
        instrument = self._markets.tasks[symbol].instrument
        if segment is None or self._rules(trade).busts != "obvious_error":
            last = trade.previous_price or instrument.base_price
            is_far = abs(price - last) * 100 >= last * _FAR_PCT
            relation = "at least" if is_far else "less than"
            return Review(
                is_far, f"{format_price(price)} is {relation} {_FAR_PCT}% from the last price {format_price(last)}"
            )
        timetable, settlements = instrument.rulebook.timetable, self._listings.settlements
        earlier = [timetable.day_at(trade.time_us) - timedelta(days) for days in range(1, 367)]
        day = next((each for each in earlier if is_trading_day(timetable, each)), earlier[0])
        market, contract = settlements.contracts[symbol]
        return review(price, contract, settlements.on(day, market), segment, self._zone)

    def _rules(self, trade: Trade) -> MarketSettings:
        settings = self._listings.instruments.get(trade.buy.symbol)
        if settings is None:
            raise RefusalError("unknown_instrument", f"{trade.buy.symbol} is no longer listed")
        return self._listings.rules[settings.market]

    def _check_deadline(self, rules: MarketSettings, deadline: time | None, what: str) -> None:
        """A market that is always open has no evening."""
        now = from_us(self._markets.now_us).astimezone(self._zone).time()
        if deadline is not None and rules.schedule is not None and now > deadline:
            raise RefusalError("too_late", f"a bust is {what} by {deadline}")
