from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from engine import Action, CancelReason, MassCancel, Operate, OrderType, Validity
from gateway.journal.facts import InstrumentFacts, MemberFacts
from tests.gateway.reports.floor import BUY, CLASSIC, HUDEX, RTS9, SELL, XBOND, XTEND, Floor

STOP = {"type": OrderType.STOP_LIMIT, "stop_price": 101}
OCO = {"type": OrderType.OCO, "stop_price": 101}
TRAILING = {"type": OrderType.TRAILING_STOP, "trail": 1}


def weighed(floor, member="A"):
    return floor.ratio(member).orders, floor.ratio(member).order_volume


@pytest.mark.parametrize(
    ("rules", "by_number", "by_volume"),
    [(RTS9, 5.0, 3.7), (XTEND, 2.0, -0.5727), (XBOND, 2.0, -0.5727), (HUDEX, 2.0, 3.7)],
)
def test_the_methods(tmp_path, rules, by_number, by_volume):
    # 6/1 - 1 and 470/100 - 1; 6/(1+1) - 1 and 470/1100 - 1; HUDEX has 2 trades: 6/2 - 1
    floor = Floor(tmp_path).list(otr=rules)
    first = floor.enter("A", BUY, 150, 100)  # 1, 150
    floor.enter("B", SELL, 60, 100)
    floor.enter("B", SELL, 40, 100)
    floor.amend("A", first, BUY, 200, 100)  # 2, 50 + 100
    floor.cancel("A", first)  # 1, 100
    floor.cancel("A", floor.enter("A", BUY, 35, 99))  # 2, 70
    floor.negotiate("A", "B", 5000, 100)
    floor.enter("A", BUY, 10, 1000, may_fail=True)
    executed = 2 if rules is HUDEX else 1
    assert floor.ratio()[4:10] == (6, executed, 470, 100, by_number, by_volume)
    assert floor.report("otr --member A", "orders otr_count otr_volume") == [(6, by_number, by_volume)]


@pytest.mark.parametrize(("rules", "ratios"), [(RTS9, (None, None)), (XTEND, (1.0, -0.98)), (HUDEX, (2.0, 20.0))])
def test_nothing_executed(tmp_path, rules, ratios):
    floor = Floor(tmp_path).list(otr=rules)
    floor.cancel("A", floor.enter("A", BUY, 10, 99))
    assert (floor.ratio().otr_count, floor.ratio().otr_volume, floor.ratio().breach) == (*ratios, False)


@pytest.mark.parametrize(
    ("rules", "price", "terms", "weights"),
    [
        (XTEND, 99, {}, (1, 2, 1)), (XTEND, 99, STOP, (1, 1, 1)), (XTEND, 99, OCO, (1, 1, 1)),
        (XTEND, 0, TRAILING, (1, 1, 1)), (CLASSIC, 99, STOP, (1, 2, 1)), (RTS9, 99, STOP, (1, 2, 1)),
        (RTS9, 99, OCO, (2, 4, 2)), (HUDEX, 99, {}, (1, 2, 1)), (XBOND, 99, {"book_or_cancel": True}, (1, 2, 1)),
    ],
)  # fmt: skip
def test_entry_amendment_and_cancel(tmp_path, rules, price, terms, weights):
    floor = Floor(tmp_path).list(otr=rules)
    order = floor.enter("A", BUY, 10, price, **terms)
    assert weighed(floor) == (weights[0], 10)
    floor.amend("A", order, BUY, 7, price, **terms)
    assert weighed(floor) == (weights[0] + weights[1], 10 + 10 + 7)
    floor.cancel("A", order)
    assert weighed(floor) == (sum(weights), 27 + 7)


@pytest.mark.parametrize(("rules", "orders"), [(XTEND, 1 + 1 + 2), (CLASSIC, 1 + 1 + 2), (RTS9, 1 + 0 + 2)])
def test_a_triggered_stop_is_then_amended_as_a_limit_order(tmp_path, rules, orders):
    floor = Floor(tmp_path).list(otr=rules)
    order = floor.enter("A", BUY, 10, 99, **STOP)
    floor.trade("B", "M", 1, 101)
    floor.amend("A", order, BUY, 5, 99)
    assert weighed(floor) == (orders, 10 + 10 + 5)


@pytest.mark.parametrize(
    ("rules", "validity", "quantity", "expected"),
    [
        (XTEND, Validity.IOC, 4, (1, 4)), (XTEND, Validity.IOC, 10, (2, 16)), (XTEND, Validity.FOK, 10, (1, 10)),
        (XBOND, Validity.FOK, 10, (2, 20)), (RTS9, Validity.FOK, 10, (2, 20)), (RTS9, Validity.FOK, 4, (1, 4)),
    ],
)  # fmt: skip
def test_immediate_orders(tmp_path, rules, validity, quantity, expected):
    floor = Floor(tmp_path).list(otr=rules)
    floor.enter("B", SELL, 4, 100)
    floor.enter("A", BUY, quantity, 100, validity=validity)
    assert weighed(floor) == expected


@pytest.mark.parametrize(("rules", "expected"), [(XTEND, (1, 10)), (XBOND, (1, 10)), (RTS9, (2, 20))])
def test_a_call_deletes_a_book_or_cancel(tmp_path, rules, expected):
    floor = Floor(tmp_path).list(otr=rules)
    floor.enter("A", BUY, 10, 99, book_or_cancel=True)
    floor.at("2026-03-04 17:01")
    assert weighed(floor) == expected


@pytest.mark.parametrize(("rules", "orders"), [(CLASSIC, 2), (RTS9, 1)])
def test_market_to_limit_counts_once_more_while_a_trade_stands(tmp_path, rules, orders):
    floor = Floor(tmp_path).list(otr=rules, rulebook="xtend-classic")
    floor.enter("B", SELL, 4, 100)
    floor.enter("A", BUY, 4, type=OrderType.MARKET_TO_LIMIT, validity=Validity.IOC)
    assert weighed(floor) == (orders, 4)
    floor.bust(floor.last_trade)
    assert weighed(floor) == (1, 4)


def test_quotes_count_double(tmp_path):
    floor = Floor(tmp_path).list()
    floor.quote(10)
    assert weighed(floor, "M") == (2, 20)
    floor.quote(5)
    assert weighed(floor, "M") == (2 + 4, 20 + 20 + 10)
    floor.enter("A", BUY, 5, 101)
    floor.quote(1)  # only the bid is left to replace
    assert weighed(floor, "M") == (6 + 3, 50 + 5 + 2)
    floor.run(MassCancel((floor.last_id - 1, floor.last_id)))
    assert weighed(floor, "M") == (9 + 2, 57 + 2)


def test_what_the_member_did_not_intend_does_not_count(tmp_path):
    floor = Floor(tmp_path).list()
    for reason in (CancelReason.KILL, CancelReason.DISCONNECT, CancelReason.OPERATOR):
        floor.run(MassCancel((floor.enter("A", BUY, 10, 99),), reason))
    floor.enter("A", BUY, 10, 99, self_match_id="1")
    floor.enter("A", SELL, 10, 99, self_match_id="1")
    floor.at("2026-03-04 23:00")
    assert weighed(floor) == (5, 50)


def test_a_cancel_in_a_freeze_counts_once(tmp_path):
    floor = Floor(tmp_path).list()
    order = floor.enter("A", BUY, 10, 99)
    floor.enter("B", SELL, 1, 145)
    floor.enter("M", BUY, 1, 145)  # so far out that the interruption is extended
    floor.at("2026-03-04 10:10")
    floor.run(Operate(Action.FREEZE))
    floor.cancel("A", order)
    assert weighed(floor) == (1, 10)
    floor.run(Operate(Action.UNCROSS))
    assert weighed(floor) == (2, 20)
    trail = floor.report("audit --member A", "event cl_ord_id")
    assert trail == [("entry", "o1"), ("cancel_pending", "c1"), ("cancel", "o1")]


def test_an_order_is_executed_once_in_each_day(tmp_path):
    floor = Floor(tmp_path).list()
    order = floor.enter("A", BUY, 10, 100, validity=Validity.GTC)
    floor.enter("B", SELL, 2, 100)
    floor.at("2026-03-05 10:00")
    assert floor.counter.rows(floor.now_us) == []
    floor.enter("B", SELL, 1, 100)
    floor.enter("B", SELL, 3, 100)
    floor.amend("A", order, BUY, 6, 100, validity=Validity.GTC)  # 4 were open, and now none
    assert floor.report("otr --member A", "day orders executed order_volume traded_volume") == [
        ("2026-03-05", 2, 1, 4, 4)
    ]


def test_a_bust_takes_the_trade_out(tmp_path):
    floor = Floor(tmp_path).list()
    order = floor.enter("A", BUY, 10, 100)
    floor.enter("B", SELL, 2, 100)
    floor.enter("B", SELL, 3, 100)
    floor.bust(floor.last_trade)
    floor.amend("A", order, BUY, 6, 100)  # 5 were open, and 2 are filled: 4
    assert floor.report("otr", "member executed order_volume traded_volume") == [("A", 1, 19, 2), ("B", 1, 5, 2)]


def test_hudex_counts_by_segment_and_rts9_bonds_by_nominal(tmp_path):
    floor = Floor(tmp_path).list("BOND", RTS9, nominal=Decimal(1000))
    for symbol, segment in (("P1", "power"), ("P2", "power"), ("G1", "gas")):
        floor.list(symbol, HUDEX, segment=segment)
    for symbol in floor.instruments:
        floor.trade("A", "B", 3, symbol=symbol)
    expected = [("BOND", 1, 3000), ("gas", 1, 3), ("power", 2, 6)]
    assert floor.report("otr --member A", "symbol orders traded_volume") == expected
    assert floor.report("otr --member A --symbol P2", "symbol") == ["power"]


@pytest.mark.parametrize(
    ("rules", "member", "at_the_limit"),
    [
        (replace(XTEND, max_count=3), "A", 4),  # 4/1 - 1
        (replace(XTEND, max_count=3, market_maker_max_count=5), "M", 6),
        (replace(HUDEX, max_count=3), "A", 3),
        (replace(HUDEX, max_volume=50), "A", 5),
        (replace(RTS9, max_count=3), "A", 3),
    ],
)
def test_a_breach_is_more_than_the_limit(tmp_path, rules, member, at_the_limit):
    floor = Floor(tmp_path).list(otr=rules)
    for _ in range(at_the_limit):
        floor.enter(member, BUY, 10, 99)
    assert not floor.ratio(member).breach
    floor.enter(member, BUY, 10, 99)
    assert floor.ratio(member).breach


def test_a_breach_is_decided_before_rounding(tmp_path):
    floor = Floor(tmp_path).list(otr=replace(RTS9, max_volume=1))
    floor.trade("A", "B", 30_000)
    floor.enter("A", BUY, 30_001, 99)  # 60,001/30,000 - 1 = 1.00003
    assert (floor.ratio().otr_volume, floor.ratio().breach) == (1.0, True)


def test_the_limits_follow_the_member(tmp_path):
    floor = Floor(tmp_path).list().list("BOND", XBOND)
    floor.enter("A", BUY, 1, 99)
    floor.enter("A", BUY, 1, 99, "BOND")
    assert floor.report("otr", "max_count max_volume") == [(None, None), (20_000, 100_000)]
    floor.write(MemberFacts("A", True, "A", ["A1"]))
    assert floor.report("otr --symbol DUNA", "max_count max_volume") == [(100_000, 1_000_000)]


def test_one_notice_on_nearing_and_one_on_breaching_in_each_day(tmp_path):
    floor = Floor(tmp_path).list(otr=replace(XTEND, max_count=5))
    for day in ("04", "05"):
        floor.at(f"2026-03-{day} 11:00")
        notices = []
        for _ in range(9):
            floor.enter("A", BUY, 1, 99)
            notices += floor.counter.take_notices()
        assert [(row.orders, row.breach) for row in notices] == [(5, False), (7, True)]  # 80% of 5 is 5/1 - 1


def test_an_order_that_trades_at_once_draws_no_notice(tmp_path):
    floor = Floor(tmp_path).list(otr=replace(HUDEX, max_volume=50))
    floor.trade("A", "B", 100)
    assert [(row.member, row.breach) for row in floor.counter.take_notices()] == [("B", True)]


def breach(floor, day, *symbols):
    floor.at(f"{day} 11:00")
    for symbol in symbols * 3:
        floor.enter("A", BUY, 1, 99, symbol)


def test_the_ladder_starts_again_each_year(tmp_path):
    rules = replace(XTEND, max_count=1)
    floor = Floor(tmp_path, "2026-11-30 10:00").list(otr=rules).list("TISZA", rules)
    floor.list("P1", replace(HUDEX, max_count=1), market="ENERGY", segment="power")
    breach(floor, "2026-11-30", "DUNA", "TISZA")
    breach(floor, "2026-12-01", "P1")
    breach(floor, "2026-12-02", "DUNA")
    breach(floor, "2026-12-03", "TISZA")
    breach(floor, "2026-12-04", "DUNA", "TISZA")
    breach(floor, "2027-01-04", "DUNA")
    assert floor.report("otr --month 2026-12", "day symbol breach_day sanction fee") == [
        ("2026-12-01", "power", 1, "", None),
        ("2026-12-02", "DUNA", 2, "warning", None),
        ("2026-12-03", "TISZA", 3, "warning", None),
        ("2026-12-04", "DUNA", 4, "fee", "100000"),
        ("2026-12-04", "TISZA", 4, "fee", None),
    ]
    assert floor.report("otr --day 2026-12-04 --symbol TISZA", "breach_day fee") == [(4, "100000")]
    assert floor.report("otr", "day breach_day sanction") == [("2027-01-04", 1, "warning")]


def test_new_limits_leave_earlier_days_alone(tmp_path):
    floor = Floor(tmp_path).list(otr=replace(XTEND, max_count=1))
    breach(floor, "2026-03-04", "DUNA")
    assert floor.ratio().day == date(2026, 3, 4)
    floor.now_us += 86_400_000_000  # the venue was off
    floor.write(InstrumentFacts("DUNA", "MAIN", "HUF", Decimal(1), XTEND))
    assert floor.report("otr --to 2026-03-05", "max_count breach") == [(1, True)]
