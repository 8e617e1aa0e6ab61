"""The routes for members, traders and sessions: the roster, kills, suspensions and throttles."""

import asyncio
from enum import StrEnum
from typing import Annotated, Any

from fastapi import Depends, Path, Response

from gateway.admin import bodies
from gateway.admin.bodies import NO_REASON, Reasoned
from gateway.admin.described import about
from gateway.admin.desks import Desks, VenueDesks, api_router
from gateway.admin.spreading import confirmed
from gateway.admin.views import (
    KillResult,
    MarketRatesView,
    MemberView,
    Removal,
    SessionView,
    SuspensionResult,
    UnmappedCode,
)
from gateway.controls import kill, throttle
from gateway.venue.roster import MEMBERS, SESSIONS, TRADERS
from gateway.venue.sharing import Confirmation

# A route that ends in a parameter takes whatever the earlier ones have not, so it comes last.
api = api_router()

Code = Annotated[str, Path(max_length=128, pattern="^[ -~]+$")]


class Switch(StrEnum):
    KILL = "kill"
    RELEASE = "release"


class _VenueWide:
    """Actions that reach every partition. The status is 200 only once all have carried them out."""

    def __init__(self, desks: Desks, response: Response) -> None:
        self._desks = desks
        self._response = response

    async def switch(self, member: str | None, scope: str, target: str, to: Switch, body: Reasoned) -> KillResult:
        desks = self._desks
        result, confirmation = await desks.perform(
            desks.members.switch_kill, member, scope, target, to is Switch.KILL, body
        )
        result.pending = await self._pending(confirmation)
        result.open_orders += confirmation.tally.open
        result.cancelled_orders += confirmation.tally.cancelled
        if confirmation.key is not None:  # a release cannot lift a kill that it had not heard of
            result.killed = confirmation.key in desks.venue.kills.kills
        return result

    async def suspend(self, member: str, trader: str, body: Reasoned) -> SuspensionResult:
        desks = self._desks
        pending = await self._pending(await desks.perform(desks.members.suspend, member, trader, body))
        return SuspensionResult(**dict(await desks.perform(desks.members.member, member)), pending=pending)

    async def _pending(self, confirmation: Confirmation) -> list[int]:
        pending = await confirmed(self._desks.venue, confirmation)
        self._response.status_code = 202 if pending else 200
        return pending


async def _venue_wide(desks: VenueDesks, response: Response) -> _VenueWide:
    return _VenueWide(desks, response)


def _if_pending(model: type) -> dict[int | str, dict[str, Any]]:
    return {202: {"model": model, "description": "It is done here, and the `pending` partitions will follow."}}


VenueWide = Annotated[_VenueWide, Depends(_venue_wide)]
_KILL, _SUSPENSION = _if_pending(KillResult), _if_pending(SuspensionResult)


@api.get("/members", **about("List the members"))
async def list_members(desks: VenueDesks) -> list[MemberView]:
    return await desks.perform(desks.members.members)


@api.get("/members/{member}", **about("Show a member", "unknown_member"))
async def show_member(desks: VenueDesks, member: str) -> MemberView:
    return await desks.perform(desks.members.member, member)


@api.post("/members", **about("Add a member", "unknown_member", "roster"))
async def add_member(desks: VenueDesks, body: bodies.NewMember) -> MemberView:
    """With the keys that the configuration has for one."""
    await desks.perform(desks.members.add, MEMBERS, body, body.settings(), body)
    return await show_member(desks, body.id)


@api.post("/traders", **about("Add a trader", "roster"))
async def add_trader(desks: VenueDesks, body: bodies.NewTrader) -> MemberView:
    await desks.perform(desks.members.add, TRADERS, body, body.settings(), body)
    return await show_member(desks, body.member)


@api.post("/sessions", **about("Add a session", "roster"))
async def add_session(desks: VenueDesks, body: bodies.NewSession) -> SessionView:
    """Only a hash of its password is kept."""
    await desks.perform(desks.members.add, SESSIONS, body, await asyncio.to_thread(body.settings), body)
    return await desks.perform(desks.sessions.session, body.comp_id)


@api.post("/members/{member}/remove", **about("Remove a member", "unknown_member", "in_use"))
async def remove_member(desks: VenueDesks, member: str, body: Reasoned = NO_REASON) -> Removal:
    return await desks.perform(desks.members.remove_member, member, body)


@api.post("/members/{member}/traders/{trader}/remove", **about("Remove a trader", "unknown_trader", "in_use"))
async def remove_trader(desks: VenueDesks, member: str, trader: str, body: Reasoned = NO_REASON) -> Removal:
    return await desks.perform(desks.members.remove_trader, member, trader, body)


@api.post("/sessions/{name}/remove", **about("Remove a session", "unknown_session"))
async def remove_session(desks: VenueDesks, name: str, body: Reasoned = NO_REASON) -> Removal:
    """Cancel its orders, log it out, and forget it."""
    return await desks.perform(desks.members.remove_session, name, body)


@api.get("/short-codes/unmapped", **about("List the unmapped short codes"))
async def list_unmapped(desks: VenueDesks) -> list[UnmappedCode]:
    """The short codes that have been used, and have no long code."""
    return await desks.perform(desks.members.unmapped)


@api.post("/sessions/{name}/throttle", **about("Set a session's throttle", "unknown_session"))
async def throttle_session(desks: VenueDesks, name: str, body: bodies.RequestRate) -> SessionView:
    await desks.perform(desks.members.set_rate, throttle.SESSION, name, body)
    return await desks.perform(desks.sessions.session, name)


@api.post("/members/{member}/throttle", **about("Set a member's throttle", "unknown_member", "parameter"))
async def throttle_member(desks: VenueDesks, member: str, body: bodies.RequestRate) -> MemberView:
    await desks.perform(desks.members.set_rate, throttle.MEMBER, member, body)
    return await desks.perform(desks.members.member, member)


@api.post("/markets/{name}/throttle", **about("Set a market's throttles", "unknown_market", "parameter"))
async def throttle_market(desks: VenueDesks, name: str, body: bodies.MarketRates) -> MarketRatesView:
    return await desks.perform(desks.members.set_market_rates, name, body)


@api.post("/members/{member}/suspend", responses=_SUSPENSION, **about("Suspend a member", "unknown_member", "last_day"))
async def suspend_member(desk: VenueWide, member: str, body: bodies.Suspension) -> SuspensionResult:
    return await desk.suspend(member, "", body)


@api.post(
    "/members/{member}/reinstate",
    responses=_SUSPENSION,
    **about("Reinstate a member", "unknown_member", "not_suspended"),
)
async def reinstate_member(desk: VenueWide, member: str, body: Reasoned = NO_REASON) -> SuspensionResult:
    return await desk.suspend(member, "", body)


@api.post(
    "/members/{member}/traders/{trader}/suspend",
    responses=_SUSPENSION,
    **about("Suspend a trader", "unknown_member", "last_day"),
)
async def suspend_trader(desk: VenueWide, member: str, trader: Code, body: bodies.Suspension) -> SuspensionResult:
    return await desk.suspend(member, trader, body)


@api.post(
    "/members/{member}/traders/{trader}/reinstate",
    responses=_SUSPENSION,
    **about("Reinstate a trader", "unknown_member", "not_suspended"),
)
async def reinstate_trader(desk: VenueWide, member: str, trader: Code, body: Reasoned = NO_REASON) -> SuspensionResult:
    return await desk.suspend(member, trader, body)


@api.post("/members/{member}/{action}", responses=_KILL, **about("Kill or release a member", "unknown_member"))
async def kill_member(desk: VenueWide, member: str, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
    """A kill cancels orders and quotes in every instrument, and blocks new ones until the release."""
    return await desk.switch(member, kill.MEMBER, member, action, body)


@api.post(
    "/members/{member}/traders/{trader}/{action}",
    responses=_KILL,
    **about("Kill or release a trader", "unknown_member"),
)
async def kill_trader(
    desk: VenueWide, member: str, trader: Code, action: Switch, body: Reasoned = NO_REASON
) -> KillResult:
    return await desk.switch(member, kill.TRADER, trader, action, body)


@api.post(
    "/members/{member}/clients/{client}/{action}",
    responses=_KILL,
    **about("Kill or release a client", "unknown_member"),
)
async def kill_client(
    desk: VenueWide, member: str, client: Code, action: Switch, body: Reasoned = NO_REASON
) -> KillResult:
    return await desk.switch(member, kill.CLIENT, client, action, body)


@api.post("/sessions/{name}/{action}", responses=_KILL, **about("Kill or release a session", "unknown_session"))
async def kill_session(desk: VenueWide, name: str, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
    return await desk.switch(None, kill.SESSION, name, action, body)
