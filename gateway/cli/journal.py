"""`parkett journal`."""

import json
import os
import signal
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.options import Config, with_shared_options

if TYPE_CHECKING:
    from gateway.journal.upkeep import Findings

app = typer.Typer(no_args_is_help=True, help="Check, read and back up the journal, with the venue running or stopped.")


@dataclass(frozen=True)
class JournalOptions:
    config: Config = None
    data_dir: Annotated[Path | None, typer.Option(metavar="DIR", help="The journal's, in place of --config.")] = None

    def directory(self) -> Path:
        from gateway.journal.files import check_own_log
        from gateway.journal.shelf import FILE_NAME
        from gateway.settings.loader import load_settings

        directory = self.data_dir or load_settings(self.config).data_dir
        check_own_log(directory / FILE_NAME)
        return directory


@app.command()
@with_shared_options
def verify(options: JournalOptions) -> None:
    """Read every commit, archived day and snapshot, and name the first damage."""
    from gateway.cli.logs import logging_to_stderr
    from gateway.journal import upkeep

    directory = options.directory()
    with logging_to_stderr():
        print(f"{directory} is sound: {_in_words(upkeep.verify(directory))}")


@app.command()
@with_shared_options
def backup(
    options: JournalOptions, target: Annotated[Path, typer.Argument(metavar="DIR", help="New, or empty.")]
) -> None:
    """Copy everything committed so far, and verify the copy. A venue can start on it as it is."""
    from gateway.cli.logs import logging_to_stderr
    from gateway.journal import upkeep

    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that the unfinished copy is removed
    with logging_to_stderr():
        print(f"backed up to {target}: {_in_words(upkeep.back_up(options.directory(), target))}")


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
    from gateway.journal.reading import JournalReader
    from gateway.journal.showing import entry_lines, kinds_named

    kinds = kinds_named(kind or [])
    with logging_to_stderr(), JournalReader(options.directory()) as reader:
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
