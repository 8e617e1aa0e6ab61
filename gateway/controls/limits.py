"""A member's own limits for a session and for its traders (TR 5.1.4-6). Where both apply, the lower counts."""

from collections.abc import Mapping

from msgspec.structs import replace

from engine.terms import TraderLimits
from gateway.journal.trades import Audit


class SessionLimits:
    def __init__(self, own: TraderLimits, by_trader: Mapping[str, TraderLimits]) -> None:
        self._own = None if own == TraderLimits(currency=own.currency) else own
        self._by_trader = {trader: _lower(own, limits) for trader, limits in by_trader.items()}

    def of(self, trader: str, audit: Audit | None, price_is_confirmed: bool) -> TraderLimits | None:
        """The submitting trader's limits and the executing trader's both apply."""
        limits = self._by_trader.get(trader, self._own) if trader else self._own
        if audit is not None and audit.executor in self._by_trader:
            executors = self._by_trader[audit.executor]
            limits = executors if limits is None else _lower(limits, executors)
        return replace(limits, price_reasonability=False) if limits is not None and price_is_confirmed else limits


def _lower(session: TraderLimits, trader: TraderLimits) -> TraderLimits:
    both = (session, trader)
    return replace(
        session,
        max_order_quantity=min([each.max_order_quantity for each in both if each.max_order_quantity], default=None),
        max_order_value=min([each.max_order_value for each in both if each.max_order_value], default=None),
    )
