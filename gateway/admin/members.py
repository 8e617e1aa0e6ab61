"""The operator's actions on members, their traders and their sessions."""

from functools import partial
from typing import Any

import structlog

from engine.orders import CancelReason
from gateway.admin.bodies import MarketRates, Reasoned, RequestRate, Suspension
from gateway.admin.operator import OperatorError, check_member, record
from gateway.admin.views import KillResult, KillView, MarketRatesView, MemberView, Removal, SuspensionView, UnmappedCode
from gateway.controls import kill, throttle
from gateway.identifiers import normal_code
from gateway.journal.records import Joined, KillSwitched, Left, Suspended, ThrottleSet
from gateway.settings.partitions import check_shareable
from gateway.venue.batch import Batch
from gateway.venue.kill_switch import action_name
from gateway.venue.markets import count_cancelled
from gateway.venue.roster import MEMBERS, SESSIONS, TRADERS, Newcomer
from gateway.venue.sharing import Confirmation
from gateway.venue.venue import Venue

log = structlog.get_logger()


class MemberDesk:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._roster = venue.roster

    async def members(self, batch: Batch) -> list[MemberView]:
        return [await self.member(member, batch) for member in self._roster.members]

    async def member(self, member: str, batch: Batch) -> MemberView:
        check_member(self._venue, member)
        roster, kills = self._roster, self._venue.kills
        settings = roster.members[member]
        return MemberView(
            id=member,
            killed=bool(kills.killers(member, kill.MEMBER, member)),
            open_orders=len(self._venue.kill_switch.tickets_of(member, kill.MEMBER, member)),
            market_maker=settings.market_maker,
            lei=settings.lei,
            clears=settings.clears,
            orders_per_second=roster.member_throttles[member].per_second,
            traders=[trader for owner, trader in roster.traders if owner == member],
            sessions=[comp_id for comp_id, each in roster.sessions.items() if each.member == member],
            kills=[
                KillView(scope=key[1], id=key[2], by=kills.killers(*key)) for key in kills.kills if key[0] == member
            ],
            suspensions=[
                SuspensionView(trader=each.trader or None, reason=each.reason, last_day=each.last_day)
                for each in kills.suspensions.values()
                if each.member == member
            ],
        )

    async def switch_kill(
        self, member: str | None, scope: str, target: str, killed: bool, body: Reasoned, batch: Batch
    ) -> tuple[KillResult, Confirmation]:
        """A session needs no `member`."""
        venue = self._venue
        if member is None:
            member = self._trading_member(target)
        check_member(venue, member)
        target = normal_code(target) if scope in (kill.TRADER, kill.CLIENT) else target
        entry = KillSwitched(scope, target, killed, kill.OPERATOR, member)
        record(venue, batch, action_name(entry), target, body, "" if scope == kill.MEMBER else f"member={member}")
        jobs = venue.kill_switch.switch(batch, entry)
        await venue.settle(batch)
        left, cancelled = venue.kill_switch.tickets_of(member, scope, target), count_cancelled(jobs, CancelReason.KILL)
        result = KillResult(id=target, killed=killed, open_orders=len(left), cancelled_orders=cancelled)
        return result, venue.sharing.await_confirmation(venue.sharing.share(batch, entry))

    async def suspend(self, member: str, trader: str, body: Reasoned, batch: Batch) -> Confirmation:
        """With a body that is no `Suspension`, it ends one."""
        venue, trader = self._venue, normal_code(trader)
        check_member(venue, member)
        is_suspension, last_day = isinstance(body, Suspension), body.last_day if isinstance(body, Suspension) else None
        scope, target = (kill.TRADER, trader) if trader else (kill.MEMBER, member)
        if last_day is not None and venue.day is not None and last_day < venue.day:
            raise OperatorError("last_day", f"{last_day} is before today, {venue.day}")
        if not is_suspension and (member, scope, target) not in venue.kills.suspensions:
            raise OperatorError("not_suspended", f"{scope} {target} is not suspended")
        action = f"{'suspend' if is_suspension else 'reinstate'}_{scope}"
        record(venue, batch, action, target, body, f"member={member}" if trader else "")
        entry = Suspended(member, trader, is_suspension, body.reason or "", last_day)
        batch.entries.append(entry)
        venue.kills.suspend(entry)
        if is_suspension:
            venue.kill_switch.clear(batch, member, scope, target, CancelReason.OPERATOR)
            await venue.settle(batch)
        return venue.sharing.await_confirmation(venue.sharing.share(batch, entry))

    async def add(self, kind: str, newcomer: Newcomer, settings: dict[str, Any], body: Reasoned, batch: Batch) -> None:
        """`settings` are the newcomer's, as the journal is to have them."""
        if "cleared_by" in settings:
            check_member(self._venue, settings["cleared_by"])
        try:
            self._roster.check(kind, [newcomer])
        except ValueError as error:
            raise OperatorError("roster", str(error)) from None
        record(self._venue, batch, f"add_{kind[:-1]}", settings.get("id") or settings["comp_id"], body)
        self.change(batch, [Joined(kind, settings)])
        if kind == SESSIONS and "password_hash" not in settings and not settings.get("certificate_name"):
            reason = "it has no password, so anyone who can connect can log on"
            log.warning("no_password", reason=reason, session=settings["comp_id"])

    async def remove_member(self, member: str, body: Reasoned, batch: Batch) -> Removal:
        if sessions := (await self.member(member, batch)).sessions:
            raise OperatorError("in_use", f"{member} still has the sessions {', '.join(sessions)}; remove them first")
        record(self._venue, batch, "remove_member", member, body)
        self.change(batch, [Left(MEMBERS, member, member)])
        return Removal(id=member, cancelled_orders=0)

    async def remove_trader(self, member: str, trader: str, body: Reasoned, batch: Batch) -> Removal:
        venue = self._venue
        if (member, trader) not in self._roster.traders:
            raise OperatorError("unknown_trader", f"{trader} is not a trader of {member}")
        for session in self._roster.sessions.values():
            if (session.member, normal_code(session.trader or "")) == (member, normal_code(trader)):
                raise OperatorError("in_use", f"{trader} is the trader of the session {session.comp_id}")
        record(venue, batch, "remove_trader", trader, body, f"member={member}")
        jobs = venue.kill_switch.clear(batch, member, kill.TRADER, normal_code(trader), CancelReason.OPERATOR)
        await venue.settle(batch)
        self.change(batch, [Left(TRADERS, member, trader)])
        return Removal(id=trader, cancelled_orders=count_cancelled(jobs, CancelReason.OPERATOR))

    async def remove_session(self, comp_id: str, body: Reasoned, batch: Batch) -> Removal:
        venue = self._venue
        if comp_id not in self._roster.sessions:
            raise OperatorError("unknown_session", f"{comp_id} is not a session")
        record(venue, batch, "remove_session", comp_id, body)
        member, channel = self._roster.sessions[comp_id].member, venue.channels[comp_id]
        if (session := self._roster.trading.get(comp_id)) is not None:
            venue.router.drop_queued(batch, session, lambda _: True, "operator", "the session is being removed")
        jobs = venue.kill_switch.clear(batch, member, kill.SESSION, comp_id, CancelReason.OPERATOR)
        await venue.settle(batch)  # so that it hears of the cancels before its Logout
        venue.switchboard.log_out(batch, channel, "operator: the operator has removed the session")
        batch.later(partial(channel.attach, batch, None))  # journals what it has been sent, ahead of the removal
        await venue.settle(batch)
        self.change(batch, [Left(SESSIONS, member, comp_id)])
        return Removal(id=comp_id, cancelled_orders=count_cancelled(jobs, CancelReason.OPERATOR))

    def change(self, batch: Batch, entries: list[Joined] | list[Left]) -> None:
        for entry in entries:
            batch.entries.append(entry)
            self._roster.apply(entry)
        self._venue.facts.record_members(batch, self._roster)
        self._venue.lapse(batch)

    async def set_rate(self, scope: str, target: str, body: RequestRate, batch: Batch) -> None:
        check_member(self._venue, self._trading_member(target) if scope == throttle.SESSION else target)
        if scope == throttle.MEMBER:
            _check_shareable(body.orders_per_second, list(self._venue.layout.by_id))
        record(self._venue, batch, f"throttle_{scope}", target, body)
        self._set_rate(batch, ThrottleSet(scope, target, body.orders_per_second))

    async def set_market_rates(self, market: str, body: MarketRates, batch: Batch) -> MarketRatesView:
        if market not in self._venue.listings.rules:
            raise OperatorError("unknown_market", f"{market} is not a market")
        rates = {throttle.MARKET: body.orders_per_second, throttle.MEMBERS_OF_MARKET: body.member_orders_per_second}
        for rate in rates.values():
            _check_shareable(rate or 0, self._venue.layout.trading(market))
        record(self._venue, batch, "throttle_market", market, body)
        for scope, rate in rates.items():
            if rate is not None:
                self._set_rate(batch, ThrottleSet(scope, market, rate))
        whole, each = self._venue.gate.markets.rates(market)
        return MarketRatesView(market=market, orders_per_second=whole, member_orders_per_second=each)

    async def unmapped(self, batch: Batch) -> list[UnmappedCode]:
        codes = self._venue.watch.short_codes.unmapped()
        return [UnmappedCode(member=member, short_code=code, roles=roles) for member, code, roles in codes]

    def _set_rate(self, batch: Batch, entry: ThrottleSet) -> None:
        batch.entries.append(entry)
        self._venue.set_rate(entry)

    def _trading_member(self, comp_id: str) -> str:
        if comp_id not in self._roster.trading:
            raise OperatorError("unknown_session", f"{comp_id} is not a trading session")
        return self._roster.trading[comp_id].member


def _check_shareable(rate: int, sharing: list[int]) -> None:
    try:
        check_shareable("the rate", rate, sharing)
    except ValueError as error:
        raise OperatorError("parameter", str(error)) from None
