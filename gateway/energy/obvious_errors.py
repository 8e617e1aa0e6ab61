"""Whether a trade's price is an obvious error (HX 2.5).

`settled` holds the previous trading day's settlement prices, those of contracts delisted since included.
"""

from collections.abc import Mapping
from datetime import tzinfo
from fractions import Fraction
from typing import NamedTuple

from engine.prices import format_price
from gateway.energy.contracts import Contract, delivery_hours, month_number
from gateway.settings.energy import Product, SegmentSettings


class Review(NamedTuple):
    is_error: bool
    detail: str


def review(
    price: int, contract: Contract, settled: Mapping[Contract, int], segment: SegmentSettings, zone: tzinfo
) -> Review:
    """Measures from the contract's own settlement price, and only for want of one from the comparison price."""
    limits = segment.products[contract.product]
    base: Fraction | None
    if contract in settled:
        name, base, limit = "settlement price", Fraction(settled[contract]), limits.error_pct
    else:
        name, base, limit = "comparison price", _compare(contract, settled, segment, zone), limits.error_comparison_pct
    if base is None:
        return Review(False, f"{contract.symbol} has neither a settlement price nor a comparison price")
    if not limit:
        return Review(False, f"{contract.symbol} has no threshold from its {name} {format_price(round(base))}")
    away = abs(price - base) * 100 / base
    # Cut off, not rounded, so that a price just short of the threshold never reads as on it.
    shown = format_price(int(away * 100) * 10_000)
    return Review(
        away >= Fraction(limit),
        f"{format_price(price)} is {shown}% from the {name} {format_price(round(base))}; "
        f"an obvious error is at least {limit.normalize():f}%",
    )


def comparison_price(
    contract: Contract, settled: Mapping[Contract, int], segment: SegmentSettings, zone: tzinfo
) -> int | None:
    """To the nearest millionth. `review` uses it unrounded."""
    exact = _compare(contract, settled, segment, zone)
    return None if exact is None else round(exact)


def _compare(
    contract: Contract, settled: Mapping[Contract, int], segment: SegmentSettings, zone: tzinfo
) -> Fraction | None:
    others = [other for other in settled if other != contract]
    # Weeks have a plain average (HX 2.5.1 a), even over a clock change.
    weights = {
        other: 1 if contract.product == "week" else delivery_hours(other.start, other.end, segment, zone)
        for other in _neighbours(contract, others, segment)
    }
    if not weights:
        return None
    return Fraction(sum(settled[other] * weight for other, weight in weights.items()), sum(weights.values()))


def _neighbours(contract: Contract, others: list[Contract], segment: SegmentSettings) -> list[Contract]:
    """The contracts whose settlement prices make up the comparison price."""
    alike = [other for other in others if other.product == contract.product]
    match segment.comparison, contract.product:
        case ("power", "week") | ("gas", "quarter"):  # HX 2.5.1 a, 2.5.2 b
            return alike
        case _, "month":  # HX 2.5.1 b, 2.5.2 a
            return _family(contract, others, "quarter", 3)
        case "power", "quarter":  # HX 2.5.1 c
            return _family(contract, others, "year", 12)
        case _, "year":  # HX 2.5.1 d, 2.5.2 d
            return _nearest(contract, alike)
        case "gas", "season":  # HX 2.5.2 c
            return _nearest(contract, [other for other in alike if other.start.month == contract.start.month])
        case "gas", "balance_of_month":  # HX 2.5.2 e: the one before it in its month, else the last of the month before
            since = month_number(contract.start) - 1
            earlier = [other for other in alike if other.start < contract.start and month_number(other.start) >= since]
            return sorted(earlier, key=lambda other: other.start)[-1:]
    return []


def _family(contract: Contract, others: list[Contract], parent: Product, months: int) -> list[Contract]:
    """The longer contract that covers this one, and that contract's other parts."""
    period = month_number(contract.start) // months
    return [
        other
        for other in others
        if other.product in (parent, contract.product) and month_number(other.start) // months == period
    ]


def _nearest(contract: Contract, others: list[Contract]) -> list[Contract]:
    """On a tie the earlier, which trades more. Counted in years, so that a leap day decides nothing."""
    return sorted(others, key=lambda other: (abs(other.start.year - contract.start.year), other.start))[:1]
