"""Holds each message against the durable journal, at the instant that the venue writes it to a connection."""

from tests.simulation import wire


class Witness:
    def __init__(self, world, comp_id, outbox):
        self._world = world
        self._comp_id = comp_id
        self._outbox = outbox
        self._numbering = None  # that of this connection's Logon

    def __call__(self, data):
        messages, rest = wire.split(data)
        self._world.require_equal("framing", "what follows the last message of a write", rest, b"")
        for raw in messages:
            self._world.note(self._comp_id, "is sent", raw)
            if not wire.is_sound(raw):
                self._world.fail("framing", f"{raw!r} has a wrong length or checksum")
            message = wire.parse(raw)
            if message.type == "4":
                self._gap_fill(message)
            elif message.get(43) == "Y" or message.get(97) == "Y":
                self._again(message)
            elif raw in self._outbox.numbering_of:
                self._numbering = self._outbox.numbering_of[raw]
            else:
                self._world.fail("durable", f"the journal has not synced {message}")
            self._outbox.offered.add(message.body)

    def _again(self, message):
        """A resend, or a report that a reset has carried over to a new number."""
        self._world.reached["reports resent" if message.get(43) else "reports carried over a reset"] += 1
        if message.get(122) > message.get(52):
            self._world.fail("resend", f"OrigSendingTime is after SendingTime in {message}")
        numbering = self._numbering
        if message.seq >= numbering.next_seq and not numbering.is_carrying:
            self._world.fail("durable", f"the journal has not synced the number of {message}")
        if message.body not in self._outbox.bodies:
            self._world.fail("resend", f"the journal has nothing with the body of {message}")
        first = numbering.messages.setdefault(message.seq, message)
        self._world.require_equal("resend", f"message {message.seq} to {self._comp_id}", message.body, first.body)

    def _gap_fill(self, message):
        self._world.reached["gap fills"] += 1
        for seq in range(message.seq, int(message.get(36))):
            skipped = self._numbering.messages.get(seq)
            if skipped is not None and skipped.is_resendable:
                self._world.fail("resend", f"a gap fill passes over {skipped}")
