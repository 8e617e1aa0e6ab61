"""Who is blocked, by the kill function or by a suspension."""

from datetime import date
from typing import Final

from engine.events import Refused
from gateway.journal.records import KillSwitched, Suspended
from gateway.journal.trades import Audit

# A kill's scope
MEMBER: Final = "member"
SESSION: Final = "session"
TRADER: Final = "trader"
CLIENT: Final = "client"

OPERATOR: Final = "operator"

Key = tuple[str, str, str]  # member, scope and target


def key_of(entry: KillSwitched | Suspended) -> Key:
    if isinstance(entry, KillSwitched):
        return entry.member, entry.scope, entry.target
    return entry.member, TRADER if entry.trader else MEMBER, entry.trader or entry.member


def subjects(member: str, session: str, trader: str, audit: Audit | None) -> list[tuple[str, str]]:
    """Each scope and target that an order comes under. Its traders are the submitting and the executing one."""
    found = [(MEMBER, member), (SESSION, session), (TRADER, trader)]
    return found if audit is None else [*found, (TRADER, audit.executor), (CLIENT, audit.client)]


class Kills:
    def __init__(self) -> None:
        self.kills: dict[tuple[str, str, str], set[str]] = {}  # by member, scope and target: who has killed it
        self.suspensions: dict[tuple[str, str, str], Suspended] = {}

    def apply(self, entry: KillSwitched) -> None:
        """The operator's release lifts every kill of the target. A member's lifts only its own."""
        key = key_of(entry)
        killers = self.kills.setdefault(key, set())
        if entry.killed:
            killers.add(entry.by)
        else:
            killers.discard(entry.by)
            if entry.by == OPERATOR or not killers:
                del self.kills[key]

    def suspend(self, entry: Suspended) -> None:
        key = key_of(entry)
        if entry.is_suspended:
            self.suspensions[key] = entry
        else:
            self.suspensions.pop(key, None)

    def entries(self) -> list[KillSwitched | Suspended]:
        kills = [
            KillSwitched(scope, target, True, by, member)
            for (member, scope, target), killers in self.kills.items()
            for by in sorted(killers)
        ]
        return [*kills, *self.suspensions.values()]

    def start_day(self, day: date) -> None:
        self.suspensions = {key: each for key, each in self.suspensions.items() if (each.last_day or day) >= day}

    def killers(self, member: str, scope: str, target: str) -> list[str]:
        return sorted(self.kills.get((member, scope, target), ()))

    def refusal(self, member: str, session: str, trader: str, audit: Audit | None) -> Refused | None:
        if not self.kills and not self.suspensions:
            return None
        for scope, target in subjects(member, session, trader, audit):
            if (member, scope, target) in self.kills:
                return Refused("killed", f"the kill function blocks {scope} {target}")
            suspension = self.suspensions.get((member, scope, target))
            if suspension is not None:
                until = "" if suspension.last_day is None else f" through {suspension.last_day}"
                return Refused("suspended", f"{scope} {target} is suspended{until}")
        return None
