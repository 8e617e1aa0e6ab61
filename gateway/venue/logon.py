"""Who may log on, and whether their sequence numbers start again."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import takewhile
from typing import Final

from gateway.controls.access import Backoff
from gateway.fix.codec import Message
from gateway.fix.session import Now, clock_problem, logon_problem
from gateway.venue.channel import Channel
from gateway.venue.link import Link

_DAY_US: Final = 86_400_000_000
# A client that reconnects at once can overtake the end of its old connection, so its Logon waits a little.
_HANDOVER_US: Final = 1_000_000


class LogonRefusedError(Exception):
    """`answer`: the client gets a Logout with the reason. Otherwise FIX asks for silence, and only the log has it."""

    def __init__(self, reason: str, answer: bool = False) -> None:
        super().__init__(reason)
        self.reason = reason
        self.answer = answer


class Attempt:
    """A Logon, which may have to wait before it is answered."""

    def __init__(self, message: Message, link: Link, channel: Channel, due_us: int, has_failed: bool) -> None:
        self.message = message
        self.link = link
        self.channel = channel
        self.origin = (link.address, channel.comp_id)
        self.due_us = due_us  # the end of its back-off
        self.has_failed = has_failed
        self.hashing: asyncio.Future[bool] | None = None
        self.authenticated_at_us = 0


class Doorkeeper:
    def __init__(self, venue_id: str, channels: dict[str, Channel], daily_reset_us: int) -> None:
        """`daily_reset_us` is the time of day, UTC."""
        self.venue_id = venue_id
        self.channels = channels
        self._daily_reset_us = daily_reset_us
        self._backoff = Backoff()
        # For each address and session, one password is hashed at a time, and the other Logons queue.
        self._hashing: set[tuple[str, str]] = set()
        self._queues: dict[tuple[str, str], dict[Attempt, None]] = {}
        # An address that has failed, or has a hash under way, queues for the second thread: it holds up no others.
        self._hashers = [ThreadPoolExecutor(1, "password") for _ in range(2)]

    def begin(self, message: Message, link: Link, now: Now) -> Attempt:
        """Find the session that this first message is for. Here and in `admits`, a refusal changes no session."""
        sender, target = message.get(49), message.get(56)
        if message.type != "A":
            msg_type = "".join(takewhile(str.isalnum, message.type[:20]))  # other fields may have run into it
            raise LogonRefusedError(f"not_a_logon: the first message has MsgType {msg_type!a}")
        if sender == self.venue_id and target in self.channels:
            raise LogonRefusedError(f"comp_id: they are swapped; send SenderCompID {target} and TargetCompID {sender}")
        if target != self.venue_id:
            raise LogonRefusedError(f"comp_id: TargetCompID {target[:50]!a} is not {self.venue_id}")
        channel = self.channels.get(sender)
        if channel is None:
            raise LogonRefusedError(f"comp_id: SenderCompID {sender[:50]!a} is not a configured session")
        if problem := channel.access.peer_problem(link.address, link.certificate_names):
            raise LogonRefusedError(problem)
        if message.get(8) != channel.dialect.begin_string:
            raise LogonRefusedError(
                f"begin_string: {sender} speaks {channel.dialect.begin_string}, not {message.get(8)!a}"
            )
        if problem := channel.dialect.logon_problem(message):
            raise LogonRefusedError(f"application_version: {problem}")
        if problem := clock_problem(message, now):
            raise LogonRefusedError(f"sending_time: {problem}")
        has_failed = self._backoff.failures(link.address, sender, now.steady_us) > 0
        return Attempt(message, link, channel, self._backoff.arrive(link.address, sender, now.steady_us), has_failed)

    def admits(self, attempt: Attempt, now: Now) -> bool:
        """False while it must wait: for its back-off, for its password's hash, or for an old connection to end."""
        channel = attempt.channel
        if self.channels.get(channel.comp_id) is not channel:
            raise LogonRefusedError(f"comp_id: the session {channel.comp_id} was removed while its Logon waited")
        if not attempt.authenticated_at_us:
            if not self._authenticate(attempt, now):
                return False
            if problem := logon_problem(attempt.message, channel.validator):
                raise LogonRefusedError(problem, True)
            attempt.authenticated_at_us = now.steady_us
        if channel.logged_on and now.steady_us - attempt.authenticated_at_us >= _HANDOVER_US:
            raise LogonRefusedError(f"already_logged_on: {channel.comp_id} has another connection")
        return not channel.logged_on

    def abandon(self, attempt: Attempt) -> None:
        """Its connection is being closed."""
        self._leave_queue(attempt)
        if attempt.hashing is not None:
            attempt.hashing.cancel()

    def _authenticate(self, attempt: Attempt, now: Now) -> bool:
        channel, address = attempt.channel, attempt.link.address
        password = channel.dialect.password(attempt.message).encode("latin-1")
        if attempt.hashing is None:
            if now.steady_us < attempt.due_us:
                return False
            is_right = channel.access.check_quickly(password)
            if is_right is None:
                self._queue_for_hash(attempt, password)
                return False
            self._leave_queue(attempt)
        elif attempt.hashing.done():
            is_right = attempt.hashing.result()
        else:
            return False
        if not is_right:
            raise LogonRefusedError(
                f"password: {channel.dialect.password_field} is {'wrong' if password else 'missing'}", True
            )
        self._backoff.succeed(address, channel.comp_id)
        return True

    def _queue_for_hash(self, attempt: Attempt, password: bytes) -> None:
        self._queues.setdefault(attempt.origin, {})[attempt] = None
        if attempt.origin not in self._hashing and self._next_in_queue(attempt.origin) is attempt:
            is_busy = any(attempt.link.address == address for address, _ in self._hashing)
            hasher = self._hashers[attempt.has_failed or is_busy]
            self._hashing.add(attempt.origin)
            self._leave_queue(attempt)
            attempt.hashing = asyncio.wrap_future(hasher.submit(attempt.channel.access.check_slowly, password))
            attempt.hashing.add_done_callback(partial(self._hashed, attempt))

    def _next_in_queue(self, origin: tuple[str, str]) -> Attempt | None:
        """Those who have hung up come last, so that guesses sent and left are no queue for the rightful client."""
        queue = self._queues.get(origin, {})
        return next((each for each in queue if not each.link.ended), None) or next(iter(queue), None)

    def _leave_queue(self, attempt: Attempt) -> None:
        queue = self._queues.get(attempt.origin, {})
        if attempt in queue:
            del queue[attempt]
            if not queue:
                del self._queues[attempt.origin]
            self._call_next(attempt.origin)

    def _hashed(self, attempt: Attempt, _: asyncio.Future[bool]) -> None:
        self._hashing.remove(attempt.origin)
        attempt.link.wake()
        self._call_next(attempt.origin)

    def _call_next(self, origin: tuple[str, str]) -> None:
        if origin not in self._hashing and (waiting := self._next_in_queue(origin)) is not None:
            waiting.link.wake()

    def resets(self, channel: Channel, logon: Message, now: Now) -> bool:
        """The daily reset waits for the next Logon, so it never happens under a connected client."""
        if logon.get(141) == "Y" or channel.reset_policy == "logon":
            return True
        boundary_us = now.utc_us - (now.utc_us - self._daily_reset_us) % _DAY_US
        if channel.reset_policy != "daily" or channel.history.reset_at_us >= boundary_us:
            return False
        # A client that goes on with yesterday's numbers keeps them. Asked to resend from 1, it would enter
        # yesterday's orders again. A number a little above 1 is a client that has reset, and failed to log on since.
        seq = int(logon.get(34))
        is_first_today = channel.last_heard_at_us < boundary_us
        return seq == 1 or channel.next_in == 1 or (is_first_today and seq < channel.next_in)
