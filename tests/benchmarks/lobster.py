"""The venue's own rate on a LOBSTER file, and its restart time. The requests are encoded beforehand, so that
simplefix is not what is measured.

    python -m tests.benchmarks.lobster FILE
"""

import sys
import tempfile
import threading
import time
from pathlib import Path

from gateway.client.lobster import read_lobster
from tests.support.venues import ProcessVenue


def encode_flow(wire, instructions):
    ids, messages = {}, []
    for number, (action, key, side, quantity, price, validity) in enumerate(instructions):
        fields = wire.order_fields(number, 1 if side == "buy" else 2, quantity, price, "AAPL")
        if action == "order":
            messages.append(wire.build("D", fields | {59: 3 if validity == "ioc" else 0}))
        elif action == "amend":
            messages.append(wire.build("G", fields | {41: ids[key]}))
        else:
            messages.append(wire.build("F", fields | {41: ids[key], 40: None, 44: None}))
        ids[key] = number
    return b"".join(messages) + wire.build("1", {112: "end"})


def timed_start(folder):
    started = time.perf_counter()
    return ProcessVenue(folder, "--fix-port", 0, "--http-port", 0), time.perf_counter() - started


def main(path):
    instructions = read_lobster(path)
    with tempfile.TemporaryDirectory(dir=".") as name:  # /tmp may be in memory, where a sync is free
        venue, start_s = timed_start(Path(name))
        try:
            wire = venue.logon("BETA1", fields={554: "demo-beta"})
            sender = threading.Thread(target=wire.socket.sendall, args=(encode_flow(wire, instructions),))
            replies = bytearray()
            started = time.perf_counter()
            sender.start()
            while b"\x01112=end\x01" not in replies[-100:]:
                replies += wire.socket.recv(1 << 20) or sys.exit("the venue hung up")
            flow_s = time.perf_counter() - started
        finally:
            venue.stop()
        venue, restart_s = timed_start(Path(name))
        venue.stop()
    trades, refused = replies.count(b"\x01150=F\x01") // 2, replies.count(b"\x0158=")
    print(f"compiled {venue.ready['compiled']}: {len(instructions)} requests, {trades} trades, {refused} refused")
    print(
        f"{len(instructions) / flow_s:,.0f} requests/s; start {start_s:.2f} s; restart after kill -9 {restart_s:.2f} s"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
