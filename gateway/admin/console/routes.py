"""The routes under /api that the console has brought. `loading` must know their paths."""

from typing import Annotated

from fastapi import Query, Request

from gateway.admin.console.desk import VenueConsole
from gateway.admin.console.messages import Show
from gateway.admin.console.ticket import NewOrder
from gateway.admin.console.views import (
    InstrumentDetail,
    MessagePage,
    OrderAnswer,
    OrderLife,
    Overview,
    Participants,
    Ratios,
)
from gateway.admin.described import about
from gateway.admin.desks import api_router

api = api_router()

Words = Annotated[str, Query(max_length=200)]
Count = Annotated[int, Query(ge=0)]


@api.get("/console/market", **about("Show the market at a glance"))
async def show_overview(request: Request, console: VenueConsole, search: Words = "", offset: Count = 0) -> Overview:
    """Phases, countdowns and prices for 50 instruments. `search` is a part of a symbol or of a market's name."""
    if whole := console.whole_for(request):
        return await whole.overview(search, offset)
    return await console.perform(console.floor.overview, search, offset)


@api.get(
    "/console/instruments/{name}", **about("Show an instrument for the console", "unknown_instrument", "partition_down")
)
async def show_detail(request: Request, console: VenueConsole, name: str) -> InstrumentDetail:
    """An instrument's ladder, latest trades and chart, and in a call its curves and the rule that chose the price."""
    if whole := console.whole_for(request):
        return await whole.instrument(name)
    return await console.perform(console.floor.instrument, name)


@api.get("/console/sessions", **about("Show the sessions and members for the console"))
async def show_participants(request: Request, console: VenueConsole) -> Participants:
    """Each session with its use of the throttle and its last failed logon, and each member."""
    if whole := console.whole_for(request):
        return await whole.participants()
    return await console.perform(console.floor.participants)


@api.get("/console/ratios", **about("Show the highest order-to-trade ratios"))
async def show_ratios(request: Request, console: VenueConsole) -> Ratios:
    """Today's 100 highest order-to-trade ratios."""
    if whole := console.whole_for(request):
        return await whole.ratios()
    return await console.perform(console.floor.ratios)


@api.get("/sessions/{name}/messages", **about("Search a session's messages", "unknown_session"))
async def list_messages(
    console: VenueConsole,
    name: str,
    search: Words = "",
    show: Show = Show.ALL,
    before: Annotated[str | None, Query(pattern=r"^[0-9]{1,18}\.[0-9]{1,9}$")] = None,
    after: Count = 0,
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
) -> MessagePage:
    """The session's FIX traffic, decoded. One request reads a bounded stretch of the journal, and may find nothing."""
    return await console.messages(name, search, show, before, after, limit)


@api.post(
    "/sessions/{name}/orders", **about("Enter an order for a session", "unknown_session", "not_authorised", "parameter")
)
async def enter_order(console: VenueConsole, name: str, body: NewOrder) -> OrderAnswer:
    """Enter an order for a session. It meets the same checks as the session's own, and a refusal is among `replies`."""
    return await console.enter(name, body)


@api.get("/orders/{order_id}/life", **about("Show an order's life", "unknown_order", "partition_down"))
async def show_life(
    request: Request, console: VenueConsole, order_id: int, after: Annotated[int | None, Query(ge=0)] = None
) -> OrderLife:
    """What has happened to an order, by its OrderID(37). One request reads a bounded stretch of the journal."""
    if whole := console.whole_for(request):
        return await whole.life(order_id, after, lambda: console.life(order_id, after))
    return await console.life(order_id, after)
