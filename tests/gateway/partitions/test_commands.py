import json
import shlex
from datetime import UTC, datetime

import pytest

from tests.support.partitions import Partitions
from tests.support.venues import parkett, write_config


@pytest.fixture
def run(venue):
    def run(line, status=0):
        done = parkett(*shlex.split(line), PARKETT_CONFIG=str(venue.config))
        assert done.returncode == status, done.stderr
        return done

    return run


def test_the_operators_commands_find_their_partitions(venue, run):
    def admin(line, status=0):
        return json.loads(run(f"admin {line}", status).stdout)

    halted = admin("halt OPEN --market")
    assert {key: (each["phases"], each["other_partitions"]) for key, each in halted.items()} == {
        "1": ({"TISZA": "halted"}, [2]),
        "2": ({"RABA": "halted"}, [1]),
    }
    assert admin("list NAP market=BONDS reference_price=99")["symbol"] == "NAP"
    assert admin("halt NAP")["phase"] == venue[2].instrument("NAP")["phase"] == "halted"
    assert [each["symbol"] for each in admin("instruments --partition 1")] == ["DUNA", "TISZA", "DRAVA"]
    assert run("admin busts --partition 2").stdout == "[]\n"
    assert run("admin sequence RED1 --reset", 1).stderr.endswith("partitions 1 and 2; name one with --partition\n")

    venue.stop(1)
    killed = run("admin kill RED", 1)
    assert (json.loads(killed.stdout)["pending"], killed.stderr) == (
        [1],
        "parkett: not yet confirmed by partition 1; the venue keeps trying\n",
    )
    added = run("admin add-member GREEN", 1)
    assert list(json.loads(added.stdout)) == ["2"] and "partition 1: cannot reach the venue" in added.stderr


def test_the_client_goes_to_the_instruments_partition(tmp_path):
    with Partitions(tmp_path, real_time=datetime.now(UTC)) as venue:

        def client(line):
            return parkett("client", *shlex.split(line), PARKETT_CONFIG=str(venue.config))

        assert client("buy RABA 10 1000").returncode == 0
        assert "wrong_partition: RABA trades on partition 2" in client("buy RABA 10 1000 --partition 1").stdout
        assert "name one with --partition" in client("orders").stderr
        assert "cancelled" in client("cancel 2000000000001").stdout


def test_serve_needs_a_partition_and_its_journal_in_the_right_place(venue, run, tmp_path):
    assert "partitions 1 and 2; name one with --partition" in run("serve", 1).stderr
    assert "has no partition 7; it has partitions 1 and 2" in run("serve --partition 7", 1).stderr
    (tmp_path / "data/journal.sqlite").touch()
    assert "holds the journal of a venue with no partitions; move" in run("serve --partition 1", 1).stderr
    (tmp_path / "data/journal.sqlite").unlink()

    venue.configure(('id = "RED"', 'id = "RED"\norders_per_second = 101'))
    fix_port, http_port = venue.ports(2)
    assert run(f"check {venue.config}").stdout.splitlines()[2:] == [
        f"partition 2: 127.0.0.1, FIX port {fix_port}, HTTP port {http_port}, instruments 2, markets OPEN BONDS",
        "member RED: orders_per_second 101 is divided into 50 or 51 on each of 2 partitions",
        "a session's orders_per_second holds on each of partitions 1 and 2; a member's holds for all together",
    ]
    write_config(tmp_path)
    assert "holds a partition's journal, but the configuration has no partitions" in run("serve", 1).stderr


def test_check_reads_the_journals_secrets(tmp_path):
    journal = '[journal]\nkind = "jetstream"\nservers = ["nats://127.0.0.1:1"]\ntoken = { file = "absent" }\n[fix]'
    done = parkett("check", write_config(tmp_path, ("[fix]", journal)))
    assert done.returncode == 1 and "absent" in done.stderr
