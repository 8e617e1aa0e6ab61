"""A TCP connection between a client and the venue's real Link. It delays, splits, joins, stalls and breaks."""

import asyncio


class _Pipe:
    """One direction. Bytes come out in order, in pieces that have nothing to do with how they went in."""

    def __init__(self, loop, random, on_data, on_end):
        self._loop = loop
        self._random = random
        self._on_data = on_data
        self._on_end = on_end
        self._delay_s = random.choice([0.0002, 0.002, 0.02])
        self._data = b""
        self._timer = None
        self._is_ending = self._is_over = self.is_paused = False

    def put(self, data):
        if not self._is_ending:
            self._data += data
            self.flow()

    def end(self):
        self._is_ending = True
        self.flow()

    def cut(self):
        self._is_over = True

    def flow(self):
        if self._timer is None and not self._is_over:
            self._timer = self._loop.call_later(self._random.uniform(0, self._delay_s), self._deliver)

    def _deliver(self):
        self._timer = None
        if self._is_over or self.is_paused:
            return
        if self._data:
            size = self._random.randint(1, len(self._data)) if self._random.random() < 0.25 else len(self._data)
            piece, self._data = self._data[:size], self._data[size:]
            self._on_data(piece)
            if self._data or self._is_ending:
                self.flow()
        elif self._is_ending:
            self._is_over = True
            self._on_end()


class Connection(asyncio.Transport):
    """The Link's transport, and in its last section the client's end. `witness` is shown whatever the venue writes."""

    def __init__(self, world, random, link, witness, on_data, on_end):
        super().__init__({"peername": ("192.0.2.1", 1)})
        self._world = world
        self._link = link
        self._witness = witness
        self._inward = _Pipe(world.loop, random, link.data_received, self._client_ended)
        self._outward = _Pipe(world.loop, random, on_data, on_end)
        self._high_water = random.choice([300, 65_536])
        self._unsent = b""
        self._is_stalled = self._has_paused = self._is_closing = self._has_ended = self._is_lost = False
        link.connection_made(self)

    def write(self, data):
        if self._is_lost:
            return
        if self._has_ended:
            raise RuntimeError("a write after the end of the stream")
        self._witness(bytes(data))
        if not self._is_stalled:
            self._outward.put(data)
            return
        self._unsent += data
        if len(self._unsent) > self._high_water and not self._has_paused:
            self._has_paused = True
            self._link.pause_writing()

    def get_write_buffer_size(self):
        return len(self._unsent)

    def can_write_eof(self):
        return True

    def write_eof(self):
        self._has_ended = True
        if not self._unsent:
            self._outward.end()

    def is_closing(self):
        return self._is_closing

    def close(self):
        self._is_closing = True
        self._inward.cut()
        if not self._unsent:
            self.abort()

    def abort(self):
        if self._is_lost:
            return
        self._is_closing = self._is_lost = True
        self._unsent = b""
        self._inward.cut()
        self._outward.end()
        self._world.loop.call_soon(self._link.connection_lost, None)

    def pause_reading(self):
        self._inward.is_paused = True

    def resume_reading(self):
        self._inward.is_paused = False
        self._inward.flow()

    def _client_ended(self):
        if not self._link.eof_received():
            self.close()

    # The client's end.

    def send(self, data):
        self._inward.put(data)

    def hang_up(self):
        """What it has sent still arrives."""
        self._outward.cut()
        self._inward.end()

    def drop(self, unnoticed_s):
        """Whatever is on its way is lost, and for a while the venue writes into the void."""
        self._inward.cut()
        self._outward.cut()
        self._world.loop.call_later(unnoticed_s, self.abort)

    def stall(self, seconds):
        self._is_stalled = True
        self._world.loop.call_later(seconds, self._read_again)

    def _read_again(self):
        self._is_stalled = False
        if self._is_lost:
            return
        self._outward.put(self._unsent)
        self._unsent = b""
        if self._has_paused:
            self._has_paused = False
            self._link.resume_writing()
        if self._is_closing:
            self.abort()
        elif self._has_ended:
            self._outward.end()
