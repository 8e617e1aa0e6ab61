"""Snapshots, in an object store bucket. Each object is byte for byte the file that a data directory would have.

nats-py's own store reads through a consumer, and waits for ever for a chunk that is lost.
"""

import asyncio
import contextlib
import hashlib
import json
import re
import secrets
import time
from base64 import urlsafe_b64encode
from functools import partial
from typing import NamedTuple

import structlog

from gateway.journal.interface import SnapshotNotStoredError
from gateway.journal.jetstream.connection import Connection, UnavailableError
from gateway.journal.jetstream.streams import Stream
from gateway.journal.snapshot_files import HEADER_BYTES, KEPT, DamagedSnapshotError, check_snapshot, header_of

log = structlog.get_logger()

_NAME = re.compile(r"(\d+)\.snapshot", re.ASCII)
_CHUNK_BYTES = 2**18  # commits share the connection, and wait behind a chunk
_CHUNK_S = 10
_PATIENCE_S = 15
_RETRY_S = 1


class _Object(NamedTuple):
    subject: str  # of its chunks
    chunks: int


class Snapshots:
    def __init__(self, connection: Connection) -> None:
        self._bucket = f"{connection.cluster.stream}-snapshots"
        self._stream = Stream(connection, f"OBJ_{self._bucket}")
        self._persist = connection.persist

    async def ensure(self) -> None:
        subjects = [f"$O.{self._bucket}.C.>", f"$O.{self._bucket}.M.>"]
        await self._persist(partial(self._stream.ensure, {"subjects": subjects, "allow_rollup_hdrs": True}))

    def name_of(self, number: int) -> str:
        return f"{number}.snapshot in the bucket {self._bucket}"

    async def numbers(self) -> list[int]:
        """Of the commits that have one, newest first."""
        if await self._persist(self._stream.info) is None:
            return []
        return sorted(await self._persist(self._objects), reverse=True)

    async def read(self, number: int) -> bytes | None:
        """None if a running venue has replaced it."""
        if (stored := (await self._persist(self._objects)).get(number)) is None:
            return None
        data, sequence, chunks = bytearray(), 1, 0
        while chunks < stored.chunks:
            messages = await self._persist(partial(self._stream.read_current, sequence, stored.subject))
            if not messages:
                if number not in await self.numbers():
                    return None
                raise DamagedSnapshotError(f"{self.name_of(number)} is damaged: some of it is missing")
            for message in messages:
                data += message.data
            sequence, chunks = messages[-1].sequence + 1, chunks + len(messages)
        header, body = bytes(data[:HEADER_BYTES]), bytes(memoryview(data)[HEADER_BYTES:])
        check_snapshot(self.name_of(number), number, header, body)
        return body

    async def newest(self) -> tuple[int, bytes] | None:
        for number in await self.numbers():
            try:
                body = await self.read(number)
            except DamagedSnapshotError as error:
                log.warning("snapshot_damaged", reason=f"{error}; the commits that it covers are read instead")
                continue
            if body is not None:
                return number, body
        return None

    async def write(self, number: int, body: bytes | memoryview) -> None:
        """It does not persist as commits do, since the venue can trade without it."""
        header, deadline = await asyncio.to_thread(header_of, number, body), time.monotonic() + _PATIENCE_S
        while True:
            try:
                await self._upload(f"{number}.snapshot", header, memoryview(body))
                break
            except UnavailableError as error:
                if time.monotonic() >= deadline:
                    raise SnapshotNotStoredError(f"cannot store {self.name_of(number)}: {error}") from None
                await asyncio.sleep(_RETRY_S)
        with contextlib.suppress(UnavailableError):  # the next snapshot tries again
            await self._prune()

    async def _objects(self) -> dict[int, _Object]:
        found, sequence = {}, 1
        while message := await self._stream.get(seq=sequence, next_by_subj=f"$O.{self._bucket}.M.>"):
            sequence = message.sequence + 1
            try:
                meta = json.loads(message.data)
                if (match := _NAME.fullmatch(meta["name"])) and not meta.get("deleted"):
                    found[int(match[1])] = _Object(f"$O.{self._bucket}.C.{meta['nuid']}", int(meta["chunks"]))
            except (ValueError, KeyError, TypeError):
                log.warning("snapshot_damaged", reason=f"message {message.sequence} of {self._stream.name} is unsound")
        return found

    async def _upload(self, name: str, header: bytes, body: memoryview) -> None:
        """Each try has a subject of its own, so a chunk that timed out and was stored cannot come twice."""
        size = min(_CHUNK_BYTES, await self._stream.connection.largest_payload())
        key, digest = secrets.token_hex(11), hashlib.sha256()
        chunks = [memoryview(header), *[body[at : at + size] for at in range(0, len(body), size)]]
        for chunk in chunks:
            digest.update(chunk)
            await self._stream.publish(f"$O.{self._bucket}.C.{key}", bytes(chunk), None, _CHUNK_S)
        meta = {
            "name": name, "bucket": self._bucket, "nuid": key, "size": len(header) + len(body), "chunks": len(chunks),
            "digest": f"SHA-256={urlsafe_b64encode(digest.digest()).decode()}", "options": {"max_chunk_size": size},
        }  # fmt: skip
        subject = f"$O.{self._bucket}.M.{urlsafe_b64encode(name.encode()).decode()}"
        await self._stream.publish(subject, json.dumps(meta).encode(), {"Nats-Rollup": "sub"}, _CHUNK_S)

    async def _prune(self) -> None:
        """All before the first chunk that is kept, so unfinished uploads go too."""
        kept = [stored for _, stored in sorted((await self._objects()).items())[-KEPT:]]
        firsts = [await self._stream.get(seq=1, next_by_subj=each.subject) for each in kept]
        if (before := min([each.sequence for each in firsts if each is not None], default=0)) > 1:
            await self._stream.purge(before)
