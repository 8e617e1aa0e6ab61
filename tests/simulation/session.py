"""A client's FIX session layer. It keeps its numbers and its messages across connections, as an engine's store does."""

from tests.simulation import wire


class Session:
    """`seen` has the application's messages, each once and in order. `on_message` is given them as they come."""

    def __init__(self, world, settings, connect):
        self.comp_id = settings.comp_id
        self.seen = []
        self.on_message = None
        self.resets = 0  # so far
        self.must_reset = False
        self.is_logged_on = False
        self.connection = None
        self.last_echo = ""
        self._world = world
        self._settings = settings
        self._connect = connect
        self._random = world.random(f"session {self.comp_id}")
        self._states_next_expected = self._random.random() < 0.3
        self._next_in = self._next_out = 1
        self._store = {}
        self._come_back()

    @property
    def keeps_numbers(self):
        """Whether what it sends now will be resent if it is lost."""
        return self._settings.reset_sequence != "logon" and not self.must_reset

    def send(self, msg_type, pairs):
        """While it is away, the message only takes its number, and the venue has to ask for it."""
        seq, body, now = self._next_out, wire.join(pairs), self._now()
        self._next_out += 1
        if msg_type not in wire.SESSION_TYPES:
            self._store[seq] = (msg_type, body, now)
        if self.is_logged_on or msg_type == "A":
            self._write(msg_type, seq, now, body)
        return seq

    def ask_again(self):
        """For messages that it already has."""
        begin = self._random.randint(1, self._next_in)
        self.send("2", [(7, begin), (16, self._random.choice([0, begin + 5]))])

    def drop(self, unnoticed_s):
        self.connection.drop(unnoticed_s if self.is_logged_on else 0)
        self._come_back()

    def hang_up(self):
        self.connection.hang_up()
        self._come_back()

    def _come_back(self):
        self.connection, self.is_logged_on = None, False
        self._world.loop.call_later(self._random.uniform(0.025, self._random.choice([0.05, 0.4])), self._log_on)

    def _log_on(self):
        self._unread, self._early, self._asked_through = b"", {}, 0
        self.connection = self._connect(self.comp_id, self._on_data, self.hang_up)
        if self.connection is None:
            self._come_back()
            return
        if not self.keeps_numbers:
            self._next_in = self._next_out = 1
            self._store = {}
            self.resets += 1
        pairs = [(98, 0), (108, self._random.choice([1, 30])), (141, "Y" if self.must_reset else None)]
        pairs += [(789, self._next_in if self._states_next_expected else None), (554, "secret")]
        self._is_resetting = self.must_reset
        self._logon_seq = self.send("A", [*pairs, (1137, 9 if self._settings.begin_string == "FIXT.1.1" else None)])

    def _on_data(self, data):
        connection = self.connection
        messages, self._unread = wire.split(self._unread + data)
        for raw in messages:
            if self.connection is connection:
                self._receive(wire.parse(raw))

    def _receive(self, message):
        if message.type == "5":  # its number is filled in after the next Logon
            self.hang_up()
            return
        if message.seq < self._next_in:
            if message.get(43) != "Y":
                self._world.fail("numbering", f"{self.comp_id} expects {self._next_in}, and gets {message}")
            if message.type == "4":
                self._next_in = max(self._next_in, int(message.get(36)))
        elif message.type == "A":
            self._logged_on(message)
        elif message.type == "2":  # at once, or two sides that both have a gap would wait for ever
            self._resend(int(message.get(7)))
        if message.seq >= self._next_in:
            self._early[message.seq] = message
        while self._next_in in self._early:
            self._process(self._early.pop(self._next_in))
        self._early = {seq: each for seq, each in self._early.items() if seq > self._next_in}
        if self._early and self._next_in > self._asked_through:
            self._asked_through = max(self._early)
            self.send("2", [(7, self._next_in), (16, 0)])

    def _logged_on(self, logon):
        self.is_logged_on = True
        self.must_reset = self.must_reset and not self._is_resetting
        if self._states_next_expected:
            self._asked_through = logon.seq
            if int(logon.get(789)) <= self._logon_seq:
                self._resend(int(logon.get(789)))

    def _process(self, message):
        self._next_in = int(message.get(36)) if message.type == "4" else message.seq + 1
        if message.type == "1":
            self.send("0", [(112, message.get(112))])
        elif message.type == "0":
            self.last_echo = message.get(112) or self.last_echo
        elif message.is_resendable:
            self.seen.append(message)
            if self.on_message is not None:
                self.on_message(message)

    def _resend(self, seq):
        now = self._now()
        while seq < self._next_out:
            following = seq + 1
            if seq in self._store:
                msg_type, body, first_sent = self._store[seq]
                self._world.reached["requests resent"] += 1
            else:
                while following < self._next_out and following not in self._store:
                    following += 1
                msg_type, body, first_sent = "4", wire.join([(123, "Y"), (36, following)]), now
            self._write(msg_type, seq, now, wire.join([(43, "Y"), (122, min(first_sent, now))]) + body)
            seq = following

    def _write(self, msg_type, seq, now, body):
        header = wire.join([(35, msg_type), (49, self.comp_id), (56, "PARKETT"), (34, seq), (52, now)])
        raw = wire.frame(self._settings.begin_string, header + body)
        self._world.note(self.comp_id, "sends", raw)
        self.connection.send(raw)

    def _now(self):
        return wire.timestamp(self._world.utc_offset_us + self._world.loop.now_us)
