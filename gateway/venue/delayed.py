"""Market data for the public, held back for 15 minutes of venue time.

Every few seconds, each instrument that has changed has its picture taken. A picture is dated by the last change that
it holds, and is let out once that is old enough. So nothing is done for a single request, and a reader costs the venue
no turn. Pictures are not journalled: after a restart, the first is of the state that was recovered.
"""

from collections import deque
from functools import partial

from engine.timetable import SECOND_US
from gateway.data.picture import Picture, take_picture
from gateway.venue.batch import Batch
from gateway.venue.clock import Clock
from gateway.venue.feeds import Feeds

DELAY_US = 900 * SECOND_US
_STEP_US = 5 * SECOND_US
_LEAST_REAL_STEP_S = 0.5  # on a fast clock


class DelayedData:
    def __init__(self, feeds: Feeds, clock: Clock) -> None:
        self.shown: dict[str, Picture] = {}
        self.as_of_us = 0  # nothing in `shown` is newer, and it changes only with this
        self.due_us = 0
        self._feeds = feeds
        self._held: dict[str, deque[tuple[int, Picture | None]]] = {}  # None: it has been delisted
        self._listed: set[str] = set()
        self._taken_at_us = 0  # a change at this time or later may be in no picture yet
        self._stepped_at_us = 0
        slowing = max(1.0, _LEAST_REAL_STEP_S / clock.real_seconds(_STEP_US))
        self._step_us = 1 if clock.mode == "manual" else int(_STEP_US * slowing)

    def step(self, batch: Batch, last_turn_us: int, now_us: int) -> None:
        """Before the turn's timers run."""
        self._stepped_at_us, self.due_us = now_us, now_us + self._step_us
        self._take_pictures(last_turn_us)
        batch.after_commit.append(partial(self._let_out, now_us - DELAY_US))

    def after_timer(self, timer_us: int) -> None:
        """A step may jump over many timers, and the public must see the market as it stood between them."""
        if timer_us <= self._stepped_at_us:
            self._take_pictures(timer_us)

    def _take_pictures(self, now_us: int) -> None:
        """`now_us` is 0 before the venue's first turn. An instrument with no history is dated by the present."""
        feeds = self._feeds.by_symbol
        for symbol, feed in feeds.items():
            if feed.changed_at_us >= self._taken_at_us or symbol not in self._listed:
                picture = take_picture(feed.instrument, feed.statistics, feed.market)
                self._hold(symbol, feed.changed_at_us or now_us or self._stepped_at_us, picture)
        for symbol in self._listed - feeds.keys():
            self._hold(symbol, now_us, None)
        self._listed, self._taken_at_us = set(feeds), now_us

    def _hold(self, symbol: str, time_us: int, picture: Picture | None) -> None:
        held = self._held.setdefault(symbol, deque())
        if time_us <= self._stepped_at_us - DELAY_US:  # it would overtake them at once
            held.clear()
        held.append((time_us, picture))

    def _let_out(self, as_of_us: int) -> None:
        self.as_of_us = as_of_us
        for symbol, held in list(self._held.items()):
            while held and held[0][0] <= as_of_us:
                picture = held.popleft()[1]
                if picture is None:
                    self.shown.pop(symbol, None)
                else:
                    self.shown[symbol] = picture
            if not held:
                del self._held[symbol]
