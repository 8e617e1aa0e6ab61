"""An instrument on a bench: prices in whole units, times on the Budapest clock, order ids counted from 1."""

from datetime import date, datetime, time
from decimal import Decimal
from zoneinfo import ZoneInfo

from engine import (
    Action,
    Amend,
    Cancel,
    Enter,
    Instrument,
    Listing,
    Operate,
    OrderType,
    Phase,
    PhaseChanged,
    Rulebook,
    Side,
    Terms,
    Tick,
    TickTable,
    Timetable,
    Traded,
    Validity,
    parse_price,
)
from engine.timetable import to_us

BUY, SELL = Side.BUY, Side.SELL
BUDAPEST = ZoneInfo("Europe/Budapest")
WEDNESDAY = date(2026, 3, 4)
XTEND_DAY = Timetable(
    BUDAPEST,
    (
        (time(8, 15), Phase.PRE_TRADING),
        (time(8, 30), Phase.OPENING_AUCTION),
        (time(9), Phase.CONTINUOUS),
        (time(17), Phase.CLOSING_AUCTION),
        (time(17, 5), Phase.TRADE_AT_CLOSE),
        (time(17, 15), Phase.POST_TRADING),
        (time(17, 20), Phase.CLOSED),
    ),
)
CORRIDORS = {"dynamic_corridor_pct": Decimal(5), "static_corridor_pct": Decimal(10)}


def px(price):
    return 0 if price is None else parse_price(str(price))


def at(clock, day=WEDNESDAY):
    return to_us(datetime.combine(day, time.fromisoformat(clock), BUDAPEST))


def terms(side, quantity, price=None, validity="day", persistent=True):
    kind = OrderType.MARKET if price is None else OrderType.LIMIT
    return Terms(side, quantity, px(price), kind, Validity(validity), persistent)


def trades(events):
    return [(Decimal(event.price) / 10**6, event.quantity) for event in events if isinstance(event, Traded)]


def phases(events):
    return [str(event.phase) for event in events if isinstance(event, PhaseChanged)]


class Bench:
    def __init__(self, start="10:00", reference=100, tick=1, listing=None, seed=1, **rules):
        ticks = tick if isinstance(tick, TickTable) else TickTable([(0, px(tick))])
        self.listing = Listing(symbol="DUNA", reference_price=px(reference), ticks=ticks, **(listing or {}))
        self.rulebook = Rulebook(**{"timetable": XTEND_DAY, "random_end_s": 0} | rules)
        self.instrument = Instrument(self.listing, self.rulebook, seed)
        self.now_us = at(start)
        self.last_id = 0
        self.history = []
        self.do(Tick())

    @property
    def phase(self):
        return str(self.instrument.phase)

    def do(self, command):
        events = self.instrument.handle(command, self.now_us)
        self.history += events
        return events

    def enter(self, *order, **more):
        self.last_id += 1
        return self.do(Enter(self.last_id, "RED", terms(*order, **more)))

    def buy(self, *order, **more):
        return self.enter(BUY, *order, **more)

    def sell(self, *order, **more):
        return self.enter(SELL, *order, **more)

    def amend(self, order_id, *order, **more):
        return self.do(Amend(order_id, terms(*order, **more)))

    def cancel(self, order_id):
        return self.do(Cancel(order_id))

    def operate(self, action):
        return self.do(Operate(Action(action)))

    def until(self, clock, day=WEDNESDAY):
        self.now_us = at(clock, day)
        return self.do(Tick())

    def queue(self, side):
        return [(order_id, quantity) for order_id, _, quantity, _ in self.instrument.queue(side)]

    def rebuilt(self):
        """A new instrument that has seen only the events."""
        instrument = Instrument(self.listing, self.rulebook)
        for event in self.history:
            instrument.apply(event)
        return instrument
