"""The connections to one port that have not yet proved who they are. It bounds their number.

When it is full, the address that holds the most places loses one: its oldest silent connection, or else its newest.
So idle sockets cannot shut out a real client, and one address cannot shut out another.
"""

from collections.abc import Callable


class Place:
    """One connection's. `drop` ends that connection at once."""

    def __init__(self, lobby: "Lobby", address: str, peer: str, drop: Callable[[], object]) -> None:
        self.address = address
        self.peer = peer
        self.drop = drop
        self.is_silent = True  # it has asked for nothing yet, or has been turned away
        self._lobby = lobby

    def leave(self) -> None:
        self._lobby.remove(self)


class Lobby:
    def __init__(self, size: int, size_for_address: int, on_drop: Callable[[str, str], None]) -> None:
        """`on_drop` is told the peer and the reason."""
        self._size = size
        self._size_for_address = size_for_address
        self._on_drop = on_drop
        self._places: dict[str, dict[Place, None]] = {}  # by address, the oldest first
        self._count = 0

    def add(self, place: Place) -> None:
        """The newcomer itself may be the one that is dropped."""
        own = self._places.setdefault(place.address, {})
        own[place] = None
        self._count += 1
        if len(own) > self._size_for_address:
            self._drop_one(own, f"more than {self._size_for_address} from {place.address} have not logged on")
        elif self._count > self._size:
            self.make_room(f"more than {self._size} have not logged on")

    def make_room(self, why: str) -> bool:
        """False if there is nobody to drop."""
        if not self._places:
            return False
        self._drop_one(max(self._places.values(), key=len), why)
        return True

    def remove(self, place: Place) -> None:
        own = self._places.get(place.address, {})
        if place in own:
            del own[place]
            self._count -= 1
            if not own:
                del self._places[place.address]

    def _drop_one(self, places: dict[Place, None], why: str) -> None:
        place = next((each for each in places if each.is_silent), None) or next(reversed(places))
        self.remove(place)
        self._on_drop(place.peer, f"too_many_connections: {why}")
        place.drop()
