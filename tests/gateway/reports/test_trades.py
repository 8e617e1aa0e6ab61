"""The reports that are built on trades."""

from datetime import date

import pytest

from engine import parse_price
from engine.orders import Capacity
from gateway.journal.facts import PositionRow, PositionsReported, Settled
from gateway.journal.records import OperatorAction
from gateway.journal.trades import Audit, BustDecided, BustRequested, TradeAmended
from tests.gateway.reports.floor import BUY, HUDEX, Floor


@pytest.fixture
def floor(tmp_path):
    floor = Floor(tmp_path).list(multiplier="2.5")
    floor.bust(floor.trade("A", "A", 50, 102))
    floor.trade("A", "B", 10, 101, says={"account": "OLD"})
    floor.trade("B", "A", 20, 99)
    floor.trade("M", "M", 30, 100)
    floor.negotiate("B", "M", 100, 140, ("base_price", "spread"))
    floor.negotiate("B", "M", 10, 150, waiver=2)
    floor.write(
        TradeAmended("DUNA-2", BUY, floor.now_us, "A1", Capacity.AGENCY, "NEW", internal_id="7"),
        BustRequested("DUNA-3", floor.now_us, "A", "A1"),
        BustRequested("DUNA-4", floor.now_us, "M", "M1"),
        BustDecided("DUNA-4", floor.now_us),
    )
    return floor


def test_trades(floor):
    assert floor.report("trades", "trade_id kind status buyer seller price quantity value waiver") == [
        ("DUNA-1", "book", "busted", "A", "A", "102", 50, "12750", ""),
        ("DUNA-2", "book", "done", "A", "B", "101", 10, "2525", ""),
        ("DUNA-3", "book", "bust_requested", "B", "A", "99", 20, "4950", ""),
        ("DUNA-4", "book", "bust_refused", "M", "M", "100", 30, "7500", ""),
        ("DUNA-N9", "negotiated", "done", "M", "B", "140", 100, "35000", ""),
        ("DUNA-N10", "negotiated", "done", "M", "B", "150", 10, "3750", "b"),
    ]
    assert floor.report("trades --member A", "amended buy_capacity buy_account buy_internal_id sell_account")[1:] == [
        (True, "agency", "NEW", "7", ""),
        (False, "proprietary", "", "", ""),
    ]


def test_clearing(floor):
    columns = "clearing_member member account bought sold net_quantity bought_value sold_value net_value"
    assert floor.report("clearing", columns) == [
        ("A", "A", "", 0, 20, -20, "0", "4950", "4950"),
        ("A", "A", "NEW", 10, 0, 10, "2525", "0", "-2525"),
        ("A", "B", "", 20, 10, 10, "4950", "2525", "-2425"),
        ("A", "B", "N", 0, 110, -110, "0", "38750", "38750"),
        ("M", "M", "", 30, 30, 0, "7500", "7500", "0"),
        ("M", "M", "N", 110, 0, 110, "38750", "0", "-38750"),
    ]


def test_statistics(floor):
    floor.at("2026-03-05 10:00")
    floor.trade("A", "B", 1, 101)
    # 1,010 + 1,980 + 3,000 = 5,990, over 60 pieces, and times 2.5
    assert floor.report("statistics --from 2026-03-04", "open high low close average volume turnover trades") == [
        ("101", "101", "99", "100", "99.833333", 60, "14975", 3),
        ("101", "101", "101", "101", "101", 1, "252.5", 1),
    ]
    columns = "negotiated_volume negotiated_turnover negotiated_trades busted_trades"
    assert floor.report("statistics --day 2026-03-04", columns) == [(110, "38750", 2, 1)]


def test_surveillance(floor):
    assert floor.report("surveillance", "finding member trade_id quantity share_pct detail") == [
        ("self_trade", "M", "DUNA-4", 30, None, "bought as proprietary, sold as proprietary"),
        ("negotiated_price", "M", "DUNA-N9", 100, None, "base_price spread"),
        ("concentration", "M", "", 60, 50.0, "bought 30, sold 30"),  # of 120 sides
        ("concentration", "A", "", 30, 25.0, "bought 10, sold 20"),
        ("concentration", "B", "", 30, 25.0, "bought 20, sold 10"),
    ]
    assert floor.report("surveillance --member A", "share_pct") == [25.0]


def test_positions(tmp_path):
    def given(day, purpose, kind, quantity, parent=""):
        return PositionRow(date(2026, 3, day), "A", "MILL", "SUNDAY", purpose, kind, quantity, parent)

    sunday = date(2026, 3, 29)  # the clocks go forward
    floor = Floor(tmp_path, "2026-03-26 10:00").list()
    floor.list("SUNDAY", HUDEX, multiplier=23, segment="power", delivery_start=sunday, delivery_end=sunday, hours=23)
    floor.trade("A", "B", 7)
    floor.trade("A", "B", 10, symbol="SUNDAY", says={"audit": Audit("MILL", is_hedging=True)})
    floor.bust(floor.trade("A", "B", 99, symbol="SUNDAY"), "SUNDAY")
    floor.write(Settled(date(2026, 3, 26), {"SUNDAY": parse_price("90")}))
    floor.at("2026-03-27 10:00")
    moved = [given(27, "hedging", "correction", -4), given(27, "speculative", "correction", 4)]
    floor.write(PositionsReported([*moved, given(27, "hedging", "otc", -1), given(27, "hedging", "otc", -2)]))
    floor.write(PositionsReported([given(26, "hedging", "cleared_otc", 5), given(26, "hedging", "otc", -3, "GROUP")]))
    floor.write(Settled(date(2026, 3, 26), {"SUNDAY": parse_price("91.5")}))
    floor.at("2026-03-30 10:00")

    columns = "day purpose exchange_mw cleared_otc_mw correction_mw otc_mw net_mw net_mwh parent settlement_price"
    assert floor.report("positions --member A --to 2026-03-27", columns) == [
        ("2026-03-26", "hedging", 10, 5, 0, -3, 12, 276, "GROUP", "91.5"),
        ("2026-03-27", "hedging", 10, 5, -4, -2, 9, 207, "GROUP", "91.5"),
        ("2026-03-27", "speculative", 0, 0, 4, 0, 4, 92, "GROUP", "91.5"),
    ]
    assert floor.report("positions --member B --symbol power --from 2026-03-28", "day client purpose exchange_mwh") == [
        ("2026-03-28", "", "speculative", -230),
        ("2026-03-29", "", "speculative", -230),
    ]


def test_actions(floor):
    floor.write(
        OperatorAction("halt", "DUNA", "news", floor.now_us, "Éva"), OperatorAction("kill", "B", "", floor.now_us)
    )
    assert floor.report("actions --symbol DUNA", "time who action reason") == [
        ("2026-03-04T09:00:00.000000Z", "Éva", "halt", "news")
    ]
    assert floor.report("actions", "action") == ["halt", "kill"]
