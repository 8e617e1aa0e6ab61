"""The process that atheris runs in. A target is a module with `seeds()`, `mutate(data, random)` and `run(data)`."""

import sys
from importlib import import_module
from pathlib import Path
from random import Random

import atheris


def main(name, scratch, *flags):
    with atheris.instrument_imports(include=["gateway", "engine.prices"], enable_loader_override=False):
        target = import_module(f"tests.fuzz.{name}")
    corpus = Path(scratch, "corpus")
    corpus.mkdir()
    for number, data in enumerate(target.seeds()):
        (corpus / f"{number:04}").write_bytes(data)

    def mutate(data, max_size, seed):
        """libFuzzer's own changes to the bytes find the odd cases, and the target's get past the parsers."""
        random = Random(seed)
        if data and random.random() < 0.6:
            return target.mutate(data, random)[:max_size]
        return atheris.Mutate(data, max_size)

    # The compiled wheel has no bytecode to instrument, and libFuzzer gives up if it sees no coverage at all.
    atheris.Setup([name, str(corpus), *flags], atheris.instrument_func(target.run), custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
