"""The throttle at work: it admits a request, queues it, or refuses it."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Final

from engine.events import Refused
from gateway.controls.throttle import WINDOW_US, MarketThrottles, Throttle
from gateway.fix.codec import Decoder, Message
from gateway.journal.records import Held, Released
from gateway.orders import reports
from gateway.orders.directory import Directory
from gateway.orders.refusal import RefusalError
from gateway.orders.tickets import Tickets
from gateway.venue.batch import WORK_PER_TURN, Batch
from gateway.venue.channel import Channel
from gateway.venue.trading_session import TradingSession

ENQUIRIES: Final = frozenset({"H", "AF"})  # they do not count, but wait for the requests that they may ask about
_THROTTLED_BYTES: Final = {"D": 2048, "F": 2048, "G": 2048, "S": 2048, "Z": 2048, "AE": 2048, "i": 65_536}
_QUEUE_BYTES: Final = 4_000_000
_BYTES_FOR_A_PLACE: Final = 512  # so that a long queue of ordinary requests is never short of bytes


def reject(batch: Batch, channel: Channel, message: Message, refusal: Refused) -> None:
    batch.refusals.append(refusal.code)
    batch.later(partial(channel.reply, batch, message, "j", reports.business_reject(message, refusal)))


def _throttled_bytes(message: Message) -> int:
    return min(len(message.raw), _THROTTLED_BYTES.get(message.type, 0))


class Gate:
    def __init__(self, tickets: Tickets, directory: Directory, log_out: Callable[[Channel, str], None]) -> None:
        self.markets = MarketThrottles()
        self.waiting: dict[str, TradingSession] = {}  # those with a queue, the longest unserved first
        self._tickets = tickets
        self._directory = directory
        self._log_out = log_out
        self._left_over: dict[int, Held] = {}
        self._queued_bytes: dict[str, int] = {}

    def admit(self, batch: Batch, session: TradingSession, message: Message) -> bool:
        """If not, the request is queued or has been answered."""
        if session.queue:
            full: Throttle | None = None
        else:
            full = self._pass(batch, session, message)
            if full is None:
                session.channel.throttled_bytes += _throttled_bytes(message)
                return True
        comp_id, max_bytes = session.channel.comp_id, max(_QUEUE_BYTES, session.queue_size * _BYTES_FOR_A_PLACE)
        queued_bytes = (self._queued_bytes[comp_id] if session.queue else 0) + len(message.raw)
        if queued_bytes > max_bytes:
            self._refuse(batch, session, message, f"more than {max_bytes} bytes of requests would be waiting")
        elif len(session.queue) < session.queue_size:
            self._queued_bytes[comp_id] = queued_bytes
            number = self._tickets.new_id()
            batch.entries.append(Held(comp_id, number, message.masked()))
            session.queue.append((number, message))
            session.channel.throttled_bytes += _throttled_bytes(message)
            batch.queued += 1
            self.waiting[comp_id] = session
        elif full is None:
            self._refuse(batch, session, message, f"{session.queue_size} requests are already waiting")
        else:
            self._refuse(batch, session, message, f"more than {full.per_second} requests in a second{full.whose}")
        return False

    def release(self, batch: Batch, dispatch: Callable[[Batch, TradingSession, Message], None]) -> None:
        """Sessions take turns, so that none can keep a shared throttle to itself."""
        turns, limit = deque(self.waiting.values()), batch.work + WORK_PER_TURN
        while turns and batch.work < limit:
            session = turns.popleft()
            number, message = session.queue[0]
            if self._pass(batch, session, message) is None:
                comp_id = session.channel.comp_id
                session.queue.popleft()
                self._queued_bytes[comp_id] -= len(message.raw)
                del self.waiting[comp_id]
                if session.queue:
                    self.waiting[comp_id] = session
                    turns.append(session)
                batch.work += 1
                batch.entries.append(Released(comp_id, number))
                dispatch(batch, session, message)

    def pull(self, batch: Batch, session: TradingSession, is_wanted: Callable[[Message], bool]) -> list[Message]:
        """Take these requests out of the queue. The caller answers them."""
        pulled: list[Message] = []
        batch.work += len(session.queue)
        for _ in range(len(session.queue)):
            number, message = session.queue.popleft()
            if is_wanted(message):
                batch.entries.append(Released(session.channel.comp_id, number))
                self._queued_bytes[session.channel.comp_id] -= len(message.raw)
                session.channel.throttled_bytes -= _throttled_bytes(message)  # it never passed, so it is traffic
                pulled.append(message)
            else:
                session.queue.append((number, message))
        if not session.queue:
            self.waiting.pop(session.channel.comp_id, None)
        return pulled

    def recover(self, entry: Held | Released) -> None:
        if isinstance(entry, Held):
            self._left_over[entry.number] = entry
        else:
            self._left_over.pop(entry.number, None)

    def held(self) -> list[Held]:
        queued = [
            Held(comp_id, number, message.masked())
            for comp_id, session in self.waiting.items()
            for number, message in session.queue
        ]
        return sorted([*self._left_over.values(), *queued], key=lambda each: each.number)

    def answer_left_over(self, batch: Batch, channels: dict[str, Channel]) -> None:
        """After a restart the market may have moved far, so what was still queued is refused."""
        for number, held in self._left_over.items():
            batch.entries.append(Released(held.session, number))
            decoder = Decoder()
            decoder.feed(held.message)
            message = decoder.next()
            if isinstance(message, Message) and held.session in channels:
                refusal = Refused("restarted", "the request was still in the throttle's queue, and has had no effect")
                reject(batch, channels[held.session], message, refusal)
        self._left_over = {}

    def symbols_of(self, session: TradingSession, message: Message) -> list[str]:
        """Those that are listed."""
        if message.type in ("F", "G"):
            ticket = self._tickets.named(session.channel.comp_id, message.get(41), message.get(37))
            if ticket is not None and ticket.is_live:
                return [ticket.symbol]
        symbols: list[str] = []
        groups = message.entries(299) if message.type == "i" else message.entries(55) if message.type == "Z" else []
        for fields in groups or [message.fields]:
            try:
                symbols.append(self._directory.find(fields))
            except RefusalError:
                continue
        return symbols

    def _pass(self, batch: Batch, session: TradingSession, message: Message) -> Throttle | None:
        """Count the request in every throttle that covers it, or in none. Returns one that is full."""
        if message.type in ENQUIRIES:
            return None
        throttles, now_us = session.throttles, batch.now.steady_us
        if self.markets.are_on:
            for market in {self._directory.market_of(symbol) for symbol in self.symbols_of(session, message)}:
                throttles = throttles + self.markets.of(market, session.member)
        for throttle in throttles:
            if throttle.is_full(now_us):
                return throttle
        for throttle in throttles:
            throttle.count(now_us)
        return None

    def _refuse(self, batch: Batch, session: TradingSession, message: Message, detail: str) -> None:
        reject(batch, session.channel, message, Refused("throttled", detail))
        now_us, seconds = batch.now.steady_us, session.disconnect_after_s
        if now_us - session.last_throttled_us > WINDOW_US:
            session.throttled_since_us = now_us
        session.last_throttled_us = now_us
        if seconds and now_us - session.throttled_since_us >= seconds * WINDOW_US:
            session.throttled_since_us = now_us
            self._log_out(session.channel, f"throttled: requests were refused in each of {seconds} seconds")
