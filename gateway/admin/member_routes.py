"""The routes for members, traders and sessions: the roster, kills, suspensions and throttles."""

import asyncio
from enum import StrEnum
from typing import Annotated

from fastapi import Path

from gateway.admin import bodies
from gateway.admin.bodies import NO_REASON, Reasoned
from gateway.admin.desks import Desks, VenueDesks, api_router
from gateway.admin.views import KillResult, MarketRatesView, MemberView, Removal, SessionView, UnmappedCode
from gateway.controls import kill, throttle
from gateway.venue.roster import MEMBERS, SESSIONS, TRADERS

# A route that ends in a parameter takes whatever the earlier ones have not, so it comes last.
api = api_router()

Code = Annotated[str, Path(max_length=128, pattern="^[ -~]+$")]


class Switch(StrEnum):
    KILL = "kill"
    RELEASE = "release"


@api.get("/members")
async def list_members(desks: VenueDesks) -> list[MemberView]:
    return await desks.perform(desks.members.members)


@api.get("/members/{member}")
async def show_member(desks: VenueDesks, member: str) -> MemberView:
    return await desks.perform(desks.members.member, member)


@api.post("/members")
async def add_member(desks: VenueDesks, body: bodies.NewMember) -> MemberView:
    """With the keys that the configuration has for one."""
    await desks.perform(desks.members.add, MEMBERS, body, body.settings(), body)
    return await show_member(desks, body.id)


@api.post("/traders")
async def add_trader(desks: VenueDesks, body: bodies.NewTrader) -> MemberView:
    await desks.perform(desks.members.add, TRADERS, body, body.settings(), body)
    return await show_member(desks, body.member)


@api.post("/sessions")
async def add_session(desks: VenueDesks, body: bodies.NewSession) -> SessionView:
    """Only a hash of its password is kept."""
    await desks.perform(desks.members.add, SESSIONS, body, await asyncio.to_thread(body.settings), body)
    return await desks.perform(desks.sessions.session, body.comp_id)


@api.post("/members/{member}/remove")
async def remove_member(desks: VenueDesks, member: str, body: Reasoned = NO_REASON) -> Removal:
    return await desks.perform(desks.members.remove_member, member, body)


@api.post("/members/{member}/traders/{trader}/remove")
async def remove_trader(desks: VenueDesks, member: str, trader: str, body: Reasoned = NO_REASON) -> Removal:
    return await desks.perform(desks.members.remove_trader, member, trader, body)


@api.post("/sessions/{name}/remove")
async def remove_session(desks: VenueDesks, name: str, body: Reasoned = NO_REASON) -> Removal:
    """Cancel its orders, log it out, and forget it."""
    return await desks.perform(desks.members.remove_session, name, body)


@api.get("/short-codes/unmapped")
async def list_unmapped(desks: VenueDesks) -> list[UnmappedCode]:
    """The short codes that have been used, and have no long code."""
    return await desks.perform(desks.members.unmapped)


@api.post("/sessions/{name}/throttle")
async def throttle_session(desks: VenueDesks, name: str, body: bodies.RequestRate) -> SessionView:
    await desks.perform(desks.members.set_rate, throttle.SESSION, name, body)
    return await desks.perform(desks.sessions.session, name)


@api.post("/members/{member}/throttle")
async def throttle_member(desks: VenueDesks, member: str, body: bodies.RequestRate) -> MemberView:
    await desks.perform(desks.members.set_rate, throttle.MEMBER, member, body)
    return await desks.perform(desks.members.member, member)


@api.post("/markets/{name}/throttle")
async def throttle_market(desks: VenueDesks, name: str, body: bodies.MarketRates) -> MarketRatesView:
    return await desks.perform(desks.members.set_market_rates, name, body)


@api.post("/members/{member}/suspend")
async def suspend_member(desks: VenueDesks, member: str, body: bodies.Suspension) -> MemberView:
    return await desks.perform(desks.members.suspend, member, "", body)


@api.post("/members/{member}/reinstate")
async def reinstate_member(desks: VenueDesks, member: str, body: Reasoned = NO_REASON) -> MemberView:
    return await desks.perform(desks.members.suspend, member, "", body)


@api.post("/members/{member}/traders/{trader}/suspend")
async def suspend_trader(desks: VenueDesks, member: str, trader: Code, body: bodies.Suspension) -> MemberView:
    return await desks.perform(desks.members.suspend, member, trader, body)


@api.post("/members/{member}/traders/{trader}/reinstate")
async def reinstate_trader(desks: VenueDesks, member: str, trader: Code, body: Reasoned = NO_REASON) -> MemberView:
    return await desks.perform(desks.members.suspend, member, trader, body)


@api.post("/members/{member}/{action}")
async def kill_member(desks: VenueDesks, member: str, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
    """A kill cancels orders and quotes in every instrument, and blocks new ones until the release."""
    return await _switch(desks, member, kill.MEMBER, member, action, body)


@api.post("/members/{member}/traders/{trader}/{action}")
async def kill_trader(
    desks: VenueDesks, member: str, trader: Code, action: Switch, body: Reasoned = NO_REASON
) -> KillResult:
    return await _switch(desks, member, kill.TRADER, trader, action, body)


@api.post("/members/{member}/clients/{client}/{action}")
async def kill_client(
    desks: VenueDesks, member: str, client: Code, action: Switch, body: Reasoned = NO_REASON
) -> KillResult:
    return await _switch(desks, member, kill.CLIENT, client, action, body)


@api.post("/sessions/{name}/{action}")
async def kill_session(desks: VenueDesks, name: str, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
    return await _switch(desks, None, kill.SESSION, name, action, body)


async def _switch(desks: Desks, member: str | None, scope: str, target: str, to: Switch, body: Reasoned) -> KillResult:
    return await desks.perform(desks.members.switch_kill, member, scope, target, to is Switch.KILL, body)
