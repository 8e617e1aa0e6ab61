"""The session's target. An input is a line of settings, and then one step to a line.

A step starts with two characters. The first is `m` for a message, `d` for one with PossDupFlag, `t` for time that
passes, or `c` for a new connection with this Logon. The second is the message's distance from the number that the
session expects, where `5` is none, or else the seconds. A message gets whatever its header lacks.
"""

from collections import defaultdict

from gateway.fix.codec import Encoder, Message, parse
from gateway.fix.session import Close, LoggedOn, Now, Resend, Send, Session, logon_problem
from gateway.fix.timestamps import parse_timestamp
from gateway.orders.versions import dialect
from tests.fuzz import messages, terms
from tests.fuzz.messages import LOGON, REQUESTS, SESSION_MESSAGES, TIME, VERSIONS, framed, validator

_ADMINISTRATIVE = {"0", "1", "2", "3", "4", "5", "A"}
_ORDER = REQUESTS[0]


def seeds():
    scripts = [[f"m5{each}", f"m5{_ORDER}"] for each in SESSION_MESSAGES] + [[f"m5{each}"] for each in REQUESTS]
    scripts += [
        [f"m7{_ORDER}", f"m8{_ORDER}", f"d5{_ORDER}", f"d5{_ORDER}", f"d3{_ORDER}", f"m5{_ORDER}"],
        [f"m8{_ORDER}", "m935=2|7=1|16=0", "d535=4|123=Y|36=5", f"m4{_ORDER}", f"c5{LOGON}", f"m5{_ORDER}"],
        [f"c8{LOGON}|789=1", "t9", f"d5{_ORDER}", "tZ", "tZ"],
        [f"m5{_ORDER}", f"m7{_ORDER}", f"m5{LOGON}|34=1|141=Y", f"m5{_ORDER}", "tP", "t9", "tz"],
    ]
    for number, script in enumerate(scripts):
        yield "\n".join([str(number % 6), f"c5{LOGON}", *script]).encode()


def mutate(data, random):
    if random.random() < 0.7:
        return messages.mutate(data, random)
    lines = data.split(b"\n")
    at = random.randint(1, len(lines))
    step = (random.choice("mmmmddtc") + random.choice("3455556678Z")).encode()
    if at < len(lines) and random.random() < 0.5:
        lines[at] = step + lines[at][2:]
    else:
        lines.insert(at, step + (LOGON if step[:1] == b"c" else random.choice(SESSION_MESSAGES + REQUESTS)).encode())
    return b"\n".join(lines)


def run(data, new_session=Session):
    head, *steps = data.decode("latin-1").split("\n")
    settings = sum(map(ord, head))
    client = _Client(VERSIONS[settings % 3], settings % 2 == 1, new_session)
    for step in steps:
        if len(step) >= 2:
            client.take(step[0], ord(step[1]), step[2:])


def with_backlog(session, message, now):
    """What a message causes, with those that waited for it, as the switchboard takes them."""
    outputs = session.receive(message, now)
    while session.has_backlog():
        outputs += session.resume(now)
    return outputs


class _Client:
    def __init__(self, version, strict, new_session):
        self._version, self._new_session = version, new_session
        self._validator, self._dialect = validator(version, strict), dialect(version)
        self._now = Now(parse_timestamp(TIME), 0)
        self._session = None
        self._next_in = 1
        self._last_handed_on = 0
        self._sent = defaultdict(list)  # on this connection, by number
        self._jumps_to = 0  # the highest NewSeqNo among them

    def take(self, action, amount, body):
        is_open = self._session is not None and not self._session.closed
        if action == "t":
            passed_us = max(amount - ord("0"), 0) * 1_000_000
            self._now = Now(self._now.utc_us + passed_us, self._now.steady_us + passed_us)
            if is_open:
                self._check(self._session.tick(self._now, 0))
            return
        message = self._build(body, max(self._next_in + amount % 16 - 5, 0), action == "d")
        if not isinstance(message, Message):
            return
        if action == "c":
            self._connect(message)
        elif is_open:
            self._note(message)
            self._check(with_backlog(self._session, message, self._now), message)

    def _connect(self, logon):
        if logon.type == "A" and not logon_problem(logon, self._validator):
            self._session = self._new_session(self._version, "PARKETT", "RED1", self._validator, self._next_in)
            self._sent.clear()
            self._jumps_to = 0
            self._note(logon)
            self._check(self._session.log_on(logon, self._now, logon.get(141) == "Y", 5), logon)

    def _build(self, body, seq, is_duplicate):
        kind, *fields = body.split("|")
        header = {"34": seq, "49": "RED1", "56": "PARKETT", "52": self._now.timestamp}
        header |= {"43": "Y", "122": TIME} if is_duplicate else {}
        version, rest = self._version, []
        for field in fields:
            tag, _, value = field.partition("=")
            if tag in header:
                header[tag] = value
            elif tag == "8":
                version = value
            else:
                rest.append(field)
        rest += ["1137=9"] if kind == "35=A" and self._version == "FIXT.1.1" else []
        fields = [kind, *(f"{tag}={value}" for tag, value in header.items() if value != ""), *rest]
        return parse(framed(version, "".join(f"{each}\x01" for each in fields).encode("latin-1")))

    def _note(self, message):
        self._sent[_number(message.get(34))].append(message)
        if message.type == "4":
            self._jumps_to = max(self._jumps_to, _number(message.get(36)))

    def _check(self, outputs, cause=None):
        closes = [each for each in outputs if isinstance(each, Close)]
        assert closes == (outputs[-1:] if self._session.closed else []), "nothing follows a Close"
        handed_on = set()
        for output in outputs:
            if isinstance(output, Message):
                handed_on.add(self._check_handed_on(output))
            elif isinstance(output, Send):
                self._check_reply(output.msg_type, output.body)
            elif isinstance(output, Resend):
                assert output.begin >= 1 and (output.end == 0 or output.end >= output.begin), "an empty resend"
            elif isinstance(output, LoggedOn):
                self._check_reply("A", output.body)
                if output.reset:
                    assert cause.get(141) == "Y", "a reset that nobody asked for"
                    self._next_in, self._last_handed_on, self._jumps_to = 1, 0, 0
                    self._sent = defaultdict(list, {1: [cause]})
        self._check_progress(handed_on, cause)

    def _check_handed_on(self, message):
        seq = int(message.get(34))
        assert seq > self._last_handed_on, f"message {seq} is handed on twice, or out of order"
        assert self._next_in <= seq < self._session.next_in, f"message {seq} is handed on out of its turn"
        assert message in self._sent[seq] and self._is_sound_request(message), f"message {seq} should not be handed on"
        self._last_handed_on = seq
        terms.read(message, self._dialect)
        return seq

    def _check_progress(self, handed_on, cause):
        """A number is passed only by its message or by a SequenceReset, and a sound request is never dropped."""
        before, self._next_in = self._next_in, self._session.next_in
        assert self._next_in >= before, "the expected number went back"
        for seq in range(max(before, self._jumps_to), self._next_in):
            assert self._sent[seq], f"number {seq} was passed over"
            ended_the_session = self._session.closed and cause in self._sent[seq]
            if all(map(self._is_sound_request, self._sent[seq])) and not ended_the_session:
                assert seq in handed_on, f"message {seq} was dropped"
        if not self._session.closed:
            assert not any(map(self._is_sound_request, self._sent[self._next_in])), "a message is left waiting"

    def _is_sound_request(self, message):
        is_ours = (message.get(8), message.get(49), message.get(56)) == (self._version, "RED1", "PARKETT")
        has_first_time = message.get(43) != "Y" or message.get(122)
        return is_ours and has_first_time and message.type not in _ADMINISTRATIVE and not self._validator.check(message)

    def _check_reply(self, msg_type, body):
        msg_type, body = self._dialect.translate(msg_type, body)
        reply = parse(Encoder(self._version, "PARKETT", "RED1").encode(msg_type, 1, TIME, body))
        assert isinstance(reply, Message), f"the reply {body!r} is garbled"
        violation = validator(self._version, True).check(reply)
        assert violation is None, f"the reply {body!r} is not valid: {violation.text}"


def _number(text):
    return int(text) if text.isascii() and text.isdigit() and len(text) < 100 else -1
