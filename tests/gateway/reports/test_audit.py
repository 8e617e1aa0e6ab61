from types import SimpleNamespace

import pytest

from engine import OrderType, Validity
from engine.events import Refused, Warned
from engine.orders import Capacity
from gateway.journal.facts import LongCode, LongCodes
from gateway.journal.kinds import RequestKind
from gateway.journal.records import Outcome, Request
from gateway.journal.trades import Audit, ProposalEnded
from tests.gateway.reports.floor import BUY, HUDEX, SELL, Floor


def upload(floor, member="A", **codes):
    rows = [LongCode(member, short.lstrip("_"), "lei", long) for short, long in codes.items()]
    floor.write(LongCodes(floor.now_us, rows))


def test_an_order_from_entry_to_its_end(tmp_path):
    floor = Floor(tmp_path, "2026-03-04 10:00:00.000042").list()
    says = {"account": "X", "text": "first"}
    order = floor.enter("A", BUY, 10, 100, says=says, type=OrderType.STOP_LIMIT, stop_price=101)
    floor.trade("B", "M", 1, 101)
    floor.amend("A", order, BUY, 12, 100, says={"text": "second"})
    floor.amend("A", order, SELL, 12, 100, may_fail=True)
    floor.enter("B", SELL, 5, 100)
    floor.bust(floor.last_trade)
    floor.at("2026-03-04 23:00")
    assert floor.report("audit --member A", "event type quantity filled open trade_id trade_price account text") == [
        ("entry", "stop_limit", 10, 0, 10, "", None, "X", "first"),
        ("trigger", "limit", 10, 0, 10, "", None, "X", "first"),
        ("amendment", "limit", 12, 0, 12, "", None, "X", "second"),
        ("refusal", "limit", 12, 0, 12, "", None, "X", "second"),
        ("fill", "limit", 12, 5, 7, "DUNA-2", "100", "X", "second"),
        ("bust", "limit", 7, 0, 7, "DUNA-2", "100", "X", "second"),
        ("expiry", "limit", 7, 0, 0, "", None, "X", "second"),
    ]
    assert floor.report("audit", "time")[0] == "2026-03-04T09:00:00.000042Z"
    assert floor.report("audit --member B", "event quantity detail")[-2:] == [("fill", 5, "busted"), ("bust", 5, "")]


def test_a_day_knows_the_orders_of_earlier_ones(tmp_path):
    floor = Floor(tmp_path).list()
    order = floor.enter("A", BUY, 10, 99, validity=Validity.GTC)
    floor.at("2026-03-05 10:00")
    floor.cancel("A", order)
    assert floor.report("audit", "event cl_ord_id orig_cl_ord_id price detail") == [
        ("cancel", "c1", "o1", "99", "request")
    ]


def test_refusals_and_warnings(tmp_path):
    floor = Floor(tmp_path).list()
    floor.write(Outcome("", floor.now_us, Request(RequestKind.NEW, "B1", "x"), [Refused("throttled", "slow down")]))
    floor.instruments["DUNA"] = SimpleNamespace(handle=warning_first(floor.instruments["DUNA"].handle))
    floor.enter("A", BUY, 10, 99)
    assert floor.report("audit", "event member cl_ord_id detail") == [
        ("refusal", "B", "x", "new refused, throttled: slow down"),
        ("entry", "A", "o1", "warned far: 6% away"),
    ]


def warning_first(handle):
    return lambda command, now_us: [Warned(command.order_id, "far", "6% away"), *handle(command, now_us)]


def test_quotes_and_negotiated_trades(tmp_path):
    floor = Floor(tmp_path).list()
    floor.quote(5)
    floor.write(ProposalEnded(floor.propose("A", "B", 10, 100).id, floor.now_us, "lapsed"))
    floor.negotiate("A", "B", 20, 140, ("base_price",))
    assert floor.report("audit", "event member side trade_id trade_quantity detail") == [
        ("quote", "M", "buy", "", None, ""),
        ("quote", "M", "sell", "", None, ""),
        ("proposal", "A", "sell", "DUNA-N3", None, "with B"),
        ("lapsed", "A", "sell", "DUNA-N3", None, "with B"),
        ("proposal", "A", "sell", "DUNA-N4", None, "with B"),
        ("negotiated", "A", "sell", "DUNA-N4", 20, "with B, base_price"),
        ("negotiated", "B", "buy", "DUNA-N4", 20, "with A, base_price"),
    ]


@pytest.mark.parametrize(
    ("is_agency", "trader", "audit", "expected"),
    [
        (False, "", None, ("", "SESSION", "SESSION", "")),
        (False, "ANNA", None, ("", "TRADER", "TRADER", "")),
        (False, "ANNA", Audit("", "", 24, "", 24), ("", "TRADER", "TRADER", "")),
        (False, "", Audit("", "20", 22, "30", 24), ("", "ALGO", "PERSON", "")),
        (False, "", Audit("", "30", 24, "20", 22), ("", "PERSON", "ALGO", "")),
        (False, "", Audit("", "3", 24), ("", "SESSION", "SESSION", "")),
        (True, "", Audit("10"), ("LEI", "SESSION", "LEI", "")),
        (True, "", Audit("10", "3", 24, "", 24), ("LEI", "LEI", "SESSION", "")),
        (True, "", Audit("1", "3", 24), ("AGGR", "SESSION", "AGGR", "")),
        (True, "ANNA", Audit("2", "3", 24, "20", 22), ("PNAL", "TRADER", "ALGO", "")),
        (True, "BELA", Audit("99"), ("", "", "", "unmapped:99 unmapped:BELA")),
        (True, "", Audit(missing=("client",)), ("", "SESSION", "", "missing:client")),
        (False, "", Audit("", "", 22, missing=("executor",)), ("", "", "SESSION", "missing:executor")),
    ],
)
def test_long_codes(tmp_path, is_agency, trader, audit, expected):
    floor = Floor(tmp_path).list()
    capacity = Capacity.AGENCY if is_agency else Capacity.PROPRIETARY
    floor.enter("A", BUY, 10, 99, says={"trader": trader, "audit": audit}, capacity=capacity)
    upload(floor, A1="SESSION", ANNA="TRADER", _10="LEI", _20="ALGO", _30="PERSON")
    upload(floor, "B", _99="ANOTHER MEMBER'S")
    assert floor.report("audit", "client executor decider flags") == [expected]


def test_an_upload_serves_its_whole_day_and_a_first_one_earlier_days(tmp_path):
    floor = Floor(tmp_path).list()
    for day, long_code in (("03-04", ""), ("03-05", "OLD"), ("03-06", "NEW"), ("03-09", "")):
        floor.at(f"2026-{day} 10:00")
        floor.enter("A", BUY, 1, 99, says={"audit": Audit("10")}, capacity=Capacity.AGENCY, validity=Validity.GTC)
        if long_code:
            upload(floor, _10=long_code)
    assert floor.report("audit --month 2026-03", "client") == ["OLD", "OLD", "NEW", "NEW"]


def test_an_energy_client_needs_no_long_code(tmp_path):
    floor = Floor(tmp_path).list(otr=HUDEX, segment="power")
    floor.enter("A", BUY, 1, 99, says={"audit": Audit("MILL7", is_hedging=True)}, capacity=Capacity.AGENCY)
    assert floor.report("audit", "client purpose flags") == [("MILL7", "hedging", "unmapped:A1")]
