"""The settlement prices that the operator has supplied, and the contracts that they are for."""

from datetime import date

from gateway.energy.contracts import Contract
from gateway.journal.facts import Settled

_DAYS_KEPT = 31


class Settlements:
    def __init__(self) -> None:
        self.contracts: dict[str, tuple[str, Contract]] = {}  # with their markets; those delisted too
        self._by_day: dict[date, dict[str, int]] = {}

    def apply(self, entry: Settled) -> None:
        self._by_day.setdefault(entry.day, {}).update(entry.prices)
        for day in sorted(self._by_day)[:-_DAYS_KEPT]:
            del self._by_day[day]

    def entries(self) -> list[Settled]:
        return [Settled(day, prices) for day, prices in self._by_day.items()]

    def last(self, symbol: str) -> int | None:
        days = [day for day, prices in self._by_day.items() if symbol in prices]
        return self._by_day[max(days)][symbol] if days else None

    def on(self, day: date, market: str) -> dict[Contract, int]:
        known = [(self.contracts.get(symbol), price) for symbol, price in self._by_day.get(day, {}).items()]
        return {each[1]: price for each, price in known if each is not None and each[0] == market}
