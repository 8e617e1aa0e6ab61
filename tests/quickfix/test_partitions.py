"""QuickFIX initiators find their way about two partitions, trade on both, and are killed on both."""

import pytest

from tests.support.partitions import Partitions
from tests.support.wire import BUY, SELL, table

CHANGES = [('comp_id = "BANK50"', 'comp_id = "BANK50"\nrisk_manager = true\nextensions = true')]
KILL, RELEASE = 1, 2


def listed(initiator, tag):
    """A field of each entry of the security list, as QuickFIX logged it once it had passed validation."""
    initiator.send("x", {320: "list", 559: 4})
    assert table(initiator.replies(), 35, 146) == [("y", "5")]
    fields = next(each for each in reversed(initiator.logged()) if "\x0135=y\x01" in each).split("\x01")
    return [each.partition("=")[2] for each in fields if each.startswith(f"{tag}=")]


@pytest.mark.long
def test_two_partitions_with_a_kill_across_both(venues, initiators, tmp_path):
    venue = venues.enter_context(Partitions(tmp_path, initiators.daily_reset, *CHANGES, as_processes=True))
    red1, red2 = (initiators.log_on("RED1", venue[each].fix_port, qualifier=f"P{each}") for each in (1, 2))
    old, new = initiators.log_on("BLUE42", venue[1].fix_port), initiators.log_on("BLUE50", venue[2].fix_port)
    bank = initiators.log_on("BANK50", venue[1].fix_port, own_dictionary=True)

    homes = {"DUNA": "1", "TISZA": "1", "DRAVA": "1", "RABA": "2", "SAJO30": "2"}
    for stock in (red1, new):
        texts = [each.partition("partition=")[2][0] for each in listed(stock, 58)]
        assert dict(zip(listed(stock, 55), texts, strict=True)) == homes
    assert dict(zip(listed(bank, 55), listed(bank, 5948), strict=True)) == homes

    for initiator, symbol, home in ((red1, "RABA", 2), (old, "RABA", 2), (new, "TISZA", 1)):
        initiator.order("astray", BUY, 10, 1000, {55: symbol})
        initiator.request("F", "undo", {41: "astray", 55: symbol, 54: BUY})
        initiator.send("H", {11: "astray", 55: symbol, 54: BUY})
        initiator.send("V", {262: "book", 263: 0, 264: 0, 267: [{269: 0}], 146: [{55: symbol}]})
        where = f"wrong_partition: {symbol} trades on partition {home}, at 127.0.0.1 port {venue[home].fix_port}"
        assert table(initiator.replies(), 35, 58) == [(kind, where) for kind in "898Y"]

    for red, blue, symbol, price in ((red1, old, "TISZA", 100), (red2, new, "RABA", 1000)):
        red.order("a", BUY, 30, price, {55: symbol}), red.replies()
        blue.order("b", SELL, 10, price, {55: symbol}), blue.replies()
    assert table(red1.replies() + red2.replies(), 150, 527) == [
        ("F", "TISZA-1000000000001"),
        ("F", "RABA-2000000000001"),
    ]

    def act(action):
        bank.replies()
        bank.send("DH", {2328: f"k{action}", 2329: action, 453: [{448: "RED", 447: "D", 452: 1}]})
        return bank.final_report()[58]

    def enter(name):
        red1.order(name, BUY, 10, 99, {55: "TISZA"}), red2.order(name, BUY, 10, 1000, {55: "RABA"})
        return [table(each.replies(), 11, 150) for each in (red1, red2)]

    assert act(KILL) == "killed: 2 orders cancelled"
    assert enter("c") == [[("a", "4"), ("c", "8")]] * 2
    assert act(RELEASE) == "released: member RED"
    assert enter("d") == [[("d", "0")]] * 2
    assert [each[2332] for each in bank.received if each[35] == "DI"] == ["0", "1"] * 2

    reports = [each for one in (red1, red2, old, new) for each in one.received if each.get(17, "0") != "0"]
    assert len({each[17] for each in reports}) == len(reports) == 17
