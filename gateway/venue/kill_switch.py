"""The kill function (TR 5.5b), for the operator and, by PartyActionRequest, for members' risk managers."""

from functools import partial

import structlog

from engine.events import Refused
from engine.orders import CancelReason
from gateway.controls import kill
from gateway.controls.allowance import Allowances
from gateway.controls.kill import Kills
from gateway.fix.codec import Message
from gateway.fix.session import reply_route
from gateway.fix.timestamps import format_timestamp
from gateway.identifiers import normal_code
from gateway.journal.records import KillAccepted, KillSwitched, OperatorAction
from gateway.orders.refusal import RefusalError
from gateway.orders.reports import refusal_text
from gateway.orders.ticket import Ticket
from gateway.orders.tickets import Tickets
from gateway.orders.values import check_length, check_lengths
from gateway.settings.partitions import in_words
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.markets import Job, Markets, count_cancelled
from gateway.venue.rationed_log import RationedLog
from gateway.venue.roster import Roster
from gateway.venue.router import Router
from gateway.venue.sharing import Sharing

log = structlog.get_logger()

_ENTERING_TRADER = "entering_trader"  # a session, as a drop copy names one, or else a trader
# By PartyRole(452)
_SCOPES = {"1": kill.MEMBER, "55": kill.SESSION, "12": kill.TRADER, "36": _ENTERING_TRADER, "3": kill.CLIENT}
_REINSTATE = 2  # PartyActionType(2329)
_ACCEPTED, _COMPLETED, _REJECTED = 0, 1, 2  # PartyActionResponse(2332)
_MAX_AWAITED = 10_000
_REJECT_REASONS = {"party": 0, "not_authorised": 98}


def action_name(entry: KillSwitched) -> str:
    """As the journal has it, whoever acts."""
    return ("kill" if entry.killed else "release") + ("" if entry.scope == kill.MEMBER else f"_{entry.scope}")


class KillSwitch:
    def __init__(
        self, kills: Kills, roster: Roster, router: Router, markets: Markets, tickets: Tickets, sharing: Sharing
    ) -> None:
        self._sharing = sharing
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
            batch.later(partial(self._report_refused, batch, channel, message, refusal.event))
            return
        action = action_name(entry)
        log.info("risk_manager", session=channel.comp_id, action=action, target=entry.target, member=entry.member)
        now_us, details = self._markets.now_us, f"member={entry.member}"
        batch.entries.append(OperatorAction(action, entry.target, message.get(58), now_us, channel.comp_id, details))
        jobs, number = self.switch(batch, entry), self._sharing.share(batch, entry)
        batch.work += sum(len(each.blotter.live) for each in self._roster.trading_sessions_of(entry.member))
        batch.later(partial(self._report_done_here, batch, channel, message, entry, jobs, number))

    def _count(self, batch: Batch, comp_id: str, entry: KillSwitched) -> None:
        """Stopping a whole member is never refused. It cannot be repeated without a release, which can be."""
        killers = self._kills.killers(entry.member, entry.scope, entry.target)
        if entry.killed and entry.scope == kill.MEMBER and entry.by not in killers:
            return
        if self._sharing.awaited_by[comp_id] >= _MAX_AWAITED:
            raise RefusalError("too_many_requests", f"{_MAX_AWAITED} kills and releases still wait for a partition")
        if problem := self._allowances.problem(comp_id, batch.now.steady_us):
            raise RefusalError("too_many_requests", problem)
        self._allowances.of(comp_id).spend(1, batch.now.steady_us)

    def _read(self, comp_id: str, message: Message) -> KillSwitched:
        settings = self._roster.sessions[comp_id]
        if not settings.risk_manager:
            raise RefusalError("not_authorised", f"{comp_id} is not a risk manager's session")
        check_length(58, message.get(58))
        if self._sharing.others:  # they are kept until the second report
            check_lengths(message, 2328, reply_route(message))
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

    def report_completed(self, batch: Batch, request: KillAccepted, cancelled_elsewhere: int) -> None:
        session = self._roster.sessions.get(request.session)
        if session is None or session.member != request.member:  # it has been removed since
            return
        entry = request.action
        killers = self._kills.killers(entry.member, entry.scope, entry.target)
        if entry.killed:
            text = f"killed: {request.cancelled + cancelled_elsewhere} orders cancelled"
        elif killers:
            text = f"released: the kill by {_names(killers)} still holds"
        else:
            text = f"released: {entry.scope} {entry.target}"
        self._report(batch, request, _COMPLETED, text)

    def _report_done_here(
        self, batch: Batch, channel: Channel, message: Message, entry: KillSwitched, jobs: list[Job], number: int
    ) -> None:
        member, cancelled = self._roster.sessions[channel.comp_id].member, count_cancelled(jobs, CancelReason.KILL)
        terms = message.get(2328), int(message.get(2329)), reply_route(message)
        request = KillAccepted(number, channel.comp_id, member, *terms, entry, cancelled)
        if self._sharing.others:
            self._sharing.record(batch, request)
            self._report(batch, request, _ACCEPTED, f"accepted: waiting for {in_words(self._sharing.others)}")
        else:
            self.report_completed(batch, request, 0)

    def _report(self, batch: Batch, request: KillAccepted, response: int, text: str) -> None:
        body = self._body(request.request_id, request.action_type, response, f"58={text}\x01")
        self._roster.channels[request.session].send(batch, "DI", request.route + body)

    def _report_refused(self, batch: Batch, channel: Channel, message: Message, refusal: Refused) -> None:
        why = f"2333={_REJECT_REASONS.get(refusal.code, 99)}\x01{refusal_text(refusal)}"
        channel.reply(batch, message, "DI", self._body(message.get(2328), int(message.get(2329)), _REJECTED, why))

    def _body(self, request_id: str, action_type: int, response: int, more: str) -> str:
        ids = f"2328={request_id}\x012331={self._tickets.new_id()}\x01"
        return f"{ids}2329={action_type}\x012332={response}\x01{more}60={format_timestamp(self._markets.now_us)}\x01"


def _subjects(ticket: Ticket) -> list[tuple[str, str]]:
    found, amendment = kill.subjects(ticket.member, ticket.session, ticket.trader, ticket.audit), ticket.amendment
    if amendment is not None:
        found += kill.subjects(ticket.member, ticket.session, amendment.trader, amendment.audit)
    return found


def _names(killers: list[str]) -> str:
    return " and ".join("the operator" if each == kill.OPERATOR else each[1:] for each in killers)
