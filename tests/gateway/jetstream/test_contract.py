"""What the venue needs of a journal holds for both kinds."""

from contextlib import asynccontextmanager, closing
from datetime import date
from random import Random

import pytest

from gateway.journal.interface import JournalError
from gateway.journal.jetstream.reading import StreamReader
from gateway.journal.reading import JournalReader
from gateway.journal.sqlite import SqliteJournal
from tests.gateway.jetstream.helpers import cluster_of, everything, in_a_loop, primary


class OnSqlite:
    def __init__(self, directory):
        self._directory = directory

    @asynccontextmanager
    async def writer(self):
        with closing(SqliteJournal(self._directory, sync=False)) as journal:
            yield journal

    def reader(self):
        return JournalReader(self._directory)


class OnJetStream:
    def __init__(self, *place):
        self._place = place

    def writer(self):
        return primary(*self._place)

    def reader(self):
        return StreamReader(cluster_of(*self._place[:2]))


@pytest.fixture(params=["sqlite", "jetstream"])
def kind(request, tmp_path, stream):
    if request.param == "sqlite":
        return OnSqlite(tmp_path)
    return OnJetStream(request.getfixturevalue("server"), stream, tmp_path)


@in_a_loop
async def test_records_of_any_size_come_back_in_order_and_by_number_across_restarts(kind):
    random, records = Random(1), []
    for _ in range(4):
        async with kind.writer() as journal:
            assert await everything(journal) == records
            for _ in range(25):
                sizes = random.choices((0, 1, 200, 16_000, 50_000), (1, 2, 20, 1, 1), k=random.choice((1, 1, 2, 16)))
                group = [random.randbytes(size) for size in sizes]
                await journal.append(len(records) + 1, group)
                records += group
    async with kind.writer() as journal:
        for after in (1, 17, len(records) - 1, len(records)):
            assert await everything(journal, after) == records[after:]
        for number in [len(records), *random.sample(range(1, len(records) + 1), 80), 1]:
            assert await journal.read(number) == records[number - 1]
        with pytest.raises(JournalError, match=f"commit {len(records) + 1} is missing"):
            await journal.read(len(records) + 1)


@in_a_loop
async def test_a_number_is_given_once(kind):
    async with kind.writer() as journal:
        await journal.append(1, [b"one", b"two"])
        with pytest.raises(JournalError, match="cannot write"):
            await journal.append(2, [b"again", b"three"])
        assert await everything(journal) == [b"one", b"two"]


@in_a_loop
async def test_the_newest_two_snapshots_are_kept_and_an_archived_day_can_be_read(kind):
    large = Random(2).randbytes(100_000)
    async with kind.writer() as journal:
        assert await journal.load_snapshot() is None
        await journal.append(1, [b"one", b"two", b"three"])
        for number, snapshot in ((1, b"first"), (2, b"second"), (3, memoryview(large))):
            await journal.save_snapshot(number, snapshot)
        await journal.archive(date(2026, 3, 4), 2)
    async with kind.writer() as journal:
        assert await journal.load_snapshot() == (3, large)
        assert await everything(journal) == [b"one", b"two", b"three"]
    with kind.reader() as reader:
        assert reader.snapshots() == [3, 2]
        assert [reader.snapshot(number) for number in (1, 2)] == [None, b"second"]


@in_a_loop
async def test_a_reader_sees_what_there_was_when_it_was_opened(kind):
    with pytest.raises(JournalError, match="no venue has run"):
        kind.reader()
    async with kind.writer() as journal:
        await journal.append(1, [b"one", b"two"])
        with kind.reader() as reader:
            await journal.append(3, [b"three"])
            assert (reader.last_number, list(reader.records()), list(reader.records(1))) == (
                2, [b"one", b"two"], [b"two"]
            )  # fmt: skip
