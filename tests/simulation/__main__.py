"""Runs seeds of the simulation over the cores, or one seed with its trace."""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.simulation.scenario import simulate


def main():
    parser = argparse.ArgumentParser("python -m tests.simulation", description=__doc__)
    parser.add_argument("--count", type=int, default=2000, help="how many seeds (%(default)s)")
    parser.add_argument("--first", type=int, default=1, help="the first of them (%(default)s)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="how many processes (%(default)s)")
    parser.add_argument("--seed", type=int, help="run this seed alone, and print its trace and the trace's digest")
    options = parser.parse_args()
    if min(options.count, options.jobs) < 1:
        parser.error("--count and --jobs must be at least 1")
    if options.seed is not None:
        result = simulate(options.seed, show=print)
        print(f"{result.detail or 'passed'}\ndigest {result.digest}")
        return bool(result.check)

    reached, failed = Counter(), []
    with ProcessPoolExecutor(options.jobs) as pool:
        for result in pool.map(simulate, range(options.first, options.first + options.count)):
            reached += result.reached
            if result.check:
                failed.append(result.seed)
                print(f"seed {result.seed}: {result.detail}", flush=True)
    for name, count in sorted(reached.items()):
        print(f"{count:>10,}  {name}")
    print(f"{options.count - len(failed):,} of {options.count:,} seeds passed")
    if failed:
        print(f"replay one with: make simulate ARGS='--seed {failed[0]}'")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
