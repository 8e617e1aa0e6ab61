"""`make failover`: loses primaries and JetStream servers under load, then checks that nothing was lost or repeated."""

import argparse
import secrets
import shutil
import sys
import tempfile
import time
from contextlib import closing
from itertools import cycle, islice
from pathlib import Path

from tests.crashes.checker import check
from tests.crashes.pair import MISHAPS, Pair

_FAULTS_SHOWN = 20


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.crashes.failover", description=__doc__)
    parser.add_argument("--rounds", type=int, default=3 * len(MISHAPS))
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    parser.add_argument("--only", choices=MISHAPS, action="append", help="this mishap, in place of each in turn")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    folder, began = Path(tempfile.mkdtemp(prefix="parkett-failover-")), time.monotonic()
    print(f"seed {options.seed}; after a failure, the servers' files and the logs stay in {folder}", flush=True)
    with closing(Pair(folder, options.seed)) as pair:
        try:
            pair.begin()
            for number, name in enumerate(islice(cycle(options.only or MISHAPS), options.rounds), 1):
                struck = time.monotonic()
                MISHAPS[name](pair)
                print(f"round {number}: {name}, {time.monotonic() - struck:.1f} s", flush=True)
            traders, copy, book = pair.finish()
            faults = check(traders, copy, book, may_log_out=True) + pair.check_against_the_journal(traders, copy)
        except AssertionError as stall:
            faults = [f"stalled: {stall}"]
    for name, count in sorted(pair.counts.items()):
        print(f"{count:>9,} {name}")
    if faults:
        sys.exit("\n".join([*faults[:_FAULTS_SHOWN], f"{len(faults)} faults with seed {options.seed}; see {folder}"]))
    shutil.rmtree(folder)
    print(f"{options.rounds} rounds in {time.monotonic() - began:.0f} s: nothing lost, nothing repeated")


if __name__ == "__main__":
    main()
