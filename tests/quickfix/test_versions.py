"""QuickFIX initiators on FIX 4.2, 4.4 and 5.0 SP2 share one venue. The fixture fails if any of them sends a Reject."""

import pytest

from tests.quickfix.initiator import Initiator
from tests.quickfix.shape import book_trade
from tests.support.venues import parkett
from tests.support.wire import BUY, SELL, table

TRADERS = ("BLUE42", "RED1", "BLUE50")
COPIES = ("BANK42", "BANK44", "BANK50")


def subscribe(initiator, types, symbol="DUNA"):
    groups = {267: [{269: each} for each in types], 146: [{55: symbol}]}
    initiator.send("V", {262: "book", 263: 1, 264: 0, 265: 1} | groups)
    initiator.send("e", {324: "status", 55: symbol, 263: 1}), initiator.send("g", {335: "market", 263: 1})


@pytest.mark.long
def test_stock_clients_trade_with_one_another_and_take_copies_and_market_data(quickfix_venue):
    venue, everyone = quickfix_venue(*TRADERS, *COPIES)
    old, usual, new = traders = everyone[:3]
    for trader, types in zip(traders, ("01245789", "01245789AB", "01245789ABQ"), strict=True):
        subscribe(trader, types), trader.replies()

    def reports(trader, *tags):
        return table([each for each in trader.replies() if each[35] in "89"], *tags)

    # The opening auction: 30 trade at 1005.
    old.order("o1", BUY, 50, 1005, {47: "A"}), usual.order("u1", SELL, 10), new.order("n1", SELL, 20, 1000)
    assert [reports(each, 150) for each in traders] == [[("0",)]] * 3
    venue.advance_to("08:45"), venue.advance_to("09:01")
    assert reports(old, 20, 150, 39, 32, 527, 47) == [
        ("0", "1", "1", "10", None, "A"),
        ("0", "1", "1", "20", None, "A"),
    ]
    assert reports(usual, 20, 150, 527) + reports(new, 20, 150, 527) == [
        (None, "F", book_trade("DUNA", 1)),
        (None, "F", book_trade("DUNA", 2)),
    ]

    # Every kind of answer, to each of them.
    for trader, name in zip(traders, "oun", strict=True):
        trader.order(f"{name}2", SELL, 5, 1050), trader.order(f"{name}3", SELL, 6, 1050, {41: f"{name}2"}, "G")
        trader.send("H", {11: f"{name}3", 55: "DUNA", 54: SELL})
        (
            trader.order(f"{name}3", SELL, 1, 1050),
            trader.order(f"{name}4", SELL, 0, 1050),
            trader.order(f"{name}5", SELL, 1, 1),
        )
        for cl_ord_id in (f"{name}3", f"{name}6", f"{name}7"):
            trader.request("F", cl_ord_id, {41: f"{name}3", 55: "DUNA", 54: SELL})
        (
            trader.order(f"{name}8", BUY, 1, None, {40: 3, 99: 1005}),
            trader.order(f"{name}9", SELL, 1, 1100, {59: 1, 18: 6}),
        )
        trader.send("S", {117: "q", 55: "TISZA", 132: 90, 133: 90, 134: 1, 135: 1})
        trader.send("S", {117: "q", 55: "TISZA", 132: 90, 133: 110, 134: 1, 135: 1})
        trader.send("Z", {117: "z", 298: 1, 295: [{55: "RABA"}]})
        trader.send("V", {262: "bad", 263: 0, 264: 0, 267: [{269: 0}], 146: [{55: "NOPE"}]})
        trader.send("e", {324: "bad", 55: "NOPE", 263: 0}), trader.send("g", {335: "bad", 336: 7, 263: 0})
        trader.send("B", {148: "unasked", 33: [{58: "for"}]})
    answers = ["".join(each[35] for each in trader.replies() if each[35] != "X") for trader in traders]
    assert answers == ["88888898988bbbYfjj", *["88888898988AIAIAIYfhj"] * 2]
    for trader in (usual, new):
        trader.send("x", {320: "list", 559: 4}), trader.request("q", "all", {530: 1, 55: "RABA"})
        trader.send("AF", {584: "open", 585: 7})
        assert "".join(each[35] for each in trader.replies() if each[35] != "X") == "yr88"

    # What only the later versions can say reaches the older copies in their own words.
    (
        usual.order("u10", BUY, 1, 900, {59: 7, 528: "A"}),
        usual.order("u11", SELL, 1, None, {40: "P", 18: "a Q", 211: 500, 836: 1}),
    )
    usual.order("u12", BUY, 1, None, {55: "DRAVA", 40: "K", 59: 3, 386: [{336: 1, 625: 100}]})
    usual.order("u13", "B", 1, 1000, {40: "J"}), usual.order("u14", SELL, 20, 1005), usual.replies()
    venue.post("news", {"headline": "Szünet", "text": "one\ntwo"}), venue.post("instruments/DUNA/halt")
    venue.post("instruments/DUNA/resume"), venue.advance_to("17:30"), venue.post("instruments/DUNA/delist")
    for initiator in everyone:
        initiator.replies()
    made = sorted(each[17] for trader in traders for each in trader.received if each[35] == "8" and each[17] != "0")
    assert [sorted(each[17] for each in copy.received) for copy in everyone[3:]] == [made] * 3
    assert [{"W", "X", "f", "h", "B"} - {each[35] for each in trader.received} for trader in traders] == [set()] * 3
    assert [each[150] for each in old.received if each.get(11) == "o8"][:2] == ["0", "D"]


@pytest.mark.parametrize(("trader", "copy"), list(zip(("BLUE42", "BLUE1", "BLUE50"), COPIES, strict=True)))
def test_every_extension_on_the_venues_own_dictionary(quickfix_venue, trader, copy):
    changes = [
        (f'comp_id = "{name}"', f'comp_id = "{name}"\nextensions = true\nstrict = true') for name in (trader, copy)
    ]
    venue, (blue, bank) = quickfix_venue(trader, copy, own_dictionary=True, changes=changes)
    subscribe(blue, "01245789ABQ"), blue.send("x", {320: "list", 559: 4})
    later = {1815: 6, 2362: "X", 2964: 3, 30625: "Y"}
    blue.order("a", SELL, 20_000, 1005, {1138: 2000} | later), blue.order("b", BUY, 30, None, {59: 2})
    blue.order("c", SELL, 1, None, {40: "P", 18: "a Q", 211: 500, 836: 1, 453: [{448: 70, 447: "P", 452: 12}]})
    blue.order("d", BUY, 1, 995, {55: "DRAVA", 386: [{336: 1, 625: 100}]}), blue.replies()
    venue.advance_to("08:45"), venue.advance_to("09:01")
    entry = {299: "e", 55: "TISZA", 132: 99, 133: 101, 134: 1, 135: 1}
    (
        blue.send("i", {117: "m", 2362: "X", 296: [{302: 1, 295: [entry, entry | {55: "NOPE"}]}]}),
        blue.send("Z", {117: "z", 298: 4}),
    )
    blue.send("AF", {584: "open", 585: 7}), blue.request("q", "all", {530: 7})
    blue.replies(), bank.replies()
    assert {"8", "W", "X", "f", "h", "y", "b", "r"} <= {each[35] for each in blue.received}
    for initiator in (blue, bank):
        fill = next(each for each in initiator.received if each.get(11) == "a" and each.get(32) == "30")
        assert table([fill], 1138, 527, *later) == [("2000", book_trade("DUNA", 1), "6", "X", "3", "Y")]


@pytest.mark.long
def test_quickfix_recovers_by_next_expected_msg_seq_num(quickfix_venue):
    venue, (red, blue) = quickfix_venue("RED1", "BLUE50", more="SendNextExpectedMsgSeqNum=Y")
    blue.order("a", BUY, 5, 100, {55: "TISZA"}), blue.replies(), blue.disconnect()
    red.order("b", SELL, 5, 100, {55: "TISZA"}), red.replies()
    blue.connect(venue.fix_port)
    assert table(blue.take(1), 150, 43) == [("F", "Y")]
    blue.order("c", BUY, 1, 99, {55: "TISZA"})
    assert table(blue.replies(), 11) == [("c",)]
    assert all(789 in each for each in blue.traffic() if each[35] == "A")


@pytest.mark.parametrize("begin_string", ["FIX.4.2", "FIX.4.4", "FIXT.1.1"])
def test_what_init_writes_trades_as_it_stands(spawn, tmp_path, begin_string):
    home = tmp_path / "my venue"
    assert parkett("init", home, "--begin-string", begin_string).returncode == 0
    venue = spawn("--config", home / "venue.toml", "--fix-port", 0, "--http-port", 0)
    defaults, first, *_ = (home / "quickfix.cfg").read_text().split("[SESSION]")
    (home / "one.cfg").write_text(f"{defaults}[SESSION]{first}".replace("=9878", f"={venue.fix_port}"))
    alpha = Initiator("ALPHA1", home / "quickfix/log", "")
    alpha.begin_string = begin_string
    try:
        alpha.connect_with(home / "one.cfg")
        alpha.order("a", BUY, 5, 1000, {55: "ACME"}), alpha.order("b", SELL, 5, 1000, {55: "ACME"})
        assert table(alpha.replies(), 39) == [("0",), ("0",), ("2",), ("2",)]
    finally:
        alpha.disconnect()
