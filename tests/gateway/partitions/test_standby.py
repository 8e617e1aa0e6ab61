"""Two partitions on JetStream, the second with a standby."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.gateway.partitions.helpers import AFRESH, enter
from tests.support.nats import Cluster, hold_port
from tests.support.partitions import SHARES, Partitions
from tests.support.venues import parkett


@pytest.mark.long
def test_a_kill_reaches_whichever_process_is_the_primary(spawn, tmp_path):
    (fix_holder, fix_port), (http_holder, http_port) = hold_port(), hold_port()
    shares = SHARES | {2: f"{SHARES[2]}\nstandby = {{ fix_port = {fix_port}, http_port = {http_port} }}"}
    with (
        fix_holder,
        http_holder,
        closing(Cluster(tmp_path / "nats", size=1)) as cluster,
        closing(Partitions(tmp_path, ("[fix]", "wait_for_partitions = true\n[fix]"), shares=shares)) as venue,
    ):

        def serve(partition, *more):
            return spawn("--config", venue.config, "--partition", partition, *more, **cluster.variables())

        with ThreadPoolExecutor(2) as pool:  # each waits for the other
            first, primary = pool.map(serve, (1, 2))
        standby = serve(2, "--fix-port", fix_port, "--http-port", http_port)
        assert enter(primary.logon("RED1"), 2) == enter(primary.logon("BLUE1"), 2) == "ok"
        assert first.post("members/RED/kill")["cancelled_orders"] == 1

        primary.stop()
        assert json.loads(standby.process.stdout.readline())["event"] == "ready"
        assert enter(standby.logon("RED1", fields=AFRESH), 2) == "killed"
        killed = parkett("admin", "kill", "BLUE", "--config", venue.config, "--partition", 2)
        assert (killed.returncode, json.loads(killed.stdout)["cancelled_orders"]) == (0, 1)
        assert first.post("members/RED/release")["pending"] == []
        bought = parkett("client", "buy", "RABA", 10, 1000, "--config", venue.config, "--session", "RED2")
        assert bought.returncode == 0, bought.stderr
        assert [each["id"] for each in standby.get("members") if each["killed"]] == ["BLUE"]
