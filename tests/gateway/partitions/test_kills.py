import shutil

import pytest

from gateway.journal.records import OperatorAction
from gateway.journals import open_reader
from tests.gateway.partitions.helpers import AFRESH, CHANGES, THREE, enter, next_of, party_action, until
from tests.support.partitions import Partitions
from tests.support.wire import BUY, SELL, pick, table

KILL, RELEASE = 1, 2
BY_77 = {453: 1, 448: "77", 447: "P", 452: 12}


def kills(partition, member="RED"):
    return [(each["scope"], each["id"], each["by"]) for each in partition.get(f"members/{member}")["kills"]]


def test_a_kill_is_confirmed_once_both_have_cancelled_and_either_can_release(venue):
    one, two = venue[1].logon("RED1"), venue[2].logon("RED1")
    assert [enter(one, 1), enter(two, 2), enter(two, 2), enter(venue[2].logon("BLUE1"), 2)] == ["ok"] * 4
    done = {"id": "RED", "killed": True, "open_orders": 0, "cancelled_orders": 3, "pending": []}
    assert venue[1].post("members/RED/kill") == done
    assert table(two.replies(), 150) == [("4",)] * 2
    assert venue[2].instrument("RABA")["bids"] == [["1000", 10]]
    assert [enter(one, 1), enter(two, 2)] == ["killed"] * 2
    assert venue[2].post("members/RED/kill") == done | {"cancelled_orders": 0}

    assert venue[2].post("members/RED/release") == done | {"killed": False, "cancelled_orders": 0}
    assert [enter(one, 1), enter(two, 2), enter(two, 2, BY_77)] == ["ok"] * 3
    assert venue[1].post("members/RED/traders/077/kill")["cancelled_orders"] == 1
    assert [enter(two, 2), enter(two, 2, BY_77)] == ["ok", "killed"]
    with open_reader(venue[2].core.settings) as reader:  # an action is recorded only where it was taken
        assert [each.action for commit in reader.commits([OperatorAction]) for each in commit.entries] == [
            "kill",
            "release",
        ]


def test_a_risk_manager_hears_accepted_and_then_completed(venue):
    one, two, bank = venue[1].logon("RED1"), venue[2].logon("RED1"), venue[2].logon("BANK44")
    assert [enter(one, 1), enter(two, 2)] == ["ok"] * 2
    party_action(bank, "k1", KILL)
    assert table([next_of(bank, "DI"), next_of(bank, "DI")], 2328, 2332, 58) == [
        ("k1", "0", "accepted: waiting for partition 1"),
        ("k1", "1", "killed: 2 orders cancelled"),
    ]
    assert kills(venue[1]) == [("member", "RED", ["@BANK"])]
    venue[1].post("members/RED/kill")
    party_action(bank, "r1", RELEASE)
    assert [next_of(bank, "DI")[58] for _ in range(2)][1] == "released: the kill by the operator still holds"
    assert kills(venue[1]) == kills(venue[2]) == [("member", "RED", ["operator"])]


def test_a_suspension_and_its_end_reach_both(venue):
    two = venue[2].logon("RED1")
    assert enter(two, 2) == "ok"
    assert venue[1].post("members/RED/suspend", {"reason": "fees", "last_day": "2026-03-04"})["pending"] == []
    assert (venue[2].instrument("RABA")["bids"], enter(two, 2)) == ([], "suspended")
    venue[2].post("members/RED/suspend", {"reason": "worse"})
    assert venue[1].get("members/RED")["suspensions"] == [{"trader": None, "reason": "worse", "last_day": None}]
    venue[1].post("members/RED/reinstate")
    assert enter(two, 2) == "ok"


def test_a_partition_that_missed_a_kill_and_its_release_cancels_before_its_auction_trades(tmp_path):
    shares = {1: 'markets = ["OPEN", "CLASSIC", "BONDS"]', 2: 'markets = ["DAY"]'}
    with Partitions(tmp_path, shares=shares) as venue:
        venue[2].advance_to("08:45")
        for name, side in (("RED1", BUY), ("BLUE1", SELL)):
            wire = venue[2].logon(name)
            wire.order("a", side, 10, 1000, "DUNA")
            assert wire.read()[150] == "0"
        assert venue[2].instrument("DUNA")["indicative_volume"] == 10
        venue.stop(2)
        for action in ("kill", "release"):
            status, answer = venue[1].http("POST", f"/api/members/RED/{action}")
            assert (status, answer["pending"]) == (202, [2])
        other = venue[1].get("partitions")[1]
        assert (other["reachable"], other["unconfirmed"]) == (False, 2)

        venue.configure(("T08:20", "T12:00"), shares=shares)
        book = venue.start(2).instrument("DUNA")
        assert (book["phase"], book["bids"], book["asks"]) == ("continuous", [], [["1000", 10]])
        red = venue[2].logon("RED1", fields=AFRESH)
        assert table(red.replies(), 150, 58) == [("4", "killed: the kill function cancelled the order")]
        red.order("b", BUY, 10, 995, "DUNA")
        assert red.read()[150] == "0"
        until(lambda: venue[1].get("partitions")[1]["unconfirmed"] == 0)
        assert venue.start(2).instrument("DUNA")["bids"] == [["995", 10]]  # it is not carried out again


def test_a_kill_outlives_a_crash_of_its_origin_and_is_then_completed(tmp_path):
    with Partitions(tmp_path, *CHANGES, as_processes=[1]) as venue:
        assert [enter(venue[each].logon("RED1"), each) for each in (1, 2)] == ["ok"] * 2
        venue.stop(2)
        bank = venue[1].logon("BANK44")
        party_action(bank, "k1", KILL)
        assert next_of(bank, "DI")[2332] == "0"
        assert "DI" not in [each[35] for each in bank.replies()]
        venue.stop(1)

        assert venue.start(2).instrument("RABA")["bids"] == [["1000", 10]]  # alone, it cannot know
        assert venue[2].get("partitions")[0]["reachable"] is False
        bank = venue.start(1).logon("BANK44", fields=AFRESH)
        assert pick(next_of(bank, "DI"), 2328, 2332, 58) == ("k1", "1", "killed: 2 orders cancelled")
        assert venue[2].instrument("RABA")["bids"] == []


def test_a_third_partition_passes_on_the_kill_of_one_that_is_gone(tmp_path):
    with Partitions(tmp_path, shares=THREE) as venue:
        venue.stop(2)
        assert venue[1].http("POST", "/api/members/RED/kill")[1]["pending"] == [2]
        venue.stop(1)
        assert enter(venue.start(2).logon("RED1"), 2) == "killed"


def test_a_release_does_not_lift_a_kill_that_it_never_saw(venue):
    venue[1].post("members/RED/kill")
    venue.stop(2)
    venue[1].http("POST", "/api/members/RED/kill")
    venue.stop(1)
    assert venue.start(2).http("POST", "/api/members/RED/release")[1]["killed"] is False
    venue.start(1)
    until(lambda: kills(venue[2]))
    assert kills(venue[1]) == kills(venue[2]) == [("member", "RED", ["operator"])]
    assert venue[2].post("members/RED/release")["killed"] is False
    assert kills(venue[1]) == []


def test_a_partition_restored_from_an_older_copy_learns_even_its_own_kills(venue, tmp_path):
    venue.stop(1)
    shutil.copytree(tmp_path / "data/partition-1", tmp_path / "copy")
    venue.start(1).post("members/RED/kill")
    venue[2].post("members/BLUE/kill")
    venue.stop(1)
    shutil.rmtree(tmp_path / "data/partition-1")
    shutil.copytree(tmp_path / "copy", tmp_path / "data/partition-1")
    venue.start(1)
    assert [len(kills(venue[1], each)) for each in ("RED", "BLUE")] == [1, 1]
    venue[1].post("members/RED/release")
    assert kills(venue[2]) == []


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b"{", 422),
        (b'{"caller": 2, "callee": 2, "seen": {}}', 409),
        (b'{"caller": 3, "callee": 1, "seen": {}}', 409),
        (b'{"caller": 2, "callee": 1, "seen": {}, "directives": [[37, 2, 99999999999999999999, [36, "A"], {}]]}', 422),
        (b'{"caller": 2, "callee": 1, "seen": {}, "directives": [[37, 2, 1, [36, "A\\u0001"], {}]]}', 422),
    ],
)
def test_a_call_that_is_not_sound_changes_nothing(shared, body, status):
    assert shared[1].http("POST", "/api/partitions/exchange", body)[0] == status
    assert shared[1].http("POST", "/api/partitions/exchange", body, {})[0] == 401
    assert shared[1].core.sharing.entries() == []
