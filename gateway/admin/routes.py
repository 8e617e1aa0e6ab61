"""The routes under /api."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from fastapi import APIRouter
from fastapi.responses import StreamingResponse
from pydantic import AwareDatetime

from engine.commands import Action, Adjust, Command, Operate
from engine.timetable import to_us
from gateway.admin import bodies
from gateway.admin.bodies import NO_REASON, Reasoned
from gateway.admin.member_routes import add_member_routes
from gateway.admin.operator import Operator
from gateway.admin.sessions import SessionDesk
from gateway.admin.supervision import Supervisor
from gateway.admin.trades import add_trade_routes
from gateway.admin.uploads import add_upload_route
from gateway.admin.views import (
    ClockView,
    Delisting,
    InstrumentSummary,
    InstrumentView,
    MarketView,
    NewsSent,
    OrderCancelled,
    OtrView,
    SessionView,
)
from gateway.settings.fields import Currency
from gateway.venue.batch import Batch
from gateway.venue.traffic import fix_log
from gateway.venue.venue import Venue


def add_routes(api: APIRouter, venue: Venue) -> None:
    """A route that ends in a parameter takes whatever the earlier ones have not, so the order counts."""
    supervisor = Supervisor(venue)
    _add_listings(api, venue, supervisor)
    _add_sessions(api, venue)
    add_member_routes(api, venue)
    add_trade_routes(api, venue)
    _add_actions(api, venue, "instrument", supervisor.on_instrument, InstrumentView)
    _add_actions(api, venue, "market", supervisor.on_market, MarketView)
    _add_clock_and_orders(api, venue)
    add_upload_route(api, venue)


def _add_listings(api: APIRouter, venue: Venue, supervisor: Supervisor) -> None:
    perform = venue.pipeline.perform

    @api.get("/instruments")
    async def list_instruments() -> list[InstrumentSummary]:
        return await perform(supervisor.instruments)

    @api.post("/instruments")
    async def add_instrument(body: bodies.NewListing) -> InstrumentView:
        """List an instrument, with the keys that the configuration has for one."""
        return await perform(partial(supervisor.add, body))

    @api.get("/instruments/{name}")
    async def show_instrument(name: str) -> InstrumentView:
        return await perform(partial(supervisor.instrument, name))

    @api.post("/instruments/{name}/delist")
    async def delist(name: str, body: Reasoned = NO_REASON) -> Delisting:
        """Cancel the instrument's orders, and take it off the venue."""
        return await perform(partial(supervisor.delist, name, body))

    @api.post("/instruments/{name}/adjust")
    async def adjust_instrument(name: str, body: bodies.InstrumentAdjustment) -> InstrumentView:
        """Change prices or parameters. All but the largest order need it closed, halted or suspended."""
        return await perform(partial(supervisor.adjust, name, body))

    @api.get("/markets")
    async def list_markets() -> list[MarketView]:
        return await perform(supervisor.markets)

    @api.get("/markets/{name}")
    async def show_market(name: str) -> MarketView:
        return await perform(partial(supervisor.market, name))

    @api.post("/markets/{name}/adjust")
    async def adjust_market(name: str, body: bodies.MarketAdjustment) -> MarketView:
        return await perform(partial(supervisor.on_market, name, "adjust", Adjust(body.parameters()), body))

    @api.get("/fx")
    async def show_rates() -> dict[str, str]:
        """HUF for one unit of each currency."""
        return await perform(supervisor.rates)

    @api.post("/fx/{currency}")
    async def set_rate(currency: Currency, body: bodies.Rate) -> dict[str, str]:
        return await perform(partial(supervisor.set_rate, currency, body))


def _add_actions(
    api: APIRouter, venue: Venue, scope: str, act: Callable[[str, str, Command, Reasoned, Batch], Awaitable[Any]],
    view: type,
) -> None:  # fmt: skip
    """What can be done to one instrument, and to each instrument of a market."""

    def post(action: str) -> Callable[[Callable[..., Any]], Any]:
        return api.post(f"/{scope}s/{{name}}/{action}", response_model=view)

    async def run(name: str, action: str, command: Command, body: Reasoned) -> Any:
        return await venue.pipeline.perform(partial(act, name, action, command, body))

    @post("lift")
    async def lift(name: str, body: bodies.Lifting) -> Any:
        """Raise a pre-trade limit for a time, for one member or for all."""
        return await run(name, "lift", body.command(), body)

    @post("shorten")
    async def shorten(name: str, body: bodies.Shortening) -> Any:
        """Bring today's close forward."""
        return await run(name, "shorten", body.command(), body)

    @post("extend")
    async def extend(name: str, body: bodies.Extension) -> Any:
        """Put today's close back, by no more than trading was halted."""
        return await run(name, "extend", body.command(), body)

    @post("skip")
    async def skip(name: str, body: bodies.Skipping) -> Any:
        """Leave out a phase that has not begun today."""
        return await run(name, "skip", body.command(), body)

    @post("{action}")
    async def operate(name: str, action: Action, body: Reasoned = NO_REASON) -> Any:
        return await run(name, action, Operate(action), body)


def _add_clock_and_orders(api: APIRouter, venue: Venue) -> None:
    operator, perform = Operator(venue), venue.pipeline.perform

    @api.get("/clock")
    async def show_clock() -> ClockView:
        return await perform(operator.clock)

    @api.post("/clock")
    async def advance_clock(body: bodies.Advance) -> ClockView:
        """Move a manual clock on, running every timer on the way, in order."""
        return await perform(partial(operator.advance, body))

    @api.get("/reports/otr")
    async def show_otr() -> list[OtrView]:
        """Today's order-to-trade ratios so far."""
        return await perform(operator.otr)

    @api.post("/orders/{order_id}/cancel")
    async def cancel_order(order_id: int, body: Reasoned = NO_REASON) -> OrderCancelled:
        """Cancel one order, by its OrderID(37), in any phase."""
        return await perform(partial(operator.cancel, order_id, body))


def _add_sessions(api: APIRouter, venue: Venue) -> None:
    desk, perform = SessionDesk(venue), venue.pipeline.perform

    @api.get("/sessions")
    async def list_sessions() -> list[SessionView]:
        return await perform(desk.sessions)

    @api.get("/sessions/{name}")
    async def show_session(name: str) -> SessionView:
        return await perform(partial(desk.session, name))

    @api.post("/sessions/{name}/sequence")
    async def set_sequence(name: str, body: bodies.SequenceNumbers) -> SessionView:
        """Set the sequence numbers of a session that is logged out."""
        return await perform(partial(desk.renumber, name, body))

    @api.post("/sessions/{name}/reset")
    async def reset_sequence(name: str, body: Reasoned = NO_REASON) -> SessionView:
        """Set both to 1."""
        numbers = bodies.SequenceNumbers(next_in=1, next_out=1, reason=body.reason, who=body.who)
        return await perform(partial(desk.renumber, name, numbers))

    @api.post("/sessions/{name}/logout")
    async def log_out(name: str, body: Reasoned = NO_REASON) -> SessionView:
        return await perform(partial(desk.log_out, name, body))

    @api.get("/sessions/{name}/log", response_class=StreamingResponse)
    async def export_log(name: str, since: AwareDatetime | None = None) -> StreamingResponse:
        """The session's traffic, as a FIX log."""
        last_commit = await perform(partial(desk.last_commit, name))
        lines = fix_log(venue.journal, last_commit, name, 0 if since is None else to_us(since))
        return StreamingResponse(lines, media_type="text/plain", headers={"X-Content-Type-Options": "nosniff"})

    @api.post("/news")
    async def send_news(body: bodies.News) -> NewsSent:
        """To each session that is logged on, and has the role market_data or any subscription."""
        return await perform(partial(desk.send_news, body))
