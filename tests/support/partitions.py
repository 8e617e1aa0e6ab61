"""The test venue in two partitions, each in a thread or a process of its own.

Partition 1 trades DUNA, TISZA and DRAVA. Partition 2 trades SAJO30 and RABA, so the market OPEN is on both.
"""

import socket
from datetime import UTC, datetime

from engine.timetable import to_us
from tests.support.venues import ProcessVenue, ThreadVenue, write_config

NOON = datetime(2026, 3, 4, 12, tzinfo=UTC)
SHARES = {1: 'markets = ["DAY", "OPEN", "CLASSIC"]', 2: 'markets = ["BONDS"]\ninstruments = ["RABA"]'}


class Partitions:
    """`with Partitions(tmp_path) as venue`, then `venue[1]` and `venue[2]`. `config` is the file that both share."""

    def __init__(self, folder, *changes, shares=SHARES, as_processes=False, real_time=NOON):
        self.folder = folder
        self.running = {}
        self._processes = set(shares if as_processes is True else as_processes or ())  # all, or those named
        self._reserved = {number: (_reserve_port(), _reserve_port()) for number in shares}
        self._real_time_us = to_us(real_time)  # of threads, for which it stands still
        self.configure(*changes, shares=shares)

    def __enter__(self):
        try:
            for number in self._reserved:
                self.start(number)
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_):
        self.close()

    def __getitem__(self, number):
        return self.running[number]

    def ports(self, number):
        """For FIX and for HTTP."""
        return tuple(each.getsockname()[1] for each in self._reserved[number])

    def configure(self, *changes, shares=SHARES):
        """For the next start. Each change is an `(old, new)`, as for `write_config`."""
        self.config = write_config(self.folder, *changes)
        with self.config.open("a") as file:
            for number, share in shares.items():
                fix_port, http_port = self.ports(number)
                file.write(
                    f"\n[[partitions]]\nid = {number}\nfix_port = {fix_port}\nhttp_port = {http_port}\n{share}\n"
                )

    def start(self, number):
        """Or restart, on the same journal."""
        self.stop(number)
        if number in self._processes:
            self.running[number] = ProcessVenue(self.folder, "--config", self.config, "--partition", number)
        else:
            own = self.folder / f"partition-{number}.toml"
            own.write_text(f"partition = {number}\n{self.config.read_text()}")
            self.running[number] = ThreadVenue(own, self._real_time_us)
        return self.running[number]

    def stop(self, number):
        """A thread stops cleanly, and a process by `kill -9`."""
        if (venue := self.running.pop(number, None)) is not None:
            venue.stop()
            self._real_time_us = max(self._real_time_us, getattr(venue, "real_time_us", 0))

    def close(self):
        for number in list(self.running):
            self.stop(number)
        for pair in self._reserved.values():
            for each in pair:
                each.close()


def _reserve_port():
    """Bound but not listening: the venue can take the port, and the system hands it to nobody else."""
    reserved = socket.socket()
    reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    reserved.bind(("127.0.0.1", 0))
    return reserved
