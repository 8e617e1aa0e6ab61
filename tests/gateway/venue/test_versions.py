"""Each version's own conventions. tests/quickfix holds the same traffic against the stock dictionaries."""

import pytest

from gateway.fix.dictionary import Dictionary
from gateway.orders.versions import dialect
from tests.support.outside import VERSIONS, stock_dictionary
from tests.support.wire import BUY, SELL, group, pick, table


def test_an_orders_life_in_fix_42(venue, red):
    old = venue.logon("BLUE42")
    old.order("a", BUY, 10, 99), old.amend("a", "b", BUY, 10, 100), old.send("H", {11: "b", 55: "TISZA", 54: BUY})
    reports = old.replies()
    red.order("s1", SELL, 4, 100), red.replies(), old.amend("b", "c", BUY, 9, 100)
    reports += old.replies()
    red.order("s2", SELL, 5, 100), red.replies()
    assert table(reports + old.replies(), 20, 150, 39, 32, 31, 527) == [
        ("0", "0", "0", "0", "0", None),
        ("0", "5", "5", "0", "0", None),
        ("3", "0", "0", "0", "0", None),
        ("0", "1", "1", "4", "100", None),
        ("0", "5", "1", "0", "0", None),
        ("0", "2", "2", "5", "100", None),
    ]


def test_fix_42_gets_only_the_reason_codes_that_it_has(venue):
    old = venue.logon("BLUE42")
    old.order("a", BUY, 0, 99), old.order("a", BUY, 1, 99), old.cancel("a", "a", BUY)
    old.send("D", [*old.order_fields("b", BUY, 1, 99).items(), (38, 2)])
    assert table(old.replies(), 35, 103, 102, 373) == [
        ("8", "0", None, None), ("8", "6", None, None), ("9", None, "2", None), ("3", None, None, None),
    ]  # fmt: skip


def test_a_later_value_comes_back_to_the_session_that_used_it_and_not_to_a_copy(venue):
    old, copies = venue.logon("BLUE42"), [venue.logon(name) for name in ("BANK42", "BANK44", "BANK50")]
    old.order("a", BUY, 1, 995, "DUNA", {59: 7}), old.order("b", BUY, 1, 995, "DRAVA", {386: 1, 336: 1, 625: 100})
    assert [table(wire.replies(), 59, 625) for wire in (old, *copies)] == [
        [("7", None), ("0", "100")],
        [("0", None), ("0", None)],
        [("7", None), ("0", "100")],
        [("7", None), ("0", None)],
    ]


def test_a_drop_copy_says_whose_order_it_is_in_its_own_version(venue, red):
    old, new = venue.logon("BANK42"), venue.logon("BANK50")
    red.order("a", BUY, 1, 99), red.replies()
    assert table(old.replies(), 76, 109, 453) == [("RED", "RED1", None)]
    assert table(group(new.replies()[0], 448), 448, 452) == [("RED", "1"), ("RED1", "36")]


def test_fixt_names_its_application_version(venue):
    new = venue.connect("BLUE50")
    assert pick(new.logon(), 35, 1137) == ("A", "9")
    (
        new.send("D", new.order_fields("a", BUY, 1, 99), {1128: 9}),
        new.send("D", new.order_fields("b", BUY, 1, 99), {1128: 6}),
    )
    assert table(new.replies(), 35, 373) == [("8", None), ("3", "18")]


def test_fix_50_can_name_an_order_by_its_order_id_but_only_its_own(venue, red):
    new = venue.logon("BLUE50")
    red.order("r", BUY, 1, 99), red.replies(), new.order("a", BUY, 1, 99)
    for name, order_id in (("b", 1), ("c", 2)):
        new.send("H", {37: order_id, 54: BUY}), new.send("F", {11: name, 37: order_id, 54: BUY, 60: new.timestamp()})
    assert table(new.replies()[1:], 35, 37, 39) == [
        ("8", "NONE", "8"),
        ("9", "NONE", "8"),
        ("8", "2", "0"),
        ("8", "2", "4"),
    ]
    assert venue.instrument()["bids"] == [["99", 1]]


@pytest.mark.parametrize("dictionary_of", [stock_dictionary, lambda version: Dictionary(dialect(version).draft().root)])
@pytest.mark.parametrize(("comp_id", "version"), list(zip(("BLUE42", "BLUE1", "BLUE50"), VERSIONS, strict=True)))
def test_the_fields_of_a_group_are_in_the_dictionarys_order(venue, comp_id, version, dictionary_of):
    """QuickFIX/J insists on it, though QuickFIX does not."""
    wire, dictionary = venue.logon(comp_id), dictionary_of(version)
    (
        wire.order("a", BUY, 5, None, "DUNA"),
        wire.order("b", SELL, 2, 1000, "DUNA"),
        wire.replies(),
        venue.advance_to("08:31"),
    )
    wire.subscribe("s", ["DUNA", "TISZA"], "01245789" + "ABQ" * (version != "FIX.4.2"))
    wire.send("x", {320: "list", 559: 4}), wire.order("c", SELL, 1, 1000, "DUNA")
    found = wire.replies()
    venue.advance_to("09:01")
    checked = set()
    for message in found + wire.replies():
        layout = dictionary.messages.get(message[35])
        for entry_layout in [each for tag, each in layout.groups.items() if tag in message] if layout else []:
            order = list(entry_layout.tags)
            for entry in group(message, order[0]):
                assert list(entry) == sorted(entry, key=order.index), message
                checked.add(message[35])
    assert {"W", "X"} <= checked


def test_a_fill_of_a_fix_42_quote_has_no_later_tags(venue, red):
    old = venue.logon("BLUE42")
    old.send("S", {117: "q", 55: "TISZA", 132: 99, 133: 101, 134: 10, 135: 10}), old.replies()
    red.order("a", BUY, 5, 101), red.replies()
    assert table(old.replies(), 150, 47, 528, 529) == [("1", "P", None, None)]
