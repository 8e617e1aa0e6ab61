"""`make crash`: kills a real venue again and again under load, then checks that nothing was lost or repeated."""

import argparse
import secrets
import shutil
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from tests.crashes.checker import check
from tests.crashes.rounds import Rounds

_FAULTS_SHOWN = 20


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.crashes", description=__doc__)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    folder, began = Path(tempfile.mkdtemp(prefix="parkett-crash-")), time.monotonic()
    print(f"seed {options.seed}; after a failure, the journal and the logs stay in {folder}", flush=True)
    with closing(Rounds(folder, options.seed)) as rounds:
        rounds.begin()
        try:
            for number in range(1, options.rounds + 1):
                print(f"round {number}: {rounds.play()} requests in flight at the kill", flush=True)
            faults = check(*rounds.finish())
        except AssertionError as stall:
            faults = [f"stalled: {stall}", *rounds.faults_so_far()]
    for name, count in sorted(rounds.counts.items()):
        print(f"{count:>9,} {name}")
    if faults:
        sys.exit("\n".join([*faults[:_FAULTS_SHOWN], f"{len(faults)} faults with seed {options.seed}; see {folder}"]))
    shutil.rmtree(folder)
    print(f"{options.rounds} rounds in {time.monotonic() - began:.0f} s: nothing lost, nothing repeated")


if __name__ == "__main__":
    main()
