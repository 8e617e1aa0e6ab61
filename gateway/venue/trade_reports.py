"""Sends TradeCaptureReports to one side of a trade, and to its drop copies."""

from datetime import tzinfo

from engine.timetable import from_us
from gateway.data.messages import news
from gateway.fix.timestamps import format_timestamp
from gateway.orders.tickets import Tickets
from gateway.trades import messages
from gateway.trades.messages import Deal, DealSide
from gateway.venue.batch import Batch
from gateway.venue.markets import Markets
from gateway.venue.publisher import Publisher
from gateway.venue.roster import Roster


class TradeReports:
    def __init__(self, roster: Roster, publisher: Publisher, markets: Markets, tickets: Tickets, zone: tzinfo) -> None:
        self._roster = roster
        self._publisher = publisher
        self._markets = markets
        self._tickets = tickets
        self._zone = zone

    def send(
        self, batch: Batch, action: tuple[int, int], exec_type: str, deal: Deal, own: DealSide, text: str,
        is_copied: bool = False,
    ) -> None:  # fmt: skip
        """A stock FIX 4.2 session has no such message, so it gets the text as news."""
        now_us = self._markets.now_us
        time, today = format_timestamp(now_us), from_us(now_us).astimezone(self._zone).date()
        head = messages.report_head(self._tickets.new_id(), action, exec_type, deal, today, time)
        sessions = self._roster.trading_sessions_of(own.member)
        readers = [(each.channel, "") for each in sessions if own.session in ("", each.channel.comp_id)]
        if is_copied:
            readers += [(copy, "797=Y\x01") for copy, _ in self._publisher.copies.get(own.member, ())]
        for channel, mark in readers:
            if channel.dialect.has_trade_reports or (own.counterparty and channel.comp_id == own.session):
                channel.send(batch, "AE", head + mark + messages.report_side(own, text))
            elif channel.logged_on:
                channel.send(batch, "B", news(f"{deal.trade_id} {text}", "", time))
