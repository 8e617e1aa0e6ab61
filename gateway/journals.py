"""Opens the journal that the settings name."""

from gateway.journal.interface import Journal
from gateway.journal.reading import JournalReader
from gateway.journal.sqlite import SqliteJournal
from gateway.settings.venue import Settings


def open_journal(settings: Settings) -> Journal:
    return SqliteJournal(settings.journal_dir, sync=settings.durability == "fsync")


def open_reader(settings: Settings) -> JournalReader:
    return JournalReader(settings.journal_dir)
