"""Puts a venue together from its settings, and runs it."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import date
from fractions import Fraction
from typing import TYPE_CHECKING

import structlog

from engine.orders import CancelReason
from engine.timetable import SECOND_US, Timetable, to_us
from gateway.controls import throttle
from gateway.controls.kill import Kills
from gateway.fix.session import Now
from gateway.journal.facts import VenueFacts
from gateway.journal.images import encode_image
from gateway.journal.interface import Journal
from gateway.journal.records import Commit, Delisted, Directive, Listed, OperatorAction, ThrottleSet, VenueDay
from gateway.orders.directory import Directory
from gateway.orders.tickets import Tickets
from gateway.settings.partitions import IDS_PER_PARTITION, share_of
from gateway.settings.venue import ClockSettings, InstrumentSettings, Settings
from gateway.venue.batch import Batch
from gateway.venue.busts import Busts
from gateway.venue.channel import Channel
from gateway.venue.clock import Clock, ScaledClock, WallClock
from gateway.venue.delayed import DelayedData
from gateway.venue.facts import Facts
from gateway.venue.feeds import Feeds
from gateway.venue.gate import Gate
from gateway.venue.housekeeping import EndedDay, Housekeeper
from gateway.venue.kill_switch import KillSwitch
from gateway.venue.listings import Listings
from gateway.venue.logon import Doorkeeper
from gateway.venue.markets import Markets, count_cancelled
from gateway.venue.negotiations import Negotiations
from gateway.venue.pipeline import Pipeline
from gateway.venue.publisher import Publisher
from gateway.venue.roster import Roster
from gateway.venue.router import Router
from gateway.venue.sharing import Sharing
from gateway.venue.snapshots import capture
from gateway.venue.subscriptions import Subscriptions
from gateway.venue.switchboard import Switchboard
from gateway.venue.trade_desk import TradeDesk
from gateway.venue.trade_reports import TradeReports
from gateway.venue.watch import Watch

if TYPE_CHECKING:
    from gateway.peers import Peers
    from gateway.venue.couriers import Couriers

log = structlog.get_logger()

_QUEUE_POLL_S = 0.01


class Venue:
    def __init__(self, settings: Settings, journal: Journal, real_time: Callable[[], Now]) -> None:
        self.settings = settings
        self.journal = journal
        self.layout = settings.layout()
        self.pipeline = Pipeline(journal, real_time, settings.fix.max_unsent_bytes)
        self.clock = _clock(settings.clock)
        self.tickets = tickets = Tickets()
        self.kills = Kills()
        self.watch = Watch(tickets)
        self.facts = Facts(self.watch.otr)
        self.day: date | None = None
        self.ended_day: EndedDay | None = None
        self.market_rates: dict[tuple[str, str], ThrottleSet] = {}  # as the operator has set them
        self.has_crashed = False
        self.allows_faults = settings.faults
        self.housekeeper = Housekeeper(journal, settings, self._snapshot, tickets)
        self._halts_after_crash = settings.after_crash == "halt"
        self.zone = zone = settings.timezone
        self._calendar = Timetable(zone)
        self._day_ends_at_us = 0
        self.has_started = False
        self._missed: list[Directive] = []  # by this partition, while it was down

        directory = Directory(self._partition_of_id)
        self.feeds = Feeds(list(settings.markets), directory)
        self.delayed = DelayedData(self.feeds, self.clock)
        publisher = Publisher(tickets, directory, self.feeds, self.watch)
        self.markets = markets = Markets(publisher)
        self.listings = listings = Listings(settings, markets, directory, self.feeds, self.facts)
        self.subscriptions = Subscriptions(self.feeds, markets, directory, tickets, listings.elsewhere)
        self.roster = roster = Roster(settings, tickets, publisher, self.pipeline.defer)
        self.channels = roster.channels
        self.gate = Gate(tickets, directory, self._log_out_soon)
        self.gate.markets.where = throttle.where(settings.partition)
        for name, market in settings.markets.items():
            rates = market.orders_per_second, market.member_orders_per_second
            self.gate.markets.add(name, *[self._share(name, each) for each in rates])
        self.router = Router(
            roster.trading, self.gate, markets, publisher, tickets, directory, self.kills, self.subscriptions
        )
        self.sharing = Sharing(self)
        self.kill_switch = KillSwitch(self.kills, roster, self.router, markets, tickets, self.sharing)
        self.peers: Peers | None = None
        self.couriers: Couriers | None = None
        if settings.partition is not None:
            from gateway import peers  # its HTTP client is slow to import
            from gateway.venue import couriers

            self.peers = peers.Peers(settings)
            self.couriers = couriers.Couriers(self.peers, self.sharing, listings, self.pipeline)

        reports = TradeReports(roster, publisher, markets, tickets, zone)
        self.negotiations = Negotiations(
            listings, markets, directory, roster, self.kills, self.watch.short_codes, reports, self.feeds
        )
        self.busts = Busts(tickets, listings, markets, self.negotiations, reports, zone)
        trade_desk = TradeDesk(roster, tickets, listings, markets, self.negotiations, self.busts, reports, zone)
        self.router.desks = {"DH": self.kill_switch.on_request, "AE": trade_desk.on_message}

        at = settings.fix.daily_reset_utc
        reset_us = (at.hour * 3600 + at.minute * 60 + at.second) * SECOND_US
        self.switchboard = Switchboard(Doorkeeper(settings.comp_id, self.channels, reset_us), self.router)

    async def run(self) -> None:
        """Until `pipeline.stop`, or a failure in any task."""
        if self.peers is None or self.couriers is None:
            return await self._trade()
        try:
            self._missed = await self.couriers.catch_up(self.settings.wait_for_partitions)
            async with asyncio.TaskGroup() as group:
                carrying = group.create_task(self.couriers.run())
                await self._trade()
                carrying.cancel()
        finally:
            await self.peers.close()

    async def _trade(self) -> None:
        async with asyncio.TaskGroup() as group:
            self.markets.start(group)
            group.create_task(self.housekeeper.run())
            await self.pipeline.run(self, self.switchboard)
            self.housekeeper.stop()
            self.markets.stop()

    def begin_quietly(self, batch: Batch) -> bool:
        now_us = self.clock.read(batch.now)
        is_due = now_us >= self._day_ends_at_us or now_us >= self.delayed.due_us
        return not is_due and not self.gate.waiting and self.markets.reach(now_us)

    async def begin_turn(self, batch: Batch) -> None:
        now_us = self.clock.read(batch.now)
        if now_us >= self.delayed.due_us:
            self.delayed.step(batch, self.markets.now_us, now_us)
        if not self.has_started:
            await self._start(batch, now_us)
        await self.markets.run_until(batch, now_us, self._after_timer)
        if now_us >= self._day_ends_at_us:
            today, _, self._day_ends_at_us = self._calendar.period_at(now_us)
            if today != self.day:
                self.negotiations.lapse(batch, is_day_over=True)
                batch.entries.append(VenueDay(today))
                self.start_day(today, batch.number)
            expired, new = self.listings.roll(today)
            for symbol in expired:
                await self.delist(batch, symbol)
            await self.add_listings(batch, new)
        if self.gate.waiting:
            self.gate.release(batch, self.router.dispatch)
            await self.settle(batch)

    def start_day(self, day: date, commit: int) -> None:
        self.day, self.ended_day = day, None if self.day is None else (self.day, commit - 1)
        self.watch.short_codes.start_day()
        self.tickets.start_day()
        self.kills.start_day(day)
        self.negotiations.start_day()
        self.busts.start_day()

    def settle_at_once(self, batch: Batch, must: bool) -> bool:
        return self.markets.settle_at_once(batch, must)

    def settle(self, batch: Batch) -> Awaitable[None]:
        return self.markets.settle(batch)

    async def add_listings(self, batch: Batch, instruments: list[InstrumentSettings]) -> None:
        for instrument in instruments:
            keys = set(InstrumentSettings.model_fields)
            settings = instrument.model_dump(mode="json", include=keys, exclude_none=True)
            self.listings.record(batch, Listed(instrument.symbol, settings))
            if instrument.symbol in self.listings.instruments:
                self.listings.start(batch, instrument.symbol)
        self.sharing.announce(batch, [each.symbol for each in instruments])
        await self.settle(batch)

    async def delist(self, batch: Batch, symbol: str) -> int:
        """Returns the number of orders cancelled (TR 12i)."""
        tickets = [each for each in self.tickets.by_id.values() if each.is_live and each.symbol == symbol]
        jobs = self.markets.cancel(batch, tickets, CancelReason.DELISTING)
        await self.settle(batch)
        self.feeds.withdraw(batch, symbol)
        self.subscriptions.forget(symbol)
        self.listings.record(batch, Delisted(symbol))
        self.sharing.announce(batch, [symbol])
        self.lapse(batch)
        return count_cancelled(jobs, CancelReason.DELISTING)

    def lapse(self, batch: Batch) -> None:
        self.negotiations.lapse(batch, is_day_over=False)

    def set_rate(self, entry: ThrottleSet) -> None:
        if entry.scope in (throttle.SESSION, throttle.MEMBER):
            self.roster.set_rate(entry)
        else:
            self.market_rates[entry.scope, entry.target] = entry
            self.gate.markets.apply(ThrottleSet(entry.scope, entry.target, self._share(entry.target, entry.per_second)))
            self.listings.throttled_markets.add(entry.target)

    def commit_of(self, batch: Batch) -> Commit:
        return Commit(batch.now.utc_us, self.markets.now_us, self.tickets.last_id, batch.entries)

    def end_turn(self, batch: Batch, stored_bytes: int) -> None:
        self.tickets.end_turn()
        if stored_bytes:
            self.housekeeper.after_turn(batch, stored_bytes, self.ended_day)

    def seconds_to_timer(self, now: Now) -> float:
        timer_us = self.markets.next_timer_us()
        seconds = float("inf") if timer_us is None else self.clock.real_seconds(timer_us - self.clock.read(now))
        return min(seconds, _QUEUE_POLL_S) if self.gate.waiting else seconds

    async def _start(self, batch: Batch, now_us: int) -> None:
        self.has_started = True
        self.tickets.last_id = max(self.tickets.last_id, self.sharing.id * IDS_PER_PARTITION)
        self.facts.record(batch, VenueFacts(self.zone.key, self.sharing.id, list(self.layout.by_id)))
        await self._catch_up(batch)
        self.markets.now_us = now_us
        self.facts.record_members(batch, self.roster)
        self.gate.answer_left_over(batch, self.channels)
        halted = self.listings.halt_markets(batch) if self.has_crashed and self._halts_after_crash else []
        for market in halted:
            log.warning("halted_after_crash", market=market, reason="resume the market to reopen it")
            batch.entries.append(OperatorAction("halt_market", market, "the venue had crashed", now_us, "venue"))
        for symbol, instrument in self.listings.instruments.items():
            self.listings.start(batch, symbol, instrument.market in halted)
        await self.settle(batch)
        self.lapse(batch)
        self.sharing.complete(batch, list(self.sharing.accepted))  # the partition that they waited for may be gone

    async def _catch_up(self, batch: Batch) -> None:
        """As of the instruments' last event: brought up to the present, an auction might trade a killed order."""
        self.sharing.share_earlier_blocks(batch)
        missed, self._missed = self._missed, []
        if missed:
            self.markets.now_us = max([each.changed_at_us for each in self.feeds.by_symbol.values()], default=0)
            await self.sharing.take(batch, missed)
        self.sharing.announce(batch)

    def _share(self, market: str, limit: int) -> int:
        """This partition's, of a market's limit."""
        return share_of(limit, self.layout.trading(market), self.settings.partition)

    def _partition_of_id(self, number: int) -> int:
        return number // IDS_PER_PARTITION if number // IDS_PER_PARTITION in self.sharing.others else 0

    def _after_timer(self, batch: Batch) -> None:
        self.lapse(batch)
        self.delayed.after_timer(self.markets.now_us)

    def _snapshot(self) -> bytes:
        return encode_image(capture(self))

    def _log_out_soon(self, channel: Channel, text: str) -> None:
        """Not in the middle of reading its messages."""
        self.pipeline.defer(lambda batch: self.switchboard.log_out(batch, channel, text))


def _clock(settings: ClockSettings) -> Clock:
    if settings.mode == "wall":
        return WallClock()
    start_us = 0 if settings.start is None else to_us(settings.start)
    return Clock(start_us) if settings.mode == "manual" else ScaledClock(start_us, Fraction(settings.speed))
