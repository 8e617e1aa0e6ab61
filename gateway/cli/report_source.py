"""Finds and opens the journals that a report covers. A missing one is an error, and never passes for a quiet one."""

import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path

from gateway.errors import ParkettError, printable
from gateway.journal.shelf import FILE_NAME
from gateway.journals import open_reader
from gateway.reports.source import Selection, Source
from gateway.reports.streams import Reader, Stream, naming
from gateway.settings.loader import load_settings
from gateway.settings.venue import Settings

_FOLDER = re.compile(r"partition-([1-9][0-9]{0,2})")


def venue_settings(config: Path | None, data_dir: Path | None) -> Settings:
    """A data directory stands for itself: its journals are files, and they name the venue's partitions."""
    return load_settings(config) if data_dir is None else Settings.model_construct(data_dir=data_dir)


@contextmanager
def open_source(settings: Settings, chosen: list[int], selection: Selection) -> Iterator[Source]:
    """With none chosen, every partition that the settings, the data directory or any of the journals knows of."""
    wanted = set(chosen) or {each.id for each in settings.partitions} | _folders(settings.data_dir)
    readers: dict[int | None, Reader] = {}
    with ExitStack() as opened:
        while True:
            for partition in [*sorted(wanted)] if wanted else (None,):
                if partition not in readers:
                    with naming(partition):
                        reader = open_reader(settings.model_copy(update={"partition": partition}))
                    readers[partition] = opened.enter_context(reader)
            source = Source(readers, selection)
            for journal in source.journals:
                _check_owner(journal, settings.data_dir)
            named = {each for journal in source.journals for facts in journal.venues for each in facts.partitions}
            if chosen or not wanted or named <= wanted:
                break
            wanted |= named
        source.check_names()
        for journal in source.journals:
            if journal.last_day < source.last:
                _note(f"the journal of partition {journal.partition} ends on {journal.last_day}, before {source.last}")
        if wanted and not chosen and (settings.data_dir / FILE_NAME).exists():
            _note(f"{settings.data_dir / FILE_NAME} belongs to no partition, and is not in this report")
        yield source


def _folders(data_dir: Path) -> set[int]:
    with suppress(OSError):  # opening the journal will name the cause
        return {int(found[1]) for each in data_dir.iterdir() if (found := _FOLDER.fullmatch(each.name))}
    return set()


def _check_owner(journal: Stream, data_dir: Path) -> None:
    """A journal from before the venue had partitions names none."""
    owner = journal.venues[-1].partition if journal.venues else 0
    if journal.partition is None and owner:
        raise ParkettError(
            f"{data_dir} holds the journal of partition {owner} alone; a report needs the directory that holds "
            f"partition-{owner}, and then takes --partition {owner}"
        )
    if journal.partition is not None and journal.last_day == date.min:
        raise ParkettError(f"partition {journal.partition}: its journal is empty")
    if owner not in (0, journal.partition):
        raise ParkettError(f"partition {journal.partition}: the journal in its place is that of partition {owner}")


def _note(text: str) -> None:
    print(f"parkett: note: {printable(text)}", file=sys.stderr)
