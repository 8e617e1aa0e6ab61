"""Rounds of `kill -9` under load, on one data directory and one set of FIX sessions.

The seed draws the requests and the point of each kill, but the scheduler has its say, so no run repeats exactly.
"""

import socket
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from random import Random

from tests.crashes.checker import check_so_far, fields
from tests.crashes.members import SYMBOL, Member
from tests.crashes.victim import WAIT_S, Victim, wait_until
from tests.support.venues import write_config

_SNAPSHOT_BYTES = 50_000  # the venue waits longer as its snapshots grow
_START_UP_KILLS = 0.25
_RECOVERY_KILLS = 0.2  # while both sides are resending
_SNAPSHOT_KILLS = 0.5  # of the rounds in which one begins
_MAX_IDLE_KILLS = 20  # in a row


class Rounds:
    def __init__(self, folder, seed, most_requests=400, quickfix_settings=""):
        self.counts = Counter()
        self._random, self._flow = Random(seed), Random(f"requests {seed}")
        self._most_requests = most_requests
        # Both sides reset their numbers daily; that must not fall within the run.
        day_start = (datetime.now(UTC) - timedelta(hours=1)).strftime("%H:%M:%S")
        tables = f"[journal]\nsnapshot_bytes = {_SNAPSHOT_BYTES}\n\n[fix]\ndaily_reset_utc = {day_start}"
        self._config = write_config(folder, ("[fix]", tables))
        self._traders = [Member(comp_id, folder, day_start, quickfix_settings) for comp_id in ("RED1", "BLUE1")]
        self._copy = Member("BANK44", folder, day_start, quickfix_settings)  # it clears both
        self._members = [*self._traders, self._copy]
        self._venue = None
        self._recovery_s = 0.1
        # Bound but never listening, it keeps the port from other processes while the venue is down.
        self._holder = socket.socket()
        self._holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._holder.bind(("127.0.0.1", 0))
        self._port = self._holder.getsockname()[1]

    def begin(self):
        self._start()
        for member in self._members:
            member.connect(self._port)

    def play(self):
        """One kill with requests in flight, and the restart. Returns how many there were."""
        for _ in range(_MAX_IDLE_KILLS):
            in_flight = self._kill_under_load()
            self._send(self._random.randint(0, 3))  # while the venue is down
            while self._random.random() < _START_UP_KILLS:
                self._kill_during_start_up()
            self._start()
            self.counts["kills with requests in flight" if in_flight else "kills with none in flight"] += 1
            self.counts["requests in flight"] += in_flight
            if in_flight:
                return in_flight
        raise AssertionError(f"{_MAX_IDLE_KILLS} kills in a row found no request in flight")

    def finish(self):
        """The arguments for the checker."""
        for member in self._members:
            wait_until(lambda member=member: member.is_logged_on and member.has_caught_up(), member.comp_id)
        for member in self._members:  # again, since a later member's requests may have caused more reports
            wait_until(member.has_caught_up, member.comp_id)
            member.ask_for_everything()
            assert member.has_caught_up(10 * WAIT_S), f"the full resend to {member.comp_id} did not end"
        traders, copy = {each.comp_id: each.evidence() for each in self._traders}, self._copy.evidence()
        for evidence in traders.values():
            self.counts["requests"] += len(evidence.requests)
            self.counts["requests resent"] += _resent(evidence.sent)
        for evidence in (*traders.values(), copy):
            self.counts["reports"] += len(evidence.delivered)
            self.counts["reports resent"] += _resent(evidence.arrived)
        self.counts["trades"] = sum("\x01150=F\x01" in raw for raw in copy.delivered) // 2
        return traders, copy, self._venue.get(f"instruments/{SYMBOL}")

    def faults_so_far(self):
        return [f"{fault} ({each.comp_id})" for each in self._members for fault in check_so_far(each.evidence())]

    def close(self):
        if self._venue is not None:
            self._venue.kill(with_children=True)
        with ThreadPoolExecutor(len(self._members)) as pool:  # together, since each takes a second
            list(pool.map(Member.disconnect, self._members))
        self._holder.close()

    def _kill_under_load(self):
        # The drop copy may still be away.
        wait_until(lambda: all(each.is_logged_on for each in self._traders), "the traders to log on")
        if self._random.random() < _RECOVERY_KILLS:
            self.counts["kills just after the clients logged on"] += 1
            time.sleep(self._random.uniform(0, 0.01))
        else:
            self._trade(self._random.random() < _SNAPSHOT_KILLS)
        self._send(self._random.randint(1, 30))
        time.sleep(self._random.uniform(0, 0.001))
        self._kill()
        # Counted once they have read all that the venue wrote.
        wait_until(lambda: not any(each.is_logged_on for each in self._members), "the clients to notice the kill")
        return self._unanswered()

    def _trade(self, aims_at_a_snapshot):
        window = self._random.randint(10, 100)
        wait_until(lambda: not self._unanswered(), "the answers to the requests from before the kill")
        for _ in range(self._random.randint(self._most_requests // 2, self._most_requests)):
            wait_until(lambda: self._unanswered() < window, "answers")
            self._send(1)
            if aims_at_a_snapshot and self._venue.is_writing_a_snapshot():
                return

    def _unanswered(self):
        return sum(len(each.unanswered) for each in self._traders)

    def _kill_during_start_up(self):
        self._launch()
        time.sleep(self._random.uniform(0, self._recovery_s))
        self.counts["kills just after start-up" if self._venue.is_ready() else "kills during start-up"] += 1
        self._kill()

    def _send(self, count):
        for _ in range(count):
            self._flow.choice(self._traders).send_random(self._flow)

    def _launch(self):
        self._venue = Victim(self._config, self._port, self._random.choice(("fsync", "fsync", "os")))
        self._venue.wait_for_recovery_to_begin()

    def _start(self):
        self._launch()
        began = time.monotonic()
        self._venue.wait_until_ready()
        self._recovery_s = time.monotonic() - began

    def _kill(self):
        self.counts["kills while a child wrote a snapshot"] += self._venue.is_writing_a_snapshot()
        self._venue.kill(with_children=self._random.random() < 0.5)
        self._venue.check_that_it_only_died_of_the_kill()
        self.counts["snapshots stored"] += self._venue.snapshots_stored()


def _resent(messages):
    repeats = (fields(raw) for raw in messages if "\x0143=Y\x01" in raw)
    return len({message["34"] for message in repeats if message["35"] != "4"})
