"""The checker can fail: a true walk is replayed with one thing falsified, and the right invariant must object."""

from dataclasses import replace as replace_rules
from decimal import Decimal
from functools import cache

import pytest
from msgspec.structs import replace

from engine import Accepted, Cancelled, CancelReason, Phase, Refused, Side, Traded, Triggered
from tests.engine.properties.checker import Checker
from tests.engine.properties.rules import ViolationError
from tests.engine.properties.setups import UNIT
from tests.engine.properties.walk import Walk


@cache
def true_walk():
    walk = Walk("xtend", 0)
    return walk.market, list(walk.steps(600))


def objection(doctor=lambda step, ledger: None, **other_rules):
    """The invariant that fails at the first step which `doctor` changes, or under other rules. None if all hold."""
    (listing, rulebook), steps = true_walk()
    checker = Checker(listing, replace_rules(rulebook, **other_rules))
    for step in steps:
        doctored = doctor(step, checker.ledger)
        try:
            checker.check(*(doctored or step))
        except ViolationError as violation:
            return violation.invariant
        if doctored:
            break
    return None


def entry_that_trades(step, ledger):
    """The incoming order's event and its first trade, in continuous trading."""
    match step.events:
        case [Accepted() as accepted, Traded() as trade, *_] if ledger.phase is Phase.CONTINUOUS:
            return accepted, trade
    return None, None


def swapped(step, old, *new):
    return step._replace(events=[each for event in step.events for each in (new if event is old else [event])])


def cancel_loses_a_share(step, ledger):
    match step.events:
        case [Cancelled() as cancel]:
            return swapped(step, cancel, replace(cancel, quantity=cancel.quantity - 1))
    return None


def trade_beyond_the_limit(step, ledger):
    accepted, trade = entry_that_trades(step, ledger)
    if trade and accepted.terms.price:
        price = accepted.terms.price + (UNIT if trade.aggressor is Side.BUY else -UNIT)
        return swapped(step, trade, replace(trade, price=price))
    return None


def crossing_order_rests(step, ledger):
    accepted, trade = entry_that_trades(step, ledger)
    return step._replace(events=[accepted]) if trade and accepted.terms.validity == "day" else None


def second_in_line_trades(step, ledger):
    _, trade = entry_that_trades(step, ledger)
    if trade and trade.aggressor is Side.BUY:
        for order in ledger.book(False)[1:]:
            if order.accepts(trade.price):
                return swapped(step, trade, replace(trade, sell_id=order.id, quantity=1))
    return None


def ioc_rests(step, ledger):
    match step.events:
        case [Accepted(), Cancelled(reason=CancelReason.IOC) as cancel]:
            return swapped(step, cancel)
    return None


def stop_triggers_unreached(step, ledger):
    stops = [order for order in ledger.orders.values() if order.stop and not order.reached]
    return step._replace(events=[Triggered(stops[0].id, stops[0].terms)]) if stops else None


def stop_sleeps(step, ledger):
    kinds = [type(event) for event in step.events]
    return step._replace(events=step.events[: kinds.index(Triggered)]) if Triggered in kinds else None


def own_orders_trade(step, ledger):
    accepted, trade = entry_that_trades(step, ledger)
    resting = trade and ledger.orders[trade.sell_id if trade.aggressor is Side.BUY else trade.buy_id]
    if resting and resting.terms.self_match_id and accepted.terms.validity != "fok":
        terms = replace(accepted.terms, self_match_id=resting.terms.self_match_id)
        own = replace(accepted, member=resting.member, terms=terms)
        return swapped(step, accepted, own)._replace(command=replace(step.command, terms=terms))
    return None


def refused_yet_accepted(step, ledger):
    match step.events:
        case [Accepted() as accepted]:
            return swapped(step, accepted, accepted, Refused("price", ""))
    return None


def surplus_is_out(step, ledger):
    shown = step.picture["indicative"]
    return shown and step._replace(picture=step.picture | {"indicative": (*shown[:2], shown[2] + 1)})


def test_the_true_walk_passes():
    assert objection() is None


@pytest.mark.parametrize(
    ("doctor", "invariant"),
    [
        (cancel_loses_a_share, "quantity"),
        (trade_beyond_the_limit, "limit"),
        (crossing_order_rests, "crossed"),
        (second_in_line_trades, "priority"),
        (ioc_rests, "immediate"),
        (stop_triggers_unreached, "stop"),
        (stop_sleeps, "stop"),
        (own_orders_trade, "self-match"),
        (refused_yet_accepted, "refusal"),
        (surplus_is_out, "auction"),
    ],
)
def test_a_doctored_step_is_caught(doctor, invariant):
    assert objection(doctor) == invariant


@pytest.mark.parametrize(
    ("other_rules", "invariant"),
    [
        ({"dynamic_corridor_pct": Decimal(1)}, "corridor"),
        ({"static_corridor_pct": Decimal(1)}, "corridor"),
        ({"auction_price": "limit_prices"}, "auction"),
        ({"activation_priority": "kept"}, "priority"),
    ],
)
def test_an_engine_on_other_rules_is_caught(other_rules, invariant):
    assert objection(**other_rules) == invariant
