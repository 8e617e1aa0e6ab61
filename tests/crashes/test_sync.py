"""`kill -9` spares the page cache, so it cannot show that replies wait for the disk. Holding each sync can."""

import select
import socket
from http.client import HTTPConnection

import pytest

from tests.support.venues import write_config
from tests.support.wire import BUY, SELL, table

_WATCHED_S = 0.3  # three of the venue's ticks


def start_http(venue, method, path, body=None):
    connection = HTTPConnection("127.0.0.1", venue.http_port, timeout=20)
    connection.request(method, f"/api/{path}", body, {"Authorization": f"Bearer {venue.token}"})
    return connection


def that_have_heard(venue, sockets, wait_s=_WATCHED_S):
    """By name. The health check shows that the venue is running, and has had its chance to write."""
    assert venue.http("GET", "/healthz")[0] == 200
    readable = select.select(list(sockets.values()), [], [], wait_s)[0]
    return {name: each.recv(4096, socket.MSG_PEEK) for name, each in sockets.items() if each in readable}


@pytest.mark.parametrize("durability", ["fsync", "os"])
def test_nothing_leaves_while_the_sync_is_held_unless_durability_is_os(spawn, disk, tmp_path, durability):
    venue = spawn("--config", write_config(tmp_path), PARKETT_DURABILITY=durability, **disk.variables)
    wires = red, blue, copy, data = [venue.logon(each) for each in ("RED1", "BLUE1", "BANK44", "DATA")]
    data.subscribe("book"), data.replies()
    sockets = {wire.comp_id: wire.socket for wire in wires}

    disk.begin("hold")
    red.order("first-order", BUY, 10, 100)
    if durability == "os":
        assert b"\x0111=first-order\x01" in that_have_heard(venue, {"RED1": red.socket}, 20)["RED1"]
        assert disk.has("first-order")
        return
    disk.wait_for_a_sync()
    assert disk.has("first-order"), "the sync came before the write that it should cover"
    blue.order("second-order", SELL, 4, 100)
    calls = {"POST": start_http(venue, "POST", "fx/EUR", '{"rate": "401"}'), "GET": start_http(venue, "GET", "fx")}
    sockets |= {name: call.sock for name, call in calls.items()}
    assert that_have_heard(venue, sockets) == {}

    # That sync began before the later requests were written, so it frees only the first order's messages.
    disk.release_one()
    assert table([red.read(), copy.read(), data.read()], 35, 11) == [("8", "first-order")] * 2 + [("X", None)]
    disk.wait_for_a_sync()
    assert that_have_heard(venue, sockets) == {}

    disk.release_all()
    assert table(blue.replies(), 150) == [("0",), ("F",)]
    assert table(red.replies(), 150, 32) == [("F", "4")]
    assert table(copy.replies(), 150) == [("0",), ("F",), ("F",)]
    assert data.read()[35] == "X"
    for call in calls.values():
        assert call.getresponse().status == 200
        call.close()
