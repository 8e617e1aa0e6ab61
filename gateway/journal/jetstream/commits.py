"""The stream of commits: appended to by whoever wrote its last message, and read in order or by number."""

import secrets
from bisect import bisect_left, insort
from collections.abc import AsyncGenerator
from functools import partial
from operator import itemgetter

from gateway.journal.interface import JournalError
from gateway.journal.jetstream.connection import Connection, Document, UnavailableError
from gateway.journal.jetstream.frames import HEADER_BYTES, Assembler, Frame, damaged, decode_frame, encode_group
from gateway.journal.jetstream.streams import Stream, second_opinions

_LANDMARKS = 4096
_LOOK_AHEAD = 4  # messages: a fence, or a torn group, may lie before the next record


class FencedError(JournalError):
    pass


class Commits:
    def __init__(self, connection: Connection) -> None:
        self.name = connection.cluster.stream
        self.sequence = self.reached = 0  # the stream's last message and last record, as far as is known
        self.is_moving = False
        self.is_behind = False  # the last read has left some for the next
        self._stream = Stream(connection, self.name)
        self._persist = connection.persist
        self._subject = f"parkett.{self.name}.commits"
        self._writer = secrets.token_bytes(8)
        self._is_writing = False
        self._room = 0  # for a part of a group
        self._landmarks = [(0, 0)]  # some messages' sequences, each with the record reached

    async def exists(self) -> bool:
        """If so, it is checked, and its end is found. Nothing is written."""
        info = await self._persist(self._stream.info)
        if info is not None:
            await self._inspect(info)
        return info is not None

    async def ensure(self) -> None:
        settings = {"subjects": [self._subject], "deny_delete": True, "deny_purge": True}
        info = await self._persist(partial(self._stream.ensure, settings))
        for key in ("max_msgs_per_subject", "max_msg_size"):
            if info["config"].get(key, 0) > 0:
                raise JournalError(f"the stream {self.name} has a {key}, and the journal needs none")
        await self._inspect(info)

    async def find_end(self) -> None:
        """Not for a primary, which must learn of another's writing by being fenced."""
        self._is_writing = False
        message = await self._persist(partial(self._stream.get, last_by_subj=self._subject))
        if message is not None:
            self._note(decode_frame(self.name, *message))

    async def check_end(self, witnessed: int, witness: str) -> None:
        """Find it, and hold it against a commit that is known to have been stored."""
        async for _ in second_opinions():
            await self.find_end()
            if self.reached >= witnessed:
                return
        raise damaged(self.name, f"it ends at commit {self.reached}, but {witness} had reached {witnessed}")

    async def append(self, first: int, records: list[bytes], is_moving: bool = False) -> None:
        """Raises FencedError if another process has written since the end was found."""
        if first != self.reached + 1:
            raise JournalError(f"cannot write commit {first} to the stream {self.name}, which ends at {self.reached}")
        self._is_writing = True
        room = self._room = self._room or await self._persist(self._stream.connection.largest_payload) - HEADER_BYTES
        body = memoryview(encode_group(records))
        parts = -(-len(body) // room)
        # One at a time: behind a part that met a fence, the next would find the very sequence that it expects.
        for index in range(parts):
            share = body[index * room : (index + 1) * room]
            frame = Frame(self.sequence + 1, self._writer, first, len(records), index + 1, parts, is_moving, share)
            await self._persist(partial(self._publish, frame.sequence, frame.encode()))
            self.sequence, self.reached, self.is_moving = frame.sequence, frame.reached, is_moving

    async def cursor_at(self, number: int) -> Assembler:
        """Before the group that has this record; for one beyond the end, before the last group."""
        if not self.reached or number <= 1:
            return Assembler(self.name, 0, 0)
        last = await self._locate(min(number, self.reached))
        return Assembler(self.name, last.sequence - last.parts, last.first - 1)

    async def advance(self, cursor: Assembler) -> list[bytes]:
        """Some more records. At the known end, it looks whether the stream has grown."""
        is_known = cursor.sequence < self.sequence
        read = self._stream.read_current if is_known else self._stream.read
        messages = await self._persist(partial(read, cursor.sequence + 1, self._subject))
        if is_known and not messages:
            raise damaged(self.name, f"message {cursor.sequence + 1} is missing")
        self.is_behind = self._stream.has_more
        records = []
        for message in messages:
            frame = decode_frame(self.name, *message)
            records += cursor.take(frame)
        if messages:
            self._note(frame)
        return records

    async def groups(self, after: int, last: int) -> AsyncGenerator[list[bytes], None]:
        """The records between, some at a time."""
        if after < last:
            cursor = await self.cursor_at(after + 1)
            while (before := cursor.reached) < last:
                if records := (await self.advance(cursor))[max(after - before, 0) : last - before]:
                    yield records

    async def _inspect(self, info: Document) -> None:
        state = info["state"]
        if missing := state["last_seq"] - state["messages"]:
            raise damaged(self.name, f"{missing} of its {state['last_seq']} messages have been purged, deleted or lost")
        if state["last_seq"]:
            self._note(await self._frame(state["last_seq"]))

    async def _publish(self, sequence: int, data: bytes) -> None:
        """An earlier try that timed out may have been stored. The sequence tells, however long ago that was."""
        headers = {"Nats-Expected-Last-Sequence": str(sequence - 1)}
        if await self._stream.publish(self._subject, data, headers) == sequence:
            return
        message = await self._stream.get(seq=sequence)
        if message is None:
            raise UnavailableError(f"the stream does not end at message {sequence - 1}, which it has acknowledged")
        if message.data != data:
            raise FencedError(f"another process has taken over the stream {self.name}, at message {sequence}")

    async def _locate(self, number: int) -> Frame:
        """The last part of its group: the first message that has reached it."""
        self._mark(self.sequence, self.reached)
        index = bisect_left(self._landmarks, number, key=itemgetter(1))
        (low, low_reached), (high, high_reached) = self._landmarks[index - 1 : index + 1]
        tries = 0
        while True:
            if number == low_reached + 1 and tries < _LOOK_AHEAD:
                guess = low + 1
            elif tries % 2:  # groups differ in size, so halving bounds what guessing may not
                guess = (low + high + 1) // 2
            else:
                guess = low - (low - high) * (number - low_reached) // (high_reached - low_reached)
            frame = await self._frame(max(guess, low + 1))
            self._mark(frame.sequence, frame.reached)
            if frame.first <= number <= frame.reached:
                return frame
            if high == low + 1:
                raise damaged(self.name, f"commit {number} is missing")
            if frame.reached < number:
                low, low_reached = frame.sequence, frame.reached
            else:  # the group has ended before this one began
                high, high_reached = frame.sequence - frame.part, frame.first - 1
            if low >= high or not low_reached < number <= high_reached:
                raise damaged(self.name, f"commit {number} is missing")
            tries += 1

    async def _frame(self, sequence: int) -> Frame:
        messages = await self._persist(partial(self._stream.read_current, sequence, self._subject, 1))
        if not messages or messages[0].sequence != sequence:
            raise damaged(self.name, f"message {sequence} is missing, or is not Parkett's")
        return decode_frame(self.name, *messages[0])

    def _note(self, frame: Frame) -> None:
        """Only `append` moves a writer's end. A read that moved it past another's fence would undo the fence."""
        self._mark(frame.sequence, frame.reached)
        if frame.sequence > self.sequence and not self._is_writing:
            self.sequence, self.reached, self.is_moving = frame.sequence, frame.reached, frame.is_moving

    def _mark(self, sequence: int, reached: int) -> None:
        index = bisect_left(self._landmarks, (sequence, reached))
        if self._landmarks[index : index + 1] != [(sequence, reached)]:
            if len(self._landmarks) >= _LANDMARKS:
                del self._landmarks[1:-1:2]
            insort(self._landmarks, (sequence, reached))
