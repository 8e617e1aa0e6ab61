"""Random commands from the operator, more often where a phase waits for one."""

from decimal import Decimal

from engine import Action, Adjust, Lift, Limit, MoveClose, Operate, OrderType, Parameters, Phase, Skip, Tick
from tests.engine.properties.rules import STOPPED
from tests.engine.properties.setups import UNIT

_TICK_TABLES = (
    ((0, UNIT // 2), (100 * UNIT, UNIT)),
    ((0, UNIT), (102 * UNIT, 2 * UNIT)),
    ((0, UNIT // 2), (96 * UNIT, UNIT), (110 * UNIT, 2 * UNIT)),
)
_AWAITED = {
    Phase.HALTED: (0.25, [Action.RESUME]),
    Phase.SUSPENDED: (0.25, [Action.RESUME]),
    Phase.EXTENDED_VOLATILITY: (0.25, [Action.FREEZE, Action.FREEZE, Action.UNCROSS]),
    Phase.FROZEN: (0.1, [Action.UNCROSS]),
}


class Operator:
    def __init__(self, random, rulebook):
        self.random = random
        self._order_types = rulebook.order_types
        self._withdrawable = [*sorted(rulebook.order_types - {OrderType.LIMIT}), None]

    def command(self, phase):
        """None, most of the time."""
        random = self.random
        probability, actions = _AWAITED.get(phase, (0, []))
        if random.random() < probability:
            return Operate(random.choice(actions))
        if phase in STOPPED and random.random() < 0.1:
            return Adjust(Parameters(order_types=self._order_types - {random.choice(self._withdrawable)}))
        if phase is Phase.CLOSED and random.random() < 0.15:  # a narrow collar deletes orders as the day starts
            return Adjust(Parameters(collar_pct=Decimal(random.choice([2, 50, 50]))))
        if (phase in STOPPED or phase is Phase.CLOSED) and random.random() < 0.2:
            return self._adjust() if random.random() < 0.75 else self._move_close()
        if random.random() > 0.04:
            return None
        makers = [self._operate, self._adjust, self._lift, self._move_close, self._skip, Tick]
        return random.choices(makers, [4, 1, 1, 1, 1.5, 1])[0]()

    def _operate(self):
        return Operate(self.random.choice([*Action, Action.AUCTION]))

    def _adjust(self):
        random = self.random
        choices = {
            "reference_price": random.randint(88, 112) * UNIT,
            "base_price": random.choice([62, 96, 100, 104, 205]) * UNIT,
            "dynamic_corridor_pct": Decimal(random.choice(["0", "2.5", "5", "10"])),
            "static_corridor_pct": Decimal(random.choice(["4", "10", "15"])),
            "collar_pct": Decimal(random.choice([1, 20, 50, 50])),
            "max_order_quantity": random.choice([25, 999_999_999]),
            "max_order_value": Decimal(random.choice([30_000_000, 9_900_000_000])),
            "order_types": self._order_types - {random.choice(self._withdrawable)},
            "ticks": random.choice(_TICK_TABLES),
            "lot_size": random.choice([1, 2, 2, 5]),
            "fx": {"EUR": Decimal(random.randint(380, 420))},
        }
        names = random.choices([*choices, "lot_size"], k=random.randint(1, 2))
        return Adjust(Parameters(**{name: choices[name] for name in names}))

    def _lift(self):
        random = self.random
        value = Decimal(random.choice([1, 60, 10**10]))
        return Lift(random.choice(list(Limit)), value, random.choice([60, 90_000]), random.choice(["", "A"]))

    def _move_close(self):
        return MoveClose(self.random.choice([-28_700, -18_000, -3600, -200, -1, 0, 1, 5, 60, 600]))

    def _skip(self):
        return Skip(self.random.choice(list(Phase)))
