"""Stands between the client and the venue. It records what really crosses the wire, and can lose a message."""

import asyncio
import contextlib

from gateway.certify.tape import Connection, Line, Match, Source, Tape
from gateway.fix.codec import Decoder, Garbled

_READ_BYTES = 65_536
_GOODBYE_S = 2


class Tap:
    def __init__(self, tape: Tape, venue_port: int) -> None:
        self.to_lose: Match | None = None  # the next such message is recorded, and not passed on
        self.is_open = asyncio.Event()  # if not, a new connection waits
        self.is_open.set()
        self._tape = tape
        self._venue_port = venue_port
        self._tasks: set[asyncio.Task[None]] = set()

    def accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(self._join(reader, writer))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def close(self) -> None:
        """Once what is on its way has been recorded."""
        if self._tasks:
            for task in (await asyncio.wait(self._tasks, timeout=_GOODBYE_S))[1]:
                task.cancel()

    async def _join(self, from_client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        connection = Connection()
        with contextlib.closing(to_client), contextlib.suppress(OSError):
            await self.is_open.wait()
            from_venue, to_venue = await asyncio.open_connection("127.0.0.1", self._venue_port)
            self._tape.note("The client has connected.")
            with contextlib.closing(to_venue):
                inbound = asyncio.create_task(self._relay(Source.CLIENT, connection, from_client, to_venue))
                try:
                    await self._relay(Source.VENUE, connection, from_venue, to_client)
                    self._tape.note("The connection has ended.")
                    self._tape.close(connection)
                    await asyncio.wait([inbound], timeout=_GOODBYE_S)  # closing with input unread would reset it
                finally:
                    inbound.cancel()

    async def _relay(
        self, source: Source, connection: Connection, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        decoder, unsent = Decoder(), b""
        with contextlib.suppress(OSError):
            while data := await reader.read(_READ_BYTES):
                decoder.feed(data)
                unsent += data
                passed = b""
                while (message := decoder.next()) is not None:
                    if isinstance(message, Garbled):
                        self._tape.note(message.reason, Source.GARBLED, connection)
                        continue
                    before, found, after = unsent.partition(message.raw)
                    is_lost = bool(found and self.to_lose and self.to_lose(Line(0, source, "", message)))
                    if is_lost:
                        self.to_lose = None
                    if found:
                        passed, unsent = passed + before + (b"" if is_lost else found), after
                    self._tape.record(source, message, connection, is_lost)
                # Part of a message waits only while it may be the one to lose: the venue is to see bad bytes too.
                if self.to_lose is None or len(unsent) > _READ_BYTES:
                    passed, unsent = passed + unsent, b""
                if writer.is_closing():
                    return
                writer.write(passed)
                await writer.drain()
        if not writer.is_closing():
            with contextlib.suppress(OSError):
                writer.write_eof()
