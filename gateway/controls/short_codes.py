"""Which short codes members have used, and which of them still have no long code (P24 10)."""

from gateway.identifiers import checked_lei
from gateway.journal.facts import LongCodes
from gateway.journal.images import ShortCodesImage
from gateway.journal.trades import Audit

_FIXED = frozenset({"", "1", "2", "3"})  # AGGR, PNAL, and "the client"


class ShortCodes:
    def __init__(self) -> None:
        self._seen: set[tuple[str, Audit]] = set()
        self._roles: dict[tuple[str, str], set[str]] = {}
        self._mapped: set[tuple[str, str]] = set()

    def note(self, member: str, audit: Audit | None) -> None:
        if audit is None or (member, audit) in self._seen:
            return
        self._seen.add((member, audit))
        for role, code in (("client", audit.client), ("executor", audit.executor), ("decider", audit.decider)):
            if code not in _FIXED and not (role == "client" and _is_lei(code)):
                self._roles.setdefault((member, code), set()).add(role)

    def apply(self, entry: LongCodes) -> None:
        self._mapped.update((each.member, each.short_code) for each in entry.codes)

    def start_day(self) -> None:
        self._seen.clear()

    def image(self) -> ShortCodesImage:
        return ShortCodesImage([(*key, sorted(roles)) for key, roles in self._roles.items()], sorted(self._mapped))

    def restore(self, image: ShortCodesImage) -> None:
        self._roles = {(member, code): set(roles) for member, code, roles in image.roles}
        self._mapped = set(image.mapped)

    def unmapped(self) -> list[tuple[str, str, list[str]]]:
        """The member, the code, and the roles that it was used in."""
        return [(*key, sorted(roles)) for key, roles in sorted(self._roles.items()) if key not in self._mapped]


def _is_lei(code: str) -> bool:
    try:
        return len(code) == 20 and not code.isdigit() and checked_lei(code) == code
    except ValueError:
        return False
