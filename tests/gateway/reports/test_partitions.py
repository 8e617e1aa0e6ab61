"""Reports over several partitions' journals."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from engine import parse_price
from gateway.cli.report import app
from gateway.errors import ParkettError
from gateway.journal.facts import (
    LongCode,
    LongCodes,
    MemberFacts,
    OtrRules,
    PositionRow,
    PositionsReported,
    Settled,
    VenueFacts,
)
from gateway.journal.records import Commit, OperatorAction, encode_commit
from gateway.journal.trades import Audit
from gateway.reports.source import Selection, Source
from gateway.settings.partitions import IDS_PER_PARTITION
from tests.gateway.reports.floor import BUY, HUDEX, RTS9, Floor
from tests.gateway.reports.test_output import REPORTS
from tests.gateway.venue import trades
from tests.support import wire
from tests.support.nats import Cluster
from tests.support.partitions import Partitions

STRICT = OtrRules(max_count=1, warnings=1, fee=Decimal(500))
LEI = "529900T8BM49AURSDO55"


def run(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--format", "json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout), result.stderr


class Floors:
    def __init__(self, folder):
        self.folder, self.both = folder, [Floor(folder / f"partition-{number}") for number in (1, 2)]
        for number, floor in enumerate(self.both, 1):
            floor.last_id = number * IDS_PER_PARTITION
            floor.write(VenueFacts("Europe/Budapest", number, [1, 2]))

    def at(self, local_time):
        for floor in self.both:
            floor.at(local_time)

    def save(self):
        for floor in self.both:
            if floor.commits:
                floor.save()

    def report(self, command, columns):
        self.save()
        rows, self.notes = run(*command.split(), "--data-dir", self.folder)
        return [tuple(row[name] for name in columns.split()) for row in rows]


@pytest.fixture
def floors(tmp_path):
    return Floors(tmp_path)


def test_rows_come_in_order_of_time_whichever_clock_is_ahead(floors):
    one, two = floors.both[0].list("DUNA"), floors.both[1].list("TISZA")
    one.at("2026-03-04 10:05"), one.trade("A", "B", 1), one.at("2026-03-05 10:01"), one.trade("A", "B", 4)
    two.at("2026-03-04 10:01"), two.trade("B", "A", 2, symbol="TISZA")
    two.at("2026-03-04 10:09"), two.bust(two.trade("B", "A", 3, symbol="TISZA"), "TISZA")
    assert floors.report("trades --month 2026-03", "day quantity status") == [
        ("2026-03-04", 2, "done"),
        ("2026-03-04", 1, "done"),
        ("2026-03-04", 3, "busted"),
        ("2026-03-05", 4, "done"),
    ]
    assert floors.report("clearing --day 2026-03-04 --member A", "symbol net_value") == [
        ("DUNA", "-100"),
        ("TISZA", "200"),
    ]
    assert floors.notes == ""
    assert floors.report("statistics", "day symbol volume") == [("2026-03-05", "DUNA", 4)]
    assert "the journal of partition 2 ends on 2026-03-04, before 2026-03-05" in floors.notes
    assert floors.report("statistics --partition 2", "day symbol volume") == [("2026-03-04", "TISZA", 2)]


def test_a_trade_is_cleared_as_its_own_partition_then_knew_the_member(floors):
    one, two = floors.both[0].list("DUNA"), floors.both[1].list("TISZA")
    two.write(MemberFacts("B", False, "M", ["B1"]))
    floors.at("2026-03-04 10:30"), one.trade("B", "A", 1), two.trade("B", "A", 1, symbol="TISZA")
    assert floors.report("clearing --member B", "symbol clearing_member") == [("DUNA", "A"), ("TISZA", "M")]


def test_a_member_has_one_ladder_and_one_fee_a_day(floors):
    one, two = floors.both[0].list("DUNA", STRICT), floors.both[1].list("TISZA", STRICT)
    for day, breaching in (("04", [one]), ("05", [two]), ("06", [one, two])):
        floors.at(f"2026-03-{day} 10:00")
        for floor in breaching * 2:
            floor.enter("A", BUY, 1, 99, next(iter(floor.instruments)))
    assert floors.report("otr --month 2026-03", "symbol breach_day sanction fee") == [
        ("DUNA", 1, "warning", None),
        ("TISZA", 2, "fee", "500"),
        ("DUNA", 3, "fee", "500"),
        ("TISZA", 3, "fee", None),
    ]


def test_an_instrument_that_moves_in_the_day_has_one_ratio(floors):
    one, two = floors.both[0].list("DUNA", OtrRules(max_count=2)), floors.both[1]
    for _ in range(3):
        one.enter("A", BUY, 10, 90)
    floors.at("2026-03-04 11:00"), two.list("DUNA", OtrRules(max_count=2)), two.trade("A", "B", 10)
    columns = "orders executed order_volume traded_volume otr_count breach"
    assert floors.report("otr --member A", columns) == [(4, 1, 40, 10, 3.0, True)]  # 4 / 1 - 1
    assert floors.report("otr --member A --partition 2", columns) == [(1, 1, 10, 10, 0.0, False)]


def test_a_long_code_serves_every_partition_and_the_later_upload_wins(floors):
    one, two = floors.both[0].list("DUNA", RTS9), floors.both[1].list("TISZA", RTS9)
    for floor, real_time_us, code in ((two, 1, "WRONG"), (one, 2, LEI)):  # a manual clock has stood still
        upload = LongCodes(floor.now_us, [LongCode("A", "7", "lei", code)])
        floor.commits.append(encode_commit(Commit(real_time_us, floor.now_us, floor.last_id, [upload])))
    two.enter("A", BUY, 1, 99, "TISZA", says={"audit": Audit("7")})
    assert floors.report("audit", "symbol client") == [("TISZA", LEI)]


def test_positions_gather_every_contract_and_share_a_holders_parent(floors):
    day, delivery = date(2026, 3, 4), {"delivery_start": date(2026, 4, 1), "delivery_end": date(2026, 4, 1)}
    for floor, symbol, quantity in zip(floors.both, ("POWER", "GAS"), (5, 7), strict=True):
        floor.list(symbol, HUDEX, market=symbol, segment=symbol.lower(), hours=24, **delivery)
        floor.trade("A", "B", quantity, symbol=symbol)
        floor.write(Settled(day, {symbol: parse_price(str(quantity))}))
    floors.both[0].write(PositionsReported([PositionRow(day, "A", "", "POWER", "speculative", "otc", -2, "GROUP")]))
    assert floors.report("positions --member A", "symbol net_mw net_mwh settlement_price parent") == [
        ("GAS", 7, 168, "7", "GROUP"),
        ("POWER", 3, 72, "5", "GROUP"),
    ]


def test_an_action_on_several_partitions_is_one_row(floors):
    one, two = floors.both
    two.at("2026-03-04 10:30")  # its clock is ahead
    done = [(one, 0, "news"), (one, 5, "news"), (two, 6, "news"), (two, 7, "a drill"), (two, 61, "news")]
    for floor, real_time_s, reason in done:
        action = OperatorAction("halt_market", "MAIN", reason, floor.now_us)
        floor.commits.append(encode_commit(Commit(real_time_s * 10**6, floor.now_us, floor.last_id, [action])))
    assert floors.report("actions", "reason partitions") == [
        ("news", "1"),
        ("news", "1 2"),
        ("a drill", "2"),
        ("news", "2"),
    ]


def test_a_name_need_only_be_known_to_one(floors):
    floors.both[0].list("DUNA"), floors.both[1].list("TISZA").trade("A", "B", 1, symbol="TISZA")
    assert floors.report("trades --symbol TISZA", "trade_id") == [("TISZA-1",)]
    with pytest.raises(ParkettError, match="no instrument or segment 'TISZA'"):
        floors.report("trades --symbol TISZA --partition 1", "trade_id")


def test_a_journal_that_is_missing_damaged_or_misplaced_is_named(floors, tmp_path):
    def refusal(*arguments, folder=tmp_path):
        with pytest.raises(ParkettError) as caught:
            run("trades", "--data-dir", folder, *arguments)
        return str(caught.value)

    floors.both[0].list().trade("A", "B", 1), floors.both[1].list("TISZA"), floors.save()
    first, second = (floor.directory for floor in floors.both)
    assert refusal("--partition", 3).startswith("partition 3: ")
    assert "holds the journal of partition 1 alone" in refusal(folder=first)
    with closing(sqlite3.connect(second / "journal.sqlite", isolation_level=None)) as connection:
        connection.execute("UPDATE commits SET record = x'00' WHERE number = 3")
    assert refusal().startswith("partition 2: ") and "commit 3 fails its checksum" in refusal()
    shutil.rmtree(second)
    assert refusal().startswith(f"partition 2: {second} has no journal")  # only the first journal tells of it
    assert floors.report("trades --partition 1", "quantity") == [(1,)]
    shutil.copytree(first, second)
    assert refusal() == "partition 2: the journal in its place is that of partition 1"


def test_the_merge_holds_one_commit_of_each_journal():
    class Endless:
        def __init__(self):
            self.read = 0

        def commits(self, kinds):
            for self.read in range(1, 10**9 if OperatorAction in kinds else 2):
                yield Commit(0, 10**6, 0, [OperatorAction("halt", "", "", self.read)])

    readers = {1: Endless(), 2: Endless()}
    entries = Source(readers, Selection()).entries(OperatorAction)
    assert [next(entries)[1].time_us for _ in range(6)] == [1, 1, 2, 2, 3, 3]
    assert [each.read for each in readers.values()] == [4, 3]


def a_days_business(on):
    """`on` gives the server that trades a symbol. Each step has a second of its own, so that the order is plain."""
    servers = list(dict.fromkeys([on("TISZA"), on("RABA")]))
    red, blue = ({server: server.logon(name) for server in servers} for name in ("RED1", "BLUE1"))
    fills = []

    def step():
        for server in servers:
            server.wait(1), server.advance(1)

    def order(member, name, side, quantity, price, symbol, **more):
        step(), member[on(symbol)].order(name, side, quantity, price, symbol, **more)
        fills.extend(member[on(symbol)].replies())

    client = {528: "A", 453: 1, 448: 77, 447: "P", 452: 3}
    for round_, (symbol, price) in enumerate([("RABA", 1000), ("TISZA", 100), ("RABA", 1010), ("TISZA", 101)]):
        order(red, f"b{round_}", wire.BUY, 30, price, symbol, fields=client)
        order(blue, f"s{round_}", wire.SELL, 20, price, symbol)
    order(red, "self", wire.SELL, 10, 1010, "RABA"), order(red, "off tick", wire.BUY, 10, "1000.001", "RABA")
    step(), trades.refer(blue[on("TISZA")], trades.trade_id(trades.propose(red[on("TISZA")])), "confirm")
    first = next(each[527] for each in fills if each.get(55) == "RABA" and 527 in each)
    step(), on("RABA").post(f"trades/{first}/request-bust", {"member": "RED"})
    on("RABA").post(f"trades/{first}/bust", {"ground": "malfunction"})
    step(), on("TISZA").post("uploads/long-codes", f"member,short_code,kind,long_code\nRED,77,lei,{LEI}".encode())
    step(), on("TISZA").post("members/BLUE/kill")
    return on("RABA").get("reports/otr")


@pytest.fixture(params=["sqlite", "jetstream"])
def journal(request, tmp_path):
    """A change to the configuration."""
    if request.param == "sqlite":
        yield "[fix]", "[fix]"
        return
    pytest.importorskip("nats", reason="the package nats-py is not installed")
    with closing(Cluster(tmp_path / "nats", 1, "2m")) as cluster:
        yield "[fix]", f'[journal]\nkind = "jetstream"\nreplicas = 1\nservers = {cluster.servers}\n[fix]'


def test_every_report_is_that_of_the_same_day_without_partitions(tmp_path, start, journal):
    def comparable(name, config):
        """Only the ids differ."""
        text = json.dumps(run(name, "--config", config)[0])
        rows = json.loads(re.sub(r"(?<=[A-Z]-)[12]0+(?=\d)", "", text))
        for row in rows:
            if "-N" in row.get("trade_id", ""):
                row |= {key: "" for key in row if key.endswith(("trade_id", "cl_ord_id"))}
        return [{key: row[key] for key in row if not key.endswith(("order_id", "partitions"))} for row in rows]

    plain = start(*trades.LARGE_IN_SCALE)
    live = a_days_business(lambda symbol: plain)
    (tmp_path / "parted").mkdir()
    with Partitions(tmp_path / "parted", journal, *trades.LARGE_IN_SCALE) as venue:
        assert a_days_business(lambda symbol: venue[2 if symbol == "RABA" else 1]) == live
        assert {row["symbol"] for row in live} == {"RABA", "TISZA"}
        for name in REPORTS:
            expected = comparable(name, tmp_path / "venue.toml")
            assert comparable(name, venue.config) == expected, name
            assert expected or name == "positions"
        own = venue.folder / "partition-1.toml"  # a server's own settings do not narrow a report
        actions = [(row["action"], row["partitions"]) for row in run("actions", "--config", own)[0]]
        assert set(actions) == {
            ("advance_clock", "1 2"),
            ("request_bust", "2"),
            ("bust", "2"),
            ("upload", "1"),
            ("kill", "1"),
        }
        with pytest.raises(ParkettError, match=r"^partition 3: "):
            run("trades", "--config", own, "--partition", 3)
        venue.stop(2)
        status, refusal = venue[1].http("GET", "/api/reports/otr")
        assert (status, refusal["code"], refusal["detail"][:11]) == (409, "partition_down", "partition 2")
