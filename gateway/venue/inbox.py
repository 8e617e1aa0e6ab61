"""The connections that wait to be read, and whether they are worth a turn yet."""

from typing import Final

from gateway.venue.bell import Bell
from gateway.venue.link import Link

_TRICKLE_BYTES: Final = 4096
_TRICKLE_LINKS: Final = 16


class Inbox:
    def __init__(self) -> None:
        self.links: list[Link] = []
        self.has_trickle = False  # a little has come during a sync, and no turn has ended since
        self.wake = Bell()  # for the next turn

    def add(self, link: Link) -> None:
        if not link.is_noticed:
            link.is_noticed = True
            self.links.append(link)

    def ask_for_turn(self, link: Link, is_syncing: bool) -> None:
        """While a commit syncs no reply can leave, so a trickle waits for it, and shares one turn."""
        if is_syncing and len(self.links) < _TRICKLE_LINKS and link.unread_bytes < _TRICKLE_BYTES:
            self.has_trickle = True
        else:
            self.wake.ring()
