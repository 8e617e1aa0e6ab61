"""Two rounds of `make crash`. Their evidence is then falsified, to show that each rule of the checker can fail."""

from contextlib import closing
from copy import deepcopy

import pytest

from tests.crashes.checker import check, fields
from tests.support.outside import need_quickfix


@pytest.mark.long
def test_kill_9_loses_and_repeats_nothing_and_the_checker_would_notice(tmp_path):
    need_quickfix()
    from tests.crashes.rounds import Rounds

    with closing(Rounds(tmp_path, seed=1, most_requests=80)) as rounds:
        rounds.begin()
        rounds.play(), rounds.play()
        evidence = rounds.finish()
    assert check(*evidence) == []
    assert rounds.counts["reports"] > rounds.counts["requests"] > 50

    for code, falsify in FALSEHOODS:
        traders, copy, book = deepcopy(evidence)
        falsify(traders["RED1"], copy, book)
        assert code in {fault.partition(":")[0] for fault in check(traders, copy, book)}, code


def first(messages, field):
    return next(index for index, raw in enumerate(messages) if f"\x01{field}\x01" in raw)


def changed(raw, **values):
    pairs = fields(raw) | {tag.removeprefix("tag"): value for tag, value in values.items()}
    return "".join(f"{tag}={value}\x01" for tag, value in pairs.items())


def lose(messages, field):
    del messages[first(messages, field)]


def repeat(messages, field, **values):
    messages.append(changed(messages[first(messages, field)], **values))


def alter(messages, field, **values):
    at = first(messages, field)
    messages[at] = changed(messages[at], **values)


def jump_the_queue(copies):
    """An order at the same price comes just ahead of one that is then filled."""
    order_id = fields(copies[first(copies, "851=1")])["37"]
    price = fields(copies[first(copies, "851=1")])["44"]
    copies.insert(0, changed(copies[first(copies, f"37={order_id}")], tag37="0", tag44=price))


FALSEHOODS = [
    ("answers", lambda red, copy, book: lose(red.delivered, "150=0")),
    ("answers", lambda red, copy, book: repeat(red.delivered, "150=0", tag17="new")),
    ("answer_order", lambda red, copy, book: red.requests.reverse()),
    ("refused", lambda red, copy, book: alter(red.delivered, "150=0", tag150="8", tag58="duplicate_cl_ord_id: ")),
    ("unmarked_repeat", lambda red, copy, book: repeat(red.arrived, "150=0", tag34="999999", tag43="N")),
    ("unmarked_repeat", lambda red, copy, book: repeat(red.arrived, "35=A")),
    ("changed_report", lambda red, copy, book: repeat(red.arrived, "150=F", tag43="Y", tag31="1")),
    ("delivery", lambda red, copy, book: repeat(red.delivered, "150=F")),
    ("fills", lambda red, copy, book: lose(red.delivered, "150=F")),
    ("fills", lambda red, copy, book: alter(red.delivered, "150=F", tag31="1")),
    ("cum_qty", lambda red, copy, book: alter(red.delivered, "150=F", tag14="0")),
    ("book", lambda red, copy, book: book["bids"].pop()),
    ("drop_copy", lambda red, copy, book: lose(copy.delivered, "150=0")),
    ("priority", lambda red, copy, book: jump_the_queue(copy.delivered)),
    ("session_reject", lambda red, copy, book: repeat(red.sent, "35=A", tag35="3")),
    ("session_broken", lambda red, copy, book: repeat(red.arrived, "35=A", tag35="5")),
    ("resend", lambda red, copy, book: lose(red.resent, "150=0")),
    ("resend", lambda red, copy, book: alter(red.resent, "150=0", tag38="999")),
]
