"""`parkett demo` and `parkett traders`, as processes."""

import json
import re
import signal
import subprocess
from datetime import datetime
from decimal import Decimal

import pytest

from gateway.cli.demo_settings import demo_settings, with_scaled_day
from gateway.client import Client
from tests.deploy.stack import wait_for
from tests.support.partitions import Partitions
from tests.support.venues import PARKETT, environment, parkett, write_config

PORTS = ("--fix-port", "0", "--http-port", "0")


@pytest.fixture
def launch(tmp_path):
    started = []

    def launch(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([PARKETT, *map(str, arguments)], cwd=tmp_path, env=environment(), **pipes))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()


def wait_for_a_fill(port):
    with Client("ALPHA1", "demo-alpha", port=port) as client:
        client.order("buy", "ACME", 1)
        fill = next(each for each in client.watch(30) if each.get(150) == "F")
    assert abs(Decimal(fill[31]) - 1000) < 20


def test_the_demo_fills_an_order_and_stops_at_ctrl_c(launch):
    demo = launch("demo", *PORTS)
    ready = json.loads(demo.stdout.readline())
    assert list(ready) == ["event", "fix_port", "http_port", "compiled"]
    wait_for_a_fill(ready["fix_port"])
    demo.send_signal(signal.SIGINT)
    more, log = demo.communicate()
    assert (demo.returncode, more) == (0, "")
    assert f"http://127.0.0.1:{ready['http_port']}/#token=demo-operator-token" in log
    assert not re.search("warning|error|Traceback", log)


def test_the_traders_run_alone(launch, spawn):
    venue = spawn("--config", "market-demo", *PORTS)
    traders = launch("traders", "--host", "127.0.0.1", "--port", venue.fix_port)
    wait_for_a_fill(venue.fix_port)
    traders.terminate()
    assert traders.wait() == 0


def test_the_traders_name_the_sessions_that_they_lack(tmp_path):
    assert "need a session SIM-DATA" in parkett("traders", "--config", write_config(tmp_path)).stderr


def test_a_scaled_day_ends_by_itself_and_the_next_run_takes_the_next_trading_day(tmp_path, monkeypatch):
    friday = "2026-03-06T12:00:00+01:00"
    result = parkett("demo", "--day", *PORTS, cwd=tmp_path, PARKETT_CLOCK_START=friday, PARKETT_CLOCK_SPEED="40000")
    assert result.returncode == 0, result.stderr
    assert result.stderr.count('"phase": "closed"') == 11 and '"phase": "opening_auction"' in result.stderr
    assert parkett("journal", "verify", "--data-dir", tmp_path / "parkett-day-data").returncode == 0

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PARKETT_CLOCK_START", friday)
    settings, _ = with_scaled_day(demo_settings(None, None, None, None, True))
    # HUDEX's ten hours are the longest day.
    assert (settings.clock.start, settings.clock.speed) == (datetime.fromisoformat("2026-03-09T08:00+01:00"), 60)
    assert settings.markets["DEMO"].volatility_call_s == 180


def test_a_scaled_day_is_refused_on_jetstream():
    variables = {"PARKETT_JOURNAL_KIND": "jetstream", "PARKETT_JOURNAL_SERVERS": "nats://127.0.0.1:1"}
    assert "--day needs a journal of its own" in parkett("demo", "--day", *PORTS, **variables).stderr


def test_any_venue_gets_traders_and_faults(tmp_path):
    settings = demo_settings(write_config(tmp_path), None, None, None, False)
    assert settings.faults
    assert {"RED1", "SIM-DATA", "SIM-MAKER"} <= {each.comp_id for each in settings.sessions}


def test_the_traders_trade_on_each_partition_what_it_lists_and_the_demo_refuses_partitions(launch, tmp_path):
    sessions = '[[sessions]]\ncomp_id = "SIM-DATA"\nrole = "market_data"\n\n'
    sessions += '[[sessions]]\ncomp_id = "SIM-MAKER"\nmember = "BLUE"\n\n[[sessions]]'
    with Partitions(tmp_path, ("[[sessions]]", sessions), as_processes=True) as venue:
        traders = launch("traders", "--config", venue.config)
        wait_for(lambda: venue[1].instrument("TISZA")["bids"] and venue[2].instrument("RABA")["bids"], "both books")
        traders.terminate()
        log = [json.loads(each) for each in traders.communicate()[1].splitlines()]
        assert traders.returncode == 0
        assert sorted((each["event"], each["partition"], each["refused"]) for each in log) == [
            ("traders_stopped", number, {}) for number in (1, 2)
        ]
        (tmp_path / "plain").mkdir()
        plain = write_config(tmp_path / "plain", ("[[sessions]]", sessions))
        refusal = parkett("traders", "--config", plain, "--port", venue[1].fix_port).stderr
        assert "the venue has partitions, but the configuration has not" in refusal
    assert "say with --partition" in parkett("traders", "--config", venue.config, "--port", 1).stderr
    assert "the demo is one process" in parkett("demo", "--config", venue.config).stderr
