"""The routes under /api."""

from collections.abc import Awaitable, Callable
from typing import Any

from fastapi.responses import PlainTextResponse, StreamingResponse
from starlette.routing import BaseRoute

from engine.commands import Action, Adjust, Command, Operate
from engine.timetable import to_us
from gateway.admin import bodies, fault_routes, member_routes, partition_routes
from gateway.admin.bodies import NO_REASON, Reasoned
from gateway.admin.described import about
from gateway.admin.desks import Desks, VenueDesks, api_router
from gateway.admin.spreading import reserving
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
from gateway.venue.traffic import fix_log
from gateway.venue.venue import Venue

api, _actions = api_router(), api_router()


def routes_for(venue: Venue) -> list[BaseRoute]:
    """A route that ends in a parameter takes whatever the earlier ones have not, so the order counts."""
    own = api_router()
    add_trade_routes(own, venue)
    add_upload_route(own, venue)
    routers = own, api, partition_routes.api, fault_routes.api, member_routes.api, _actions
    return [route for router in routers for route in router.routes]


@api.get("/instruments", **about("List the instruments, with their phases and prices"))
async def list_instruments(desks: VenueDesks) -> list[InstrumentSummary]:
    return await desks.perform(desks.supervisor.instruments)


@api.post("/instruments", **about("List a new instrument", "listing", "partition_down"))
async def add_instrument(desks: VenueDesks, body: bodies.NewListing) -> InstrumentView:
    """List an instrument, with the keys that the configuration has for one."""
    async with reserving(desks.venue, await desks.perform(desks.supervisor.propose, body)):
        return await desks.perform(desks.supervisor.add, body)


@api.get("/instruments/{name}", **about("Show an instrument, with its book", "unknown_instrument"))
async def show_instrument(desks: VenueDesks, name: str) -> InstrumentView:
    return await desks.perform(desks.supervisor.instrument, name)


@api.post("/instruments/{name}/delist", **about("Delist an instrument", "unknown_instrument"))
async def delist(desks: VenueDesks, name: str, body: Reasoned = NO_REASON) -> Delisting:
    """Cancel the instrument's orders, and take it off the venue."""
    return await desks.perform(desks.supervisor.delist, name, body)


@api.post(
    "/instruments/{name}/adjust",
    **about("Adjust an instrument", "unknown_instrument", "parameter", "phase", "tick_size"),
)
async def adjust_instrument(desks: VenueDesks, name: str, body: bodies.InstrumentAdjustment) -> InstrumentView:
    """Change prices or parameters. All but the largest order need it closed, halted or suspended."""
    return await desks.perform(desks.supervisor.adjust, name, body)


@api.get("/markets", **about("List the markets"))
async def list_markets(desks: VenueDesks) -> list[MarketView]:
    return await desks.perform(desks.supervisor.markets)


@api.get("/markets/{name}", **about("Show a market", "unknown_market"))
async def show_market(desks: VenueDesks, name: str) -> MarketView:
    return await desks.perform(desks.supervisor.market, name)


@api.post(
    "/markets/{name}/adjust", **about("Adjust each instrument of a market", "unknown_market", "parameter", "phase")
)
async def adjust_market(desks: VenueDesks, name: str, body: bodies.MarketAdjustment) -> MarketView:
    return await desks.perform(desks.supervisor.on_market, name, "adjust", Adjust(body.parameters()), body)


@api.get("/fx", **about("Show the exchange rates"))
async def show_rates(desks: VenueDesks) -> dict[str, str]:
    """HUF for one unit of each currency."""
    return await desks.perform(desks.supervisor.rates)


@api.post("/fx/{currency}", **about("Set an exchange rate", "parameter"))
async def set_rate(desks: VenueDesks, currency: Currency, body: bodies.Rate) -> dict[str, str]:
    return await desks.perform(desks.supervisor.set_rate, currency, body)


@api.get("/clock", **about("Show the venue's clock"))
async def show_clock(desks: VenueDesks) -> ClockView:
    return await desks.perform(desks.operator.clock)


@api.post("/clock", **about("Advance a manual clock", "clock_mode"))
async def advance_clock(desks: VenueDesks, body: bodies.Advance) -> ClockView:
    """Move a manual clock on, running every timer on the way, in order."""
    return await desks.perform(desks.operator.advance, body)


@api.get("/reports/otr", **about("Show the order-to-trade ratios"))
async def show_otr(desks: VenueDesks) -> list[OtrView]:
    """Today's order-to-trade ratios so far."""
    return await desks.perform(desks.operator.otr)


@api.post("/orders/{order_id}/cancel", **about("Cancel an order", "unknown_order"))
async def cancel_order(desks: VenueDesks, order_id: int, body: Reasoned = NO_REASON) -> OrderCancelled:
    """Cancel one order, by its OrderID(37), in any phase."""
    return await desks.perform(desks.operator.cancel, order_id, body)


@api.get("/sessions", **about("List the sessions"))
async def list_sessions(desks: VenueDesks) -> list[SessionView]:
    return await desks.perform(desks.sessions.sessions)


@api.get("/sessions/{name}", **about("Show a session", "unknown_session"))
async def show_session(desks: VenueDesks, name: str) -> SessionView:
    return await desks.perform(desks.sessions.session, name)


@api.post("/sessions/{name}/sequence", **about("Set a session's sequence numbers", "unknown_session", "logged_on"))
async def set_sequence(desks: VenueDesks, name: str, body: bodies.SequenceNumbers) -> SessionView:
    """Set the sequence numbers of a session that is logged out."""
    return await desks.perform(desks.sessions.renumber, name, body)


@api.post("/sessions/{name}/reset", **about("Reset a session's sequence numbers", "unknown_session", "logged_on"))
async def reset_sequence(desks: VenueDesks, name: str, body: Reasoned = NO_REASON) -> SessionView:
    """Set both to 1."""
    numbers = bodies.SequenceNumbers(next_in=1, next_out=1, reason=body.reason, who=body.who)
    return await desks.perform(desks.sessions.renumber, name, numbers)


@api.post("/sessions/{name}/logout", **about("Log a session out", "unknown_session"))
async def log_out(desks: VenueDesks, name: str, body: Reasoned = NO_REASON) -> SessionView:
    return await desks.perform(desks.sessions.log_out, name, body)


@api.get(
    "/sessions/{name}/log", response_class=PlainTextResponse, **about("Export a session's messages", "unknown_session")
)
async def export_log(desks: VenueDesks, name: str, since: bodies.Moment | None = None) -> StreamingResponse:
    """The session's traffic, as a FIX log."""
    last_commit = await desks.perform(desks.sessions.last_commit, name)
    lines = fix_log(desks.venue.journal, last_commit, name, 0 if since is None else to_us(since))
    return StreamingResponse(lines, media_type="text/plain", headers={"X-Content-Type-Options": "nosniff"})


@api.post("/news", **about("Send news"))
async def send_news(desks: VenueDesks, body: bodies.News) -> NewsSent:
    """To each session that is logged on, and has the role market_data or any subscription."""
    return await desks.perform(desks.sessions.send_news, body)


def _add_actions(scope: str, act: Callable[..., Awaitable[Any]], view: type) -> None:
    """What can be done to one instrument, and to each instrument of a market."""

    def post(action: str, summary: str, *codes: str) -> Callable[[Callable[..., Any]], Any]:
        described = about(f"{summary} the {scope}", f"unknown_{scope}", *codes)
        return _actions.post(f"/{scope}s/{{name}}/{action}", response_model=view, **described)

    async def run(desks: Desks, name: str, action: str, command: Command, body: Reasoned) -> Any:
        return await desks.perform(act, desks.supervisor, name, action, command, body)

    @post("lift", "Lift a limit of", "unknown_member", "limit")
    async def lift(desks: VenueDesks, name: str, body: bodies.Lifting) -> Any:
        """Raise a pre-trade limit for a time, for one member or for all."""
        return await run(desks, name, "lift", body.command(), body)

    @post("shorten", "Shorten the day of", "schedule")
    async def shorten(desks: VenueDesks, name: str, body: bodies.Shortening) -> Any:
        """Bring today's close forward."""
        return await run(desks, name, "shorten", body.command(), body)

    @post("extend", "Extend the day of", "schedule")
    async def extend(desks: VenueDesks, name: str, body: bodies.Extension) -> Any:
        """Put today's close back, by no more than trading was halted."""
        return await run(desks, name, "extend", body.command(), body)

    @post("skip", "Skip a phase of", "schedule")
    async def skip(desks: VenueDesks, name: str, body: bodies.Skipping) -> Any:
        """Leave out a phase that has not begun today."""
        return await run(desks, name, "skip", body.command(), body)

    @post("{action}", "Stop, resume, freeze, uncross or auction", "phase")
    async def operate(desks: VenueDesks, name: str, action: Action, body: Reasoned = NO_REASON) -> Any:
        return await run(desks, name, action, Operate(action), body)


_add_actions("instrument", Supervisor.on_instrument, InstrumentView)
_add_actions("market", Supervisor.on_market, MarketView)
