"""QuickFIX's acceptance scripts, over a socket, against the venue's own acceptor with an echo application.

The scripts of each version that the venue speaks are run, if their folder is there.
"""

import asyncio
import contextlib
import os
import re
from collections import Counter
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import pytest
import uvloop

from engine.timetable import from_us, to_us
from gateway.controls.access import Access
from gateway.fix.session import Now
from gateway.fix.validation import Validator
from gateway.journal.records import Commit
from gateway.journal.sqlite import SqliteJournal
from gateway.orders.versions import dialect
from gateway.venue.channel import Channel
from gateway.venue.logon import Doorkeeper
from gateway.venue.pipeline import Pipeline
from gateway.venue.switchboard import Switchboard
from tests.support.outside import outside, stock_dictionary

FOLDERS = {"fix42": "FIX.4.2", "fix44": "FIX.4.4", "fix50sp2": "FIXT.1.1"}
HOME = Path(os.environ.get("PARKETT_EXTERNAL", "/"), "quickfix")
SCRIPTS = sorted(f"{folder}/{path.name}" for folder in FOLDERS for path in (HOME / folder).glob("*.def"))
FREE_TAGS = {"9", "10", "58"}  # Text is ours, and so are the length and checksum that follow from it
TIME_TAGS = {"52", "60", "122"}


class Echo:
    """The application that the scripts expect, and the least that the pipeline needs around it."""

    def __init__(self, header):
        self._header = header
        self._seen = set()

    def on_message(self, batch, channel, message):
        if message.type not in ("D", "d"):
            batch.later(partial(channel.send, batch, "j", f"45={message.get(34)}\x01372={message.type}\x01380=3\x01"))
        elif message.get(97) != "Y" or message.get(11) not in self._seen:
            self._seen.add(message.get(11))
            pairs = zip(message.tags, message.values, strict=True)
            kept = [(tag, value) for tag, value in pairs if tag == 97 or (tag not in self._header.tags and tag != 10)]
            batch.later(partial(channel.send, batch, message.type, "".join(f"{t}={v}\x01" for t, v in kept)))

    def on_disconnect(self, batch, channel):
        self._seen.clear()

    def catch_up(self, batch):
        pass

    def begin_quietly(self, batch):
        return False

    async def begin_turn(self, batch):
        pass

    def settle_at_once(self, batch, must):
        batch.publish()
        return True

    async def settle(self, batch):
        batch.publish()

    def commit_of(self, batch):
        return Commit(batch.now.utc_us, 0, 0, batch.entries)

    def end_turn(self, batch, stored_bytes):
        pass

    def seconds_to_timer(self, now):
        return 1.0


class Runner:
    def __init__(self, journal, begin_string, comp_id):
        self.now_us = to_us(datetime(2026, 3, 4, 12, tzinfo=UTC))
        stock = stock_dictionary(begin_string)
        self.echo = Echo(stock.header)
        self.pipeline = Pipeline(journal, lambda: Now(self.now_us, self.now_us), 1_000_000)
        rest = (dialect(begin_string), Validator(stock, True), Access(), "logon", self.pipeline.defer)
        self.switchboard = Switchboard(Doorkeeper("ISLD", {comp_id: Channel(comp_id, "ISLD", *rest)}, 0), self.echo)
        self.connections = {}

    async def play(self, script):
        async with await asyncio.get_running_loop().create_server(self.pipeline.new_link, "127.0.0.1", 0) as acceptor:
            venue = asyncio.create_task(self.pipeline.run(self.echo, self.switchboard))
            try:
                for line in script.splitlines():
                    if step := re.fullmatch(r"([iIeE])(?:(\d),)?(.*)", line):
                        async with asyncio.timeout(10):
                            await self.step(*step.groups(), acceptor.sockets[0].getsockname())
            finally:
                for _, writer in self.connections.values():
                    writer.close()
                self.pipeline.stop()
                await venue

    async def step(self, verb, name, text, address):
        if verb + text == "iCONNECT":
            self.connections[name] = await asyncio.open_connection(*address)
            return
        reader, writer = self.connections[name]
        if verb == "i":
            writer.close()
        elif verb == "I":
            with contextlib.suppress(ConnectionError):
                writer.write(self.complete(text))
                await writer.drain()
        elif verb == "e":
            assert await self.patiently(reader.read()) == b""
            writer.close()
        else:
            received = await self.patiently(reader.readuntil(b"\x0110=")) + await reader.readexactly(4)
            assert comparable(received.decode()) == comparable(text)

    async def patiently(self, reading):
        """Let real time pass, a second at a time, only while the venue has nothing to say."""
        task = asyncio.ensure_future(reading)
        while True:
            for _ in range(5):  # what was written is read, committed, perhaps streamed, and read by the task
                await self.pipeline.perform(self.echo.settle)
            if task.done():
                return task.result()
            self.now_us += 1_000_000

    def complete(self, text):
        def timestamp(match):
            return from_us(self.now_us + int(match[1] or 0) * 1_000_000).strftime("%Y%m%d-%H:%M:%S")

        text = re.sub(r"<TIME([+-]\d+)?>", timestamp, text)
        if "\x019=" not in text:
            head, rest = re.fullmatch(r"(.*?8=FIX[^\x01]*\x01)(.*)", text).groups()
            text = f"{head}9={len(re.sub(r'(?<=.)10=[0-9]+.$', '', rest))}\x01{rest}"
        if "\x0110=" not in text:
            text += f"10={sum(text.encode()) % 256:03d}\x01"
        return text.encode()


def comparable(text):
    pairs = [field.partition("=")[::2] for field in text.rstrip("\x01").split("\x01")]
    ours = TIME_TAGS | ({"112"} if ("35", "1") in pairs else set())
    return sorted((tag, "*" if tag in ours else value) for tag, value in pairs if tag not in FREE_TAGS)


def client_of(folder):
    """The CompID that the folder's scripts log on with; a few use a wrong one on purpose."""
    text = "".join(path.read_text() for path in folder.glob("1*.def"))
    return Counter(re.findall(r"^I.*?\x0149=(\w+)", text, re.MULTILINE)).most_common(1)[0][0]


@pytest.mark.parametrize("name", SCRIPTS or ["fix44/any"])
def test_script(name, tmp_path):
    path = outside("PARKETT_EXTERNAL", "quickfix", name)
    with contextlib.closing(SqliteJournal(tmp_path, sync=False)) as journal:
        uvloop.run(Runner(journal, FOLDERS[path.parent.name], client_of(path.parent)).play(path.read_text()))
