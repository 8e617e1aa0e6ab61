"""The routes for members, traders and sessions: the roster, kills, suspensions and throttles."""

import asyncio
from enum import StrEnum
from typing import Annotated

from fastapi import Path

from gateway.admin import bodies
from gateway.admin.bodies import NO_REASON, Reasoned
from gateway.admin.described import about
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


@api.post("/members/{member}/throttle", **about("Set a member's throttle", "unknown_member"))
async def throttle_member(desks: VenueDesks, member: str, body: bodies.RequestRate) -> MemberView:
    await desks.perform(desks.members.set_rate, throttle.MEMBER, member, body)
    return await desks.perform(desks.members.member, member)


@api.post("/markets/{name}/throttle", **about("Set a market's throttles", "unknown_market"))
async def throttle_market(desks: VenueDesks, name: str, body: bodies.MarketRates) -> MarketRatesView:
    return await desks.perform(desks.members.set_market_rates, name, body)


@api.post("/members/{member}/suspend", **about("Suspend a member", "unknown_member", "last_day"))
async def suspend_member(desks: VenueDesks, member: str, body: bodies.Suspension) -> MemberView:
    return await desks.perform(desks.members.suspend, member, "", body)


@api.post("/members/{member}/reinstate", **about("Reinstate a member", "unknown_member", "not_suspended"))
async def reinstate_member(desks: VenueDesks, member: str, body: Reasoned = NO_REASON) -> MemberView:
    return await desks.perform(desks.members.suspend, member, "", body)


@api.post("/members/{member}/traders/{trader}/suspend", **about("Suspend a trader", "unknown_member", "last_day"))
async def suspend_trader(desks: VenueDesks, member: str, trader: Code, body: bodies.Suspension) -> MemberView:
    return await desks.perform(desks.members.suspend, member, trader, body)


@api.post(
    "/members/{member}/traders/{trader}/reinstate", **about("Reinstate a trader", "unknown_member", "not_suspended")
)
async def reinstate_trader(desks: VenueDesks, member: str, trader: Code, body: Reasoned = NO_REASON) -> MemberView:
    return await desks.perform(desks.members.suspend, member, trader, body)


@api.post("/members/{member}/{action}", **about("Kill or release a member", "unknown_member"))
async def kill_member(desks: VenueDesks, member: str, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
    """A kill cancels orders and quotes in every instrument, and blocks new ones until the release."""
    return await _switch(desks, member, kill.MEMBER, member, action, body)


@api.post("/members/{member}/traders/{trader}/{action}", **about("Kill or release a trader", "unknown_member"))
async def kill_trader(
    desks: VenueDesks, member: str, trader: Code, action: Switch, body: Reasoned = NO_REASON
) -> KillResult:
    return await _switch(desks, member, kill.TRADER, trader, action, body)


@api.post("/members/{member}/clients/{client}/{action}", **about("Kill or release a client", "unknown_member"))
async def kill_client(
    desks: VenueDesks, member: str, client: Code, action: Switch, body: Reasoned = NO_REASON
) -> KillResult:
    return await _switch(desks, member, kill.CLIENT, client, action, body)


@api.post("/sessions/{name}/{action}", **about("Kill or release a session", "unknown_session"))
async def kill_session(desks: VenueDesks, name: str, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
    return await _switch(desks, None, kill.SESSION, name, action, body)


async def _switch(desks: Desks, member: str | None, scope: str, target: str, to: Switch, body: Reasoned) -> KillResult:
    return await desks.perform(desks.members.switch_kill, member, scope, target, to is Switch.KILL, body)
