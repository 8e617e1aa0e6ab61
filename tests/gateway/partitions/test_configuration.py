"""What a configuration with partitions must satisfy, alone and against the journals."""

import re

import pytest

from gateway.errors import ParkettError
from gateway.settings.loader import load_settings
from tests.gateway.partitions.helpers import AFRESH, enter
from tests.support.partitions import SHARES, Partitions
from tests.support.venues import write_config
from tests.support.wire import BUY, SELL, table

TABLES = """[[partitions]]
id = 1
fix_port = 9001
http_port = 8001
markets = ["DAY", "OPEN", "CLASSIC"]
[[partitions]]
id = 2
fix_port = 9002
http_port = 8002
markets = ["BONDS"]
instruments = ["RABA"]
[fix]"""
POWER = ("[markets.DAY]", '[markets.POWER]\nrulebook = "hudex"\nsegment = "power"\n[markets.DAY]')
CONTRACT = """[[instruments]]
symbol = "OWN"
market = "POWER"
reference_price = 90
product = "year"
delivery_start = 2040-01-01
delivery_end = 2040-12-31
[[members]]"""
MOVED = {1: SHARES[1], 2: 'markets = ["BONDS"]'}


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ([("id = 2", "id = 1")], "the partition id '1' is used 2 times"),
        (
            [("9002", "8001")],
            "the http_port of partition 1 and the fix_port of partition 2 are both 127.0.0.1 port 8001",
        ),
        (
            [("id = 2", 'id = 2\nstandby = { host = "localhost", fix_port = 9002, http_port = 1 }')],
            "the fix_port of partition 2 and the fix_port of partition 2's standby are both",
        ),
        ([("id = 2", 'id = 2\nhost = "a b"')], "partitions[2].host"),
        ([('["BONDS"]', '["BOND"]')], "partition 2 names the unknown market 'BOND'; the nearest is 'BONDS'"),
        ([('["RABA"]', '["RAB"]')], "partition 2 names the unknown instrument 'RAB'"),
        ([('["BONDS"]', '["BONDS", "DAY"]')], "the market DAY is in partitions 1 and 2"),
        ([("id = 1", 'id = 1\ninstruments = ["RABA"]')], "the instrument RABA is in partitions 1 and 2"),
        ([('["BONDS"]', "[]")], "instrument SAJO30 is in no partition"),
        ([('["BONDS"]', "[]"), ('["RABA"]', "[]")], "partition 2 needs markets or instruments"),
        ([POWER], "market POWER is in no partition"),
        (
            [POWER, ("[[members]]", CONTRACT), ('"CLASSIC"]', '"CLASSIC", "POWER"]'), ('["RABA"]', '["OWN"]')],
            "the energy market POWER lists its own contracts, so it stays whole",
        ),
        ([('id = "RED"', 'id = "RED"\norders_per_second = 1')], "member RED is 1, too few to share among 2"),
        ([("[[partitions]]", "partition = 3\n[[partitions]]")], "has no partition 3; it has partitions 1 and 2"),
    ],
)
def test_a_mistake_is_named(tmp_path, changes, problem):
    with pytest.raises(ParkettError, match=re.escape(problem)):
        load_settings(write_config(tmp_path, ("[fix]", TABLES), *changes))


def test_a_journal_opens_only_as_its_own_partition(venue, tmp_path):
    venue.stop(1), venue.stop(2)
    (tmp_path / "data/partition-2").rename(tmp_path / "aside")
    (tmp_path / "data/partition-1").rename(tmp_path / "data/partition-2")
    with pytest.raises(ParkettError, match="it is that of partition 1, but this is partition 2"):
        venue.start(2)


def test_an_instrument_moves_only_without_orders_and_is_never_on_two(venue):
    red = venue[2].logon("RED1")
    assert enter(red, 2) == "ok"
    venue.configure(shares=MOVED)
    with pytest.raises(ParkettError, match="RABA is still listed on partition 2; first restart that one"):
        venue.start(1)
    with pytest.raises(
        ParkettError, match="order 2000000000001 is open, but its instrument RABA trades on partition 1"
    ):
        venue.start(2)

    venue.configure()
    venue.start(2).post("orders/2000000000001/cancel")
    venue.configure(shares=MOVED)
    venue.start(2), venue.start(1)
    assert [enter(venue[each].logon("BLUE1"), 2) for each in (1, 2)] == ["ok", "wrong_partition"]


def test_a_venue_becomes_partitioned_and_keeps_its_orders_numbers_and_kills(start, tmp_path):
    whole = start()
    red = whole.logon("RED1")
    red.order("a", BUY, 10, 100), red.order("b", SELL, 4, 100), red.replies()
    whole.post("members/BLUE/kill")
    whole.stop()
    (tmp_path / "data").rename(tmp_path / "before")
    (tmp_path / "data").mkdir()
    (tmp_path / "before").rename(tmp_path / "data/partition-1")

    with Partitions(tmp_path) as venue:
        assert enter(venue[2].logon("BLUE1"), 2) == "killed"
        red = venue[1].logon("RED1", red.seq)
        red.order("c", SELL, 6, 100)
        assert table(red.replies(), 37, 527) == [
            ("1000000000001", None),
            ("1000000000001", "TISZA-2"),
            ("1", "TISZA-2"),
        ]
        venue[2].post("members/BLUE/release")
        assert enter(venue.start(1).logon("BLUE1", fields=AFRESH), 1) == "ok"
