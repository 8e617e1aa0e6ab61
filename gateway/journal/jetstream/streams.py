"""One JetStream stream: its settings, its messages by sequence, and a publish that expects a sequence.

The journal, the lease's bucket and the snapshots' bucket are each one. No read needs a consumer, so a server keeps
nothing for a reader, and a reader loses nothing with its server. A method tries once; its caller persists.
"""

import asyncio
import json
import time
from base64 import b64decode
from collections.abc import AsyncIterator
from typing import NamedTuple

from nats.aio.msg import Msg

from gateway.journal.interface import JournalError
from gateway.journal.jetstream.connection import TIMEOUT_S, Connection, Document, UnavailableError, status_of

_NO_MESSAGE, _NAME_IN_USE, _NO_STREAM, _WRONG_LAST_SEQUENCE = 10037, 10058, 10059, 10071
_BATCH_MESSAGES = 500
_BATCH_BYTES = 2**20
_BATCH_S = 0.5
_DISTRUST_S = 3
_CREATE_S = 5
_OPINIONS, _OPINION_S = 4, 0.1


class Message(NamedTuple):
    sequence: int
    data: bytes


class Stream:
    def __init__(self, connection: Connection, name: str) -> None:
        self.connection = connection
        self.name = name
        self.has_more = False  # than the last read gave
        self._trusts_replicas_at = 0.0

    async def info(self) -> Document | None:
        return await self.connection.call(f"$JS.API.STREAM.INFO.{self.name}", allowed=(_NO_STREAM,))

    async def ensure(self, settings: Document) -> Document:
        """Create it, or check that the one which is there keeps what it is given. Returns its description."""
        replicas = self.connection.cluster.replicas
        wanted = {"storage": "file", "retention": "limits", "discard": "new", "max_age": 0, "allow_direct": True}
        wanted["num_replicas"] = replicas
        if (info := await self.info()) is None:
            body = json.dumps({"name": self.name} | wanted | settings).encode()
            subject = f"$JS.API.STREAM.CREATE.{self.name}"
            if (info := await self.connection.call(subject, body, None, _CREATE_S, (_NAME_IN_USE,))) is None:
                raise UnavailableError(f"another process is creating the stream {self.name}")
        wanted |= {"subjects": settings["subjects"], "persist_mode": "default"}
        found = {"persist_mode": "default"} | info["config"]
        for key, value in wanted.items():
            if found.get(key) != value:
                problem = f"has {key} = {json.dumps(found.get(key))}, and the journal needs {json.dumps(value)}"
                raise JournalError(f"the stream {self.name} {problem}")
        return info

    async def get(self, **query: int | str) -> Message | None:
        """From its leader, so the answer is current."""
        subject, body = f"$JS.API.STREAM.MSG.GET.{self.name}", json.dumps(query).encode()
        answer = await self.connection.call(subject, body, allowed=(_NO_MESSAGE,))
        if answer is None:
            return None
        return Message(answer["message"]["seq"], b64decode(answer["message"].get("data", "")))

    async def read(self, sequence: int, subject: str, most: int = _BATCH_MESSAGES) -> list[Message]:
        """Some messages from this one on. Any replica answers, so the latest may be lacking."""
        if time.monotonic() >= self._trusts_replicas_at:
            try:
                return await self._read_from_any(sequence, subject, most)
            except UnavailableError:  # NATS goes on choosing a server that hangs, until it drops its route
                self._trusts_replicas_at = time.monotonic() + _DISTRUST_S
        message = await self.get(seq=sequence, next_by_subj=subject)
        self.has_more = message is not None
        return [] if message is None else [message]

    async def read_current(self, sequence: int, subject: str, most: int = _BATCH_MESSAGES) -> list[Message]:
        """The same, where there should be some: nothing only if the leader has nothing either."""
        async for _ in second_opinions():
            if messages := await self.read(sequence, subject, most):
                return messages
            if message := await self.get(seq=sequence, next_by_subj=subject):
                return [message]
        return []

    async def publish(
        self, subject: str, data: bytes, headers: dict[str, str] | None = None, timeout_s: float = TIMEOUT_S
    ) -> int | None:
        """Its sequence, once a majority of the replicas have it; None if a header expects another."""
        answer = await self.connection.call(subject, data, headers, timeout_s, (_WRONG_LAST_SEQUENCE,))
        return None if answer is None else int(answer["seq"])

    async def purge(self, before: int) -> None:
        await self.connection.call(f"$JS.API.STREAM.PURGE.{self.name}", json.dumps({"seq": before}).encode())

    async def _read_from_any(self, sequence: int, subject: str, most: int) -> list[Message]:
        query = {"seq": sequence, "next_by_subj": subject, "batch": min(most, _BATCH_MESSAGES)}
        body = json.dumps(query | {"max_bytes": _BATCH_BYTES}).encode()
        replies = await self.connection.request(f"$JS.API.DIRECT.GET.{self.name}", body, None, _BATCH_S, _ends_batch)
        end = replies[-1]
        self.has_more = (end.headers or {}).get("Nats-Num-Pending", "0") != "0" or not status_of(end)
        found = [(each.headers, each.data) for each in replies if not status_of(each)]
        return [Message(int(headers["Nats-Sequence"]), data) for headers, data in found if headers]


async def second_opinions() -> AsyncIterator[None]:
    """Before something is called lost. A server that has been paused may briefly take itself for the leader."""
    yield
    for _ in range(_OPINIONS):
        await asyncio.sleep(_OPINION_S)
        yield


def _ends_batch(reply: Msg) -> bool:
    """A server from before 2.11 knows no batches, and sends one message that has no count of the rest."""
    return bool(status_of(reply)) or "Nats-Num-Pending" not in (reply.headers or {})
