"""One day's order-to-trade ratios of several partitions, as one list."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

from gateway.journal.facts import InstrumentFacts, OtrRules
from gateway.reports.ratios import Counts, OtrRow, Scope

_NAMES = attrgetter("day", "member", "symbol", "market")


def summed(rows: list[OtrRow], rules: Mapping[tuple[str, str], OtrRules]) -> list[OtrRow]:
    """Rows share a scope where an instrument has moved during the day."""
    shares = [list(same) for _, same in groupby(sorted(rows, key=_NAMES), _NAMES)]
    return [same[0] if len(same) == 1 else _sum(same, rules[same[0].market, same[0].symbol]) for same in shares]


def _sum(shares: list[OtrRow], rules: OtrRules) -> OtrRow:
    last = shares[-1]
    scope = Scope(last.symbol, last.market)
    scope.follow(InstrumentFacts(last.symbol, last.market, "", Decimal(1), rules))
    counts = Counts(scope, last.member, False)
    counts.max_count, counts.max_volume = last.max_count or 0, last.max_volume or 0
    counts.orders = sum(each.orders for each in shares)
    counts.executed_orders = counts.trades = sum(each.executed for each in shares)
    counts.order_volume = sum(each.order_volume for each in shares)
    counts.traded_volume = sum(each.traded_volume for each in shares)
    return counts.row(last.day)
