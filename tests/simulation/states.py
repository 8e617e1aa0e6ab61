"""Holds a recovered venue against the live one, as it stood at the commit that the recovery ends with."""

from typing import NamedTuple

from engine.commands import Tick
from engine.orders import Side
from engine.phases import STOPPED
from gateway.journal.images import decode_snapshot, encode_image
from gateway.venue.recovery import recover
from gateway.venue.snapshots import capture
from gateway.venue.venue import Venue
from tests.simulation.disk import Past


def books(venue):
    found = {}
    for symbol, task in venue.markets.tasks.items():
        instrument = task.instrument
        bids, asks, waiting = instrument.queue(Side.BUY), instrument.queue(Side.SELL), instrument.waiting()
        order_ids = [*[each[0] for each in bids + asks], *waiting]
        found[symbol] = {
            "bids": bids,
            "asks": asks,
            "waiting": waiting,
            "stop prices": {order_id: instrument.stop_price(order_id) for order_id in order_ids},
            "phase": instrument.phase,
            "prices": (instrument.reference_price, instrument.static_reference_price, instrument.base_price),
            "trades": instrument.trade_count,
        }
    return found


def _open_ids(state):
    return [order_id for book in state.values() for order_id in book["stop prices"]]


def _timers(venue):
    return {symbol: task.instrument.wake_at_us for symbol, task in venue.markets.tasks.items()}


class _Live(NamedTuple):
    books: dict
    timers: dict
    now_us: int
    snapshot: bytes


class States:
    def __init__(self, world, settings, disk, ledger):
        self._world = world
        self._settings = settings
        self._disk = disk
        self._ledger = ledger
        self._random = world.random("states")
        self._live = {}  # by the number of the commit's last record

    def note(self, venue, number):
        self._live[number] = _Live(books(venue), _timers(venue), venue.markets.now_us, encode_image(capture(venue)))

    def check_recovered(self, venue, number, check="recovery"):
        if number:
            live, what = self._live[number], f"after record {number}, "
            self._world.require_equal(check, f"{what}books", books(venue), live.books)
            snapshot = encode_image(capture(venue))
            if snapshot != live.snapshot:  # the order within a table may differ
                self._world.require_equal(check, f"{what}state", *map(decode_snapshot, (snapshot, live.snapshot)))

    async def check_some_commit(self):
        """Recover other venues up to it: from the whole journal, and from any earlier snapshot and what follows."""
        numbers = [each for each in self._live if each <= len(self._disk.records)]
        covered, number = sorted(self._random.choices(numbers, k=2))
        for check, snapshot in (("recovery", None), ("snapshot", (covered, self._live[covered].snapshot))):
            journal = Past(self._disk.records[:number], snapshot)
            venue = Venue(self._settings, journal, self._world.real_time)
            await recover(venue, journal, self._world.real_time)
            self.check_recovered(venue, number, check)
            live = self._live[number]
            for symbol, task in venue.markets.tasks.items():  # an instrument names its timer once it has been woken
                self._world.require_equal(check, f"due in {symbol}", task.instrument.handle(Tick(), live.now_us), [])
            self._world.require_equal(check, f"after record {number}, timers", _timers(venue), live.timers)

    def check_restarted(self, venue, recovered, has_crashed):
        """After its first turn. `recovered` is its books before that."""
        state = books(venue)
        still_open = _open_ids(state)
        for order_id in _open_ids(recovered):
            if owner := self._ledger.non_persistent.get(order_id):
                reports = [each for each in self._ledger.outboxes[owner].reports if each.get(37) == str(order_id)]
                if order_id in still_open or not any(each.get(150) == "4" for each in reports):
                    self._world.fail("restart", f"non-persistent order {order_id} is open, or {owner} is not told")
                self._world.reached["orders deleted by a restart"] += 1
        halts = has_crashed and self._settings.after_crash == "halt"
        self._world.reached["halts after a crash"] += halts
        for symbol, book in state.items():
            is_due = halts or recovered[symbol]["phase"] in STOPPED
            self._world.require_equal("restart", f"whether {symbol} is stopped", book["phase"] in STOPPED, is_due)
