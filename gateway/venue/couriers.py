"""Carries directives between this partition and each other one, and never holds up a turn.

A courier calls as soon as its partition lacks something of this one's, and tries until it has it. Otherwise it calls
now and then. Every answer brings whatever this partition lacks, of any origin, so a kill outlives its origin.
"""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from functools import partial

import structlog
from msgspec import DecodeError, json

from gateway.errors import ParkettError
from gateway.journal.records import Directive
from gateway.peers import Peer, PeerDownError, Peers
from gateway.settings.venue import InstrumentSettings
from gateway.venue import exchange
from gateway.venue.batch import Batch
from gateway.venue.elsewhere import names_of
from gateway.venue.exchange import Answer, Call
from gateway.venue.listings import Listings
from gateway.venue.pipeline import Pipeline, StoppingError
from gateway.venue.sharing import Confirmation, Sharing

log = structlog.get_logger()

_FIRST_RETRY_S, _LAST_RETRY_S = 0.05, 1.0
_CALL_S = 5
_STARTING_CALL_S = 3  # a standby that takes over waits this long for a partition that hangs
_CONFIRMATION_S = 12  # time for a call to a primary that hangs, and then to its standby


class Courier:
    def __init__(self, peer: Peer) -> None:
        self.peer = peer
        self.problem: str | None = "it has not been called yet"
        self.acknowledged = 0  # the highest of this partition's numbers that it has
        self.failed_with = 0  # the highest that there was at the last call that failed
        self.has_news = asyncio.Event()
        self.has_compared = False  # its symbols with this partition's, since it was last out of reach
        self._logged: str | None = None

    async def send(self, call: Call, timeout_s: float) -> Answer | None:
        """None if it cannot be reached."""
        call.wants_symbols = not self.has_compared
        try:
            response = await self.peer.request("POST", exchange.PATH, content=json.encode(call), timeout=timeout_s)
            if response.status_code != 200:
                raise PeerDownError(f"partition {self.peer.id} answers {response.status_code}: {response.text[:200]}")
            answer = json.decode(response.content, type=Answer)
        except PeerDownError as error:
            self._note(str(error))
        except DecodeError as error:
            self._note(f"the answer of partition {self.peer.id} cannot be read: {error}")
        else:
            self._note(None)
            self.acknowledged = answer.seen.get(call.caller, 0)
            return answer
        return None

    def _note(self, problem: str | None) -> None:
        self.problem, self.has_compared = problem, problem is None
        if problem is None and self._logged is not None:
            log.info("partition_reached", partition=self.peer.id)
        elif problem is not None and problem != self._logged:
            log.warning("partition_unreachable", partition=self.peer.id, reason=problem)
        self._logged = problem


class Couriers:
    def __init__(self, peers: Peers, sharing: Sharing, listings: Listings, pipeline: Pipeline) -> None:
        self.by_id = {number: Courier(peer) for number, peer in sorted(peers.by_id.items())}
        self._sharing = sharing
        self._listings = listings
        self._pipeline = pipeline
        self._progress = asyncio.Event()
        self._listing = asyncio.Lock()
        sharing.on_news = self._wake

    async def catch_up(self, waits_for_all: bool) -> list[Directive]:
        """Before the first turn: all that the others have and this partition lacks."""
        fetched = await asyncio.gather(*[self._fetch(each, waits_for_all) for each in self.by_id.values()])
        # As they were made, as nearly as the clocks tell. Each origin's own order is what matters.
        return sorted([each for found in fetched for each in found], key=lambda each: each.number)

    async def run(self) -> None:
        """Until the venue stops."""
        async with asyncio.TaskGroup() as group:
            for place, courier in enumerate(self.by_id.values(), 1):
                group.create_task(self._carry(courier, place))

    async def confirmed(self, confirmation: Confirmation) -> None:
        """Until each partition has carried it out, or has failed to answer."""

        def is_settled() -> bool:
            return all(self.by_id[each].failed_with >= confirmation.number for each in confirmation.pending)

        try:
            await self._until(is_settled)
        finally:
            del self._sharing.confirmations[confirmation.number]

    @contextlib.asynccontextmanager
    async def reserving(self, instruments: list[InstrumentSettings]) -> AsyncIterator[None]:
        """Within it, every other partition's listings are known, and none can list these names.

        Each reserves first and asks second, so of two that list a name at once, at least one hears of the other.
        Raises PeerDownError, or ValueError for a name that another is listing.
        """
        async with self._listing:
            reserved = self._sharing.reserved = {name for each in instruments for name in names_of(each)}
            try:
                answers = await asyncio.gather(*[self._exchange_all(each) for each in self.by_id.values()])
                for courier, answer in zip(self.by_id.values(), answers, strict=True):
                    if answer is None:
                        raise PeerDownError(courier.problem or f"partition {courier.peer.id} did not answer")
                    for key, value in sorted(reserved.intersection(answer.reserved)):
                        raise ValueError(f"partition {courier.peer.id} is listing the {key} {value} at this moment")
                yield
            finally:
                self._sharing.reserved = set()

    def _wake(self) -> None:
        for courier in self.by_id.values():
            courier.has_news.set()

    async def _until(self, condition: Callable[[], bool]) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_CONFIRMATION_S):
                while not condition():
                    await self._progress.wait()

    async def _fetch(self, courier: Courier, must_hear: bool) -> list[Directive]:
        seen, found, pause_s = self._sharing.directives.seen(), list[Directive](), _FIRST_RETRY_S
        while True:
            answer = await courier.send(Call(self._sharing.id, courier.peer.id, seen), _STARTING_CALL_S)
            if answer is None:
                if not must_hear:
                    return found
                await asyncio.sleep(pause_s)
                pause_s = min(2 * pause_s, _LAST_RETRY_S)
                continue
            for symbol in self._listed_twice(answer):
                raise ParkettError(
                    f"{symbol} is still listed on partition {courier.peer.id}; "
                    "first restart that one with this configuration, or delist it there"
                )
            found += answer.directives
            seen |= {each.origin: each.number for each in answer.directives}
            if not _is_ahead(answer, seen):
                return found

    async def _carry(self, courier: Courier, place: int) -> None:
        """When idle, the couriers together make about one call a second."""
        idle_s, pause_s = place, _FIRST_RETRY_S
        with contextlib.suppress(StoppingError):
            while True:
                is_wanted = self._is_wanted(courier)
                if not is_wanted or courier.problem is not None:
                    with contextlib.suppress(TimeoutError):
                        async with asyncio.timeout(pause_s if is_wanted else idle_s):
                            await courier.has_news.wait()
                courier.has_news.clear()
                answer = await self._exchange_all(courier)
                if answer is not None and self._is_wanted(courier) and not courier.has_news.is_set():
                    await asyncio.sleep(_FIRST_RETRY_S)  # it is starting, and takes nothing yet
                idle_s = len(self.by_id)
                pause_s = min(2 * pause_s, _LAST_RETRY_S) if answer is None else _FIRST_RETRY_S

    def _is_wanted(self, courier: Courier) -> bool:
        sharing = self._sharing
        is_awaited = any(courier.peer.id in each.pending for each in sharing.confirmations.values())
        return is_awaited or courier.acknowledged < sharing.directives.highest(sharing.id)

    async def _exchange_all(self, courier: Courier) -> Answer | None:
        """The last answer, once this partition has all that the other has."""
        while (answer := await self._exchange(courier)) and _is_ahead(answer, self._sharing.directives.seen()):
            pass
        return answer

    async def _exchange(self, courier: Courier) -> Answer | None:
        sharing = self._sharing

        async def make_call(batch: Batch) -> Call:
            """In a turn, so that nothing leaves before it is journalled."""
            return sharing.call(courier.peer.id, courier.acknowledged)

        call = await self._pipeline.perform(make_call)
        call.wants_reserved = bool(sharing.reserved)
        answer = await courier.send(call, _CALL_S)
        if answer is None:
            courier.failed_with = call.seen.get(sharing.id, 0)
        else:
            for symbol in self._listed_twice(answer):
                log.error("listed_twice", symbol=symbol, partition=courier.peer.id)
            if answer.directives or answer.tallies:
                await self._pipeline.perform(partial(sharing.hear_answer, courier.peer.id, answer))
        self._progress.set()
        self._progress.clear()
        return answer

    def _listed_twice(self, answer: Answer) -> list[str]:
        return [each for each in answer.symbols if each in self._listings.instruments]


def _is_ahead(answer: Answer, seen: dict[int, int]) -> bool:
    return bool(answer.directives) and any(number > seen.get(origin, 0) for origin, number in answer.seen.items())
