"""What the console shows of the running venue. Each answer is read in a turn, and is bounded in size."""

from collections import Counter
from heapq import nsmallest
from typing import Any

from engine import insight
from engine.commands import Action
from engine.corridors import Corridor
from engine.orders import OrderType, Side
from engine.phases import RULES, Cause, Phase
from engine.prices import format_price
from engine.timetable import SECOND_US, from_us
from gateway.admin.console import prices
from gateway.admin.console.calls import call_view
from gateway.admin.console.chart import Chart
from gateway.admin.console.refusals import explain
from gateway.admin.console.views import (
    InstrumentDetail,
    MemberRow,
    Overview,
    Participants,
    PartitionState,
    Ratios,
    SessionRow,
    Standing,
    TradeRow,
    VenueTime,
)
from gateway.admin.operator import OperatorError
from gateway.admin.sessions import SessionDesk
from gateway.admin.views import OtrView
from gateway.controls import kill
from gateway.data.picture import Picture, take_picture
from gateway.journal.images import CountedTrade
from gateway.journal.records import KillSwitched, Placed, Suspended
from gateway.reports.ratios import OtrRow
from gateway.venue.batch import Batch
from gateway.venue.feeds import Feed
from gateway.venue.venue import Venue

PAGE = 50
_LADDER = 8
_TREND = 30
_RATIOS = 100
_KEPT_CHARTS = 32
_STOPS: dict[str, Phase] = {Action.HALT: Phase.HALTED, Action.SUSPEND: Phase.SUSPENDED}


class Floor:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._partition = venue.settings.partition
        self._charts: dict[str, Chart] = {}

    async def overview(self, search: str, offset: int, batch: Batch) -> Overview:
        venue, feeds = self._venue, self._venue.feeds.by_symbol
        found = [feed for symbol, feed in feeds.items() if fits(search, symbol, feed.market)]
        return Overview(
            clock=self._clock(),
            markets={market: self._stop(market) for market in venue.listings.rules},
            phases=Counter(feed.instrument.phase for feed in feeds.values()),
            sessions=len(venue.channels),
            logged_on=sum(channel.logged_on for channel in venue.channels.values()),
            matches=len(found),
            instruments=[Standing(**self._standing(feed, _picture(feed), 1)) for feed in found[offset : offset + PAGE]],
            partition=self._partition,
        )

    async def partitions(self, batch: Batch) -> list[PartitionState]:
        """This one alone."""
        assert self._partition is not None
        feeds = self._venue.feeds.by_symbol
        state = PartitionState(
            id=self._partition,
            is_here=True,
            clock=self._clock(),
            instruments=len(feeds),
            logged_on=sum(channel.logged_on for channel in self._venue.channels.values()),
            markets={market: self._stop(market) for market in dict.fromkeys(feed.market for feed in feeds.values())},
            awaited=sorted({number for number, _ in self._unconfirmed()}),
        )
        return [state]

    async def instrument(self, symbol: str, batch: Batch) -> InstrumentDetail:
        feed = self._venue.feeds.by_symbol.get(symbol)
        if feed is None:
            raise OperatorError("unknown_instrument", f"{symbol} is not listed")
        instrument, picture = feed.instrument, _picture(feed)
        rules, (dynamic, static) = RULES[instrument.phase], insight.corridors_of(instrument)
        picture = picture._replace(bids=instrument.depth(Side.BUY, _LADDER), asks=instrument.depth(Side.SELL, _LADDER))
        return InstrumentDetail(
            **self._standing(feed, picture, _LADDER),
            clock=self._clock(),
            reference_price=format_price(instrument.reference_price),
            lot_size=instrument.listing.lot_size,
            order_types=[kind for kind in OrderType if kind in instrument.rulebook.order_types],
            book_is_public=rules.public_book,
            dynamic_corridor=_band(dynamic, instrument.reference_price),
            static_corridor=_band(static, instrument.static_reference_price),
            actions=[action for action in Action if Cause(action) in rules.leads],
            call=call_view(instrument),
            trades=[self._trade(symbol, trade) for trade in prices.latest_trades(picture)],
            chart=[
                (from_us(time_us), format_price(price), _band(dynamic, price), _band(static, static_reference))
                for time_us, price, static_reference in self._points(symbol, feed)
            ],
        )

    async def participants(self, batch: Batch) -> Participants:
        venue, desk, sessions = self._venue, SessionDesk(self._venue), []
        for comp_id, channel in venue.channels.items():
            trading = venue.roster.trading.get(comp_id)
            throttle = trading.throttle if trading and trading.throttle.per_second else None
            sessions.append(
                SessionRow(
                    **dict(await desk.session(comp_id, batch)),
                    throttle_used=None if throttle is None else throttle.used(batch.now.steady_us),
                    open_orders=0 if trading is None else len(trading.blotter.live),
                    killed=trading is not None and bool(venue.kills.killers(trading.member, kill.SESSION, comp_id)),
                    logon_failure=explain(channel.last_refusal),
                    partition=self._partition,
                )
            )
        suspended = {each.member for each in venue.kills.suspensions.values() if not each.trader}
        pending: dict[str, set[int]] = {}
        for number, change in self._unconfirmed():
            if isinstance(change, KillSwitched) and change.scope == kill.MEMBER:
                pending.setdefault(change.member, set()).add(number)
        members = [
            MemberRow(
                id=member,
                market_maker=settings.market_maker,
                open_orders=venue.tickets.open_orders(member),
                killed=bool(venue.kills.killers(member, kill.MEMBER, member)),
                suspended=member in suspended,
                pending=sorted(pending.get(member, ())),
            )
            for member, settings in venue.roster.members.items()
        ]
        return Participants(clock=self._clock(), sessions=sessions, members=members)

    async def ratios(self, batch: Batch) -> Ratios:
        rows = self._venue.watch.otr.rows(self._venue.markets.now_us)
        return Ratios(count=len(rows), rows=highest(rows))

    def _unconfirmed(self) -> list[tuple[int, KillSwitched | Suspended]]:
        """What was done here, with each partition that has yet to confirm it."""
        couriers, sharing = self._venue.couriers, self._venue.sharing
        return [
            (number, each.action)
            for number, courier in (couriers.by_id if couriers else {}).items()
            for each in sharing.directives.after(sharing.id, courier.acknowledged)
            if not isinstance(each.action, Placed)
        ]

    def _stop(self, market: str) -> Phase | None:
        stop = self._venue.listings.stopped.get(market)
        return None if stop is None else _STOPS[stop.action]

    def _clock(self) -> VenueTime:
        venue = self._venue
        speed = 1 / venue.clock.real_seconds(SECOND_US)
        return VenueTime(now=from_us(venue.markets.now_us), mode=venue.clock.mode, speed=speed, timezone=venue.zone.key)

    def _standing(self, feed: Feed, picture: Picture, depth: int) -> dict[str, Any]:
        ends_at_us = insight.phase_ends_at_us(feed.instrument, self._venue.markets.now_us)
        return prices.prices(feed.instrument.listing.symbol, picture, depth) | {
            "base_price": format_price(feed.instrument.base_price),
            "phase_ends_at": from_us(ends_at_us) if ends_at_us else None,
            "trend": [format_price(trade.event.price) for trade in prices.some_trades(picture, _TREND)],
            "partition": self._partition,
        }

    def _trade(self, symbol: str, trade: CountedTrade) -> TradeRow:
        event = trade.event
        buy, sell = self._venue.tickets.get(event.buy_id), self._venue.tickets.get(event.sell_id)
        return TradeRow(
            **prices.trade_fields(symbol, trade),
            aggressor=event.aggressor,
            buyer="" if buy is None else buy.member,  # a day's orders are forgotten at midnight
            seller="" if sell is None else sell.member,
            buy_order_id=event.buy_id,
            sell_order_id=event.sell_id,
        )

    def _points(self, symbol: str, feed: Feed) -> list[tuple[int, int, int]]:
        """`(time, price, static reference price)`, up to the present while the instrument's day lasts."""
        instrument, chart = feed.instrument, self._charts.pop(symbol, None)
        if chart is None or chart.trades is not feed.statistics.trades:
            chart = Chart(feed.statistics.trades)
        if len(self._charts) >= _KEPT_CHARTS:
            del self._charts[next(iter(self._charts))]
        self._charts[symbol] = chart
        chart.read_on()
        is_over = instrument.phase is Phase.CLOSED  # then the base price is already the next day's
        base_price = 0 if is_over else instrument.base_price
        points = [(each.time_us, each.price, each.auction_price or base_price) for each in chart.points]
        if chart.is_up_to_date and not is_over:
            points.append((self._venue.markets.now_us, instrument.reference_price, instrument.static_reference_price))
        return points


def fits(search: str, symbol: str, market: str) -> bool:
    word = search.strip().lower()
    return word in symbol.lower() or word in market.lower()


def highest(rows: list[OtrRow]) -> list[OtrView]:
    worst = nsmallest(_RATIOS, rows, key=lambda row: (not row.breach, -(row.otr_count or 0)))
    return [OtrView(**row._asdict()) for row in worst]


def _picture(feed: Feed) -> Picture:
    return take_picture(feed.instrument, feed.statistics, feed.market)


def _band(corridor: Corridor, reference: int) -> tuple[str, str] | None:
    band = insight.band(corridor, reference) if reference else None
    return None if band is None else (format_price(band[0]), format_price(band[1]))
