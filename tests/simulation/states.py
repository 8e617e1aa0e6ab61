"""Holds a recovered venue against the live one, as it stood at the commit that the recovery ends with."""

from engine.commands import Tick
from engine.orders import Side
from gateway.venue.recovery import recover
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


def open_ids(state):
    return [order_id for book in state.values() for order_id in book["stop prices"]]


def _timers(venue):
    return {symbol: task.instrument.wake_at_us for symbol, task in venue.markets.tasks.items()}


class States:
    def __init__(self, world, settings, disk, ledger):
        self._world = world
        self._settings = settings
        self._disk = disk
        self._ledger = ledger
        self._live = {}  # by the number of the commit's last record

    def note(self, venue, number):
        self._live[number] = (books(venue), _timers(venue), venue.markets.now_us)

    def check_recovered(self, venue):
        if number := len(self._disk.records):
            self._world.require_equal("recovery", f"after record {number}, ", books(venue), self._live[number][0])

    async def check_timers(self, number):
        """On a venue of its own, since an instrument names its next timer only once it has been woken."""
        venue = await self._recovered(number, None)
        _, timers, now_us = self._live[number]
        for symbol, task in venue.markets.tasks.items():
            self._world.require_equal(
                "recovery", f"what is due in {symbol}", task.instrument.handle(Tick(), now_us), []
            )
        self._world.require_equal("recovery", f"after record {number}, timers", _timers(venue), timers)

    def check_restarted(self, venue, recovered_ids):
        """After its first turn."""
        still_open = open_ids(books(venue))
        for order_id in recovered_ids:
            if owner := self._ledger.non_persistent.get(order_id):
                reports = [each for each in self._ledger.outboxes[owner].reports if each.get(37) == str(order_id)]
                if order_id in still_open or not any(each.get(150) == "4" for each in reports):
                    self._world.fail("restart", f"non-persistent order {order_id} is open, or {owner} is not told")
                self._world.reached["orders deleted by a restart"] += 1

    async def _recovered(self, number, snapshot):
        journal = Past(self._disk.records[:number], snapshot)
        venue = Venue(self._settings, journal, self._world.real_time)
        await recover(venue, journal, self._world.real_time)
        return venue
