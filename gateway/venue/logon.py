"""Who may log on, and whether their sequence numbers start again."""

from hmac import compare_digest
from typing import Final

from gateway.fix.codec import Message
from gateway.fix.session import Now, clock_problem, logon_problem
from gateway.venue.channel import Channel

_DAY_US: Final = 86_400_000_000


class LogonRefusedError(Exception):
    """`answer`: the client gets a Logout with the reason. Otherwise FIX asks for silence, and only the log has it."""

    def __init__(self, reason: str, answer: bool = False) -> None:
        super().__init__(reason)
        self.reason = reason
        self.answer = answer


class Doorkeeper:
    def __init__(self, venue_id: str, channels: dict[str, Channel], daily_reset_us: int) -> None:
        """`daily_reset_us` is the time of day, UTC."""
        self.venue_id = venue_id
        self._channels = channels
        self._daily_reset_us = daily_reset_us

    def admit(self, message: Message, now: Now) -> Channel:
        """The session that this first message opens. It changes nothing, so a refusal leaves the session as it was."""
        sender, target = message.get(49), message.get(56)
        if message.type != "A":
            raise LogonRefusedError(f"not_a_logon: the first message has MsgType {message.type[:20]!a}")
        if sender == self.venue_id and target in self._channels:
            raise LogonRefusedError(f"comp_id: they are swapped; send SenderCompID {target} and TargetCompID {sender}")
        if target != self.venue_id:
            raise LogonRefusedError(f"comp_id: TargetCompID {target[:50]!a} is not {self.venue_id}")
        channel = self._channels.get(sender)
        if channel is None:
            raise LogonRefusedError(f"comp_id: SenderCompID {sender[:50]!a} is not a configured session")
        if message.get(8) != channel.begin_string:
            raise LogonRefusedError(f"begin_string: {sender} speaks {channel.begin_string}, not {message.get(8)!a}")
        if problem := clock_problem(message, now):
            raise LogonRefusedError(f"sending_time: {problem}")
        password = channel.password
        if password is not None and not compare_digest(message.get(554).encode("latin-1"), password.encode()):
            raise LogonRefusedError(f"password: Password(554) is {'wrong' if message.get(554) else 'missing'}", True)
        if problem := logon_problem(message, channel.validator):
            raise LogonRefusedError(problem, True)
        return channel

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
