"""Plays a scenario on an instrument that is built from a shipped rulebook, as the venue builds it."""

import re
import tomllib
from datetime import date, datetime, time
from decimal import Decimal

from msgspec import msgpack
from msgspec.structs import asdict

import engine
from engine import Action, CancelReason, OrderType, Phase, Side, format_price
from engine.phases import RULES
from engine.timetable import to_us
from gateway.settings.fields import scaled
from gateway.settings.instruments import build_ticks
from tests.scenarios import words
from tests.scenarios.reader import SCENE
from tests.support.markets import BUDAPEST, picture, shipped

_SIDES = {"bids": Side.BUY, "asks": Side.SELL}


def _toml(text):
    return tomllib.loads(text.replace(";", "\n"), parse_float=Decimal)


def play(scenario):
    """Returns every event, for the tests that look across scenarios."""
    scene = {verb: [step.rest for step in scenario.steps if step.verb == verb] for verb in SCENE}
    steps = scenario.steps[sum(map(len, scene.values())) :]
    stage = _Stage(scene)
    assert any(step.events or hasattr(stage, f"check_{step.verb}") for step in steps), "the scenario expects nothing"
    for step in steps:
        try:
            stage.take(step)
        except Exception as error:
            error.add_note(f"at {step.place}: {step.verb} {step.rest}")
            raise
    return stage.history


class _Stage:
    def __init__(self, scene):
        rules, data = (_toml(";".join(scene[verb])) for verb in ("set", "instrument"))
        self.market, self.listing, self.rulebook = shipped(*scene["rulebook"], {"random_end_s": 0} | rules, data)
        self.today = date(2026, 3, 4)
        self.now_us = 0
        self._go_to((scene["start"] or ["10:00"])[0])
        self.instrument, self.shadow = (engine.Instrument(self.listing, self.rulebook) for _ in range(2))
        self.ids, self.terms, self.history = {}, {}, []
        self._handle(engine.Tick())

    def take(self, step):
        if check := getattr(self, f"check_{step.verb}", None):
            assert step.events == [], "a check causes no events"
            found = check(step.rest)
            assert found == step.rest, f"found: {step.verb} {found}"
            return
        is_action = step.verb in set(Action)
        command = engine.Operate(Action(step.verb)) if is_action else getattr(self, f"do_{step.verb}")(step.rest)
        names = {order_id: name for name, order_id in self.ids.items()}
        found = [line for event in self._handle(command) if (line := words.describe(event, names))]
        if found and step.events and ":" not in step.events[-1]:
            found[-1] = found[-1].partition(":")[0]
        assert found == step.events, "found:\n  " + "\n  ".join(found or ["nothing"])

    def _handle(self, command):
        events = self.instrument.handle(command, self.now_us)
        stored = msgpack.decode(msgpack.encode(events), type=list[engine.Event])
        for event in stored:
            self.shadow.apply(event)
            if isinstance(event, (engine.Accepted, engine.Amended, engine.Triggered)):
                self.terms[event.order_id] = event.terms
            elif isinstance(event, engine.Quoted):
                self.terms |= {event.bid_id: event.bid, event.ask_id: event.ask}
        assert picture(self.shadow) == picture(self.instrument), "the events alone do not rebuild the instrument"
        self.history += stored
        return events

    def _time(self, text):
        *day, clock = text.split()
        day = date.fromisoformat(day[0]) if day else self.today
        return day, to_us(datetime.combine(day, time.fromisoformat(clock), BUDAPEST))

    def _go_to(self, text):
        self.today, now_us = self._time(text)
        assert now_us >= self.now_us, "time cannot go back"
        self.now_us = now_us

    def _new_id(self, name):
        assert name not in self.ids, f"{name} is already a name"
        self.ids[name] = len(self.ids) + 1
        return self.ids[name]

    # Requests.

    def do_buy(self, text, side=Side.BUY):
        name, *rest = text.split()
        found = words.read_order(rest)
        member, limits = found.pop("member", "RED"), words.take_limits(found)
        return engine.Enter(self._new_id(name), member, words.build_terms(found | {"side": side}), limits)

    def do_sell(self, text):
        return self.do_buy(text, Side.SELL)

    def do_amend(self, text):
        name, *rest = text.split()
        old = asdict(self.terms[self.ids[name]])
        old |= {"kind": "limit" if old["price"] else "market", "oco": old.pop("type") is OrderType.OCO}
        found = words.read_order(rest)
        limits = words.take_limits(found)
        return engine.Amend(self.ids[name], words.build_terms(old | found), limits)

    def do_cancel(self, name):
        return engine.Cancel(self.ids[name])

    def do_delete(self, name, reason=CancelReason.OPERATOR):
        return engine.MassCancel((self.ids[name],), reason)

    def do_kill(self, name):
        return self.do_delete(name, CancelReason.KILL)

    def do_quote(self, text):
        name, _, rest = text.partition(" ")
        sides = dict(zip(("bid", "ask"), (words.read_order(each.split()) for each in rest.split("/")), strict=True))
        fields = {f"{side}_id": self._new_id(f"{name}.{side}") for side in sides}
        fields |= {f"{side}_{key}": sides[side].pop(key) for side in sides for key in ("price", "quantity")}
        more = sides["bid"] | sides["ask"]
        member, _, limits = more.pop("member", "RED"), more.pop("kind"), words.take_limits(more)
        return engine.Quote(owner=member, member=member, limits=limits, **fields, **more)

    def do_at(self, text):
        self._go_to(text)
        return engine.Tick()

    def do_restart(self, text):
        if text:
            self._go_to(text.removeprefix("at "))
        self.instrument = engine.Instrument(self.listing, self.rulebook)
        for event in self.history:
            self.instrument.apply(event)
        return engine.Restart()

    def do_adjust(self, text):
        changes = _toml(text)
        if changes.keys() & {"tick_size", "liquidity_band"}:
            ticks = build_ticks(self.market, changes.pop("liquidity_band", None), changes.pop("tick_size", None))
            changes["ticks"] = ticks.rows
        for name, value in changes.items():
            if name.endswith("_price"):
                changes[name] = scaled(value)
            elif name.endswith(("_pct", "_value")):
                changes[name] = Decimal(value)
            elif name == "order_types":
                changes[name] = frozenset(map(OrderType, value))
            elif name == "fx":
                changes[name] = {currency: Decimal(rate) for currency, rate in value.items()}
        return engine.Adjust(engine.Parameters(**changes))

    def do_lift(self, text):
        limit, value, seconds, member = re.fullmatch(r"(\w+) to (\S+) for (\d+) s(?: by (\w+))?", text).groups()
        return engine.Lift(engine.Limit(limit), Decimal(value), int(seconds), member or "")

    def do_extend(self, text):
        return engine.MoveClose(int(text.removesuffix(" s")))

    def do_shorten(self, text):
        return self.do_extend(f"-{text}")

    def do_skip(self, text):
        return engine.Skip(Phase(text))

    # Checks. Each returns what it finds, in the words of the line.

    def _name(self, order_id):
        return list(self.ids)[order_id - 1]

    def check_bids(self, text, side=Side.BUY):
        return _listed(
            f"{self._name(order_id)} {quantity - hidden}{f'+{hidden}' if hidden else ''} @ {words.price_text(price)}"
            for order_id, price, quantity, hidden in self.instrument.queue(side)
        )

    def check_asks(self, text):
        return self.check_bids(text, Side.SELL)

    def check_shown(self, text):
        side = text.split()[0]
        levels = self.instrument.depth(_SIDES[side]) if RULES[self.instrument.phase].public_book else []
        return f"{side} " + _listed(f"{quantity} @ {words.price_text(price)}" for price, quantity in levels)

    def check_waiting(self, text):
        stops = {order_id: self.instrument.stop_price(order_id) for order_id in self.instrument.waiting()}
        return _listed(
            self._name(each) + (f" stop {format_price(stop)}" if stop else "") for each, stop in stops.items()
        )

    def check_indicative(self, text):
        if (found := self.instrument.indicative()) is None:
            return "none"
        side = "" if found.surplus == 0 else " buy" if found.surplus > 0 else " sell"
        return f"{found.volume} @ {format_price(found.price)} surplus {abs(found.surplus)}{side}"

    def check_prices(self, text):
        names = {"reference": "reference_price", "static": "static_reference_price", "base": "base_price"}
        asked = [each.split()[0] for each in text.split(", ")]
        return _listed(f"{each} {format_price(getattr(self.instrument, names[each]))}" for each in asked)

    def check_phase(self, text):
        return f"is {self.instrument.phase}"

    def check_call(self, text):
        earliest_us, latest_us = (self._time(each)[1] for each in text.removeprefix("ends between ").split(" and "))
        end_us = next(each for each in reversed(self.history) if isinstance(each, engine.PhaseChanged)).ends_at_us
        return text if earliest_us < end_us <= latest_us else f"ends {(end_us - earliest_us) / 1e6} s after the first"


def _listed(items):
    return ", ".join(items) or "none"
