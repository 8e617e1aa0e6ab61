import json
import os
import signal
import socket
import subprocess

import pytest

from tests.support.venues import executable, parkett, write_config
from tests.support.wire import BUY, SELL, table


def one_line(result):
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1), result.stderr
    return result.stderr


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_one_ready_line_and_an_orderly_stop(spawn, tmp_path, stop):
    venue = spawn("--config", write_config(tmp_path, ('password = "pw-BLUE1"', "")))
    compiled = os.environ.get("EXPECT_COMPILED") == "1"
    assert venue.ready == {
        "event": "ready",
        "fix_port": venue.fix_port,
        "http_port": venue.http_port,
        "compiled": compiled,
    }
    wire = venue.logon("BLUE1", fields={554: None})
    venue.process.send_signal(stop)
    assert table(wire.until_closed(), 35, 58) == [("5", "shutdown: the venue is stopping")]
    assert (venue.process.wait(20), venue.process.stdout.read()) == (0, "")
    logs = [json.loads(line) for line in venue.log_path.read_text().splitlines()]
    assert [entry["session"] for entry in logs if entry["event"] == "no_password"] == ["BLUE1"]


def test_a_bad_or_missing_configuration(tmp_path):
    config = write_config(tmp_path, ("[clock]", "[clok]"))
    assert "unknown key 'clok'; the nearest is 'clock'" in one_line(parkett("serve", "--config", config))
    assert "No such file" in one_line(executable("serve", "--config", tmp_path / "none.toml"))


@pytest.mark.parametrize("name", ["FIX", "HTTP"])
def test_a_port_in_use(tmp_path, name):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = parkett("serve", "--config", write_config(tmp_path), f"--{name.lower()}-port", port)
    assert f"cannot listen for {name} on 127.0.0.1 port {port}: Address already in use" in one_line(result)


def test_a_data_directory_that_is_locked_or_cannot_be_made(spawn, tmp_path):
    config = write_config(tmp_path)
    spawn("--config", config)
    assert "is locked: another venue is running on it" in one_line(parkett("serve", "--config", config))
    assert "cannot open the journal" in one_line(parkett("serve", "--config", config, "--data-dir", config / "data"))


def test_the_demo_refuses_to_leave_loopback(tmp_path):
    assert "published secrets" in one_line(parkett("serve", cwd=tmp_path, PARKETT_FIX_HOST="0.0.0.0"))


@pytest.mark.parametrize("durability", ["fsync", "os"])
@pytest.mark.long
def test_kill_9_under_load_loses_and_repeats_nothing(spawn, tmp_path, durability):
    config = write_config(
        tmp_path,
        ("[fix]", f'durability = "{durability}"\n[fix]'),
        ("orders_per_second = 0", 'orders_per_second = 0\nreset_sequence = "never"'),
    )
    venue = spawn("--config", config)
    red, leaving = venue.logon("RED1"), venue.logon("RED2")
    leaving.order("fleeting", BUY, 7, 50), leaving.replies()
    # Each third order sells 1 into the bids, so 3,000 orders leave 1,000 bids.
    orders = {2 + n: red.order_fields(f"o{n}", SELL if n % 3 == 2 else BUY, 1, 100) for n in range(3000)}
    red.socket.sendall(b"".join(red.build("D", orders[seq]) for seq in range(2, 2502)))
    seen = [red.read() for _ in range(300)]
    venue.stop()

    venue = spawn("--config", config)
    red = venue.logon("RED1", 3002)
    request = red.read()
    assert request[35] == "2"
    for seq in range(int(request[7]), 3002):
        red.send("D", orders[seq], {34: seq, 43: "Y", 122: red.timestamp()})
    red.replies()
    red.send("2", {7: 2, 16: 0})
    everything = [each for each in red.replies() if each[35] == "8"]
    assert [(each[34], each["pairs"][9:-1]) for each in everything[:300]] == [
        (each[34], each["pairs"][7:-1]) for each in seen
    ]
    assert [each[11] for each in everything if each[150] != "F"] == [f"o{n}" for n in range(3000)]
    assert len({each[17] for each in everything}) == len(everything) == 5000
    assert venue.instrument()["bids"] == [["100", 1000]]
    assert venue.logon("RED2", fields={141: "Y"}).replies()[0][58].startswith("restarted: ")


@pytest.mark.parametrize("reader", ["stalls", "dies"])
def test_trouble_with_the_log_does_not_stop_trading(spawn, tmp_path, reader):
    venue = spawn("--config", write_config(tmp_path), stderr=subprocess.PIPE)
    with venue.process.stderr as log:
        if reader == "dies":
            log.close()
        for _ in range(100):  # more than a pipe holds
            venue.post("members/RED/release", {"reason": "x" * 1000})
        red = venue.logon("RED1")
        red.order("a", BUY, 1, 99)
        assert table(red.logout(), 150) == [("0",), (None,)]
        venue.process.terminate()
        assert venue.process.wait(20) == 0
