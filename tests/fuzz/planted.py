"""The codec's target with a fault that no seed shows, for the test that the fuzzer finds it."""

from gateway.fix.codec import Decoder
from tests.fuzz import codec

seeds, mutate = codec.seeds, codec.mutate


class TrimmingDecoder:
    """Takes a NUL at the end of a read for padding."""

    def __init__(self):
        self._decoder = Decoder()
        self.next = self._decoder.next

    def feed(self, data):
        self._decoder.feed(data.rstrip(b"\0"))


def run(data):
    codec.run(data, TrimmingDecoder)
