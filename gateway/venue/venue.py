"""Puts a venue together from its settings, and runs it."""

import asyncio
from collections.abc import Callable
from datetime import date
from fractions import Fraction

from engine.orders import TraderLimits
from engine.timetable import SECOND_US, Timetable, to_us
from gateway.controls.access import Access
from gateway.controls.kill import Kills
from gateway.controls.limits import SessionLimits
from gateway.controls.throttle import Throttle
from gateway.fix.dictionary import Dictionary
from gateway.fix.session import Now
from gateway.fix.validation import Validator
from gateway.journal.interface import Journal
from gateway.journal.records import Commit, VenueDay
from gateway.orders.directory import Directory
from gateway.orders.tickets import Tickets
from gateway.orders.versions import dialect
from gateway.settings.access import credentials
from gateway.settings.venue import ClockSettings, MemberSettings, OrderLimits, SessionSettings, Settings
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.clock import Clock, ScaledClock, WallClock
from gateway.venue.feeds import Feeds
from gateway.venue.listings import Listings
from gateway.venue.logon import Doorkeeper
from gateway.venue.markets import Markets
from gateway.venue.pipeline import Pipeline
from gateway.venue.publisher import Publisher
from gateway.venue.router import Router
from gateway.venue.subscriptions import Subscriptions
from gateway.venue.switchboard import Switchboard
from gateway.venue.trading_session import TradingSession


class Venue:
    def __init__(self, settings: Settings, journal: Journal, real_time: Callable[[], Now]) -> None:
        self.members = {member.id: member for member in settings.members}
        self.sessions = {session.comp_id: session for session in settings.sessions}
        self.journal = journal
        self.pipeline = Pipeline(journal, real_time, settings.fix.max_unsent_bytes)
        self.clock = _clock(settings.clock)
        self.tickets = Tickets()
        self.kills = Kills()
        self.day: date | None = None
        self._calendar = Timetable(settings.timezone)
        self._day_ends_at_us = 0
        self._has_started = False

        directory = Directory()
        self.feeds = Feeds(list(settings.markets), directory)
        publisher = Publisher(self.tickets, directory, self.feeds)
        self.markets = Markets(publisher)
        self.listings = Listings(settings, self.markets, directory, self.feeds)
        self.subscriptions = Subscriptions(self.feeds, self.markets, directory, self.tickets)
        self.router = Router(self.markets, publisher, self.tickets, directory, self.kills, self.subscriptions)
        self.channels: dict[str, Channel] = {}
        self._add_sessions(settings, publisher)
        at = settings.fix.daily_reset_utc
        reset_us = (at.hour * 3600 + at.minute * 60 + at.second) * SECOND_US
        self.switchboard = Switchboard(Doorkeeper(settings.comp_id, self.channels, reset_us), self.router)

    async def run(self) -> None:
        """Until `pipeline.stop`, or a failure in any task."""
        async with asyncio.TaskGroup() as group:
            self.markets.start(group)
            await self.pipeline.run(self, self.switchboard)
            self.markets.stop()

    async def begin_turn(self, batch: Batch) -> None:
        now_us = self.clock.read(batch.now)
        if not self._has_started:
            self._has_started = True
            self.markets.now_us = now_us
            for symbol in self.markets.tasks:
                self.listings.start(batch, symbol)
            await self.settle(batch)
        await self.markets.run_until(batch, now_us)
        if now_us >= self._day_ends_at_us:
            today, _, self._day_ends_at_us = self._calendar.period_at(now_us)
            if today != self.day:
                batch.entries.append(VenueDay(today))
                self.start_day(today)

    def start_day(self, day: date) -> None:
        self.day = day
        self.tickets.start_day()

    async def settle(self, batch: Batch) -> None:
        await self.markets.settle(batch)

    def commit_of(self, batch: Batch) -> Commit:
        return Commit(batch.now.utc_us, self.markets.now_us, self.tickets.last_id, batch.entries)

    def seconds_to_timer(self, now: Now) -> float:
        timer_us = self.markets.next_timer_us()
        return float("inf") if timer_us is None else self.clock.real_seconds(timer_us - self.clock.read(now))

    def _add_sessions(self, settings: Settings, publisher: Publisher) -> None:
        versions = {session.begin_string for session in settings.sessions}
        dictionaries = {version: Dictionary(dialect(version).draft().root) for version in versions}
        for session in settings.sessions:
            channel = self.channels[session.comp_id] = Channel(
                session.comp_id,
                settings.comp_id,
                dialect(session.begin_string, session.role == "drop_copy", session.extensions),
                Validator(dictionaries[session.begin_string], session.strict),
                Access(*credentials(session), session.allow, session.certificate_name),
                session.reset_sequence,
                self.pipeline.defer,
            )
            if session.role == "drop_copy":
                for covered in {session.member, *self.members[session.member].clears}:
                    publisher.add_drop_copy(channel, covered, session.fills_only)
            if session.role != "trading":
                continue
            publisher.add_trader(channel, session.member)
            member = self.members[session.member]
            self.router.sessions[session.comp_id] = TradingSession(
                channel,
                member.id,
                member.market_maker,
                self.tickets.blotter(session.comp_id),
                Throttle(session.orders_per_second),
                _session_limits(settings, member, session),
                session.cancel_on_disconnect,
            )


def _session_limits(settings: Settings, member: MemberSettings, session: SessionSettings) -> SessionLimits:
    def limits(of: OrderLimits) -> TraderLimits:
        return TraderLimits(
            max_order_quantity=of.max_order_quantity,
            max_order_value=of.max_order_value,
            currency=member.limit_currency,
            price_reasonability=session.price_reasonability,
        )

    traders = {trader.id: limits(trader) for trader in settings.traders if trader.member == member.id}
    return SessionLimits(limits(session), traders)


def _clock(settings: ClockSettings) -> Clock:
    if settings.mode == "wall":
        return WallClock()
    start_us = 0 if settings.start is None else to_us(settings.start)
    return Clock(start_us) if settings.mode == "manual" else ScaledClock(start_us, Fraction(settings.speed))
