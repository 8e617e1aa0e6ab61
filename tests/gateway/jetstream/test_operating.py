"""The operator's procedures in the manual, with real processes."""

import asyncio
import json
import select
import shutil
import socket
import time
from contextlib import closing
from itertools import islice

import pytest

from gateway import journals
from gateway.journal.jetstream import moving
from gateway.journal.reading import JournalReader
from gateway.settings.loader import load_settings
from tests.crashes.stream import NEVER_RESET
from tests.gateway.jetstream.helpers import cluster_of
from tests.support.nats import Cluster
from tests.support.venues import parkett, write_config
from tests.support.wire import BUY, SELL, table


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path, *NEVER_RESET, ("[fix]", "[journal]\nsnapshot_bytes = 1\n\n[fix]"))


@pytest.fixture
def traded(start, config):
    """A stopped venue on SQLite, with a trade on a day that is archived, and a bid of 7 at 100."""
    venue = start(*NEVER_RESET, ("[fix]", "[journal]\nsnapshot_bytes = 1\n\n[fix]"))
    red = venue.logon("RED1")
    red.order("bid", BUY, 10, 100, fields={59: 1})
    red.order("hit", SELL, 3, 100)
    red.replies()
    venue.advance(86_400)
    red.logout()
    venue.stop()
    return red


def run(*arguments, status=0, **variables):
    done = parkett(*arguments, **variables)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done.stderr if status else done.stdout


def test_a_standby_refuses_everything_and_then_goes_on_with_the_sessions(server, stream, config, spawn):
    first, second = (spawn("--config", config, **server.variables(stream)) for _ in range(2))
    assert [first.ready["event"], second.ready["event"]] == ["ready", "standby"]
    red = first.logon("RED1")
    red.order("stays", BUY, 10, 100)
    red.order("goes", BUY, 5, 101, fields={18: "Q"})
    last_seen = int(red.replies()[-1][34]) + 1  # the Heartbeat that ends them
    assert first.http("GET", "/readyz") == (200, {"status": "ready"})
    assert second.http("GET", "/healthz") == (200, {"status": "ok"})
    for method, path in (("GET", "/readyz"), ("GET", "/"), ("GET", "/metrics"), ("POST", "/api/members/RED/kill")):
        status, answer = second.http(method, path, {} if method == "POST" else None)
        assert (status, answer["code"]) == (503, "standby")
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", second.fix_port))

    first.stop()
    assert json.loads(second.process.stdout.readline()) == second.ready | {"event": "ready"}
    red = second.logon("RED1", red.seq)
    red.send("2", {7: last_seen + 1, 16: 0})
    assert table([each for each in red.replies() if each[35] == "8"], 11, 150) == [("goes", "4")]
    assert second.instrument()["bids"] == [["100", 10]]

    third = spawn("--config", config, **server.variables(stream))
    third.process.terminate()
    assert (third.ready["event"], third.process.wait(60)) == ("standby", 0)
    assert second.http("GET", "/readyz")[0] == 200


@pytest.mark.long
def test_move_report_back_up_and_restore(server, stream, config, traded, spawn, tmp_path):
    on_stream, options = server.variables(stream), ("--config", config)
    shown, trades = run("journal", "show", *options), run("report", "trades", "--day", "2026-03-04", *options)
    assert "TISZA" in trades
    assert "nowhere to move to" in run("journal", "move", *options, status=1)
    assert "parkett journal move" in run("serve", *options, status=1, **on_stream)
    for _ in range(2):
        assert f"to the stream {stream}" in run("journal", "move", *options, **on_stream)
    for command in (("serve",), ("report", "trades"), ("journal", "verify")):
        assert f"is on JetStream, in the stream {stream}" in run(*command, *options, status=1)
    assert run("journal", "show", *options, **on_stream) == shown
    assert run("report", "trades", "--day", "2026-03-04", *options, **on_stream) == trades

    venue = spawn(*options, **on_stream)
    red = venue.logon("RED1", traded.seq)
    red.order("more", SELL, 2, 100)
    red.send("2", {7: 1, 16: 3})
    assert ("bid", "0") in table([each for each in red.replies() if each[35] == "8"], 11, 150)
    assert "is not empty" in run("journal", "move", *options, status=1, **on_stream)
    assert f"the stream {stream} is sound" in run("journal", "verify", *options, **on_stream)
    assert "snapshots 1" in run("journal", "backup", tmp_path / "backup", *options, **on_stream)
    venue.stop()

    elsewhere = server.variables(f"{stream}-restored")
    assert "has already been moved" in run("journal", "move", *options, status=1, **elsewhere)
    assert "has belonged to a venue on the stream" in run("serve", *options, status=1, **elsewhere)
    (tmp_path / "data").rename(tmp_path / "data.old")
    shutil.copytree(tmp_path / "backup", tmp_path / "data")
    run("journal", "move", *options, **elsewhere)
    assert spawn(*options, **elsewhere).instrument()["bids"] == [["100", 5]]


def test_a_move_that_was_cut_short_serves_neither_side_and_goes_on(server, stream, config, traded, monkeypatch):
    def cut_short(records):
        yield list(islice(records, 2))
        raise OSError("the power has failed")

    data, on_stream, options = config.with_name("data"), server.variables(stream), ("--config", config)
    with JournalReader(data) as reader:
        commits = reader.last_number
    monkeypatch.setattr(moving, "_grouped", cut_short)
    with pytest.raises(OSError, match="the power"):
        asyncio.run(moving.move(data, cluster_of(server, stream)))
    assert "is on JetStream" in run("serve", *options, status=1)
    assert "is unfinished" in run("serve", *options, "--data-dir", data.with_name("other"), status=1, **on_stream)
    run("journal", "move", *options, **on_stream)
    assert f"commits {commits}," in run("journal", "verify", *options, **on_stream)


def test_a_running_venue_is_not_moved(server, stream, venue, tmp_path):
    moved = run("journal", "move", "--config", tmp_path / "venue.toml", status=1, **server.variables(stream))
    assert "another venue is running" in moved


@pytest.mark.long
def test_a_clean_stop_hands_over_and_without_jetstream_a_primary_is_silent_but_stops(config, spawn, tmp_path):
    with closing(Cluster(tmp_path / "nats", 1)) as own:
        variables = own.variables() | {"PARKETT_AFTER_CRASH": "halt"}
        first, second = (spawn("--config", config, **variables) for _ in range(2))
        red = first.logon("RED1")
        first.process.terminate()
        assert red.read()[58].startswith("shutdown")
        assert json.loads(second.process.stdout.readline())["event"] == "ready"
        red.socket.close()
        assert first.process.wait(60) == 0
        assert "it has given up its lease" in second.log_path.read_text()
        assert second.instrument()["phase"] == "continuous"
        own.freeze(0)
        time.sleep(0.5)  # for the last renewal to grow old
        stranger = second.connect("BLUE1")
        stranger.send_logon({554: "wrong"})  # its refusal needs no commit
        assert second.http("GET", "/api/instruments/TISZA")[1]["code"] == "journal_unavailable"
        assert select.select([stranger.socket], [], [], 0)[0] == []
        own.kill(0)
        second.process.terminate()
        assert second.process.wait(60) == 1
        assert "stopped without JetStream" in second.log_path.read_text().splitlines()[-1]


def test_each_partition_has_its_own_stream(tmp_path, server, stream):
    edit = {"journal": {"kind": "jetstream", "servers": server.servers, "stream": stream}}
    settings = load_settings(write_config(tmp_path), edit=lambda document: document.update(edit))
    names = [journals.cluster_of(settings.model_copy(update={"partition": each})).stream for each in (None, 1, 2)]
    assert names == [stream, f"{stream}-partition-1", f"{stream}-partition-2"]
