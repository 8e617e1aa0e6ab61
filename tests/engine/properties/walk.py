"""One seeded walk: commands, the passing of time and restarts, with every step put to the checker."""

from datetime import UTC, datetime
from random import Random
from typing import NamedTuple

import msgspec

from engine import Event, Instrument, Phase, Restart, Tick
from engine.images import InstrumentImage
from engine.restoring import image_of, restore
from tests.engine.properties.checker import Checker
from tests.engine.properties.members import Members
from tests.engine.properties.operations import Operator
from tests.engine.properties.rules import require
from tests.engine.properties.setups import market_for
from tests.support.markets import picture

SECOND_US = 1_000_000
# A Wednesday; the days before the clocks change and Easter; those before Christmas.
_STARTS = [datetime(2026, month, day, 6, tzinfo=UTC) for month, day in ((3, 4), (3, 27), (4, 1), (12, 22))]
# The chance, at each step, that time jumps to the end of the phase.
_HURRY = {Phase.CLOSED: 0.6, Phase.CONTINUOUS: 0.015, Phase.POST_TRADING: 0.25, Phase.PRE_TRADING: 0.15}
_DECODER = msgspec.msgpack.Decoder(list[Event])


class Step(NamedTuple):
    command: object
    events: list
    picture: dict


def full_picture(instrument):
    listing = instrument.listing
    return picture(instrument) | {
        "waiting": instrument.waiting(),
        "listing": (listing.ticks.rows, listing.lot_size, listing.fx),
        "rulebook": instrument.rulebook,
        "lifts": instrument.lifts(0),
    }


class Walk:
    """A restart replaces `instrument` with one rebuilt from the journal, and each 20th step from its image.

    The first instrument also runs on, is never looked at, and must answer every command with the same events. That
    finds state which the events lose but no picture shows.
    """

    def __init__(self, name, seed):
        self.name, self.seed = name, seed
        self.market = market_for(name, seed)
        self.checker = Checker(*self.market)
        self.instrument, self._never_rebuilt = Instrument(*self.market, seed), Instrument(*self.market, seed)
        self._random = Random(f"{name}/{seed}")
        self._members = Members(self._random, self.checker.ledger)
        self._operator = Operator(self._random, self.market[1])
        self.now_us = int(self._random.choice(_STARTS).timestamp()) * SECOND_US
        self._journal = []

    def steps(self, count):
        for number in range(count):
            command = events = None
            try:
                command = self._next_command() if number else Tick()
                events = self.instrument.handle(command, self.now_us)
                self._journal += events
                step = Step(command, events, full_picture(self.instrument))
                self.checker.check(*step)
                others = self._never_rebuilt.handle(command, self.now_us)
                require(events == others, "rebuild", "without the restarts, the events are", *others)
                require(self.instrument.wake_at_us > self.now_us, "phase", "a timer stays due")
                if number == count - 1:
                    self._rebuild()
                elif number % 20 == 19:
                    self._restore()
            except Exception as error:
                error.add_note(f"Walk({self.name!r}, {self.seed}), step {number}, at {self.now_us}: {command}")
                error.add_note("\n".join(f"  {event}" for event in events or ()))
                raise
            yield step

    def _next_command(self):
        random, phase = self._random, self.instrument.phase
        if random.random() < 0.006:
            self._rebuild()
            self.now_us += random.choice([0, 0, 5, 200, 3600, 8 * 3600, 86_400, 4 * 86_400]) * SECOND_US
            return Restart()
        if random.random() < _HURRY.get(phase, 0.07):
            self.now_us = max(self.now_us, self.instrument.wake_at_us + random.choice([-1, 0, 0, 0, 1, SECOND_US]))
        elif random.random() < 0.002:
            self.now_us += random.choice([600, 4 * 3600, 86_400, 5 * 86_400]) * SECOND_US
        else:
            self.now_us += random.choice([0, 1, SECOND_US, 3 * SECOND_US])
        self._members.instrument = self.instrument
        return self._operator.command(phase) or self._members.request()

    def _restore(self):
        image = msgspec.msgpack.decode(msgspec.msgpack.encode(image_of(self.instrument)), type=InstrumentImage)
        self.instrument = Instrument(*self.market, self.seed)
        restore(self.instrument, image)
        require(self.instrument.handle(Tick(), self.now_us) == [], "rebuild", "a snapshot leaves a timer due")

    def _rebuild(self):
        old, new = self.instrument, Instrument(*self.market, self.seed)
        for event in _DECODER.decode(msgspec.msgpack.encode(self._journal)):
            new.apply(event)
        before, after = (full_picture(each) | {"schedule": each.schedule(self.now_us)} for each in (old, new))
        require(before == after, "rebuild", "these differ", [key for key in before if before[key] != after[key]])
        self.instrument = new
