"""The kill function (TR 5.5b), for the operator and, by PartyActionRequest, for members' risk managers."""

from functools import partial

import structlog

from engine.events import Cancelled, Refused
from engine.orders import CancelReason
from gateway.controls import kill
from gateway.controls.allowance import Allowances
from gateway.controls.kill import Kills
from gateway.fix.codec import Message
from gateway.fix.timestamps import format_timestamp
from gateway.identifiers import normal_code
from gateway.journal.records import KillSwitched, OperatorAction
from gateway.orders.refusal import RefusalError
from gateway.orders.reports import refusal_text
from gateway.orders.ticket import Ticket
from gateway.orders.tickets import Tickets
from gateway.orders.values import check_length
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.markets import Job, Markets
from gateway.venue.rationed_log import RationedLog
from gateway.venue.roster import Roster
from gateway.venue.router import Router

log = structlog.get_logger()

_ENTERING_TRADER = "entering_trader"  # a session, as a drop copy names one, or else a trader
# By PartyRole(452)
_SCOPES = {"1": kill.MEMBER, "55": kill.SESSION, "12": kill.TRADER, "36": _ENTERING_TRADER, "3": kill.CLIENT}
_REINSTATE = 2  # PartyActionType(2329)
_REJECT_REASONS = {"party": 0, "not_authorised": 98}


def action_name(entry: KillSwitched) -> str:
    """As the journal has it, whoever acts."""
    return ("kill" if entry.killed else "release") + ("" if entry.scope == kill.MEMBER else f"_{entry.scope}")


def count_cancelled(jobs: list[Job], reason: CancelReason) -> int:
    return sum(isinstance(event, Cancelled) and event.reason is reason for job in jobs for event in job.events)


class KillSwitch:
    def __init__(self, kills: Kills, roster: Roster, router: Router, markets: Markets, tickets: Tickets) -> None:
        self._kills = kills
        self._roster = roster
        self._router = router
        self._markets = markets
        self._tickets = tickets
        self._allowances = Allowances(1000, 10, "kills and releases")
        self._log = RationedLog()

    def switch(self, batch: Batch, entry: KillSwitched) -> list[Job]:
        batch.entries.append(entry)
        self._kills.apply(entry)
        return self.clear(batch, entry.member, entry.scope, entry.target, CancelReason.KILL) if entry.killed else []

    def clear(self, batch: Batch, member: str, scope: str, target: str, reason: CancelReason) -> list[Job]:
        """Cancel what the target has open, and refuse at once whatever is queued and now blocked."""
        jobs = self._markets.cancel(batch, self.tickets_of(member, scope, target), reason)
        for session in self._roster.trading_sessions_of(member):
            self._router.refuse_blocked(batch, session)
        return jobs

    def tickets_of(self, member: str, scope: str, target: str) -> list[Ticket]:
        sessions = self._roster.trading_sessions_of(member)
        tickets = [ticket for session in sessions for ticket in session.blotter.orders_and_quotes()]
        return tickets if scope == kill.MEMBER else [each for each in tickets if (scope, target) in _subjects(each)]

    def on_request(self, batch: Batch, channel: Channel, message: Message) -> None:
        try:
            entry = self._read(channel.comp_id, message)
            self._count(batch, channel.comp_id, entry)
        except RefusalError as refusal:
            batch.refusals.append(refusal.event.code)
            self._log.warn(batch.now.steady_us, "kill_refused", session=channel.comp_id, reason=str(refusal))
            batch.later(partial(self._report, batch, channel, message, None, [], refusal.event))
            return
        action = action_name(entry)
        log.info("risk_manager", session=channel.comp_id, action=action, target=entry.target, member=entry.member)
        now_us, details = self._markets.now_us, f"member={entry.member}"
        batch.entries.append(OperatorAction(action, entry.target, message.get(58), now_us, channel.comp_id, details))
        jobs = self.switch(batch, entry)
        batch.work += sum(len(each.blotter.live) for each in self._roster.trading_sessions_of(entry.member))
        batch.later(partial(self._report, batch, channel, message, entry, jobs, None))

    def _count(self, batch: Batch, comp_id: str, entry: KillSwitched) -> None:
        """Stopping a whole member is never refused. It cannot be repeated without a release, which can be."""
        killers = self._kills.killers(entry.member, entry.scope, entry.target)
        if entry.killed and entry.scope == kill.MEMBER and entry.by not in killers:
            return
        if problem := self._allowances.problem(comp_id, batch.now.steady_us):
            raise RefusalError("too_many_requests", problem)
        self._allowances.of(comp_id).spend(1, batch.now.steady_us)

    def _read(self, comp_id: str, message: Message) -> KillSwitched:
        settings = self._roster.sessions[comp_id]
        if not settings.risk_manager:
            raise RefusalError("not_authorised", f"{comp_id} is not a risk manager's session")
        check_length(58, message.get(58))
        named = [(_SCOPES.get(each.get(452, "").lstrip("0"), ""), each[448]) for each in message.entries(448)]
        firms = [check_length(448, name) for scope, name in named if scope == kill.MEMBER]
        others = [(scope, check_length(448, name)) for scope, name in named if scope != kill.MEMBER]
        if not named or len(firms) > 1 or len(others) > 1 or (others and not others[0][0]):
            detail = (
                "name a member (role 1), or one session (55), trader (12) or client (3), with or without its member"
            )
            raise RefusalError("party", detail)

        own, allowed = settings.member, {settings.member, *self._roster.members[settings.member].clears}
        scope, target = others[0] if others else (kill.MEMBER, firms[0])
        member = firms[0] if firms else own
        # Another firm's session gets the same answer as none, so that CompIDs cannot be found out.
        session = self._roster.trading.get(target)
        if session is not None and (session.member not in allowed or (firms and session.member != member)):
            session = None
        if scope == _ENTERING_TRADER:
            scope = kill.TRADER if session is None else kill.SESSION
        if scope == kill.SESSION:
            if session is None:
                raise RefusalError("not_authorised", f"{target} is no trading session that {own} answers for")
            member = session.member
        elif member not in allowed:
            raise RefusalError("not_authorised", f"{own} neither is nor clears for {member}")
        elif scope != kill.MEMBER:
            target = normal_code(target)

        entry = KillSwitched(scope, target, int(message.get(2329)) != _REINSTATE, f"@{own}", member)
        killers = self._kills.killers(member, scope, target)
        if not entry.killed and killers and entry.by not in killers:
            raise RefusalError("not_authorised", f"only {_names(killers)} can release {scope} {target}")
        return entry

    def _report(
        self, batch: Batch, channel: Channel, message: Message, entry: KillSwitched | None, jobs: list[Job],
        refusal: Refused | None,
    ) -> None:  # fmt: skip
        body = f"2328={message.get(2328)}\x012331={self._tickets.new_id()}\x012329={int(message.get(2329))}\x01"
        if refusal is not None:
            body += f"2332=2\x012333={_REJECT_REASONS.get(refusal.code, 99)}\x01{refusal_text(refusal)}"
        elif entry is not None and entry.killed:
            body += f"2332=1\x0158=killed: {count_cancelled(jobs, CancelReason.KILL)} orders cancelled\x01"
        elif entry is not None:
            killers = self._kills.killers(entry.member, entry.scope, entry.target)
            rest = f"the kill by {_names(killers)} still holds" if killers else f"{entry.scope} {entry.target}"
            body += f"2332=1\x0158=released: {rest}\x01"
        channel.reply(batch, message, "DI", f"{body}60={format_timestamp(self._markets.now_us)}\x01")


def _subjects(ticket: Ticket) -> list[tuple[str, str]]:
    found, amendment = kill.subjects(ticket.member, ticket.session, ticket.trader, ticket.audit), ticket.amendment
    if amendment is not None:
        found += kill.subjects(ticket.member, ticket.session, amendment.trader, amendment.audit)
    return found


def _names(killers: list[str]) -> str:
    return " and ".join("the operator" if each == kill.OPERATOR else each[1:] for each in killers)
