"""A session's traffic, an order's life, and the explanations."""

import re
from pathlib import Path
from urllib.parse import urlencode

from gateway.admin.console.refusals import explanations
from gateway.fix.validation import REASONS
from gateway.venue import traffic
from tests.support.wire import BUY, SELL

DOCS = Path(__file__).parents[3] / "docs"


def page(venue, session="RED1", **query):
    return venue.get(f"sessions/{session}/messages?{urlencode(query)}")


def said(message, *tags):
    values = {tag: value for tag, _, value, _ in reversed(message["fields"])}
    return tuple(values.get(tag) for tag in tags)


def found(venue, **query):
    return [said(each, 35, 11) for each in page(venue, **query)["messages"]]


def life(venue, order_id):
    steps, query = [], ""
    while True:
        answer = venue.get(f"orders/{order_id}/life{query}")
        steps, query = steps + answer["steps"], f"?after={answer['last_commit']}"
        if answer["is_up_to_date"]:
            return steps


def test_every_code_in_the_manual_is_explained():
    text = (DOCS / "fix.md").read_text()
    rows = re.findall(r"^\| (`.*?) \|", text.partition("## Refusals")[2], re.MULTILINE)
    cancels = re.search(r"Text starts with (.*?)\.\n", text, re.DOTALL)[1]
    codes = set(re.findall(r"`(\w+)`", " ".join([*rows, cancels])))
    assert len(codes) > 40
    assert (codes | set(REASONS) | {"throttled", "not_authorised", "unsupported_message"}) - set(
        explanations()
    ) == set()


def test_messages_are_decoded_and_searched(venue, red, blue):
    red.order("Árvíz", BUY, 5, 100), red.order("b", SELL, 1, 1003, "DUNA"), red.replies()
    red.order("c", SELL, 1, 101, fields={58: "collar: only my own note"}), red.replies()
    blue.order("other", BUY, 1, 99), blue.replies()
    order = page(venue, search="NewOrderSingle Árvíz")["messages"]
    assert [each["inbound"] for each in order] == [True]
    assert [11, "ClOrdID", "Árvíz", None] in order[0]["fields"] and [54, "Side", "1", "BUY"] in order[0]["fields"]
    assert found(venue, search="side=sell ExecutionReport") == [("8", "c"), ("8", "b")]
    assert found(venue, search="11=b") == found(venue, search="|11=b|") == [("8", "b"), ("D", "b")]
    assert found(venue, search="other") == []
    assert {kind for kind, _ in found(venue)} - {kind for kind, _ in found(venue, show="business")} == {"0", "1"}
    assert [said(each, 554) for each in page(venue, search="Password=")["messages"]] == [("***",)]

    (refused,) = page(venue, show="refusals")["messages"]
    assert refused["refusal"] == {
        "code": "tick_size",
        "detail": "1003 is not a multiple of 5",
        "explanation": explanations()["tick_size"],
    }
    assert [(step["kind"], step["refusal"]["code"]) for step in life(venue, refused["order_id"])] == [
        ("rejected", "tick_size")
    ]
    assert [each["refusal"] for each in page(venue, search="ClOrdID=c")["messages"]] == [None, None]


def test_pages_lose_and_repeat_nothing_and_each_reads_a_bounded_stretch(venue, red, blue, monkeypatch):
    red.socket.sendall(b"".join(red.build("D", red.order_fields(f"r{n}", BUY, 1, 99)) for n in range(7)))
    red.replies()
    for number in range(12):
        blue.order(f"b{number}", BUY, 1, 99), blue.replies()
    monkeypatch.setattr(traffic, "_STRETCH_COMMITS", 5)
    pages = [page(venue, search="NewOrderSingle", limit=3)]
    while pages[-1]["older"]:
        pages.append(page(venue, search="NewOrderSingle", limit=3, before=pages[-1]["older"]))
    assert pages[0]["messages"] == []
    assert [said(each, 11) for one in pages for each in one["messages"]] == [(f"r{n}",) for n in range(6, -1, -1)]
    red.order("new", BUY, 1, 99), red.replies()
    assert found(venue, show="business", after=pages[0]["newest"]) == [("8", "new"), ("D", "new")]
    assert venue.http("GET", "/api/sessions/RED1/messages?before=soon")[0] == 422


def test_an_orders_life_over_days_and_a_restart(start, monkeypatch):
    venue = start()
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    blue.order("x", SELL, 4, 102), blue.replies()
    red.order("a", BUY, 10, 100, fields={59: 1})
    order_id = red.replies()[0][37]
    red.amend("a", "b", BUY, 10, "100.00001"), red.amend("a", "c", BUY, 12, 102), red.replies()
    venue.post("trades/TISZA-1/request-bust", {"member": "RED"})
    venue.post("trades/TISZA-1/bust", {"ground": "malfunction"})
    venue.advance(2 * 86_400)
    venue = start()
    assert venue.get(f"orders/{order_id}/life")["is_open"]
    venue.post(f"orders/{order_id}/cancel", {"reason": "by telephone"})
    monkeypatch.setattr(traffic, "_STRETCH_COMMITS", 2)
    assert [(step["text"], step["cl_ord_id"]) for step in life(venue, order_id)] == [
        ("Accepted: buy 10 at 100, gtc", "a"),
        ("Its amendment is refused", "b"),
        ("Amended: buy 12 at 102, gtc. It loses its time priority", "c"),
        ("Traded 4 at 102 (TISZA-1), taking liquidity", None),
        ("Busted: 4 at 102 (TISZA-1)", None),
        ("Cancel ordered by operator: by telephone", None),
        ("Cancelled by the operator, with 8 open", None),
    ]
    assert venue.http("GET", "/api/orders/999/life")[1]["code"] == "unknown_order"
