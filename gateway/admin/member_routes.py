"""The routes for members, traders and sessions: the roster, kills, suspensions and throttles."""

import asyncio
from enum import StrEnum
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path

from gateway.admin import bodies
from gateway.admin.bodies import NO_REASON, Reasoned
from gateway.admin.members import MemberDesk
from gateway.admin.sessions import SessionDesk
from gateway.admin.views import KillResult, MarketRatesView, MemberView, Removal, SessionView, UnmappedCode
from gateway.controls import kill, throttle
from gateway.venue.roster import MEMBERS, SESSIONS, TRADERS
from gateway.venue.venue import Venue

Code = Annotated[str, Path(max_length=128, pattern="^[ -~]+$")]


class Switch(StrEnum):
    KILL = "kill"
    RELEASE = "release"


def add_member_routes(api: APIRouter, venue: Venue) -> None:
    """A route that ends in a parameter takes whatever the earlier ones have not, so it comes last."""
    desk = MemberDesk(venue)
    _add_roster(api, venue, desk)
    _add_throttles(api, venue, desk)
    _add_blocks(api, venue, desk)


def _add_roster(api: APIRouter, venue: Venue, desk: MemberDesk) -> None:
    perform = venue.pipeline.perform

    @api.get("/members")
    async def list_members() -> list[MemberView]:
        return await perform(desk.members)

    @api.get("/members/{member}")
    async def show_member(member: str) -> MemberView:
        return await perform(partial(desk.member, member))

    @api.post("/members")
    async def add_member(body: bodies.NewMember) -> MemberView:
        """With the keys that the configuration has for one."""
        await perform(partial(desk.add, MEMBERS, body, body.settings(), body))
        return await show_member(body.id)

    @api.post("/traders")
    async def add_trader(body: bodies.NewTrader) -> MemberView:
        await perform(partial(desk.add, TRADERS, body, body.settings(), body))
        return await show_member(body.member)

    @api.post("/sessions")
    async def add_session(body: bodies.NewSession) -> SessionView:
        """Only a hash of its password is kept."""
        await perform(partial(desk.add, SESSIONS, body, await asyncio.to_thread(body.settings), body))
        return await perform(partial(SessionDesk(venue).session, body.comp_id))

    @api.post("/members/{member}/remove")
    async def remove_member(member: str, body: Reasoned = NO_REASON) -> Removal:
        return await perform(partial(desk.remove_member, member, body))

    @api.post("/members/{member}/traders/{trader}/remove")
    async def remove_trader(member: str, trader: str, body: Reasoned = NO_REASON) -> Removal:
        return await perform(partial(desk.remove_trader, member, trader, body))

    @api.post("/sessions/{name}/remove")
    async def remove_session(name: str, body: Reasoned = NO_REASON) -> Removal:
        """Cancel its orders, log it out, and forget it."""
        return await perform(partial(desk.remove_session, name, body))

    @api.get("/short-codes/unmapped")
    async def list_unmapped() -> list[UnmappedCode]:
        """The short codes that have been used, and have no long code."""
        return await perform(desk.unmapped)


def _add_throttles(api: APIRouter, venue: Venue, desk: MemberDesk) -> None:
    perform = venue.pipeline.perform

    @api.post("/sessions/{name}/throttle")
    async def throttle_session(name: str, body: bodies.RequestRate) -> SessionView:
        await perform(partial(desk.set_rate, throttle.SESSION, name, body))
        return await perform(partial(SessionDesk(venue).session, name))

    @api.post("/members/{member}/throttle")
    async def throttle_member(member: str, body: bodies.RequestRate) -> MemberView:
        await perform(partial(desk.set_rate, throttle.MEMBER, member, body))
        return await perform(partial(desk.member, member))

    @api.post("/markets/{name}/throttle")
    async def throttle_market(name: str, body: bodies.MarketRates) -> MarketRatesView:
        return await perform(partial(desk.set_market_rates, name, body))


def _add_blocks(api: APIRouter, venue: Venue, desk: MemberDesk) -> None:
    perform = venue.pipeline.perform

    async def switch(member: str | None, scope: str, target: str, to: Switch, body: Reasoned) -> KillResult:
        return await perform(partial(desk.switch_kill, member, scope, target, to is Switch.KILL, body))

    @api.post("/members/{member}/suspend")
    async def suspend_member(member: str, body: bodies.Suspension) -> MemberView:
        return await perform(partial(desk.suspend, member, "", body))

    @api.post("/members/{member}/reinstate")
    async def reinstate_member(member: str, body: Reasoned = NO_REASON) -> MemberView:
        return await perform(partial(desk.suspend, member, "", body))

    @api.post("/members/{member}/traders/{trader}/suspend")
    async def suspend_trader(member: str, trader: Code, body: bodies.Suspension) -> MemberView:
        return await perform(partial(desk.suspend, member, trader, body))

    @api.post("/members/{member}/traders/{trader}/reinstate")
    async def reinstate_trader(member: str, trader: Code, body: Reasoned = NO_REASON) -> MemberView:
        return await perform(partial(desk.suspend, member, trader, body))

    @api.post("/members/{member}/{action}")
    async def kill_member(member: str, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
        """A kill cancels orders and quotes in every instrument, and blocks new ones until the release."""
        return await switch(member, kill.MEMBER, member, action, body)

    @api.post("/members/{member}/traders/{trader}/{action}")
    async def kill_trader(member: str, trader: Code, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
        return await switch(member, kill.TRADER, trader, action, body)

    @api.post("/members/{member}/clients/{client}/{action}")
    async def kill_client(member: str, client: Code, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
        return await switch(member, kill.CLIENT, client, action, body)

    @api.post("/sessions/{name}/{action}")
    async def kill_session(name: str, action: Switch, body: Reasoned = NO_REASON) -> KillResult:
        return await switch(None, kill.SESSION, name, action, body)
