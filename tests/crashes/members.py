"""QuickFIX initiators that are left to reconnect and recover by themselves, and the requests that they send."""

import math
import queue
from collections import deque

from tests.crashes.checker import Evidence, answered_id, fields
from tests.quickfix.initiator import Initiator
from tests.support.wire import BUY, SELL

SYMBOL = "TISZA"


class Member(Initiator):
    def __init__(self, comp_id, folder, session_start, more=""):
        super().__init__(comp_id, folder, session_start, more=more)
        self.requests = []
        self.unanswered = {}  # the type of each request, by ClOrdID
        self._recent = deque(maxlen=150)  # orders that a cancel or an amendment may name, live or not
        self._resent_from = math.inf  # the position in the log

    @property
    def is_logged_on(self):
        return self._logged_on.is_set()

    def send_random(self, random):
        """Both members buy and sell at the same few prices. QuickFIX stores what it cannot send yet."""
        cl_ord_id = f"{self.comp_id}-{len(self.requests)}"
        kind = random.choices("DFG", (6, 2, 2))[0] if self._recent else "D"
        self.requests.append((kind, cl_ord_id))
        self.unanswered[cl_ord_id] = kind
        original, side = (None, random.choice((BUY, SELL))) if kind == "D" else random.choice(self._recent)
        terms = {41: original, 55: SYMBOL, 54: side}
        if kind != "F":
            cents = 10_000 + random.randint(-2, 4) * (-1 if side == BUY else 1)
            terms |= {38: random.randint(1, 20), 40: 2, 44: f"{cents / 100:.2f}"}
        if kind == "D":
            terms |= random.choices(({}, {59: 1}, {59: 3}, {18: "Q"}), (5, 2, 1, 1))[0]  # day, GTC, IOC, non-persistent
            self._recent.append((cl_ord_id, side))
        self.request(kind, cl_ord_id, terms)

    def has_caught_up(self, wait_s=0.3):
        """A TestRequest that falls into a recovery is gap-filled, so ask again until this is true."""
        self._markers += 1
        marker = f"sync-{self._markers}"
        self.send("1", {112: marker})
        try:
            while self._inbox.get(timeout=wait_s)[112] != marker:
                pass
        except queue.Empty:
            return False
        return True

    def ask_for_everything(self):
        self._resent_from = self._log_path().stat().st_size
        self.send("2", {7: 1, 16: 0})

    def evidence(self):
        sent, arrived, resent = [], [], []
        position = 0
        with self._log_path().open(encoding="latin-1") as log:
            for line in log:
                raw = line.rstrip("\n").partition(" : ")[2]
                is_ours = f"\x0149={self.comp_id}\x01" in raw
                (sent if is_ours else arrived if position < self._resent_from else resent).append(raw)
                position += len(line)
        return Evidence(self.requests, sent, arrived, self.received, resent)

    def _log_path(self):
        return self._folder / f"{self.begin_string}-{self.comp_id}-PARKETT.messages.current.log"

    def onLogout(self, session_id):  # noqa: N802
        self._logged_on.clear()

    def fromApp(self, message, session_id):  # noqa: N802
        self.received.append(message.toString())
        if self.unanswered:
            self.unanswered.pop(answered_id(fields(self.received[-1]), self.unanswered), None)
