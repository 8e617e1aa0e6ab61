"""What the durable journal says, read record by record as each is synced."""

from collections import defaultdict

from engine.events import Accepted, Amended, PhaseChanged, Quoted, Traded, Triggered
from gateway.journal.records import CarriedOver, Held, Outcome, Sent, SequenceReset, VenueDay, decode_commit
from tests.simulation import wire


class Numbering:
    """A session's outgoing messages between two resets. A number that is carried over gets its message when seen."""

    def __init__(self):
        self.messages = {}
        self.next_seq = 1
        self.is_carrying = False


class Outbox:
    """Everything that was journalled for one session."""

    def __init__(self):
        self.numbering = Numbering()
        self.numbering_of = {}  # by the message's bytes
        self.reports = []  # all that a resend would bring, in order
        self.bodies = set()
        self.offered = set()  # the bodies that were meant for a connection, or written to one
        self.is_reset_after_offers = False  # by the client, or by the venue's daily reset


class Ledger:
    def __init__(self, world):
        self.outboxes = defaultdict(Outbox)
        self.trades = {}
        self.non_persistent = {}  # each such order's session
        self.days = 0
        self._world = world

    def add(self, number, record):
        for entry in decode_commit(record).entries:
            if isinstance(entry, Sent):
                self._sent(entry, self.outboxes[entry.session])
            elif isinstance(entry, Outcome):
                self._outcome(entry)
            elif isinstance(entry, SequenceReset):
                outbox = self.outboxes[entry.session]
                outbox.numbering, outbox.is_reset_after_offers = Numbering(), bool(outbox.offered)
            elif isinstance(entry, CarriedOver):
                self.outboxes[entry.session].numbering.is_carrying = True
            elif isinstance(entry, Held):
                self._world.reached["requests queued"] += 1
            elif isinstance(entry, VenueDay):
                self._world.reached["days crossed"] += self.days > 0
                self.days += 1

    def _sent(self, entry, outbox):
        numbering = outbox.numbering
        for raw in entry.messages:
            message = wire.parse(raw)
            if message.seq < numbering.next_seq or (message.seq > numbering.next_seq and not numbering.is_carrying):
                self._world.fail("numbering", f"{numbering.next_seq} is next, and the journal has {message}")
            numbering.messages[message.seq] = message
            numbering.next_seq, numbering.is_carrying = message.seq + 1, False
            outbox.numbering_of[raw] = numbering
            if message.is_resendable:
                outbox.reports.append(message)
                outbox.bodies.add(message.body)
                if not entry.missed:
                    outbox.offered.add(message.body)

    def _outcome(self, outcome):
        reached = self._world.reached
        for event in outcome.events:
            if isinstance(event, Traded):
                trade_id = f"{outcome.symbol}-{event.number}"
                if trade_id in self.trades:
                    self._world.fail("unique ids", f"the journal has two trades {trade_id}")
                self.trades[trade_id] = event
                reached["trades" if event.aggressor else "trades in auctions"] += 1
            elif isinstance(event, Accepted):
                reached[f"orders: {event.terms.type}"] += 1
                if not event.terms.persistent:
                    self.non_persistent[event.order_id] = outcome.request.session
            elif isinstance(event, Quoted):
                reached["quotes"] += 1
                self.non_persistent |= dict.fromkeys((event.bid_id, event.ask_id), outcome.request.session)
            elif isinstance(event, PhaseChanged):
                reached[f"phases: {event.phase}"] += 1
            elif isinstance(event, Amended | Triggered):
                reached["amendments" if isinstance(event, Amended) else "stops triggered"] += 1
