"""The members, traders and sessions. The configuration is the start, and the operator's changes are on top of it."""

from collections.abc import Callable
from typing import Any

import structlog

from engine.terms import TraderLimits
from gateway.controls import throttle
from gateway.controls.access import Access
from gateway.controls.limits import SessionLimits
from gateway.controls.throttle import Throttle
from gateway.fix.validation import Validator
from gateway.identifiers import normal_code
from gateway.journal.records import Joined, Left, ThrottleSet
from gateway.orders.tickets import Tickets
from gateway.orders.versions import dialect, dictionary
from gateway.settings.access import credentials
from gateway.settings.partitions import share_of
from gateway.settings.venue import MemberSettings, OrderLimits, SessionSettings, Settings, TraderSettings
from gateway.venue.batch import Batch
from gateway.venue.channel import Channel
from gateway.venue.publisher import Owner, Publisher
from gateway.venue.trading_session import TradingSession

log = structlog.get_logger()

MEMBERS, TRADERS, SESSIONS = "members", "traders", "sessions"
Newcomer = MemberSettings | TraderSettings | SessionSettings
_MODELS: dict[str, type[Newcomer]] = {MEMBERS: MemberSettings, TRADERS: TraderSettings, SESSIONS: SessionSettings}


class Roster:
    def __init__(
        self, settings: Settings, tickets: Tickets, publisher: Publisher,
        defer: Callable[[Callable[[Batch], None]], None],
    ) -> None:  # fmt: skip
        self.members: dict[str, MemberSettings] = {}
        self.traders: dict[tuple[str, str], TraderSettings] = {}  # by member and id
        self.sessions: dict[str, SessionSettings] = {}
        self.channels: dict[str, Channel] = {}
        self.trading: dict[str, TradingSession] = {}
        self.member_throttles: dict[str, Throttle] = {}
        self.absent: dict[str, Channel] = {}  # in the journal only: they keep their numbers, in case they return
        self.changes: list[Joined | Left | ThrottleSet] = []
        self._settings = settings
        self._validators: dict[tuple[str, bool], Validator] = {}  # sessions share them, and their checks
        self._partitions = sorted(each.id for each in settings.partitions)
        self._tickets = tickets
        self._publisher = publisher
        self._defer = defer
        self._overrides: dict[tuple[str, str], str] = {}
        configured: list[Newcomer] = [*settings.members, *settings.traders, *settings.sessions]
        for each in configured:
            self._add(each)
        self._connect_drop_copies()

    def trading_sessions_of(self, member: str) -> list[TradingSession]:
        return [session for session in self.trading.values() if session.member == member]

    def recorded_channel(self, comp_id: str) -> Channel:
        channel = self.channels.get(comp_id) or self.absent.get(comp_id)
        if channel is None:
            channel = self.absent[comp_id] = self._new_channel(SessionSettings(comp_id=comp_id, role="market_data"))
        return channel

    def check(self, kind: str, newcomers: list[Any]) -> None:
        """Raises ValueError unless the configuration would be valid with them."""
        lists: dict[str, list[Any]] = {each: list(getattr(self, each).values()) for each in _MODELS}
        # One that joined at run time may clear for a member that the configuration has since dropped.
        lists[MEMBERS] = [each.model_copy(update={"clears": []}) for each in lists[MEMBERS]]
        lists[kind] += newcomers
        self._settings.model_copy(update=lists).checked()

    def apply(self, entry: Joined | Left) -> None:
        self.changes.append(entry)
        if isinstance(entry, Left):
            self._remove(entry)
        else:
            self._join(entry.kind, dict(entry.settings))
        self._connect_drop_copies()

    def set_rate(self, entry: ThrottleSet) -> None:
        self.changes.append(entry)
        of_sessions = {comp_id: session.throttle for comp_id, session in self.trading.items()}
        own = (self.member_throttles if entry.scope == throttle.MEMBER else of_sessions).get(entry.target)
        if own is not None:
            own.per_second = self._share(entry.per_second) if entry.scope == throttle.MEMBER else entry.per_second
            self._overrides[entry.scope, entry.target] = f"the operator has set orders_per_second {entry.per_second}"

    def warn_of_overrides(self) -> None:
        for (kind, name), reason in self._overrides.items():
            log.warning("overridden", key=f"{kind} {name}", reason=reason)
        for comp_id in self.absent:
            log.warning("not_configured", session=comp_id, reason="the journal keeps its numbers and reports")

    def _join(self, kind: str, settings: dict[str, Any]) -> None:
        clearing_member = self.members.get(settings.pop("cleared_by", ""))
        newcomer = _MODELS[kind].model_validate(settings)
        if isinstance(newcomer, MemberSettings):
            if clearing_member is not None and newcomer.id not in clearing_member.clears:
                clears = [*clearing_member.clears, newcomer.id]
                self.members[clearing_member.id] = clearing_member.model_copy(update={"clears": clears})
            is_known = newcomer.id in self.members
        elif newcomer.member and newcomer.member not in self.members:
            name = newcomer.id if isinstance(newcomer, TraderSettings) else newcomer.comp_id
            self._overrides[kind[:-1], name] = f"it is left out, since {newcomer.member} is no longer a member"
            return
        elif isinstance(newcomer, TraderSettings):
            is_known = (newcomer.member, newcomer.id) in self.traders
        else:
            is_known = newcomer.comp_id in self.sessions
            self.absent.pop(newcomer.comp_id, None)
            if is_known:
                self.channels[newcomer.comp_id].start_afresh()
        if not is_known:  # or it has since been added to the configuration
            self._add(newcomer)

    def _add(self, newcomer: Newcomer) -> None:
        if isinstance(newcomer, MemberSettings):
            self.members[newcomer.id] = newcomer
            whose = f", for member {newcomer.id}{throttle.where(self._settings.partition)}"
            self.member_throttles[newcomer.id] = Throttle(self._share(newcomer.orders_per_second), whose)
        elif isinstance(newcomer, TraderSettings):
            self.traders[newcomer.member, newcomer.id] = newcomer
            self._renew_limits(newcomer.member)
        else:
            self._add_session(newcomer)

    def _share(self, limit: int) -> int:
        """This partition's, of a member's limit."""
        return share_of(limit, self._partitions, self._settings.partition)

    def _new_channel(self, session: SessionSettings) -> Channel:
        version = session.begin_string
        return Channel(
            session.comp_id,
            self._settings.comp_id,
            dialect(version, session.role == "drop_copy", session.extensions),
            self._validators.setdefault((version, session.strict), Validator(dictionary(version), session.strict)),
            Access(*credentials(session), session.allow, session.certificate_name),
            session.reset_sequence,
            self._defer,
        )

    def _add_session(self, session: SessionSettings) -> None:
        comp_id = session.comp_id
        self.sessions[comp_id] = session
        channel = self.channels[comp_id] = self._new_channel(session)
        if session.role == "trading":
            member = self.members[session.member]
            self._publisher.owners[comp_id] = Owner(channel, member.id)
            self.trading[comp_id] = TradingSession(
                channel,
                session,
                member.market_maker,
                self._tickets.blotter(comp_id),
                self.member_throttles[member.id],
                self._limits(session),
                self._share(member.max_open_orders),
            )

    def _remove(self, entry: Left) -> None:
        settings, name = self._settings, entry.id
        if entry.kind == SESSIONS:
            is_configured = any(each.comp_id == name for each in settings.sessions)
            for table in (self.sessions, self.channels, self.absent, self.trading, self._publisher.owners):
                table.pop(name, None)
            self._tickets.blotter(name).used.clear()
        elif entry.kind == TRADERS:
            is_configured = any((each.member, each.id) == (entry.member, name) for each in settings.traders)
            self.traders.pop((entry.member, name), None)
            self._renew_limits(entry.member)
        else:
            is_configured = any(each.id == name for each in settings.members)
            for session in [each for each in self.sessions.values() if each.member == name]:
                self._remove(Left(SESSIONS, name, session.comp_id))
            self.traders = {key: each for key, each in self.traders.items() if each.member != name}
            self.members.pop(name, None)
            self.member_throttles.pop(name, None)
            for member in self.members.values():
                clears = [each for each in member.clears if each != name]
                self.members[member.id] = member.model_copy(update={"clears": clears})
        self._overrides.pop((entry.kind[:-1], name), None)
        if is_configured:
            self._overrides[entry.kind[:-1], name] = "the operator has removed it, so its entry in the file is ignored"

    def _connect_drop_copies(self) -> None:
        copies = self._publisher.copies
        copies.clear()
        for session in self.sessions.values():
            if session.role == "drop_copy":
                for covered in {session.member, *self.members[session.member].clears}:
                    copies.setdefault(covered, []).append((self.channels[session.comp_id], session.fills_only))

    def _renew_limits(self, member: str) -> None:
        for session in self.trading_sessions_of(member):
            session.limits = self._limits(self.sessions[session.channel.comp_id])

    def _limits(self, session: SessionSettings) -> SessionLimits:
        def limits(of: OrderLimits) -> TraderLimits:
            return TraderLimits(
                max_order_quantity=of.max_order_quantity,
                max_order_value=of.max_order_value,
                currency=self.members[session.member].limit_currency,
                price_reasonability=session.price_reasonability,
            )

        traders = [each for each in self.traders.values() if each.member == session.member]
        return SessionLimits(limits(session), {normal_code(each.id): limits(each) for each in traders})
