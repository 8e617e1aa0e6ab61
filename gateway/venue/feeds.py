"""Publishes market data to its subscribers.

Each trade and each change of phase goes out. Changes to a book are gathered over a turn, and encoded once for all
the subscribers that made the same choice.
"""

from engine.events import Busted, Event, PhaseChanged, Refused, Traded
from engine.instrument import Instrument
from engine.orders import Side
from gateway.data import messages
from gateway.data.statistics import Statistics
from gateway.data.view import TRADE, Choice, View, busted_trade, negotiated_trade
from gateway.fix.timestamps import format_timestamp
from gateway.journal.records import Outcome
from gateway.orders.directory import Directory
from gateway.orders.reports import refusal_text
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel

Subscriber = tuple[Channel, str]  # with its request's id


class Audience:
    def __init__(self, view: View) -> None:
        self.view = view
        self.subscribers: dict[Subscriber, bool] = {}  # whether it wants a whole snapshot each time


class Feed:
    """One instrument's."""

    def __init__(self, instrument: Instrument, market: str, fields: str) -> None:
        self.instrument = instrument
        self.market = market
        self.fields = fields  # those that name it
        self.statistics = Statistics()
        self.audiences: dict[Choice, Audience] = {}
        self.is_watched = False  # it has an audience; most have none, and their orders need not look
        self.status_subscribers: dict[Subscriber, None] = {}
        self.trades: list[tuple[Traded, int]] = []  # not yet published
        self.changed_at_us = 0

    def send_snapshot(self, batch: Batch, subscriber: Subscriber, entries: list[str]) -> None:
        channel, request_id = subscriber
        time = f"779={format_timestamp(self.changed_at_us)}\x01" if channel.dialect.dates_snapshots else ""
        channel.send(batch, "W", f"262={request_id}\x01{self.fields}{time}268={len(entries)}\x01{''.join(entries)}")

    def subscribe(self, batch: Batch, subscriber: Subscriber, choice: Choice, wants_snapshots: bool) -> None:
        self.flush(batch)
        audience = self.audiences.get(choice)
        if audience is None:
            audience = self.audiences[choice] = Audience(View(self.instrument, self.statistics, choice))
        audience.subscribers[subscriber], self.is_watched = wants_snapshots, True
        self.send_snapshot(batch, subscriber, audience.view.snapshot())

    def unsubscribe(self, subscriber: Subscriber, choice: Choice) -> None:
        audience = self.audiences[choice]
        del audience.subscribers[subscriber]
        if not audience.subscribers:
            del self.audiences[choice]
        if not self.audiences:
            self.is_watched = False
            self.instrument.forget_depth_changes()
            self.trades.clear()

    def flush(self, batch: Batch, notice: str = "") -> None:
        """`notice` is one more entry, for those who take trades."""
        trades, self.trades = self.trades, []
        touched = {side: self.instrument.depth_changes(side) for side in (Side.BUY, Side.SELL)}
        for choice, audience in self.audiences.items():
            entries = audience.view.update(trades, touched)
            if notice and TRADE in choice.types:
                entries.append(notice)
            if not entries:
                continue
            update = f"268={len(entries)}\x01{''.join(entries)}"
            snapshot = audience.view.snapshot() if any(audience.subscribers.values()) else []
            for subscriber, wants_snapshots in audience.subscribers.items():
                if wants_snapshots:
                    self.send_snapshot(batch, subscriber, snapshot)
                else:
                    subscriber[0].send(batch, "X", f"262={subscriber[1]}\x01{update}")


class Feeds:
    def __init__(self, markets: list[str], directory: Directory) -> None:
        self.by_symbol: dict[str, Feed] = {}
        self.market_subscribers: dict[str, dict[Subscriber, str]] = {market: {} for market in markets}  # last status
        self._directory = directory
        self._notices: list[tuple[Feed, str]] = []
        self._stale: dict[str, Feed] = {}
        self._stale_markets: dict[str, None] = {}

    def add(self, instrument: Instrument, market: str) -> None:
        symbol = instrument.listing.symbol
        self.by_symbol[symbol] = Feed(instrument, market, self._directory.fields(symbol))

    def withdraw(self, batch: Batch, symbol: str) -> None:
        """Tell its subscribers that an instrument is being delisted."""
        feed, refusal = self.by_symbol.pop(symbol), Refused("delisted", f"{symbol} is no longer listed")
        for channel, request_id in feed.status_subscribers:
            channel.send(batch, "f", messages.no_security_status(request_id, symbol, refusal))
        for audience in feed.audiences.values():
            for channel, request_id in audience.subscribers:
                channel.send(batch, "Y", f"262={request_id}\x01281=0\x01{refusal_text(refusal)}")
        self._stale_markets[feed.market] = None

    def recover(self, outcome: Outcome) -> None:
        feed = self.by_symbol.get(outcome.symbol)
        if feed is not None:
            feed.changed_at_us = outcome.time_us
            for event in outcome.events:
                feed.statistics.apply(event, outcome.time_us)

    def note(self, batch: Batch, feed: Feed, symbol: str, time_us: int, events: list[Event] | None) -> None:
        """`events` may be left out where orders have only come and gone."""
        feed.changed_at_us = time_us
        if feed.is_watched:
            self._stale[symbol] = feed
        if events is None:
            return
        for event in events:
            feed.statistics.apply(event, time_us)
            if type(event) is Traded and feed.is_watched:
                feed.trades.append((event, time_us))
            elif type(event) is Busted and feed.is_watched:
                feed.flush(batch, busted_trade(symbol, event, time_us))
            elif type(event) is PhaseChanged:
                self._stale_markets[feed.market] = None
                for channel, request_id in feed.status_subscribers:
                    body = messages.security_status(
                        request_id, feed.fields, event.phase, True, format_timestamp(time_us)
                    )
                    channel.send(batch, "f", body)

    def negotiated(self, batch: Batch, symbol: str, trade_id: str, price: int, quantity: int, time_us: int) -> None:
        feed = self.by_symbol[symbol]
        if feed.is_watched:
            self._notices.append((feed, negotiated_trade(symbol, trade_id, price, quantity, time_us)))

    def flush(self, batch: Batch) -> None:
        if not (self._notices or self._stale or self._stale_markets):
            return
        notices, self._notices = self._notices, []
        for feed, notice in notices:
            if feed.is_watched:
                feed.flush(batch, notice)
        stale, self._stale = self._stale, {}
        for feed in stale.values():
            if feed.is_watched:
                feed.flush(batch)
        markets, self._stale_markets = self._stale_markets, {}
        for market in markets:
            subscribers = self.market_subscribers[market]
            status = self.market_status(market) if subscribers else ""
            for (channel, request_id), last_status in subscribers.items():
                if status != last_status:
                    subscribers[channel, request_id] = status
                    channel.send(batch, "h", messages.session_status(request_id, market, status, True))

    def market_status(self, market: str) -> str:
        return messages.market_status([feed.statistics for feed in self.by_symbol.values() if feed.market == market])
