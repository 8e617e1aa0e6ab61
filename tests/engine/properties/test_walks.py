"""Every invariant holds on every walk, and the walks reach what they are meant to test."""

import os
from collections import Counter
from typing import get_args

import pytest

from engine import Busted, CancelPending, CancelReason, Event, OrderType, Phase, SelfMatch, Triggered, Validity, Warned
from tests.engine.properties.rules import STOPS
from tests.engine.properties.setups import RULEBOOKS, market
from tests.engine.properties.walk import Walk

SEEDS = range(int(os.environ.get("PARKETT_WALKS", "12")))
STEPS = 1000


def seen_on(name, seed):
    walk = Walk(name, seed)
    for _ in walk.steps(STEPS):
        pass
    return walk.checker.seen


@pytest.mark.parametrize("seed", [1001, 1002])
@pytest.mark.parametrize("name", RULEBOOKS)
def test_the_invariants_hold(name, seed):
    seen_on(name, seed)


@pytest.mark.long
@pytest.mark.parametrize("name", RULEBOOKS)
def test_they_hold_on_walks_that_reach_everything(name):
    rulebook = market(name)[1]
    after_auction = Phase.TRADE_AT_CLOSE if rulebook.trade_at_close else Phase.BALANCING
    events = set(get_args(Event)) - {Busted, Warned}  # the venue's tests have those
    wanted = {*Phase, *CancelReason, *SelfMatch, *events, ("amendment", "keeps"), ("amendment", "loses")}
    wanted -= {Phase.TRADE_AT_CLOSE, Phase.BALANCING} - {after_auction}
    wanted |= {("traded", each) for each in (*rulebook.order_types, *Validity, *rulebook.restrictions)}
    wanted |= {("traded in", phase) for phase in Phase if "auction" in phase}
    wanted |= {("traded in", phase) for phase in (Phase.EXTENDED_VOLATILITY, Phase.FROZEN, after_auction)}
    for is_possible, what in (
        (rulebook.collar_pct, {CancelReason.COLLAR}),
        (rulebook.cancel_in_freeze == "pending", {CancelPending}),
        (rulebook.order_types & STOPS, {Triggered, "stops together"}),
        (OrderType.ICEBERG in rulebook.order_types, {"refill"}),
        (OrderType.TRAILING_STOP in rulebook.order_types, {"trailed, then triggered"}),
    ):
        wanted = wanted | what if is_possible else wanted - what

    seen = sum((seen_on(name, seed) for seed in SEEDS), Counter())
    assert [each for each in wanted if not seen[each]] == []
