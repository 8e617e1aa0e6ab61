"""The operator's part in busts and negotiated trades, with its routes."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from fastapi import APIRouter

from engine.prices import format_price
from engine.timetable import from_us
from gateway.admin import bodies
from gateway.admin.bodies import NO_REASON, Reasoned
from gateway.admin.described import about
from gateway.admin.operator import OperatorError, check_member, record
from gateway.admin.views import BustView, NegotiationView, ProposalView
from gateway.journal.trades import NegotiationSwitched
from gateway.orders.refusal import RefusalError
from gateway.venue.batch import Batch
from gateway.venue.busts import Ground
from gateway.venue.venue import Venue


@contextmanager
def _as_operator_error() -> Iterator[None]:
    try:
        yield
    except RefusalError as refusal:
        raise OperatorError(refusal.event.code, refusal.event.detail) from None


class TradeSupervisor:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._busts = venue.busts

    async def requests(self, batch: Batch) -> list[BustView]:
        return [self._view(trade_id) for trade_id in self._busts.requests]

    async def request(self, trade_id: str, body: bodies.BustRequest, batch: Batch) -> BustView:
        check_member(self._venue, body.member)
        with _as_operator_error():
            trade = self._busts.check_request(trade_id, body.member)
        record(self._venue, batch, "request_bust", trade_id, body)
        self._busts.request(batch, trade, body.member, "", body.reason or "")
        return self._view(trade_id)

    async def decide(self, trade_id: str, ground: Ground | None, body: Reasoned, batch: Batch) -> BustView:
        with _as_operator_error():
            trade = self._busts.check_decision(trade_id, ground)
        record(self._venue, batch, "bust" if ground else "decline_bust", trade_id, body)
        self._busts.decide(batch, trade, ground)
        await self._venue.settle(batch)
        return self._view(trade_id)

    async def proposals(self, batch: Batch) -> list[ProposalView]:
        return [
            ProposalView(
                trade_id=trade_id,
                symbol=each.symbol,
                member=each.party.member,
                side=each.side,
                counterparty=each.counterparty,
                price=format_price(each.price),
                quantity=each.quantity,
            )
            for trade_id, each in self._venue.negotiations.pending.items()
        ]

    async def switch(self, symbol: str, body: bodies.Negotiation, batch: Batch) -> NegotiationView:
        listings = self._venue.listings
        if symbol not in listings.instruments:
            raise OperatorError("unknown_instrument", listings.absence(symbol))
        if body.allowed and listings.rules[listings.instruments[symbol].market].negotiated_trades == "forbidden":
            raise OperatorError("negotiated_trade", f"the rulebook of {symbol} allows none")
        record(self._venue, batch, "negotiated_trades", symbol, body)
        self._venue.negotiations.record(batch, NegotiationSwitched(symbol, body.allowed))
        return NegotiationView(symbol=symbol, allowed=body.allowed)

    def _view(self, trade_id: str) -> BustView:
        request, decision = self._busts.requests[trade_id], self._busts.decisions.get(trade_id)
        trade = self._busts.find(trade_id)
        is_listed = trade.buy.symbol in self._venue.listings.instruments
        return BustView(
            trade_id=trade_id,
            price=format_price(trade.event.price),
            quantity=trade.event.quantity,
            buyer=trade.buy.member,
            seller=trade.sell.member,
            requested_by=request.member,
            requested_at=from_us(request.time_us).isoformat(),
            reason=request.reason,
            review=self._busts.review(trade).detail if is_listed else None,
            status="requested" if decision is None else "busted" if decision.ground else "declined",
            ground=(decision.ground or None) if decision else None,
        )


def add_trade_routes(api: APIRouter, venue: Venue) -> None:
    supervisor, perform = TradeSupervisor(venue), venue.pipeline.perform

    @api.get("/busts", **about("List the bust requests"))
    async def list_busts() -> list[BustView]:
        """Today's requests, decided or not."""
        return await perform(supervisor.requests)

    @api.post(
        "/trades/{trade_id}/request-bust",
        **about(
            "Request a bust",
            "unknown_member",
            "unknown_trade",
            "unknown_instrument",
            "negotiated_trade",
            "duplicate_request",
            "too_late",
        ),
    )
    async def request_bust(trade_id: str, body: bodies.BustRequest) -> BustView:
        """Enter a request that a party has made by other means than FIX."""
        return await perform(partial(supervisor.request, trade_id, body))

    @api.post(
        "/trades/{trade_id}/bust",
        **about(
            "Bust a trade", "unknown_trade", "unknown_instrument", "not_requested", "decided", "ground", "too_late"
        ),
    )
    async def bust(trade_id: str, body: bodies.Bust) -> BustView:
        return await perform(partial(supervisor.decide, trade_id, body.ground, body))

    @api.post(
        "/trades/{trade_id}/decline-bust",
        **about("Decline a bust", "unknown_trade", "unknown_instrument", "not_requested", "decided", "too_late"),
    )
    async def decline_bust(trade_id: str, body: Reasoned = NO_REASON) -> BustView:
        return await perform(partial(supervisor.decide, trade_id, None, body))

    @api.get("/negotiated-trades", **about("List the pending negotiated trades"))
    async def list_proposals() -> list[ProposalView]:
        """Those that wait for their confirmation."""
        return await perform(supervisor.proposals)

    @api.post(
        "/instruments/{name}/negotiated-trades",
        **about("Allow or forbid negotiated trades", "unknown_instrument", "negotiated_trade"),
    )
    async def switch_negotiation(name: str, body: bodies.Negotiation) -> NegotiationView:
        return await perform(partial(supervisor.switch, name, body))
