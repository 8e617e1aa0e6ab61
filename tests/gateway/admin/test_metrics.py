import asyncio
import re
import threading
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gateway import server
from gateway.admin.probes import Scrapes
from tests.support.wire import BUY, SELL

DOCS = Path(__file__).parents[3] / "docs"
MANUAL = "".join((DOCS / f"{name}.md").read_text() for name in ("monitoring", "failover", "partitions"))


def text_of(venue, **headers):
    with urlopen(Request(f"http://127.0.0.1:{venue.http_port}/metrics", headers=headers), timeout=20) as response:
        assert response.headers["content-type"] == "text/plain; version=0.0.4; charset=utf-8"
        return response.read().decode()


def read(venue, name):
    """What is not 0, by its labels' values."""
    samples = [each for family in text_string_to_metric_families(text_of(venue)) for each in family.samples]
    found = {" ".join(each.labels.values()): each.value for each in samples if each.name == f"parkett_{name}"}
    return {labels: value for labels, value in found.items() if value}


@pytest.mark.parametrize("durability", ["fsync", "os"])  # a small commit with no sync takes a way of its own
def test_requests_and_their_refusals_are_counted(start, durability):
    venue = start(("[fix]", f'durability = "{durability}"\n[fix]'))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.order("a", BUY, 1, 99), red.amend("a", "b", BUY, 2, 99), red.cancel("b", "c", BUY)
    red.order("d", BUY, 1, 1003, "DUNA"), red.order("e", BUY, 1, 99, "NOPE")
    red.cancel("c", "f", BUY), red.cancel("never", "g", BUY), red.mass_cancel("h", 1, {55: "NOPE"})
    red.send("AF", {584: "i", 585: 1, 55: "NOPE"}), red.subscribe("j", ["NOPE"])
    red.send("S", {117: "k", 55: "TISZA", 132: 99, 133: 101, 134: 1, 135: 1})
    red.send("B", [(148, "a headline"), (33, 1), (58, "a line")]), red.send("D", {11: "m"})
    entries = [[(299, n), (55, "NOPE"), (132, 99), (133, 101), (134, 1), (135, 1)] for n in (1, 2)]
    blue.send("i", [(117, "n"), (296, 1), (302, 1), (304, 2), (295, 2), *entries[0], *entries[1]])
    red.replies(), blue.replies()
    once = ("amend", "mass_cancel", "mass_status", "market_data", "quote", "mass_quote", "other")
    assert read(venue, "requests_total") == {"order": 3, "cancel": 3} | dict.fromkeys(once, 1)
    once = ("tick_size", "too_late", "unknown_order", "not_market_maker", "unsupported_message", "required_tag_missing")
    assert read(venue, "rejects_total") == {"unknown_instrument": 6} | dict.fromkeys(once, 1)
    assert read(venue, "request_latency_seconds_count") == {"": 13}
    assert read(venue, "commit_duration_seconds_count")[""] >= 4  # the start, two logons, and the requests


def test_throttling_and_its_queue(start):
    venue = start(("orders_per_second = 5", 'orders_per_second = 5\nthrottle_mode = "queue"\nthrottle_queue = 3'))
    red = venue.logon("RED2")
    for number in range(10):
        red.order(f"o{number}", BUY, 1, 99)
    red.replies()
    assert read(venue, "throttled_total") == {"queued": 3, "refused": 2}
    assert read(venue, "queue_depth") == {"throttle": 3}
    venue.wait(1.5)
    assert (read(venue, "queue_depth"), read(venue, "requests_total")) == ({}, {"order": 10})


def test_sessions_and_phases(venue, red, blue):
    venue.logon("DATA"), blue.logout(), venue.post("instruments/TISZA/halt")
    assert read(venue, "sessions") == {
        "trading logged_on": 1,
        "trading logged_out": 4,
        "drop_copy logged_out": 4,
        "market_data logged_on": 1,
    }
    assert read(venue, "instruments") == {"pre_trading": 3, "continuous": 1, "halted": 1}


def test_a_slow_disk_shows_while_it_lasts_and_afterwards(start):
    is_slow, is_held, may_go = threading.Event(), threading.Event(), threading.Event()

    def slow_journal(settings):
        journal = server.open_journal(settings)
        append = journal.append

        async def held(*arguments):
            if is_slow.is_set():
                is_held.set()
                await asyncio.to_thread(may_go.wait, 20)
            await append(*arguments)

        journal.append = held
        return journal

    venue = start(journal_for=slow_journal)
    red = venue.logon("RED1")
    commits = read(venue, "commit_duration_seconds_count")[""]
    is_slow.set()
    red.socket.sendall(b"".join(red.build("D", red.order_fields(name, BUY, 1, 99)) for name in "ab"))
    assert is_held.wait(20)
    assert (read(venue, "queue_depth"), read(venue, "requests_total")) == ({"commit": 2}, {})
    venue.real_time_us += 25_000
    may_go.set()
    red.read(), red.read()
    buckets = read(venue, "request_latency_seconds_bucket")
    assert (next(iter(buckets)), set(buckets.values()), "+Inf" in buckets) == ("0.025", {2}, True)
    assert read(venue, "request_latency_seconds_sum") == {"": pytest.approx(0.05)}
    assert read(venue, "commit_duration_seconds_count") == {"": commits + 1}
    assert read(venue, "queue_depth") == {}


def test_nothing_that_a_client_sends_makes_a_label_and_nobody_is_named(venue, red, blue):
    def series():
        return {line.rpartition(" ")[0] for line in text_of(venue).splitlines() if "rejects" not in line}

    before = series()
    red.order("MARK", BUY, 1, 99), blue.order("MARK", SELL, 1, 99), red.order("b", BUY, 1, 99, "MARK")
    red.send("MARK"), red.send("UMARK"), red.replies(), blue.replies()
    assert venue.connect("MARK").logon() is None
    assert series() == before and read(venue, "logons_refused_total") == {"": 1}
    assert not re.search("MARK|RED|BLUE|TISZA|OPEN", text_of(venue))


def test_scrapes_that_come_together_share_a_reading_and_a_later_one_has_its_own(monkeypatch):
    readings = iter([b"first", b"second"])
    monkeypatch.setattr("gateway.admin.metrics.exposition", lambda venue: next(readings))

    async def scrape(scrapes):
        return [*await asyncio.gather(*[scrapes.next() for _ in range(3)]), await scrapes.next()]

    assert asyncio.run(scrape(Scrapes(None))) == [b"first"] * 3 + [b"second"]


def test_the_metrics_can_be_put_behind_the_token(start):
    venue = start(("[http]", "[http]\npublic_metrics = false"))
    assert [venue.http("GET", path, headers={})[0] for path in ("/metrics", "/metrics%0A", "/%6Detrics")] == [401] * 3
    assert "parkett_sessions" in text_of(venue, Authorization="Bearer test-token")
    assert venue.http("GET", "/openapi.json")[1]["paths"]["/metrics"]["get"]["security"] == [{"operatorToken": []}]


def test_the_manual_has_every_metric_and_no_other(venue):
    served = set(re.findall(r"^# TYPE (\S+)", text_of(venue), re.MULTILINE))
    listed = set(re.findall(r"^\| `(parkett_\w+)` \|", MANUAL, re.MULTILINE))
    assert {name for name in served if not name.startswith("parkett_process_")} == listed
    assert {re.sub("_(bucket|count)$", "", name) for name in re.findall(r"parkett_\w+[a-z]\b", MANUAL)} <= served
