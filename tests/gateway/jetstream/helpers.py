import asyncio
import functools
from contextlib import asynccontextmanager

import nats

from gateway.journal.jetstream.connection import Cluster
from gateway.journal.jetstream.journal import JetStreamJournal


def in_a_loop(test):
    @functools.wraps(test)
    def run(**fixtures):
        asyncio.run(test(**fixtures))

    return run


def cluster_of(server, stream):
    return Cluster(server.servers, stream, 1)


@asynccontextmanager
async def opened(server, stream, directory, lease_s=3):
    journal = JetStreamJournal(cluster_of(server, stream), directory, lease_s)
    try:
        await journal.open()
        yield journal
    finally:
        await journal.connection.close()


@asynccontextmanager
async def primary(server, stream, directory):
    async with opened(server, stream, directory) as journal:
        await journal.lease.acquire(lambda: None)
        keeping = asyncio.create_task(journal.lease.keep())
        try:
            await journal.fence()
            yield journal
        finally:
            keeping.cancel()
            await journal.lease.release()


@asynccontextmanager
async def operator(server):
    """nats-py's own view of JetStream."""
    async with await nats.connect(server.servers) as client:
        yield client.jetstream()


async def everything(journal, after=0):
    return [record async for record in journal.scan(after)]


class Relay:
    """Stands between a client and the server, and can lose what the server says."""

    def __init__(self, server):
        self.loses_next_ack = ""  # of the stream whose name begins so
        self.has_no_replicas = False
        self.lost = asyncio.Event()
        self._port = server.ports[0]
        self._writers = []

    async def __aenter__(self):
        self._listener = await asyncio.start_server(self._join, "127.0.0.1", 0)
        self.servers = [f"nats://127.0.0.1:{self._listener.sockets[0].getsockname()[1]}"]
        return self

    async def __aexit__(self, *_):
        self._listener.close()
        self.hang_up()

    def hang_up(self):
        for writer in self._writers:
            writer.close()

    async def _join(self, from_client, to_client):
        from_server, to_server = await asyncio.open_connection("127.0.0.1", self._port)
        self._writers += [to_client, to_server]
        await asyncio.gather(
            self._up(from_client, to_server), self._down(from_server, to_client), return_exceptions=True
        )

    async def _up(self, reader, writer):
        while data := await reader.read(2**16):
            writer.write(data.replace(b".DIRECT.GET.", b".NOBODY.GET.") if self.has_no_replicas else data)
        writer.close()

    async def _down(self, reader, writer):
        while line := await reader.readline():
            is_message = line.startswith((b"MSG ", b"HMSG "))
            body = await reader.readexactly(int(line.split()[-1]) + 2) if is_message else b""
            if self.loses_next_ack and body.startswith(b'{"stream":"%s' % self.loses_next_ack.encode()):
                self.loses_next_ack = ""
                self.lost.set()
            else:
                writer.write(line + body)
