"""Who is blocked by the kill function."""

from gateway.journal.records import KillSwitched

MEMBER = "member"


class Kills:
    def __init__(self) -> None:
        self._members: set[str] = set()

    def apply(self, entry: KillSwitched) -> None:
        if entry.killed:
            self._members.add(entry.target)
        else:
            self._members.discard(entry.target)

    def blocks(self, member: str) -> bool:
        return member in self._members
