"""The acceptor's side of one logged-on FIX connection: sequence checks, gap recovery and liveness.

The session is given messages and the time, and answers with a list of outputs. It numbers and writes nothing
itself: its replies take their place in the venue's one ordered stream, behind the reports of earlier requests.

- A message beyond a gap waits until the gap is filled, in a bounded queue. The queue is then handed on a message
  at a time, through `resume`, so that it need not all fall into one turn of the venue.
- Logout and ResendRequest are honoured at any sequence number, or two sides that both have a gap would wait for ever.
- A message that breaks the dictionary is rejected in its turn, and uses up its sequence number.
- With NextExpectedMsgSeqNum on a Logon, each side resends what the other lacks without being asked.
"""

from typing import Final

from gateway.fix.codec import Message, field, read_number
from gateway.fix.shape import TagSet
from gateway.fix.timestamps import format_timestamp, parse_timestamp
from gateway.fix.validation import Validator, Violation

NEVER_RESENT: Final = frozenset({"0", "1", "2", "4", "5", "A"})  # a Reject is resent: it answers a request
SESSION_TYPES: Final = NEVER_RESENT | {"3"}
_AT_ANY_NUMBER: Final = frozenset({"2", "4", "5", "A"})  # some or all of these do not wait for their turn
MAX_CLOCK_SKEW_US: Final = 120_000_000
MAX_QUEUED_MESSAGES: Final = 10_000
MAX_QUEUED_BYTES: Final = 4_000_000
GAP_TIMEOUT_US: Final = 60_000_000
_UNASKED_RESEND_US: Final = 5_000_000  # then we ask after all: some engines send tag 789 but do not act on it

# A reply to a routed message goes back the way it came: OnBehalfOf and DeliverTo change places.
_REVERSE_ROUTE: Final = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}
_REPLY_ROUTE: Final = _REVERSE_ROUTE | {50: 57, 142: 143, 57: 50, 143: 142}
_ROUTING_TAGS: Final = TagSet(*_REPLY_ROUTE)
_REF_TAG_IDS: Final = range(-(2**31), 2**31)  # QuickFIX refuses a Reject whose RefTagID(371) overflows its int


class Now:
    """Real time: UTC for timestamps, and a steady count for intervals, which a stepped clock does not disturb."""

    def __init__(self, utc_us: int, steady_us: int) -> None:
        self.utc_us = utc_us
        self.steady_us = steady_us
        self.timestamp = format_timestamp(utc_us)


class Send:
    def __init__(self, msg_type: str, body: str = "", refusal: str = "") -> None:
        self.msg_type = msg_type
        self.body = body
        self.refusal = refusal  # a Reject's code


class Resend:
    """`end` is 0 for everything sent so far. `after_logon`: there is nothing to do if that is only the Logon."""

    def __init__(self, begin: int, end: int, after_logon: bool = False) -> None:
        self.after_logon = after_logon
        self.begin = begin
        self.end = end


class LoggedOn:
    """Send the Logon reply with this body; first start the outgoing numbers again if `reset`."""

    def __init__(self, reset: bool, body: str) -> None:
        self.reset = reset
        self.body = body


class Close:
    def __init__(self, reason: str) -> None:
        self.reason = reason


Output = Message | Send | Resend | LoggedOn | Close  # a Message is for the application


def clock_problem(message: Message, now: Now) -> str:
    """What is wrong with a well-formed SendingTime, if anything."""
    sent_us = parse_timestamp(message.get(52))
    if sent_us is None or abs(sent_us - now.utc_us) <= MAX_CLOCK_SKEW_US:
        return ""
    limit_s = MAX_CLOCK_SKEW_US // 1_000_000
    return f"SendingTime(52) {message.get(52)} is more than {limit_s} s from {now.timestamp} UTC"


def logon_problem(message: Message, validator: Validator) -> str:
    """Why a Logon cannot open a session, whatever state that is in; empty if it can."""
    violation = validator.check(message)
    if violation is not None:
        return violation.text
    if int(message.get(108)) < 0:
        return f"heartbeat_interval: HeartBtInt(108) {message.get(108)} is negative"
    if int(message.get(98)) != 0:
        return f"encrypt_method: EncryptMethod(98) must be 0, not {message.get(98)}"
    if message.get(141) == "Y" and int(message.get(34)) != 1:
        return f"sequence_reset: a Logon with ResetSeqNumFlag(141) must have MsgSeqNum 1, not {message.get(34)}"
    return ""


class Session:
    def __init__(self, begin_string: str, our_id: str, their_id: str, validator: Validator, next_in: int) -> None:
        self.next_in = next_in
        self.closed = False
        self._begin_string = begin_string
        self._our_id = our_id
        self._their_id = their_id
        self._validator = validator
        self._outputs: list[Output] | None = None
        self._heartbeat_us = 0
        self._last_received_us = 0
        self._test_request_sent = False
        self._queue: dict[int, Message | None] = {}  # None: already acted on
        self._queued_bytes = 0
        self._asked_through = 0
        self._gap_moved_us = 0
        self._awaits_unasked_resend = False

    def log_on(self, message: Message, now: Now, reset: bool, next_out: int) -> list[Output]:
        """Accept a Logon that has been authenticated and has no `logon_problem`. The reply would be `next_out`."""
        self._last_received_us = now.steady_us
        expected, next_out = 0 if message.get(141) == "Y" else int(message.get(789) or "0"), 1 if reset else next_out
        if expected > next_out:
            self._log_out(
                f"next_expected: NextExpectedMsgSeqNum(789) is {expected}, but the next to send is {next_out}"
            )
        else:
            self._log_on(message, now, reset)
        if expected and not reset and not self.closed:
            self._put(Resend(expected, 0, True))
        return self._take()

    def receive(self, message: Message, now: Now) -> list[Output]:
        self._last_received_us = now.steady_us
        self._test_request_sent = False
        while self.has_backlog():
            self._resume(now)
        seq: int = read_number(message.get(34))
        if not self.closed and self._is_genuine(message, seq, now):
            self._sequence(message, seq, now)
        return self._take()

    def queued(self) -> int:
        return len(self._queue)

    def has_backlog(self) -> bool:
        """Whether a message that waited behind a gap is now in turn."""
        return bool(self._queue) and self.next_in in self._queue and not self.closed

    def resume(self, now: Now) -> list[Output]:
        """Take the next message of the backlog."""
        self._last_received_us = now.steady_us  # what the client has sent since is not being read
        self._resume(now)
        return self._take()

    def tick(self, now: Now, last_sent_us: int) -> list[Output]:
        """Run the timers. `last_sent_us` is the steady time of the latest outgoing message."""
        interval = self._heartbeat_us
        silence = now.steady_us - self._last_received_us
        if self._awaits_unasked_resend and now.steady_us - self._gap_moved_us >= _UNASKED_RESEND_US:
            self._awaits_unasked_resend, self._asked_through = False, 0
            if self._queue:
                self._ask_for_resend(now)
        if self._queue and now.steady_us - self._gap_moved_us >= GAP_TIMEOUT_US:
            self._log_out(f"gap_not_filled: message {self.next_in} was not resent in {GAP_TIMEOUT_US // 1_000_000} s")
        elif interval and silence >= 2 * (interval + interval // 5):
            self._close(f"heartbeat_timeout: nothing received for {silence // 1_000_000} s")
        elif interval and not self._test_request_sent:
            if silence >= interval + interval // 5:  # a fifth more, for the time on the wire
                self._test_request_sent = True
                self._put(Send("1", field(112, now.timestamp)))
            elif now.steady_us - last_sent_us >= interval:
                self._put(Send("0"))
        return self._take()

    def log_out(self, text: str) -> list[Output]:
        self._log_out(text)
        return self._take()

    def _put(self, output: Output) -> None:
        if self._outputs is None:
            self._outputs = [output]
        else:
            self._outputs.append(output)

    def _take(self) -> list[Output]:
        outputs = self._outputs or []
        self._outputs = None
        return outputs

    def _log_on(self, message: Message, now: Now, reset: bool) -> None:
        seq = int(message.get(34))
        if reset:
            self.next_in = 1
            self._queue.clear()
            self._queued_bytes = self._asked_through = 0
        if seq < self.next_in:
            self._too_low(seq)
            return
        heartbeat_s = int(message.get(108))
        self._heartbeat_us = heartbeat_s * 1_000_000
        flag = "141=Y\x01" if message.get(141) == "Y" else ""
        if message.has(789):
            flag += f"789={self.next_in + (seq == self.next_in)}\x01"
            if seq > self.next_in:
                self._awaits_unasked_resend, self._asked_through, self._gap_moved_us = True, seq - 1, now.steady_us
        self._put(LoggedOn(reset, f"98=0\x01108={heartbeat_s}\x01{flag}"))
        self._in_turn(seq, None, now)

    def _is_genuine(self, message: Message, seq: int, now: Now) -> bool:
        """Faults that end the session, since the message may not be this client's, or not a fresh one."""
        sender, target = message.get(49), message.get(56)
        if seq < 0:
            self._log_out("sequence_number: MsgSeqNum(34) is missing or not a number")
            return False
        if message.get(8) != self._begin_string:
            self._log_out(f"begin_string: {message.get(8)!a} is not {self._begin_string}")
        elif (sender and sender != self._their_id) or (target and target != self._our_id):
            detail = f"{sender[:50]!a} to {target[:50]!a} is not {self._their_id} to {self._our_id}"
            self._reject_and_log_out(message, Violation("comp_id", None, detail))
        elif problem := clock_problem(message, now) or _resend_time_problem(message):
            self._reject_and_log_out(message, Violation("sending_time", None, problem))
        if self.closed and seq == self.next_in:
            self.next_in += 1
        return not self.closed

    def _sequence(self, message: Message, seq: int, now: Now) -> None:
        kind = message.type
        if seq >= self.next_in and kind not in _AT_ANY_NUMBER:
            self._in_turn(seq, message, now)
        elif kind == "5":
            if seq == self.next_in:
                self.next_in += 1
            self._put(Send("5"))
            self._close("logout")
        elif kind == "A" and message.get(141) == "Y":
            if problem := logon_problem(message, self._validator):
                self._log_out(problem)
            else:
                self._log_on(message, now, True)
        elif kind == "4" and message.get(123) != "Y":  # a reset's own number does not count
            if self._is_valid(message):
                self._jump(message)
                self._gap_moved(now)
        elif kind == "2":
            if self._is_valid(message):
                self._resend(message)
            if seq >= self.next_in:
                self._in_turn(seq, None, now)
        elif seq >= self.next_in:
            self._in_turn(seq, message, now)
        elif message.get(43) == "Y":
            self._is_valid(message)  # a duplicate: nothing more to do
        else:
            self._too_low(seq)

    def _in_turn(self, seq: int, message: Message | None, now: Now) -> None:
        if seq == self.next_in:
            self._process(message)
            if self._queue:
                self._gap_moved(now)
        elif len(self._queue) >= MAX_QUEUED_MESSAGES:
            self._log_out(f"gap_not_filled: {len(self._queue)} messages are waiting for message {self.next_in}")
        elif self._queued_bytes >= MAX_QUEUED_BYTES:
            self._log_out(f"gap_not_filled: {self._queued_bytes} bytes are waiting for message {self.next_in}")
        elif seq not in self._queue:
            self._queue[seq] = message
            self._queued_bytes += 0 if message is None else len(message.raw)
            self._ask_for_resend(now)

    def _resume(self, now: Now) -> None:
        self._process(self._dequeue(self.next_in))
        self._gap_moved(now)

    def _gap_moved(self, now: Now) -> None:
        self._gap_moved_us = now.steady_us
        if self._queue and not self.closed and not self.has_backlog():
            self._ask_for_resend(now)

    def _dequeue(self, seq: int) -> Message | None:
        message = self._queue.pop(seq, None)
        self._queued_bytes -= 0 if message is None else len(message.raw)
        return message

    def _ask_for_resend(self, now: Now) -> None:
        if self.next_in > self._asked_through:
            self._asked_through = max(self._queue) - 1
            self._gap_moved_us = now.steady_us
            self._put(Send("2", f"7={self.next_in}\x0116=0\x01"))

    def _process(self, message: Message | None) -> None:
        if self._queue:
            self._dequeue(self.next_in)
        self.next_in += 1
        if message is None or not self._is_valid(message):
            return
        kind = message.type
        if kind not in SESSION_TYPES:
            self._put(message)
        elif kind == "1":
            self._put(Send("0", field(112, message.get(112))))
        elif kind == "4":
            self._jump(message)
        elif kind == "A":
            self._log_out("already_logged_on: a second Logon needs ResetSeqNumFlag(141)")

    def _jump(self, message: Message) -> None:
        new_seq = int(message.get(36))
        if new_seq < self.next_in:
            detail = f"NewSeqNo(36) {new_seq} is below the expected {self.next_in}"
            self._reject(message, Violation("value_out_of_range", None, detail))
            return
        passed = range(self.next_in, new_seq)
        for seq in passed if new_seq - self.next_in < len(self._queue) else [s for s in self._queue if s < new_seq]:
            self._dequeue(seq)
        self.next_in = new_seq

    def _resend(self, message: Message) -> None:
        begin, end = int(message.get(7)), int(message.get(16))
        if 0 < end < begin:
            self._reject(message, Violation("value_out_of_range", 16, f"EndSeqNo(16) {end} is below {begin}"))
        else:
            self._put(Resend(max(begin, 1), end))

    def _is_valid(self, message: Message) -> bool:
        violation = self._validator.check(message)
        if violation is None and message.get(43) == "Y" and not message.get(122) and message.type != "4":
            violation = Violation("required_tag_missing", 122, "OrigSendingTime(122) is required with PossDupFlag")
        if violation is not None:
            self._reject(message, violation)
        return violation is None

    def _reject(self, message: Message, violation: Violation) -> None:
        tag = "" if violation.tag is None or violation.tag not in _REF_TAG_IDS else f"371={violation.tag}\x01"
        about = f"45={int(message.get(34))}\x01{tag}{field(372, message.type)}373={violation.reason}\x01"
        self._put(Send("3", f"{reverse_route(message)}{about}58={violation.text}\x01", violation.code))

    def _reject_and_log_out(self, message: Message, violation: Violation) -> None:
        self._reject(message, violation)
        self._log_out(violation.text)

    def _too_low(self, seq: int) -> None:
        self._log_out(f"sequence_too_low: MsgSeqNum too low, expecting {self.next_in} but received {seq}")

    def _log_out(self, text: str) -> None:
        self._put(Send("5", field(58, text)))
        self._close(text)

    def _close(self, reason: str) -> None:
        self.closed = True
        self._put(Close(reason))


def reverse_route(message: Message) -> str:
    return "".join([field(back, message.get(tag)) for tag, back in _REVERSE_ROUTE.items()])


def reply_route(message: Message) -> str:
    """The header fields that take an application's answer back to the firm, desk or trader that asked."""
    if not message.has_any(_ROUTING_TAGS):
        return ""
    return "".join([field(back, message.get(tag)) for tag, back in _REPLY_ROUTE.items()])


def _resend_time_problem(message: Message) -> str:
    if message.get(43) != "Y":
        return ""
    first_us, again_us = parse_timestamp(message.get(122)), parse_timestamp(message.get(52))
    # Whole seconds, since an engine may write the two with different precision.
    if first_us is None or again_us is None or first_us // 1_000_000 <= again_us // 1_000_000:
        return ""
    return f"OrigSendingTime(122) {message.get(122)} is after SendingTime(52) {message.get(52)}"
