"""A primary and a standby on three JetStream servers, with QuickFIX members who know both addresses.

Each mishap strikes with requests in flight, and ends with a primary, a standby and three servers again.
"""

import json
import signal
import subprocess
import time
from contextlib import closing, suppress
from datetime import UTC, datetime
from http.client import HTTPConnection

from gateway.journal.records import Sent
from gateway.journals import open_reader
from gateway.settings.loader import load_settings
from tests.crashes.checker import fields
from tests.crashes.rounds import Rounds
from tests.crashes.victim import WAIT_S, wait_until
from tests.support.nats import Cluster, hold_port
from tests.support.venues import PARKETT, environment
from tests.support.wire import Wire

_STREAM = "parkett"


class Node:
    """A `parkett serve` process, with a data directory of its own."""

    def __init__(self, config, name, fix_port, variables):
        self.fix_port = fix_port
        self._out, self._log = (config.with_name(f"{name}-{time.monotonic_ns()}.{each}") for each in ("out", "log"))
        command = [PARKETT, "serve", "--config", config, "--fix-port", fix_port, "--data-dir", config.with_name(name)]
        with self._out.open("w") as out, self._log.open("w") as log:
            self.process = subprocess.Popen(map(str, command), stdout=out, stderr=log, env=environment(**variables))

    def lines(self):
        return [json.loads(line) for line in self._out.read_text().split("\n")[:-1]]

    def role(self):
        """`standby` or `ready`, once it has said so."""
        assert self.process.poll() is None, self.said()
        return next((line["event"] for line in reversed(self.lines())), None)

    def said(self):
        return self._log.read_text()

    def ask(self, path):
        """Sends the request; `answer` reads the response."""
        connection = HTTPConnection("127.0.0.1", self.lines()[0]["http_port"], timeout=WAIT_S)
        connection.request("GET", path, headers={"Authorization": "Bearer test-token"})
        return connection

    def http(self, path):
        assert self.process.poll() is None, self.said()
        return answer(self.ask(path))

    def get(self, path):
        return self.http(f"/api/{path}")[1]

    def kill(self, with_children=False):
        self.process.kill()
        self.process.wait()


def answer(connection):
    with closing(connection):
        response = connection.getresponse()
        return response.status, json.load(response)


class Pair(Rounds):
    def __init__(self, folder, seed, most_requests=400):
        self._second_holder, second = hold_port()
        super().__init__(folder, seed, most_requests, f"SocketConnectHost1=127.0.0.1\nSocketConnectPort1={second}")
        self._ports = [self._port, second]
        self.cluster = Cluster(folder / "nats")
        self.standby = None

    @property
    def primary(self):
        return self._venue

    def begin(self):
        """Both at once, on a stream that is not there yet."""
        nodes = self._venue, self.standby = [self._node(port) for port in self._ports]
        wait_until(lambda: all(each.role() for each in nodes), "both to have a role")
        self._venue, self.standby = sorted(nodes, key=Node.role)
        assert [self.primary.role(), self.standby.role()] == ["ready", "standby"]
        for member in self._members:
            member.connect(self._port)

    def kill_the_primary(self):
        self._strike(self.primary.kill)
        self._replace_the_primary()

    def stop_the_primary(self):
        self._strike(self.primary.process.terminate)
        assert self.primary.process.wait(WAIT_S) == 0, self.primary.said()
        self._replace_the_primary()
        assert "it has given up its lease" in self.primary.said(), self.primary.said()

    def freeze_the_primary(self):
        old = self.primary
        wire = Wire(old.fix_port, "DATA", 1, lambda: datetime.now(UTC))
        with closing(wire.socket):
            assert wire.logon({141: "Y"})[35] == "A"
            self._strike(lambda: old.process.send_signal(signal.SIGSTOP))
            wait_until(lambda: self.standby.role() == "ready", "the takeover")
            wire.send("2", {7: 1, 16: 0})
            wire.send("1", {112: "anyone there"})
            asked = [old.ask(path) for path in ("/readyz", "/api/instruments/TISZA")]
            old.process.send_signal(signal.SIGCONT)
            assert old.process.wait(WAIT_S) == 1
            assert "has taken over" in old.said().splitlines()[-1] and "Traceback" not in old.said(), old.said()
            with suppress(ConnectionError):
                assert wire.socket.recv(4096) == b"", "the old primary has answered on FIX"
            for connection in asked:
                with suppress(ConnectionError):
                    assert answer(connection)[0] == 503, "the old primary has answered on HTTP"
        self._replace_the_primary()

    def kill_the_leader(self):
        leader = self.cluster.leader(_STREAM)
        self._strike(lambda: self.cluster.kill(leader))
        self._trade_again()
        self._restore(leader)

    def freeze_the_leader(self):
        leader = self.cluster.leader(_STREAM)
        self._strike(lambda: self.cluster.freeze(leader))
        self._trade_again()
        self.cluster.thaw(leader)
        self._restore()

    def lose_a_disk(self):
        """Its server comes back empty, under load. The venue then depends on it, since another goes."""
        lost = self.cluster.leader(_STREAM)
        self._strike(lambda: self.cluster.kill(lost))
        self.cluster.wipe(lost)
        self._trade_again()
        self._strike(lambda: self.cluster.start(lost))
        self._restore()
        other = (lost + self._random.choice((1, 2))) % 3
        self._strike(lambda: self.cluster.kill(other))
        self._trade_again()
        self._restore(other)

    def lose_a_machine(self):
        """The primary goes, and a server falls silent with it."""
        lost = self._random.randrange(3)
        self._strike(lambda: (self.cluster.freeze(lost), self.primary.kill()))
        self._replace_the_primary()
        self.cluster.thaw(lost)
        self._restore()

    def kill_two_servers(self):
        self._lose_the_quorum(self._random.sample(range(3), 2))

    def kill_all_servers(self):
        self._lose_the_quorum(range(3))

    def check_against_the_journal(self, traders, copy):
        """Each report that reached a member is in the journal once, and the journal has no other."""
        variables = self.cluster.variables()
        table = {"kind": "jetstream", "servers": variables["PARKETT_JOURNAL_SERVERS"]}
        settings = load_settings(self._config, edit=lambda document: document["journal"].update(table))
        with open_reader(settings) as reader:
            sent = [entry for commit in reader.commits([Sent]) for entry in commit.entries]
        faults = []
        for name, evidence in (traders | {self._copy.comp_id: copy}).items():
            stored = [raw.decode("latin-1") for entry in sent if entry.session == name for raw in entry.messages]
            if _reports(stored) != _reports(evidence.delivered):
                faults.append(f"journal: its reports to {name} are not those that were delivered")
        return faults

    def close(self):
        if self.standby is not None:
            self.standby.kill()
        self.cluster.close()
        super().close()
        self._second_holder.close()

    def _node(self, port):
        return Node(self._config, f"node{self._ports.index(port)}", port, self.cluster.variables())

    def _strike(self, mishap):
        wait_until(lambda: all(each.is_logged_on for each in self._members), "the members to log on")
        self._trade(aims_at_a_snapshot=False)
        self._send(self._random.randint(10, 30))
        time.sleep(self._random.uniform(0, 0.001))
        mishap()
        self.counts["requests in flight"] += self._unanswered()
        self._send(self._random.randint(1, 10))

    def _replace_the_primary(self):
        wait_until(lambda: self.standby.role() == "ready", "the takeover")
        self._venue, self.standby = self.standby, self._node(self.primary.fix_port)
        self.counts["takeovers"] += 1
        self._trade_again()
        wait_until(lambda: self.standby.role() == "standby", "the new standby")

    def _trade_again(self):
        self._send(2)
        wait_until(lambda: not self._unanswered(), "the answers to the requests in flight")

    def _lose_the_quorum(self, lost):
        self._strike(lambda: self.cluster.kill(*lost))
        wait_until(lambda: self.primary.http("/readyz")[1].get("code") == "journal_unavailable", "/readyz to say so")
        earlier = {each.comp_id: len(each.requests) for each in self._traders}
        self._send(20)
        outages = self.primary.said().count('"journal_available"')
        wait_until(lambda: self.primary.said().count('"journal_unavailable"') > outages, "the log to say so")
        time.sleep(0.5)  # for a wrong answer to come
        for trader in self._traders:
            since = {cl_ord_id for _, cl_ord_id in trader.requests[earlier[trader.comp_id] :]}
            assert since <= trader.unanswered.keys(), "a request was answered without a quorum"
        assert self.primary.http("/healthz")[0] == 200
        self._restore(*lost)
        self._trade_again()

    def _restore(self, *lost):
        self.cluster.start(*lost)
        self.cluster.wait_until_healthy()
        wait_until(lambda: self.primary.http("/readyz")[0] == 200, "the primary to be ready")
        assert self.standby.role() == "standby", f"a needless takeover: {self.standby.said()}"


def _reports(messages):
    found = [fields(raw) for raw in messages if "\x0135=8\x01" in raw or "\x0135=9\x01" in raw]
    return [[each.get(tag) for tag in ("34", "11", "17", "37", "39", "14", "151", "31")] for each in found]


MISHAPS = {
    each.__name__.replace("_", "-"): each
    for each in (
        Pair.kill_the_primary,
        Pair.freeze_the_primary,
        Pair.stop_the_primary,
        Pair.kill_the_leader,
        Pair.kill_two_servers,
        Pair.freeze_the_leader,
        Pair.lose_a_machine,
        Pair.lose_a_disk,
        Pair.kill_all_servers,
    )
}
