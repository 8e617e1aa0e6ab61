"""QuickFIX initiators trade a whole day against `parkett serve`. DUNA starts at 1000, with a tick of 5."""

from tests.support.wire import BUY, SELL, table

FILL = (11, 150, 31, 32)


def test_a_whole_day(spawn, quickfix_venue, tmp_path):
    venue, (red, throttled, blue, copy) = quickfix_venue("RED1", "RED2", "BLUE1", "REDCOPY")

    def phase():
        return venue.instrument("DUNA")["phase"]

    # Pre-trading and the opening auction. 150 can trade at 1000 to 1010, always with 50 left to buy: so the highest.
    assert phase() == "pre_trading"
    red.order("r1", BUY, 200, 1010, {1: "ACC-1", 58: "opening"}), red.order("bad", BUY, 1, 1003)
    assert table(red.replies(), 150, 58) == [("0", "opening"), ("8", "tick_size: 1003 is not a multiple of 5")]
    venue.advance_to("08:45")
    blue.order("b1", SELL, 100, 1000), blue.order("b2", SELL, 50)
    assert table(blue.replies(), 150) == [("0",), ("0",)]
    view = venue.instrument("DUNA")
    assert (view["phase"], view["indicative_price"], view["indicative_volume"]) == ("opening_auction", "1010", 150)
    venue.advance_to("09:00:30")
    assert table(blue.replies(), *FILL) == [("b2", "F", "1010", "50"), ("b1", "F", "1010", "100")]
    assert table(red.replies(), 14, 151) == [("50", "150"), ("150", "50")]

    # Continuous trading.
    assert phase() == "continuous"
    red.order("r2", BUY, 220, 1015, {41: "r1"}, "G")
    assert table(red.replies(), 150, 41, 151) == [("5", "r1", "70")]
    blue.order("b3", SELL, 71, 1015, {59: 4}), blue.order("b4", SELL, 80, 1000, {59: 3})
    assert table(blue.replies(), 150, 32) == [("0", None), ("4", None), ("0", None), ("F", "70"), ("4", None)]
    red.request("F", "r3", {41: "r2", 55: "DUNA", 54: BUY, 38: 220})
    assert table(red.replies(), 35, 39, 102) == [("8", "2", None), ("9", "2", "0")]

    # 1120 is beyond 1015 + 10%, but within twice that.
    blue.order("b5", SELL, 10, 1120), blue.replies()
    red.order("r4", BUY, 10, 1120)
    assert (table(red.replies(), 150), phase()) == ([("0",)], "volatility_auction")
    venue.advance(210)
    assert (table(red.replies(), *FILL), phase()) == ([("r4", "F", "1120", "10")], "continuous")
    assert table(blue.replies(), *FILL) == [("b5", "F", "1120", "10")]

    # The throttle admits 5 a second.
    for number in range(40):
        throttled.order(f"t{number}", BUY, 1, 1050)
    answers = throttled.replies()
    refused = [each for each in answers if each[35] == "j"]
    assert table(answers[:5], 150) == [("0",)] * 5
    assert [each.get(379) or each[11] for each in answers] == [f"t{number}" for number in range(40)]
    assert refused and all(each[58].startswith("throttled: ") for each in refused)

    # The kill function.
    red.order("r5", BUY, 10, 1100), red.replies()
    assert venue.post("members/RED/kill", {"reason": "drill"})["cancelled_orders"] == 41 - len(refused)
    red.order("r6", BUY, 10, 1100)
    assert table(red.replies(), 11, 150) == [("r5", "4"), ("r6", "8")]
    assert table(throttled.replies(), 150) == [("4",)] * (40 - len(refused))
    venue.post("members/RED/release")

    # Mass cancel, status, and what is refused of them.
    red.order("r7", BUY, 5, 1000, {55: "RABA", 38: 10}), red.order("r8", BUY, 5, 99, {55: "TISZA"})
    red.send("AF", {584: "s1", 585: 7}), red.send("H", {11: "none", 55: "DUNA", 54: BUY})
    red.request("q", "m1", {530: 1, 55: "NOPE"}), red.request("q", "m2", {530: 7}), red.send("AF", {584: "s2", 585: 7})
    assert "".join(each.get(150, each[35]) for each in red.replies()) == "00IIIr44rI"

    # RED1 and its drop copy are away during a fill; the venue is then killed, and they recover it by resend.
    red.order("r9", BUY, 30, 1110), red.replies(), copy.replies()
    red.disconnect(), copy.disconnect()
    blue.order("b6", SELL, 10, 1110), blue.replies()
    venue.stop()
    blue.disconnect(), throttled.disconnect()
    venue = spawn("--config", tmp_path / "venue.toml")
    for initiator in (red, blue, copy):
        initiator.connect(venue.fix_port)
    assert table(red.take(1) + copy.take(1), *FILL, 43) == [("r9", "F", "1110", "10", "Y")] * 2

    # The closing auction, and expiry.
    venue.advance_to("17:01")
    blue.order("b7", SELL, 15, 1105)
    assert (table(blue.replies(), 150), phase()) == ([("0",)], "closing_auction")
    venue.advance_to("17:06")
    assert (table(red.replies(), *FILL), phase()) == ([("r9", "F", "1110", "15")], "trade_at_close")
    venue.advance_to("17:20")
    red.order("r10", BUY, 1, 1110)
    assert table(red.replies(), 11, 150, 14, 103) == [("r9", "C", "25", None), ("r10", "8", "0", "2")]

    copy.replies()
    reports = [each for each in red.received + throttled.received if each[35] == "8" and each[150] != "I"]
    assert sorted(each[17] for each in copy.received) == sorted({each[17] for each in reports})
    red.disconnect()
    assert "2" in [message[35] for message in red.traffic()]
