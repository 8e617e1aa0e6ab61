"""What JetStream can do to a writer, and what can be done to its stream."""

import asyncio
import struct

import pytest
from structlog.testing import capture_logs

from gateway.journal.interface import JournalError, SnapshotNotStoredError
from gateway.journal.jetstream import commits
from gateway.journal.jetstream.commits import Commits, FencedError
from gateway.journal.jetstream.connection import Connection
from gateway.journal.jetstream.frames import Frame, encode_group
from gateway.journal.jetstream.reading import StreamReader
from gateway.journal.snapshot_files import SnapshotFiles
from tests.gateway.jetstream.helpers import Relay, cluster_of, everything, in_a_loop, opened, operator, primary


def subject(stream):
    return f"parkett.{stream}.commits"


def frame(sequence, first, records, part=1, parts=1):
    return Frame(sequence, b"stranger", first, len(records), part, parts, False, encode_group(records)).encode()


async def by_hand(jetstream, stream, **settings):
    """Unlike Parkett's own, it can be purged."""
    usual = {"subjects": [subject(stream)], "discard": "new", "allow_direct": True, "storage": "file"}
    await jetstream.add_stream(name=stream, **usual | settings)


async def refusal(*place):
    with pytest.raises(JournalError) as refused:
        async with opened(*place) as journal:
            await everything(journal)
    return str(refused.value)


@pytest.mark.parametrize("hangs_up", [False, True], ids=["timed out", "disconnected"])
@in_a_loop
async def test_a_publish_that_was_stored_unanswered_is_stored_once_even_after_the_duplicate_window(
    server, stream, tmp_path, hangs_up
):
    async with operator(server) as jetstream, Relay(server) as relay:
        await by_hand(jetstream, stream, duplicate_window=0.1)
        async with primary(relay, stream, tmp_path) as journal:
            relay.loses_next_ack = stream
            appending = asyncio.create_task(journal.append(1, [b"one"]))
            await relay.lost.wait()
            assert not appending.done()
            if hangs_up:
                relay.hang_up()
            await appending
            await journal.append(2, [b"two"])
            assert await everything(journal) == [b"one", b"two"]
        assert (await jetstream.stream_info(stream)).state.messages == 3  # with the fence


@in_a_loop
async def test_the_leader_is_read_when_no_replica_answers(server, stream, tmp_path):
    records = [b"one", bytes(40_000)]
    async with Relay(server) as relay, primary(relay, stream, tmp_path) as journal:
        relay.has_no_replicas = True
        await journal.append(1, records)
        assert await everything(journal) == records


@in_a_loop
async def test_a_renewal_that_was_stored_unanswered_keeps_the_lease(server, stream, tmp_path):
    async with Relay(server) as relay, opened(relay, stream, tmp_path) as journal:
        await journal.lease.acquire(lambda: None)
        relay.loses_next_ack = "KV_"
        keeping = asyncio.create_task(journal.lease.keep())
        await relay.lost.wait()
        relay.hang_up()
        await asyncio.sleep(0.5)  # so that only a later renewal makes it sure
        await asyncio.wait([keeping, asyncio.create_task(journal.lease.held())], return_when="FIRST_COMPLETED")
        assert not keeping.done()


@pytest.mark.parametrize("size", [3, 50_000], ids=["one message", "several"])
@in_a_loop
async def test_a_fenced_writer_stores_nothing_even_after_it_has_read_past_the_fence(server, stream, tmp_path, size):
    old = Commits(connection := Connection(cluster_of(server, stream)))
    await old.ensure()
    await old.append(1, [b"one"])
    async with primary(server, stream, tmp_path) as journal:
        assert await old.advance(await old.cursor_at(1)) == [b"one"]
        for _ in range(2):
            with pytest.raises(FencedError, match=f"another process has taken over the stream {stream}, at message 2"):
                await old.append(2, [bytes(size)])
        await journal.append(2, [b"two"])
        assert await everything(journal) == [b"one", b"two"]
    await connection.close()


@in_a_loop
async def test_a_torn_group_is_passed_over_whole(server, stream, tmp_path):
    async with primary(server, stream, tmp_path) as journal:
        await journal.append(1, [b"one"])
    async with operator(server) as jetstream:
        for part in (1, 2):
            await jetstream.publish(subject(stream), frame(2 + part, 2, [b"torn", b"too"], part, 3))
    async with primary(server, stream, tmp_path) as journal:
        assert await everything(journal) == [b"one"]
        await journal.append(2, [b"two"])
    async with primary(server, stream, tmp_path) as journal:
        assert [await journal.read(2), await everything(journal)] == [b"two", [b"one", b"two"]]


@in_a_loop
async def test_a_record_is_found_with_few_landmarks(server, stream, monkeypatch):
    monkeypatch.setattr(commits, "_LANDMARKS", 4)
    log = Commits(connection := Connection(cluster_of(server, stream)))
    await log.ensure()
    for count in [1] * 40 + [0, 300, 0, 0, 0, 0, 0] + [2] * 20:
        await log.append(log.reached + 1, [b"%d" % (log.reached + 1 + each) * 30 for each in range(count)])
    for number in [*range(1, 45), *range(380, 335, -1)]:
        assert [each async for each in log.groups(number - 1, number)] == [[b"%d" % number * 30]]
    await connection.close()


@pytest.mark.parametrize(
    ("messages", "problem"),
    [
        ([frame(1, 1, [b"one"]).replace(b"one", b"eno"), frame(2, 2, [b"two"])], "message 1 fails its checksum"),
        ([frame(1, 1, [b"one"]), b"hello"], "message 2 is not Parkett's"),
        ([frame(1, 1, [b"one"]), frame(1, 1, [b"one"])], "message 2 was written as message 1"),
        ([frame(1, 1, [b"one"]), frame(2, 3, [b"three"])], "message 2 does not follow on from commit 1"),
        ([frame(1, 1, [b"one"], 2, 2)], "message 1 does not follow on from commit 0"),
    ],
    ids=["changed", "foreign", "repeated", "skipped", "headless"],
)
@in_a_loop
async def test_damage_is_named(server, stream, tmp_path, messages, problem):
    async with operator(server) as jetstream:
        await by_hand(jetstream, stream)
        for message in messages:
            await jetstream.publish(subject(stream), message)
    assert await refusal(server, stream, tmp_path) == f"the stream {stream} is damaged: {problem}"


@in_a_loop
async def test_a_gap_is_named_by_a_running_reader_and_at_a_start(server, stream, tmp_path):
    async with operator(server) as jetstream:
        await by_hand(jetstream, stream)
        for number in (1, 2, 3):
            await jetstream.publish(subject(stream), frame(number, number, [b"record"]))
        with StreamReader(cluster_of(server, stream)) as reader:
            await jetstream.delete_msg(stream, 2)
            with pytest.raises(JournalError, match="message 2 is missing"):
                list(reader.records())
        assert "1 of its 3 messages have been purged" in await refusal(server, stream, tmp_path)
        await jetstream.purge_stream(stream)
        assert "3 of its 3 messages have been purged" in await refusal(server, stream, tmp_path)


@in_a_loop
async def test_a_stream_cannot_be_purged_and_its_deletion_is_noticed(server, stream, tmp_path):
    async with primary(server, stream, tmp_path / "used") as journal:
        await journal.append(1, [b"one", b"two"])
    async with operator(server) as jetstream:
        with pytest.raises(Exception, match="purge not permitted"):
            await jetstream.purge_stream(stream)
        await jetstream.delete_stream(stream)
    assert f"the stream {stream} is not there, but" in await refusal(server, stream, tmp_path / "used")
    assert "it ends at commit 0, but its primary had reached 2" in await refusal(server, stream, tmp_path / "new")


@in_a_loop
async def test_a_newer_format_is_refused_untouched(server, stream, tmp_path):
    async with operator(server) as jetstream:
        await by_hand(jetstream, stream)
        await jetstream.publish(subject(stream), b"PRKT" + struct.pack(">I", 2) + b"whatever follows")
        assert f"the stream {stream} has format 2" in await refusal(server, stream, tmp_path)
        streams = [each for each in await jetstream.streams_info() if stream in each.config.name]
        assert [(each.config.name, each.state.messages) for each in streams] == [(stream, 1)]


@pytest.mark.parametrize(
    "setting", [{"max_age": 600}, {"storage": "memory"}, {"discard": "old"}, {"max_msgs_per_subject": 5}], ids=str
)
@in_a_loop
async def test_a_stream_that_would_forget_is_refused(server, stream, tmp_path, setting):
    async with operator(server) as jetstream:
        await by_hand(jetstream, stream, **setting)
    assert next(iter(setting)) in await refusal(server, stream, tmp_path)


@in_a_loop
async def test_a_full_stream_holds_an_append_until_it_has_room(server, stream, tmp_path):
    async with operator(server) as jetstream:
        await by_hand(jetstream, stream, max_bytes=1000)
        async with primary(server, stream, tmp_path) as journal:
            appending = asyncio.create_task(journal.append(1, [bytes(900)]))
            while not journal.connection.trouble:
                assert not (await asyncio.wait([appending], timeout=0.02))[0]
            assert "maximum bytes" in journal.connection.trouble
            await jetstream.update_stream((await jetstream.stream_info(stream)).config, max_bytes=-1)
            await appending
            assert (journal.connection.trouble, await everything(journal)) == ("", [bytes(900)])


@in_a_loop
async def test_a_snapshot_is_an_ordinary_object_and_a_damaged_one_gives_way(server, stream, tmp_path):
    body = bytes(range(256)) * 200
    async with primary(server, stream, tmp_path) as journal, operator(server) as jetstream:
        await journal.append(1, [b"one", b"two"])
        await journal.save_snapshot(1, b"older")
        await journal.save_snapshot(2, body)
        SnapshotFiles(tmp_path).write(2, body)
        store = await jetstream.object_store(f"{stream}-snapshots")
        assert (await store.get("2.snapshot")).data == SnapshotFiles(tmp_path).path(2).read_bytes()
        await jetstream.delete_msg(f"OBJ_{stream}-snapshots", 6)
        with capture_logs() as events:
            assert await journal.load_snapshot() == (1, b"older")
        assert [each["event"] for each in events] == ["snapshot_damaged"]


@in_a_loop
async def test_a_full_bucket_costs_the_snapshot_and_not_the_commits(server, stream, tmp_path, monkeypatch):
    monkeypatch.setattr("gateway.journal.jetstream.snapshots._PATIENCE_S", 0)
    async with primary(server, stream, tmp_path) as journal, operator(server) as jetstream:
        await journal.append(1, [b"one"])
        await jetstream.update_stream((await jetstream.stream_info(f"OBJ_{stream}-snapshots")).config, max_bytes=1000)
        with pytest.raises(SnapshotNotStoredError, match="maximum bytes"):
            await journal.save_snapshot(1, bytes(5000))
        await journal.append(2, [b"two"])
        assert (journal.connection.trouble, await journal.load_snapshot()) == ("", None)
