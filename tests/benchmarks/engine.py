"""That the engine's cost follows the orders, and never the price range. Exits with status 1 if a target is missed.

python -m tests.benchmarks.engine
"""

import gc
import sys
from dataclasses import replace
from datetime import datetime
from random import Random
from statistics import median
from time import perf_counter

import engine.book
from engine import Cancel, Enter, Instrument, OrderType, Refused, Side, Terms, Tick, Traded, Triggered, parse_price
from engine.timetable import to_us
from tests.support.markets import BUDAPEST, shipped

PAR = parse_price("100")
IN_THE_CALL, AFTER_IT = (to_us(datetime(2026, 3, 4, hour, 45, tzinfo=BUDAPEST)) for hour in (8, 9))


class Market:
    def __init__(self, rulebook, tick, now_us, **rules):
        _, listing, rules_shipped = shipped(rulebook, data={"tick_size": tick})
        self.instrument = Instrument(listing, replace(rules_shipped, **rules))
        self.tick, self.now_us, self.last_id = parse_price(tick), now_us, 0
        self.instrument.handle(Tick(), now_us)

    def enter(self, *terms, **more):
        self.last_id += 1
        events = self.instrument.handle(Enter(self.last_id, "RED", Terms(*terms, **more)), self.now_us)
        assert not isinstance(events[0], Refused), events
        return events

    def enter_at_random(self, random, centre=PAR):
        """Both sides within 8% of the centre, so that the book is crossed all through."""
        ticks = PAR * 8 // 100 // self.tick
        price = centre + random.randint(-ticks, ticks) * self.tick
        self.enter(random.choice([Side.BUY, Side.SELL]), random.randint(1, 1000), price)


def timed(action):
    gc.collect()
    started = perf_counter()
    result = action()
    return perf_counter() - started, result


def auction_ms(rulebook, tick, centre=PAR):
    """The first pricing, which has no earlier search to start from."""
    market, random = Market(rulebook, tick, IN_THE_CALL), Random(1)
    for _ in range(100_000):
        market.enter_at_random(random, centre)
    seconds, result = timed(market.instrument.indicative)
    assert abs(result.price - centre) < PAR // 100 and result.volume > 10_000_000
    return seconds * 1e3


def uncrossing_ms():
    market, random = Market("xbond", "0.0001", IN_THE_CALL), Random(1)
    for _ in range(100_000):
        market.enter_at_random(random)
    seconds, events = timed(lambda: market.instrument.handle(Tick(), AFTER_IT))
    assert sum(isinstance(event, Traded) for event in events) > 40_000
    return seconds * 1e3


def cascade_ms(count):
    """Each stop's trade, one tick higher, triggers the next. It runs with almost no room on the stack."""
    market = Market("xtend", "0.0001", AFTER_IT)
    for step in range(count + 1):
        market.enter(Side.SELL, 1, PAR + step * market.tick)
    for step in range(count):
        market.enter(Side.BUY, 1, type=OrderType.STOP, stop_price=PAR + step * market.tick)
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(60)
    seconds, events = timed(lambda: market.enter(Side.BUY, 1, PAR))
    sys.setrecursionlimit(usual)
    assert [sum(isinstance(event, kind) for event in events) for kind in (Triggered, Traded)] == [count, count + 1]
    return seconds * 1e3


def cancel_us(level_size):
    """Of any order, which is then replaced. The book always has 100,000, so that only the level's size differs."""
    market, random = Market("xtend", "0.0001", AFTER_IT), Random(1)

    def enter(index):
        return market.enter(Side.BUY, 1, PAR - index // level_size * market.tick)[0].order_id

    order_ids = [enter(index) for index in range(100_000)]
    times = []
    for _ in range(20_000):
        index = random.randrange(100_000)
        command = Cancel(order_ids[index])
        started = perf_counter()
        events = market.instrument.handle(command, market.now_us)
        times.append(perf_counter() - started)
        assert events[0].quantity == 1
        order_ids[index] = enter(index)
    return median(times) * 1e6


def busy_call_us(count):
    """For each order, with the indicative price worked out after every one."""
    market, random = Market("xbond", "0.0001", IN_THE_CALL), Random(1)

    def run():
        for _ in range(count):
            market.enter_at_random(random)
            market.instrument.indicative()

    return timed(run)[0] / count * 1e6


def main():
    missed = []

    def show(name, unit, measure, *arguments, at_most=None):
        value = median(measure(*arguments) for _ in range(3))
        print(f"{name:<62}{value:9.1f} {unit}" + (f"   (at most {at_most:.1f})" if at_most else ""), flush=True)
        if at_most and value > at_most:
            missed.append(name)
        return value

    print(f"compiled: {not engine.book.__file__.endswith('.py')}")
    show("Pricing 100,000 orders, xtend, tick 0.01", "ms", auction_ms, "xtend", "0.01", at_most=100)
    show("  xtend-classic, tick 0.01", "ms", auction_ms, "xtend-classic", "0.01", at_most=100)
    show("  xbond, tick 0.0001", "ms", auction_ms, "xbond", "0.0001", at_most=100)
    show(
        "  the same, all of them 20% from the reference price",
        "ms",
        auction_ms,
        "xbond",
        "0.0001",
        PAR * 8 // 10,
        at_most=100,
    )
    show("Uncrossing 100,000 orders, with every trade", "ms", uncrossing_ms)
    short = show("A cascade of 1,000 stops", "ms", cascade_ms, 1_000)
    show("  of 10,000", "ms", cascade_ms, 10_000, at_most=20 * short)
    small = show("A cancel in a level of 10 orders", "us", cancel_us, 10)
    show("  of 100,000", "us", cancel_us, 100_000, at_most=1.5 * small)
    quiet = show("An order and the indicative price, in a call of 10,000", "us", busy_call_us, 10_000)
    show("  of 100,000", "us", busy_call_us, 100_000, at_most=2 * quiet)
    sys.exit(f"missed: {'; '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
