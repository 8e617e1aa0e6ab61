"""The words of a scenario's order, as the engine's terms, and the engine's events in words."""

from datetime import date
from decimal import Decimal

import engine
from engine import Capacity, OrderType, Restriction, SelfMatch, Side, TrailUnit, Validity, format_price, parse_price

_FLAGS = {
    "boc": ("book_or_cancel", True),
    "tac": ("trade_at_close", True),
    "non-persistent": ("persistent", False),
    "persistent": ("persistent", True),
    "checked": ("price_reasonability", True),
    **{str(side): ("side", side) for side in Side},
    **{str(capacity): ("capacity", capacity) for capacity in Capacity},
}
_LIMITS = ("price_reasonability", "max_order_quantity", "max_order_value")


def read_order(words):
    """What the words say, by the name of the field. `kind` and `oco` help to settle the type."""
    found, words = {}, iter(words)
    for word in words:
        if word.lstrip("-").isdigit():
            found["quantity"] = int(word)
        elif word == "@":
            price = next(words)
            found |= {"kind": price, "price": 0} if price[0] == "m" else {"kind": "limit", "price": parse_price(price)}
        elif word in _FLAGS:
            found.update([_FLAGS[word]])
        elif word in set(Validity):
            expires = date.fromisoformat(next(words)) if word == "gtd" else None
            found |= {"validity": Validity(word), "expire_date": expires}
        elif word in ("stop", "oco"):
            found |= {"stop_price": parse_price(next(words)), "oco": word == "oco"}
        elif word == "trail":
            distance = next(words)
            unit, scale = (TrailUnit.BASIS_POINTS, 100) if distance.endswith("%") else (TrailUnit.PRICE, 1)
            found |= {"trail": parse_price(distance.rstrip("%")) * scale, "trail_unit": unit}
        elif word == "peak":
            found["peak"] = int(next(words))
        elif word == "only":
            found["restriction"] = None if (name := next(words)) == "none" else Restriction(name)
        elif word == "self-match":
            found |= {"self_match_id": next(words), "self_match": SelfMatch(f"cancel_{next(words)}")}
        elif word == "by":
            found["member"] = next(words)
        elif word == "max-quantity":
            found["max_order_quantity"] = int(next(words))
        elif word == "max-value":
            found["max_order_value"] = Decimal(next(words))
        else:
            raise ValueError(f"{word!r} is not a word of an order")
    return found


def take_limits(found):
    limits = {name: found.pop(name) for name in _LIMITS if name in found}
    return engine.TraderLimits(**limits) if limits else None


def build_terms(fields):
    fields = dict(fields)
    kind, is_oco = fields.pop("kind"), fields.pop("oco", False)
    if fields.get("trail"):
        kind = "trailing_stop"
    elif fields.get("peak"):
        kind = "iceberg"
    elif fields.get("stop_price"):
        kind = "oco" if is_oco else "stop" if kind == "market" else "stop_limit"
    return engine.Terms(type=OrderType(kind.replace("-", "_")), **fields)


def price_text(price):
    return format_price(price) if price else "market"


def describe(event, names):
    """None for an event that a scenario sees only by its effect on the book."""
    name = names.get(getattr(event, "order_id", None))
    match event:
        case engine.Traded():
            return f"trade {names[event.buy_id]} {names[event.sell_id]} {event.quantity} @ {format_price(event.price)}"
        case engine.Refused():
            return f"refused {event.code}: {event.detail}"
        case engine.Amended():
            return f"{name} {'keeps its time' if event.keeps_priority else 'gets a new time'}"
        case engine.Cancelled():
            return f"{name} cancelled {event.quantity} ({event.reason})"
        case engine.CancelPending():
            return f"{name} cancel pending"
        case engine.Expired():
            return f"{name} expired {event.quantity}"
        case engine.Triggered():
            return f"{name} triggered"
        case engine.PhaseChanged():
            return f"phase {event.phase}"
    return None
