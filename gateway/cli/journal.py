"""`parkett journal`."""

import json
import os
import signal
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.options import Config, Partition, with_shared_options
from gateway.errors import ParkettError

if TYPE_CHECKING:
    from gateway.journal.reading import JournalReader
    from gateway.journal.upkeep import Findings
    from gateway.settings.venue import Settings

app = typer.Typer(no_args_is_help=True, help="Check, read, back up and move the journal.")


@dataclass(frozen=True)
class JournalOptions:
    config: Config = None
    data_dir: Annotated[Path | None, typer.Option(metavar="DIR", help="Read this directory, in place of --config.")] = (
        None
    )
    partition: Partition = None

    def settings(self) -> "Settings":
        from gateway.settings.loader import load_settings

        settings = load_settings(self.config, self.data_dir, partition=self.partition)
        if settings.partitions and settings.partition is None:
            ids = ", ".join(str(each.id) for each in settings.partitions)
            raise ParkettError(f"each partition has its own journal: choose one of {ids} with --partition")
        return settings

    def reader(self) -> "JournalReader":
        from gateway.journal.files import check_own_log
        from gateway.journal.reading import JournalReader
        from gateway.journal.shelf import FILE_NAME
        from gateway.journals import open_reader
        from gateway.settings.partitions import partition_dir

        if self.data_dir is not None:
            directory = partition_dir(self.data_dir, self.partition)
        elif (settings := self.settings()).journal.kind == "sqlite":
            directory = settings.journal_dir
        else:
            return open_reader(settings)
        check_own_log(directory / FILE_NAME)
        return JournalReader(directory)


@app.command()
@with_shared_options
def verify(options: JournalOptions) -> None:
    """Read every commit, archived day and snapshot, and name the first damage."""
    from gateway.cli.logs import logging_to_stderr
    from gateway.journal import upkeep

    with logging_to_stderr(), options.reader() as reader:
        print(f"{reader.name} is sound: {_in_words(upkeep.verify_reader(reader))}")


@app.command()
@with_shared_options
def backup(
    options: JournalOptions, target: Annotated[Path, typer.Argument(metavar="DIR", help="New, or empty.")]
) -> None:
    """Copy everything committed so far, and verify the copy. A venue can start on it as it is."""
    from gateway.cli.logs import logging_to_stderr
    from gateway.journal import upkeep

    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that the unfinished copy is removed
    with logging_to_stderr(), options.reader() as reader:
        print(f"backed up to {target}: {_in_words(upkeep.back_up(reader, target))}")


@app.command()
@with_shared_options
def move(options: JournalOptions) -> None:
    """Move a stopped venue's journal from its data directory to the stream that the configuration names."""
    import asyncio

    from gateway.cli.logs import logging_to_stderr
    from gateway.journals import cluster_of

    settings = options.settings()
    if settings.journal.kind != "jetstream":
        raise ParkettError('there is nowhere to move to: first set journal.kind = "jetstream" and journal.servers')
    cluster = cluster_of(settings)
    from gateway.journal.jetstream import moving

    with logging_to_stderr():
        commits = asyncio.run(moving.move(settings.journal_dir, cluster))
    print(f"moved {settings.journal_dir} to the stream {cluster.stream}: commits {commits:,}")


@app.command()
@with_shared_options
def show(
    options: JournalOptions,
    first: Annotated[int, typer.Option("--from", min=1, metavar="N", help="The first commit.")] = 1,
    last: Annotated[int | None, typer.Option("--to", min=1, metavar="N", help="The last commit.")] = None,
    tail: Annotated[int | None, typer.Option(min=1, metavar="N", help="Only the latest N commits.")] = None,
    kind: Annotated[list[str] | None, typer.Option(help="Only this kind of entry, such as Outcome.")] = None,
) -> None:
    """Print the entries, one JSON object to a line."""
    from gateway.cli.logs import logging_to_stderr
    from gateway.journal.showing import entry_lines, kinds_named

    kinds = kinds_named(kind or [])
    with logging_to_stderr(), options.reader() as reader:
        last = min(last or reader.last_number, reader.last_number)
        first = max(first, last - tail + 1) if tail else first
        try:
            for line in entry_lines(reader, kinds, first, last):
                print(json.dumps(line))
            sys.stdout.flush()
        except BrokenPipeError:  # the reader has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _in_words(findings: "Findings") -> str:
    return ", ".join(f"{name.replace('_', ' ')} {count:,}" for name, count in findings._asdict().items())
