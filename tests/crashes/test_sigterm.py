from concurrent.futures import ThreadPoolExecutor

from tests.crashes.stream import NEVER_RESET, Stream
from tests.support.venues import write_config
from tests.support.wire import table

_ORDERS = 600


def test_sigterm_under_load_answers_what_it_took_and_then_logs_everyone_out(spawn, disk, restart, tmp_path):
    venue = spawn("--config", write_config(tmp_path, *NEVER_RESET), **disk.variables)
    streams = [Stream(venue.logon("RED1")), Stream(venue.logon("BLUE1"), "RABA", 1000, 10)]
    copy = venue.logon("BANK44")
    halves = [[stream.build(_ORDERS // 2) for stream in streams] for _ in range(2)]

    # With the disk held, the signal is sure to find requests that are taken and not yet answered.
    disk.begin("hold")
    for stream, data in zip(streams, halves[0], strict=True):
        stream.send(data)
    disk.wait_for_a_sync()
    assert venue.http("GET", "/healthz")[0] == 200
    venue.process.terminate()
    with ThreadPoolExecutor(5) as pool:
        sending = pool.map(Stream.send, streams, halves[1])
        disk.release_all()
        *heard, copies = pool.map(lambda wire: wire.until_closed(), [*(each.wire for each in streams), copy])
        list(sending)
    assert venue.process.wait(20) == 0

    for messages in (*heard, copies):
        assert table(messages, 35) == [("8",)] * (len(messages) - 1) + [("5",)]
        assert messages[-1][58].startswith("shutdown: ")
    assert sorted(each[17] for each in copies[:-1]) == sorted(each[17] for some in heard for each in some[:-1])
    venue = restart()
    for stream, messages in zip(streams, heard, strict=True):
        stream.seen = messages
        assert stream.recover_on(venue) == len(stream.acknowledged()) > 0
