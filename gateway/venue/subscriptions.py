"""Requests for market data, statuses and the security list. A subscription ends with its connection."""

from collections.abc import Callable
from functools import partial
from typing import Final

from engine.events import Refused
from engine.orders import Side
from gateway.controls.allowance import Allowances
from gateway.data import messages
from gateway.data.view import ENTRY_TYPES, View, choose
from gateway.fix.codec import Message
from gateway.fix.timestamps import format_timestamp
from gateway.orders.directory import Directory
from gateway.orders.refusal import RefusalError
from gateway.orders.reports import business_reject, refusal_text
from gateway.orders.tickets import Tickets
from gateway.orders.values import check_length
from gateway.venue.batch import WORK_PER_TURN, Batch
from gateway.venue.channel import Channel
from gateway.venue.elsewhere import Elsewhere
from gateway.venue.feeds import Feed, Feeds
from gateway.venue.markets import Markets

REQUEST_TYPES: Final = frozenset({"V", "e", "g", "x"})
MAX_SUBSCRIPTIONS: Final = 10_000
MAX_FOR_ONE_SUBJECT: Final = 4  # or one session could multiply the cost of every order

_SUBJECT_ENTRIES: Final = 10  # what an instrument or a market counts as, beside its price levels
_SUBSCRIBE, _UNSUBSCRIBE = "1", "2"  # SubscriptionRequestType(263)
_ID_TAGS: Final = {"V": 262, "e": 324, "g": 335, "x": 320}
# MDReqRejReason(281), by refusal code.
_REASONS: Final = {
    "unknown_instrument": "0", "duplicate_request": "1", "too_many_subscriptions": "2", "depth": "5",
    "aggregated_book": "7", "entry_type": "8", "too_many_requests": "2", "wrong_partition": "0",
}  # fmt: skip


class _Subscription:
    def __init__(self) -> None:
        self.endings: dict[str, Callable[[], object]] = {}  # by symbol or market


class Subscriptions:
    def __init__(
        self, feeds: Feeds, markets: Markets, directory: Directory, tickets: Tickets, elsewhere: Elsewhere
    ) -> None:
        self._elsewhere = elsewhere
        self._feeds = feeds
        self._markets = markets
        self._directory = directory
        self._tickets = tickets
        self._open: dict[Channel, dict[tuple[str, str], _Subscription]] = {}  # by message type and request id
        self._counts: dict[Channel, dict[tuple[str, str], int]] = {}  # by message type and symbol or market
        self._allowances = Allowances(500_000, 50_000, "entries")

    def on_message(self, batch: Batch, channel: Channel, message: Message) -> None:
        if not self._allowances.of(channel.comp_id).is_spent(batch.now.steady_us):
            batch.work += self._work(message)
        batch.later(partial(self._answer, batch, channel, message))

    def end_all(self, channel: Channel) -> None:
        for key in list(self._open.get(channel, ())):
            self._end(channel, key)

    def forget(self, symbol: str) -> None:
        """The instrument is delisted, and its feed gone."""
        for channel, subscriptions in self._open.items():
            for key, subscription in list(subscriptions.items()):
                if key[0] != "g" and subscription.endings.pop(symbol, None) is not None:
                    self._counts[channel][key[0], symbol] -= 1
                    if not subscription.endings:
                        del subscriptions[key]

    def subscribers(self) -> list[Channel]:
        return [channel for channel, subscriptions in self._open.items() if subscriptions]

    def _work(self, message: Message) -> int:
        """Roughly, the entries that the answer will have."""
        if message.type != "V":
            return self._subjects(message)
        if message.get(263) == _UNSUBSCRIBE:
            return 1
        work = 0
        for fields in _instruments(message):
            try:
                instrument = self._feeds.by_symbol[self._directory.find(fields)].instrument
            except RefusalError:
                break
            work += sum([1 + len(instrument.depth(side, WORK_PER_TURN)) for side in Side])
            if work >= WORK_PER_TURN:  # the connection's turn is over in any case
                break
        return work

    def _subjects(self, message: Message) -> int:
        if _names_one(message):
            return 1
        return len(self._feeds.by_symbol) + (len(self._elsewhere.instruments) if message.type == "x" else 0)

    def _spend(self, batch: Batch, channel: Channel, subjects: int, levels: int = 0) -> None:
        self._allowances.of(channel.comp_id).spend(subjects * _SUBJECT_ENTRIES + levels, batch.now.steady_us)

    def _answer(self, batch: Batch, channel: Channel, message: Message) -> None:
        kind = message.type
        request_id = message.get(_ID_TAGS[kind])
        try:
            check_length(_ID_TAGS[kind], request_id)
            if kind == "x" or message.get(263) != _UNSUBSCRIBE:
                if problem := self._allowances.problem(channel.comp_id, batch.now.steady_us):
                    raise RefusalError("too_many_requests", problem)
                self._spend(batch, channel, 1 if kind == "V" else self._subjects(message))
            if kind == "x":
                self._list(batch, channel, message, request_id)
            elif message.get(263) == _UNSUBSCRIBE:
                if (kind, request_id) not in self._open.get(channel, ()):
                    raise RefusalError("unknown_request", f"there is no subscription {request_id}")
                self._feeds.flush(batch)
                self._end(channel, (kind, request_id))
            elif kind == "V":
                self._market_data(batch, channel, message, request_id)
            elif kind == "e":
                self._security_status(batch, channel, message, request_id)
            else:
                self._session_status(batch, channel, message, request_id)
        except RefusalError as refusal:
            self._refuse(batch, channel, message, request_id, refusal.event)

    def _market_data(self, batch: Batch, channel: Channel, message: Message, request_id: str) -> None:
        types = frozenset([each[269] for each in message.entries(269)])
        depth = int(message.get(264) or "0")
        if not types or not types <= ENTRY_TYPES:
            raise RefusalError("entry_type", f"give MDEntryType(269) from among {' '.join(sorted(ENTRY_TYPES))}")
        if depth < 0:
            raise RefusalError("depth", f"MarketDepth(264) {depth} is below 0")
        if message.get(266) == "N":
            raise RefusalError("aggregated_book", "the book is published by price level only")
        feeds = {symbol: self._feeds.by_symbol[symbol] for symbol in map(self._directory.find, _instruments(message))}
        choice, subscriber = choose(depth, types, channel.dialect), (channel, request_id)
        subscription = self._begin(channel, message, request_id, list(feeds))
        self._spend(batch, channel, len(feeds) - 1)
        for symbol, feed in feeds.items():
            if subscription is None:
                entries = View(feed.instrument, feed.statistics, choice).snapshot()
                feed.send_snapshot(batch, subscriber, entries)
                self._spend(batch, channel, 0, len(entries))
            else:
                feed.subscribe(batch, subscriber, choice, message.has(265) and int(message.get(265)) == 0)
                subscription.endings[symbol] = partial(feed.unsubscribe, subscriber, choice)
                self._spend(batch, channel, 0, sum([len(feed.instrument.depth(side, depth or None)) for side in Side]))

    def _security_status(self, batch: Batch, channel: Channel, message: Message, request_id: str) -> None:
        feeds, time = self._named_or_all(message), format_timestamp(self._markets.now_us)
        if not feeds:
            raise RefusalError("unknown_instrument", "no instrument is listed")
        subscription = self._begin(channel, message, request_id, list(feeds))
        for symbol, feed in feeds.items():
            channel.send(
                batch, "f", messages.security_status(request_id, feed.fields, feed.statistics.phase, False, time)
            )
            if subscription is not None:
                feed.status_subscribers[channel, request_id] = None
                subscription.endings[symbol] = partial(feed.status_subscribers.pop, (channel, request_id))

    def _session_status(self, batch: Batch, channel: Channel, message: Message, request_id: str) -> None:
        if problem := self._elsewhere.market_problem(message.get(336)):
            raise RefusalError("wrong_partition", problem)
        markets = [each for each in self._named_markets(message) if not self._elsewhere.market_problem(each)]
        subscription = self._begin(channel, message, request_id, markets)
        for market in markets:
            status, subscribers = self._feeds.market_status(market), self._feeds.market_subscribers[market]
            channel.send(batch, "h", messages.session_status(request_id, market, status, False))
            if subscription is not None:
                subscribers[channel, request_id] = status
                subscription.endings[market] = partial(subscribers.pop, (channel, request_id))

    def _list(self, batch: Batch, channel: Channel, message: Message, request_id: str) -> None:
        scope = int(message.get(559))
        if scope not in (0, 3, 4):  # by symbol, by market, or all
            raise RefusalError("unsupported", f"SecurityListRequestType(559) {scope}")
        feeds, others = self._feeds.by_symbol, self._elsewhere.instruments
        if _names_one(message):
            named = self._directory.find_elsewhere(message.fields)
            feeds, others = ({}, self._elsewhere.named(named[0])) if named else (self._named_or_all(message), {})
        markets, extensions = set(self._named_markets(message)), channel.dialect.extensions
        places = {number: messages.whereabouts(each, extensions) for number, each in self._elsewhere.partitions.items()}
        here = places.get(self._elsewhere.own, "")
        found = [
            messages.security(each.fields, each.instrument, each.market, here)
            for each in feeds.values()
            if each.market in markets
        ]
        found += [
            messages.security_elsewhere(each, places[partition])
            for (partition, symbol), each in others.items()
            if each.market in markets and symbol not in feeds and self._elsewhere.partition_of(symbol) == partition
        ]
        for body in messages.security_list(request_id, self._tickets.new_id(), found, 0 if found else 2):
            channel.send(batch, "y", body)

    def _named_or_all(self, message: Message) -> dict[str, Feed]:
        if message.get(55) in ("", "[N/A]") and not message.get(48):
            return self._feeds.by_symbol
        symbol = self._directory.named_in(message)
        return {symbol: self._feeds.by_symbol[symbol]}

    def _named_markets(self, message: Message) -> list[str]:
        market, known = message.get(336), self._feeds.market_subscribers
        if market in known:
            return [market]
        if market not in ("", "1") or not known:  # 1 is FIX 5.0's word for the day's session
            raise RefusalError("unknown_market", f"{market[:50]} is not a market")
        return list(known)

    def _begin(self, channel: Channel, message: Message, request_id: str, subjects: list[str]) -> _Subscription | None:
        """None for a request that wants no updates."""
        if message.get(263) != _SUBSCRIBE:
            return None
        kind = message.type
        subscriptions, counts = self._open.setdefault(channel, {}), self._counts.setdefault(channel, {})
        if (kind, request_id) in subscriptions:
            raise RefusalError("duplicate_request", f"there is already a subscription {request_id}")
        if len(subscriptions) >= MAX_SUBSCRIPTIONS:
            raise RefusalError("too_many_subscriptions", f"a session has {MAX_SUBSCRIPTIONS} at most")
        for subject in subjects:
            if counts.get((kind, subject), 0) >= MAX_FOR_ONE_SUBJECT:
                raise RefusalError(
                    "too_many_subscriptions", f"a session has {MAX_FOR_ONE_SUBJECT} for {subject} at most"
                )
        for subject in subjects:
            counts[kind, subject] = counts.get((kind, subject), 0) + 1
        subscription = subscriptions[kind, request_id] = _Subscription()
        return subscription

    def _end(self, channel: Channel, key: tuple[str, str]) -> None:
        for subject, end in self._open[channel].pop(key).endings.items():
            self._counts[channel][key[0], subject] -= 1
            end()

    def _refuse(self, batch: Batch, channel: Channel, message: Message, request_id: str, refusal: Refused) -> None:
        batch.refusals.append(refusal.code)
        if message.type == "V":
            reason = f"281={_REASONS[refusal.code]}\x01" if refusal.code in _REASONS else ""
            channel.send(batch, "Y", f"262={request_id}\x01{reason}{refusal_text(refusal)}")
        elif message.type == "e":
            channel.send(batch, "f", messages.no_security_status(request_id, message.get(55), refusal))
        elif message.type == "g":
            channel.send(batch, "h", messages.no_session_status(request_id, message.get(336), refusal))
        else:
            result = 2 if refusal.code.startswith("unknown_") else 1
            if refusal.code == "too_many_requests":  # a SecurityList has no Text outside its instruments
                channel.reply(batch, message, "j", business_reject(message, refusal))
            else:
                channel.send(batch, "y", messages.security_list(request_id, self._tickets.new_id(), [], result)[0])


def _names_one(message: Message) -> bool:
    """Whether a status or list request is answered without going through every instrument."""
    is_by_symbol = message.type == "e" or (message.type == "x" and int(message.get(559)) == 0)
    return is_by_symbol and (message.get(55) not in ("", "[N/A]") or message.has(48))


def _instruments(message: Message) -> list[dict[int, str]]:
    return message.entries(55) or [message.fields]
