import re

import pytest

from tests.gateway.venue.controls import burst
from tests.support.wire import BUY, SELL, table


@pytest.mark.parametrize("leave", ["logout", "hang_up"])
def test_cancel_on_disconnect(venue, red, leave):
    wire, copy = venue.logon("RED2"), venue.logon("REDCOPY")
    red.order("stays", BUY, 1, 96), red.replies()
    wire.order("goes", BUY, 1, 99), wire.order("asked-to-stay", BUY, 1, 98, fields={18: "H"})
    getattr(wire, leave)()
    assert venue.instrument()["bids"] == [["98", 1], ["96", 1]]
    cancel = copy.replies()[-1]
    assert (cancel[11], cancel[150], cancel[58].partition(":")[0]) == ("goes", "4", "disconnected")
    assert venue.logon("RED2", fields={141: "Y"}).replies()[-1][17] == cancel[17]


def test_any_session_can_mark_an_order_non_persistent(venue, red):
    red.order("a", BUY, 1, 99, fields={18: "Q"}), red.amend("a", "b", BUY, 2, 99), red.order("c", BUY, 1, 98)
    red.logout()
    assert venue.instrument()["bids"] == [["98", 1]]


def test_a_drop_copy_gets_its_members_reports_and_no_others(venue, red, blue):
    copy = venue.logon("REDCOPY")
    blue.order("s", SELL, 1, 100), blue.replies()
    red.order("a", BUY, 2, 100), red.order("bad", BUY, 1, 151), red.cancel("a", "b", BUY)
    reports, copies = red.replies(), copy.replies()
    assert [each[150] for each in copies] == ["0", "F", "8", "4"]
    assert table(copies, 17, 11, 14) == table(reports, 17, 11, 14)
    assert set(table(copies, 797, 448)) == {("Y", "RED")}


def test_a_drop_copy_catches_up(venue, red):
    burst(red, "before-first-logon", 1)
    copy = venue.logon("REDCOPY")
    assert table(copy.replies(), 11) == [("before-first-logon0",)]
    copy.logout()
    burst(red, "away", 2)
    back = venue.connect("REDCOPY", copy.seq)
    assert back.logon()[34] == "7"
    back.send("2", {7: 5, 16: 6})
    assert table(back.replies(), 11, 43) == [("away0", "Y"), ("away1", "Y")]


def test_a_drop_copy_cannot_trade(venue):
    copy = venue.logon("REDCOPY")
    copy.order("a", BUY, 1, 99), copy.mass_cancel("m")
    assert table(copy.replies(), 35, 379, 380) == [("j", "a", "6"), ("j", "m", "6")]


@pytest.mark.long
def test_a_drop_copy_that_is_dropped_for_not_reading_loses_nothing_to_a_reset(start):
    def ids_until(wire, marker):
        received = bytearray()
        while marker not in received[-50:] and (data := wire.socket.recv(1 << 20)):
            received += data
        return set(re.findall(rb"\x0111=(\w+)\x01[^\n]{1000}", received))

    venue = start(("[fix]", "[fix]\nmax_unsent_bytes = 500_000"))
    red, copy = venue.logon("RED1"), venue.logon("REDCOPY")
    for number in range(10_000):
        red.order(f"o{number}", BUY, 1, 99, fields={58: "x" * 1000})
        if number % 100 == 99:
            red.send("1", {112: "end"})
            ids_until(red, b"112=end")
    before = ids_until(copy, b"never")
    assert len(before) < 10_000
    copy = start().connect("REDCOPY")
    copy.send("A", {98: 0, 108: 30, 141: "Y", 554: "pw-REDCOPY"}), copy.send("1", {112: "end"})
    assert before | ids_until(copy, b"112=end") == {b"o%d" % number for number in range(10_000)}
