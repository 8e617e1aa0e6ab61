"""A share of the simulation's seeds, and the proof that it replays and that it can fail."""

import os
import subprocess
import sys
from collections import Counter

import pytest

from engine.orders import OrderType
from tests.simulation.faults import FAULTS
from tests.simulation.scenario import simulate

MUST_REACH = [
    *[f"crashes {when}" for when in ("before a write", "before a sync", "after a sync", "after a commit")],
    *[f"crashes {when}" for when in ("before a snapshot", "after a snapshot", "at any instant", "while starting")],
    *["power cuts", "unsynced writes lost", "failed writes", "clean stops", "halts after a crash"],
    *["snapshots saved", "snapshots restored", "days crossed", "days archived", "orders deleted by a restart"],
    *["trades", "trades in auctions", "negotiated trades", "amendments", "quotes", "stops triggered"],
    *["reports resent", "requests resent", "gap fills", "reports carried over a reset", "requests queued"],
    *["clients: drop", "slow readers dropped", "real time stepped back", "real time stepped forwards"],
    "turns of a lone client",
    *[f"operator: {action}" for action in ("halt", "resume", "kill", "bust")],
    *[f"orders: {kind}" for kind in OrderType],
    "open orders compared",
]


def test_a_share_of_the_seeds_passes_and_reaches_everything():
    """Any change to the venue deals the seeds anew, so the share grows until it has been everywhere."""
    reached, missing = Counter(), MUST_REACH
    for seed in range(1, 61):
        result = simulate(seed)
        assert not result.check, f"seed {seed}: {result.detail}"
        reached += result.reached
        missing = [name for name in missing if not reached[name]]
        if seed >= 12 and not missing:
            break
    assert missing == []


def test_a_seed_replays_in_another_process_under_another_hash_seed():
    other = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    command = [sys.executable, "-m", "tests.simulation", "--seed", "3"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONHASHSEED": other}, capture_output=True, text=True, check=True
    )
    different, same = simulate(4), simulate(3)
    assert done.stdout.splitlines()[-1] == f"digest {same.digest}" != f"digest {different.digest}"


@pytest.mark.parametrize(("fault", "check"), FAULTS, ids=[fault.__name__ for fault, _ in FAULTS])
def test_a_planted_fault_is_caught(fault, check):
    """Not every seed steps on a fault, and another check may come first."""
    assert check in (simulate(seed, fault).check for seed in range(1, 41))


def test_a_failure_replays():
    fault, _ = FAULTS[0]
    first = simulate(5, fault)
    assert first.check and first == simulate(5, fault)
