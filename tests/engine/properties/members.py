"""Random requests from members. Most are valid, so that the book stays busy; some are not."""

from datetime import timedelta
from itertools import count

from msgspec.structs import replace

from engine import (
    Amend,
    Cancel,
    CancelReason,
    Capacity,
    Enter,
    MassCancel,
    OrderType,
    Phase,
    Quote,
    Restriction,
    SelfMatch,
    Side,
    Terms,
    TraderLimits,
    TrailUnit,
    Validity,
)
from tests.engine.properties.rules import HIDDEN, IMMEDIATE
from tests.engine.properties.setups import UNIT

_PRICED = {OrderType.LIMIT, OrderType.STOP_LIMIT, OrderType.OCO, OrderType.ICEBERG}
_MASS_REASONS = [CancelReason[name] for name in ("MASS_CANCEL", "KILL", "DISCONNECT", "OPERATOR", "DELISTING")]
_FIELDS = Terms.__struct_fields__


class Members:
    """Each walk has its own temper: how wild the prices are, and how common stops, icebergs and restrictions."""

    def __init__(self, random, ledger):
        self.random, self.ledger = random, ledger
        self.instrument = None
        self._ids = count(1)
        self._entered = {}
        self._spread = random.choice([1, 2, 4])
        self._wildness = random.choice([0.02, 0.15, 0.4])
        self._restricted = random.choice([0.1, 0.35])
        self._type_weights = {kind: random.choice([1, 1, 4]) for kind in OrderType} | {OrderType.LIMIT: 8}

    def request(self):
        crowded = len(self.ledger.orders) > 40
        makers = [self._enter, self._amend, self._cancel, self._quote, self._mass_cancel]
        return self.random.choices(makers, [60, 22, 40 if crowded else 5, 5, 6 if crowded else 1.5])[0]()

    def price(self, lean=0):
        """Near the reference price, or now and then past a corridor or the collar. Far from 100 it leans back."""
        random, reference = self.random, self.ledger.reference
        price = reference + int((random.uniform(-1, 1) + lean) * self._spread * UNIT) + (100 * UNIT - reference) // 25
        if self._chance(self._wildness):
            price += reference * random.choice([-1, 1]) * random.choice([5, 5, 10, 10, 12, 20, 25, 25, 52]) // 100
        return self.instrument.listing.ticks.round_down(max(price, 10 * UNIT))

    def _chance(self, probability):
        return self.random.random() < probability

    def _quantity(self, most=8):
        return self.random.randint(1, most) * self.instrument.listing.lot_size

    def _terms(self, side, kind=None):
        random, rulebook, phase = self.random, self.instrument.rulebook, self.ledger.phase
        kinds = [each for each in OrderType if each in rulebook.order_types or self._chance(0.02)]
        kind = kind or random.choices(kinds, [self._type_weights[each] for each in kinds])[0]
        sign = 1 if side is Side.BUY else -1
        fields = {"side": side, "type": kind, "quantity": self._quantity(30 if self._chance(0.1) else 8)}
        if kind in _PRICED:
            fields["price"] = self.price(0.3 * sign if kind is OrderType.STOP_LIMIT else -0.2 * sign)
        if kind in (OrderType.STOP, OrderType.STOP_LIMIT, OrderType.OCO) or (kind in HIDDEN and self._chance(0.3)):
            fields["stop_price"] = self.price((1.5 if kind is OrderType.OCO else 0.5) * sign)
        if kind is OrderType.TRAILING_STOP:
            unit = fields["trail_unit"] = random.choice(list(TrailUnit))
            fields["trail"] = random.randint(1, 30) * (UNIT // 10 if unit is TrailUnit.PRICE else 11 * UNIT)
        if kind is OrderType.ICEBERG:
            fields["peak"] = self._quantity(4)
            fields["quantity"] += fields["peak"]

        if phase is Phase.BALANCING and self._chance(0.8):
            fields["restriction"] = Restriction.ACCEPT_SURPLUS
        elif self._chance(self._restricted):
            allowed = sorted(rulebook.restrictions) + [Restriction.MAIN_PHASE] * 3 * rulebook.restriction_changes
            fields["restriction"] = random.choice(list(Restriction) if self._chance(0.05) else allowed)
        fields |= self._validity(kind, fields.get("restriction"))
        fields["book_or_cancel"] = self._chance(0.08 if kind is OrderType.LIMIT else 0.005)
        fields["trade_at_close"] = self._chance(0.6 if rulebook.trade_at_close else 0.005)
        fields["capacity"] = random.choice(list(Capacity))
        return Terms(**fields, **self._self_match())

    def _validity(self, kind, restriction):
        can_rest = kind is not OrderType.MARKET_TO_LIMIT and restriction is not Restriction.ACCEPT_SURPLUS
        can_rest &= kind is not OrderType.MARKET or self.ledger.rulebook.market_orders == "rest"
        resting, immediate = 1 if can_rest else 0.01, 1 if kind not in _PRICED | HIDDEN else 0.02
        immediate = 0.7 if kind is OrderType.LIMIT else immediate
        weights = [immediate * 1.5 if each in IMMEDIATE else resting * 3 for each in Validity]
        validity = self.random.choices(list(Validity), weights)[0]
        fields = {"validity": validity, "persistent": not self._chance(0.3 if validity is Validity.DAY else 0.01)}
        if validity is Validity.GTD and self.ledger.day:
            fields["expire_date"] = self.ledger.day + timedelta(self.random.choice([-1, 0, 0, 1, 1, 2, 3, 5, 359, 360]))
        return fields

    def _self_match(self):
        return {
            "self_match_id": self.random.choice(["", "", "", "x", "x", "y"]),
            "self_match": self.random.choice(list(SelfMatch)),
        }

    def _limits(self):
        return TraderLimits(max_order_quantity=20, price_reasonability=True) if self._chance(0.03) else None

    def _some_id(self):
        orders = self.ledger.orders
        return self.random.choice(list(orders)) if orders and self._chance(0.97) else next(self._ids)

    def _enter(self):
        terms = self._terms(self.random.choice(list(Side)))
        if self._chance(0.02):
            name = self.random.choice(["quantity", "price", "stop_price", "peak", "trail"])
            terms = replace(terms, **{name: self.random.choice([-1, 0, getattr(terms, name) + 1, 10**9 + 1])})
        order_id = self._some_id() if self._chance(0.005) else next(self._ids)
        self._entered[order_id] = terms
        return Enter(order_id, self.random.choice("AB"), terms, self._limits())

    def _amend(self):
        random, order_id = self.random, self._some_id()
        order = self.ledger.orders.get(order_id)
        if order is None:
            return Amend(order_id, self._terms(Side.BUY))
        # A member may restate the terms that it first sent, though the stop has trailed or triggered since.
        old = self._entered.get(order_id, order.terms) if self._chance(0.2) else order.terms
        changes_type = self._chance(0.15)
        targets = sorted(new for was, new in self.ledger.rulebook.type_changes if was is old.type)
        kind = random.choice(targets or list(OrderType)) if changes_type else old.type
        fresh = self._terms(random.choice(list(Side)), kind)
        names = random.choices(["quantity", "quantity", "price", "price", "validity", "restriction", *_FIELDS], k=2)
        names = set(names[: random.randint(1, 2)])
        names |= {name for name in ("peak", "stop_price", "trail") if getattr(old, name) and self._chance(0.3)}
        if changes_type:
            names |= {"type", "price", "validity"}
        if "validity" in names:
            names.add("expire_date")
        if "trail" in names or "trail_unit" in names:
            names |= {"trail", "trail_unit"}
        if self._chance(0.2):
            return Amend(order_id, fresh, self._limits(), tuple(name for name in _FIELDS if name not in names))
        return Amend(order_id, replace(old, **{name: getattr(fresh, name) for name in names}), self._limits())

    def _cancel(self):
        return Cancel(self._some_id())

    def _mass_cancel(self):
        order_ids = tuple(self._some_id() for _ in range(self.random.randint(0, 6)))
        return MassCancel(order_ids, self.random.choice(_MASS_REASONS))

    def _quote(self):
        member = self.random.choice("AB")
        return Quote(
            owner=member.lower(),
            member=member,
            bid_id=next(self._ids),
            bid_price=self.price(-0.6),
            bid_quantity=self._quantity(),
            ask_id=next(self._ids),
            ask_price=self.price(0.6),
            ask_quantity=self._quantity(),
            limits=self._limits(),
            **self._self_match(),
        )
