"""What every part of one run shares: the seed's choices, the real clock, the trace and the verdict."""

import hashlib
from collections import Counter
from random import Random

from gateway.fix.session import Now
from tests.simulation.loop import VirtualLoop


class ViolationError(Exception):
    def __init__(self, check, detail):
        super().__init__(f"{check}: {detail}")
        self.check = check


class World:
    def __init__(self, seed, show=None):
        """`show` is given each line of the trace."""
        self.seed = seed
        self.show = show
        self.loop = VirtualLoop(self.random("loop").choice([0, 10, 150]))
        self.reached = Counter()
        self.violation = None
        self.utc_offset_us = 0
        self._digest = hashlib.sha256()

    def random(self, name):
        """Each part draws from its own stream, so that a change to one leaves the choices of the others alone."""
        return Random(f"{self.seed}/{name}")

    def real_time(self):
        return Now(self.utc_offset_us + self.loop.now_us, self.loop.now_us)

    def note(self, who, what, data=b""):
        line = f"{self.loop.now_us / 1e6:10.6f} {who:8} {what}"
        self._digest.update(line.encode() + data)
        if self.show is not None:
            self.show(f"{line} {data.decode('latin-1').replace(chr(1), '|') if data[:2] == b'8=' else ''}")

    def reach(self, who, what):
        self.reached[what] += 1
        self.note(who, what)

    def digest(self):
        return self._digest.hexdigest()

    def fail(self, check, detail):
        """The first violation ends the run, even if the venue's code is on the stack and catches it."""
        error = ViolationError(check, detail)
        self.violation = self.violation or error
        self.loop.stop()
        raise error

    def require_equal(self, check, what, found, expected):
        if found != expected:
            self.fail(check, f"{what}{_difference(found, expected)}")


def _difference(found, expected):
    """The path to the first place where two unequal values differ."""
    if hasattr(found, "__struct_fields__") and type(found) is type(expected):
        found, expected = ({name: getattr(each, name) for name in each.__struct_fields__} for each in (found, expected))
    elif isinstance(found, list | tuple) and isinstance(expected, list | tuple):
        found, expected = dict(enumerate(found)), dict(enumerate(expected))
    if isinstance(found, dict) and isinstance(expected, dict):
        for key in [*found, *expected]:
            if found.get(key) != expected.get(key):
                return f"[{key!r}]{_difference(found.get(key), expected.get(key))}"
    return f" is {found!r:.600}, and should be {expected!r:.600}"
