"""Connections that have not logged on. Other loopback addresses stand for other machines."""

import os
import resource
import ssl
from contextlib import suppress
from itertools import islice

import pytest
import trustme
from structlog.testing import capture_logs

from gateway.venue.rationed_log import RationedLog
from tests.gateway.limits.helpers import dial, has_input, is_served, rest, sized
from tests.gateway.venue.controls import RESET
from tests.gateway.venue.test_access import knock, outcome, refusals
from tests.support.wire import table

SMALL_LOBBY = ("[fix]", "[fix]\nmax_pending_logons = 6\nmax_pending_logons_per_address = 4")


def dropped(connections):
    return [at for at, each in enumerate(connections) if has_input(each)]


def gets_in(venue, source="127.0.0.1"):
    """It also shows that every earlier connection has been accepted."""
    wire = venue.connect("RED1", source=source)
    return wire.logon(RESET)[35] == "A" and is_served(wire) and table(wire.logout(), 35) == [("5",)]


def test_500_sessions_of_one_host_log_on_at_once(capped, sockets):
    wires = [capped.connect(comp_id) for comp_id in islice(capped.unused, 500)]
    for wire in wires:
        wire.send_logon()
    assert [wire.read()[35] for wire in wires] == ["A"] * 500
    for wire in wires:
        wire.socket.close()


def test_idle_sockets_cannot_shut_out_a_logon_from_their_own_address(capped, sockets):
    idle = sockets(capped.fix_port, 1000, "127.0.0.3")
    assert gets_in(capped) and dropped(idle) == []
    assert gets_in(capped, "127.0.0.3") and dropped(idle) == [0]
    assert "too_many_connections: more than 1000 from 127.0.0.3 have not logged on" in capped.log_path.read_text()


def test_a_full_lobby_drops_the_oldest_of_the_worst_address(capped, sockets):
    counts = {"127.0.0.4": 600, "127.0.0.5": 800, "127.0.0.6": 599}
    few, most, fewest = [sockets(capped.fix_port, number, source) for source, number in counts.items()]
    assert gets_in(capped) and dropped(few + most + fewest) == []
    fewest += sockets(capped.fix_port, 3, "127.0.0.6")
    assert gets_in(capped) and (dropped(few + fewest), dropped(most)) == ([], [0, 1, 2])


def test_a_waiting_logon_outlasts_silent_connections_but_cannot_shut_out_another_address(start, sockets):
    venue = start(SMALL_LOBBY)
    for _ in range(3):
        knock(venue, "RED2", "guess").until_closed()
    waiting = [knock(venue, "RED2", "guess") for _ in range(3)]
    idle = sockets(venue.fix_port, 3)
    assert [rest(each) for each in idle[:2]] == [b"", b""]
    waiting.append(knock(venue, "RED2", "guess"))
    assert rest(idle[2]) == rest(*sockets(venue.fix_port, 1)) == b""  # all four of its places wait

    others = sockets(venue.fix_port, 2, "127.0.0.2")
    assert gets_in(venue, "127.0.0.3") and dropped(others) == []
    venue.wait(2)
    assert ([outcome(wire) for wire in waiting[:3]], waiting[3].read()) == (["password"] * 3, None)


def test_a_refused_connection_that_stays_open_keeps_its_place(start, sockets):
    venue = start(SMALL_LOBBY)
    with capture_logs() as logs:
        for _ in range(5):
            assert venue.connect("NOBODY").logon() is None
    assert [each.partition(":")[0] for each in refusals(logs)] == ["comp_id"] * 4 + ["too_many_connections", "comp_id"]


def test_handshakes_count_as_connections(start, sockets, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "venue.pem")
    authority.configure_trust(context)
    venue = start(SMALL_LOBBY, ("[fix]", '[fix]\ntls_certificate = "venue.pem"'))
    shaken = context.wrap_socket(dial(venue.fix_port), server_hostname="127.0.0.1")
    venue.wait(0)
    stalled = sockets(venue.fix_port, 20)
    red = venue.connect("RED1")
    red.socket = context.wrap_socket(red.socket, server_hostname="127.0.0.1")
    assert red.logon()[35] == "A" and is_served(red)
    assert (rest(shaken), dropped(stalled)) == (b"", list(range(17)))
    shaken.close()


def test_a_venue_that_can_open_no_more_files_makes_room(capped, sockets):
    pid = capped.process.pid
    before = resource.prlimit(pid, resource.RLIMIT_NOFILE)
    assert gets_in(capped)
    resource.prlimit(pid, resource.RLIMIT_NOFILE, (len(os.listdir(f"/proc/{pid}/fd")) + 50, before[1]))
    try:
        idle = sockets(capped.fix_port, 200)
        assert gets_in(capped) and is_served(capped.bystander)
        assert has_input(idle[0]) and not has_input(idle[-1])
    finally:
        resource.prlimit(pid, resource.RLIMIT_NOFILE, before)


def test_the_time_to_log_on_is_not_lengthened_by_dripping(venue, blue, sockets):
    (slow,) = sockets(venue.fix_port, 1)
    for byte in b"8=FIX.4.4\x01":
        slow.sendall(bytes([byte])), venue.wait(0), venue.wait(0.99)
    assert is_served(blue) and not has_input(slow)
    venue.wait(0.1)
    assert rest(slow) == b""


@pytest.mark.parametrize(("size", "answer"), [(4096, [("A",)]), (4097, []), (200_000, [])])
def test_the_size_of_a_logon(capped, size, answer):
    wire = capped.connect(next(capped.unused))
    wire.socket.sendall(sized(wire, size, "A", {98: 0, 108: 30, 554: f"pw-{wire.comp_id}"}))
    assert table(wire.hang_up(), 35) == answer


@pytest.mark.parametrize(("size", "code"), [(65_536, "in"), (65_537, "too_early")])
def test_the_bytes_behind_a_logon_that_waits(venue, size, code):
    for _ in range(3):
        knock(venue, "RED1", "guess")
    wire = venue.connect("RED1")
    logon = wire.build("A", {98: 0, 108: 30, 554: "pw-RED1"})
    wire.socket.sendall(logon + sized(wire, size - len(logon), "0", {}))
    venue.wait(0), venue.wait(0), venue.wait(0.1)
    assert outcome(wire) == code


def test_a_session_cannot_gather_connections_that_it_never_closes(venue, blue):
    def is_open(wire):
        with suppress(ConnectionError):
            for _ in range(2):  # the first write to a closed socket only brings the reset
                wire.socket.sendall(b"x"), venue.wait(0)
            return True
        return False

    wires = []
    for _ in range(6):
        wires.append(venue.logon("RED1", fields=RESET))
        wires[-1].send("5")
        assert b"\x0135=5\x01" in rest(wires[-1].socket)
    assert [is_open(wire) for wire in wires] == [False] * 2 + [True] * 4
    assert is_served(blue)


def test_the_log_of_refusals_is_rationed(venue, blue):
    def knock_wrongly():
        with dial(venue.fix_port) as stranger:
            stranger.sendall(b"GET / HTTP/1.1\r\n")
            assert rest(stranger) == b""

    with capture_logs() as logs:
        for _ in range(1020):
            knock_wrongly()
        assert len(refusals(logs)) == 1000 and is_served(blue)
        venue.wait(0.1), knock_wrongly(), knock_wrongly()
    assert [each.get("lines_left_out") for each in logs if each["event"] == "logon_refused"][999:] == [None, 20]


def test_lines_that_only_inform_are_rationed_too():
    rationed = RationedLog(2)
    with capture_logs() as logs:
        for steady_us in (0, 0, 0, 0, 100_000):  # a line is earned in a tenth of a second
            rationed.info(steady_us, "logged_on")
    assert [each.get("lines_left_out") for each in logs] == [None, None, 2]
