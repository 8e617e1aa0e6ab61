"""Two days that leave something of every kind to be remembered, and what a venue must then know of them.

`python -m tests.support.busy_days DIR` stores them as a fixture. A released format's fixture is never made again.
"""

import shutil
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from engine.timetable import to_us
from tests.gateway.venue.trades import LARGE_IN_SCALE, propose, refer, report, verdict
from tests.support.venues import ThreadVenue, write_config
from tests.support.wire import BUY, SELL, table

GTC = {59: 1}
MIDDAY_US = to_us(datetime(2026, 3, 4, 12, tzinfo=UTC))
NEVER_RESET = [(f'comp_id = "{each}"', f'comp_id = "{each}"\nreset_sequence = "never"') for each in ("RED1", "BLUE1")]
CHANGES = [*LARGE_IN_SCALE, *NEVER_RESET]


def until(venue, is_done):
    """For work that the venue does beside its turns. The test's own time limit ends a wait in vain."""
    while not is_done():
        venue.get("clock")


def first_day(venue):
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.order("old", BUY, 10, 99, fields=GTC), red.order("day", BUY, 1, 98), red.replies()
    blue.order("hit", SELL, 3, 99), blue.replies(), red.replies()  # TISZA-1
    venue.post("members", {"id": "GREEN"})
    venue.post("instruments/RABA/suspend")
    venue.post("members/BLUE/clients/77/kill")
    venue.post("members/BLUE/traders/55/suspend", {"reason": "training"})
    venue.advance_to("09:30", "2026-03-05")
    red.replies()
    return red, blue


def second_day(venue, red, blue):
    red.order("ice", SELL, 200_000, 101, fields={111: 20_000}), red.order("behind", SELL, 5, 101)
    red.order("trail", SELL, 1, fields={40: "P", 18: "a", 211: 3})  # from 99, so at 96
    red.order("gone", BUY, 1, 97), red.cancel("gone", "cancel", BUY), red.order("refused", BUY, 0, 97)
    red.order("fleeting", BUY, 1, 97, fields={18: "Q"}), red.replies()
    blue.order("lift", BUY, 19_998, 101)  # TISZA-2: a peak of 2 is left, and the stop trails to 98
    blue.send("S", {117: "quote", 55: "TISZA", 132: 90, 133: 110, 134: 10, 135: 10}), blue.replies()
    venue.post("trades/TISZA-2/request-bust", {"member": "BLUE"})
    red.replies()
    assert verdict(propose(red, {75: "20260305", 64: "20260306"})) == "ok"
    venue.post("instruments/DUNA/auction")
    venue.post("instruments/TISZA/adjust", {"max_order_quantity": 300_000})


def check_remembered(venue, folder, red_seq, blue_seq):
    """On a venue that has just been restarted."""
    tisza = venue.instrument()
    assert (tisza["bids"], tisza["asks"], tisza["reference_price"]) == ([["99", 7]], [["101", 7]], "101")
    assert [venue.instrument(each)["phase"] for each in ("RABA", "DUNA")] == ["suspended", "intraday_auction"]
    assert venue.get("members/GREEN")["id"] == "GREEN"
    assert [(each["trade_id"], each["status"]) for each in venue.get("busts")] == [("TISZA-2", "requested")]
    # RED has entered five orders and cancelled one; BLUE has entered one order and a quote's two sides.
    ratios = [(each["member"], each["orders"], each["traded_volume"]) for each in venue.get("reports/otr")]
    assert ratios == [("BLUE", 3, 19_998), ("RED", 6, 19_998)]

    red, blue = venue.logon("RED1", red_seq), venue.logon("BLUE1", blue_seq)
    red.send("2", {7: 1, 16: 0})
    resent = [each for each in red.replies() if each[35] == "8"]
    assert table(resent, 11, 150) == [
        ("old", "0"), ("day", "0"), ("old", "F"), ("day", "C"), ("ice", "0"), ("behind", "0"), ("trail", "0"),
        ("gone", "0"), ("cancel", "4"), ("refused", "8"), ("fleeting", "0"), ("ice", "F"), ("fleeting", "4"),
    ]  # fmt: skip
    red.send("H", {11: "trail", 55: "TISZA", 54: SELL}), red.send("H", {11: "gone", 55: "TISZA", 54: BUY})
    for cl_ord_id in ("old", "cancel", "refused", "day"):  # the last was yesterday's
        red.order(cl_ord_id, BUY, 1, 97)
    red.order("large", BUY, 300_001, 97)
    assert table(red.replies(), 11, 39, 839, 103) == [
        ("trail", "0", "98", None), ("cancel", "4", None, None), ("old", "8", None, "6"), ("cancel", "8", None, "6"),
        ("refused", "8", None, "6"), ("day", "0", None, None), ("large", "8", None, "3"),
    ]  # fmt: skip

    blue.order("killed", BUY, 1, 97, fields={528: "A", 453: 1, 448: 77, 447: "P", 452: 3})
    blue.order("barred", BUY, 1, 97, fields={453: 1, 448: 55, 447: "P", 452: 12})
    assert [each[58].partition(":")[0] for each in blue.replies()] == ["killed", "suspended"]
    blue.order("sweep", BUY, 8, 101), blue.replies()
    assert table(red.replies(), 11, 32, 14, 527) == [
        ("ice", "2", "20000", "TISZA-3"), ("behind", "5", "5", "TISZA-4"), ("ice", "1", "20001", "TISZA-5"),
    ]  # fmt: skip
    (proposal,) = venue.get("negotiated-trades")
    assert verdict(refer(blue, proposal["trade_id"], "confirm")) == "ok"
    venue.post("trades/TISZA-2/bust", {"ground": "malfunction"})
    assert table(blue.replies(), 11, 150, 14, 39) == [("lift", "H", "0", "4")]
    assert report(folder, "trades", "trade_id", "quantity") == [("TISZA-1", 3)]


def store(target):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        config = write_config(folder, *CHANGES, ("[fix]", "[journal]\nsnapshot_bytes = 1\n[fix]"))
        venue = ThreadVenue(config, MIDDAY_US)
        red, blue = first_day(venue)
        second_day(venue, red, blue)
        until(venue, lambda: list(folder.glob("data/archive/*.sqlite")))
        for _ in range(30):  # until a snapshot has all of it
            venue.post("news", {"headline": "filler", "text": "x" * 900})
        venue.stop()
        (folder / "data/lock").unlink()
        shutil.copytree(folder, target)


if __name__ == "__main__":
    store(sys.argv[1])
