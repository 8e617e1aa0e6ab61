"""Who an order was for, who executed it and who decided on it, by long code (P24 10)."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

from gateway.journal.facts import LongCode
from gateway.journal.trades import ALGORITHM, Audit
from gateway.reports.cells import readable

_RESERVED_CLIENTS = {"1": "AGGR", "2": "PNAL"}
_THE_CLIENT = "3"
_PLAIN = Audit()


class Identities(NamedTuple):
    """A `_code` is as the member gave it. A `_kind` is algorithm, person or client."""

    client: str = ""
    client_code: str = ""
    executor: str = ""
    executor_code: str = ""
    executor_kind: str = ""
    decider: str = ""
    decider_code: str = ""
    decider_kind: str = ""
    liquidity_provision: bool = False
    purpose: str = ""
    flags: str = ""


class LongCodeBook:
    def __init__(self) -> None:
        self._uploads: dict[tuple[str, str], list[tuple[date, str]]] = {}  # by member and short code, oldest first
        self.identities = lru_cache(maxsize=4096)(self._identities)

    def upload(self, day: date, codes: list[LongCode]) -> None:
        for code in codes:
            uploads = self._uploads.setdefault((code.member, code.short_code), [])
            if not uploads or uploads[-1][1] != code.long_code:  # members send the same file daily
                uploads.append((day, code.long_code))
        self.identities.cache_clear()

    def long_code(self, day: date, member: str, short_code: str) -> str:
        """The last upload by the end of that day, or else the first one after it. Empty if there is none."""
        uploads = self._uploads.get((member, short_code))
        if uploads is None:
            return ""
        return next((code for since, code in reversed(uploads) if since <= day), uploads[0][1])

    def _identities(
        self, day: date, member: str, submitter: str, audit: Audit | None, is_agency: bool, is_energy: bool
    ) -> Identities:
        audit = audit or _PLAIN
        client_code, executor_code, decider_code = map(readable, (audit.client, audit.executor, audit.decider))
        flags = [f"missing:{name}" for name in audit.missing]

        def resolved(code: str, stands_for_itself: bool = is_energy) -> str:  # HUDEX's ids are not short codes
            long_code = self.long_code(day, member, code) or (code if stands_for_itself else "")
            if code and not long_code and f"unmapped:{code}" not in flags:
                flags.append(f"unmapped:{code}")
            return long_code

        def responsible(code: str, qualifier: int) -> tuple[str, str]:
            if qualifier == ALGORITHM:
                return resolved(code), "algorithm"
            return resolved(code) if code else resolved(submitter, False), "person"

        client = _RESERVED_CLIENTS.get(client_code) or resolved(client_code)
        if executor_code != _THE_CLIENT:
            executor, executor_kind = responsible(executor_code, audit.executor_qualifier)
        elif client_code and client_code not in _RESERVED_CLIENTS:
            executor, executor_kind = client, "client"
        else:  # P24 10.3: as if it were blank
            executor, executor_kind = responsible("", 0)
        if is_agency and not audit.decider_qualifier and not decider_code:
            decider, decider_kind = client, "client"
        else:
            decider, decider_kind = responsible(decider_code, audit.decider_qualifier)
        return Identities(
            client, client_code, executor, executor_code, executor_kind, decider, decider_code, decider_kind,
            audit.liquidity_provision, purpose(audit) if is_energy else "", " ".join(flags),
        )  # fmt: skip


def purpose(audit: Audit | None) -> str:
    return "hedging" if audit is not None and audit.is_hedging else "speculative"
