"""`make fuzz`: atheris on the FIX codec, the session and the file readers."""

import argparse
import secrets
import sys
from importlib import import_module
from pathlib import Path

from tests.fuzz.campaign import HAS_ATHERIS, TARGETS, fuzz


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--target", choices=TARGETS, help="only this one")
    parser.add_argument("--seconds", type=int, default=600, help="for each target")
    parser.add_argument("--seed", type=int, default=1 + secrets.randbelow(10**6))
    parser.add_argument("--findings", type=Path, default=Path("fuzz-findings"), metavar="DIR")
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run one finding again, without atheris")
    options = parser.parse_args()
    if min(options.seconds, options.seed) < 1:  # to libFuzzer, 0 is for ever, or any seed
        parser.error("--seconds and --seed must be at least 1")
    if options.replay:
        target = options.target or options.replay.name.partition("-")[0]
        if target not in TARGETS or not options.replay.is_file():
            parser.error("--replay needs a file, and --target unless the file's name starts with it")
        import_module(f"tests.fuzz.{target}").run(options.replay.read_bytes())
        print(f"{options.replay} passes")
        return
    if not HAS_ATHERIS:
        sys.exit("atheris has wheels only for Linux on x86-64, and Python up to 3.13")
    failed = []
    for target in [options.target] if options.target else TARGETS:
        print(f"{target}: {options.seconds} s with seed {options.seed}", flush=True)
        result = fuzz(target, options.findings, options.seed, f"-max_total_time={options.seconds}")
        if result.passed:
            print(f"{target}: nothing found in {result.runs:,} runs, which covered {result.edges:,} edges", flush=True)
        else:
            print(result.log[-4000:], flush=True)
            failed.append(target)
    if failed:
        sys.exit(f"faults in {', '.join(failed)}; the inputs are in {options.findings}, for --replay")


if __name__ == "__main__":
    main()
