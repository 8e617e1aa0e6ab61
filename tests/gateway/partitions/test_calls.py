"""How the partitions reach each other: at a start, over TLS, and with much to tell."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import trustme
from structlog.testing import capture_logs

from tests.gateway.partitions.helpers import CHANGES, enter, next_of, party_action, until
from tests.support.partitions import Partitions
from tests.support.recovered import check_recoverable

TLS = 'tls_certificate = "venue.pem"'


def test_a_partition_that_waits_for_the_others_opens_only_when_it_has_heard_them(venue):
    venue.stop(2)
    venue[1].http("POST", "/api/members/RED/kill")
    venue.stop(1)
    venue.configure(("[fix]", "wait_for_partitions = true\n[fix]"))
    with capture_logs() as logs, ThreadPoolExecutor(1) as pool:
        second = pool.submit(venue.start, 2)
        until(lambda: any(each["event"] == "partition_unreachable" for each in logs))
        assert not second.done()
        venue.start(1)
        assert enter(second.result().logon("RED1"), 2) == "killed"


@pytest.mark.parametrize(
    ("keys", "second_name", "problem"),
    [
        (f'{TLS}\ntls_client_ca = "ca.pem"', None, None),
        (f'{TLS}\ntls_client_ca = "ca.pem"\ntls_ca = "ca.pem"', "127.0.0.1", None),
        (TLS, "127.0.0.1", "CERTIFICATE_VERIFY_FAILED"),
        (f'{TLS}\ntls_ca = "ca.pem"', "other.example", "IP address mismatch"),
    ],
)
def test_tls_takes_the_same_certificate_or_one_of_the_authority_for_that_host(tmp_path, keys, second_name, problem):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")

    def issue(name):
        authority.issue_cert(name).private_key_and_cert_chain_pem.write_to_path(tmp_path / "venue.pem")

    issue("127.0.0.1")
    with Partitions(tmp_path, *CHANGES, ("[http]", f"[http]\n{keys}")) as venue:
        if second_name:
            issue(second_name)
            venue.start(2)
        bank = venue[1].logon("BANK44")
        party_action(bank, "k", 1)
        if problem is None:
            assert [next_of(bank, "DI")[2332] for _ in range(2)] == ["0", "1"]
        else:
            until(lambda: problem in (venue[1].core.couriers.by_id[2].problem or ""))
            assert [each[2332] for each in bank.replies()] == ["0"]


def test_another_token_is_named_as_the_problem(venue):
    venue.configure(("test-token", "other-token"))
    venue.start(2)
    assert venue[1].http("POST", "/api/members/RED/kill")[1]["pending"] == [2]
    assert venue[1].get("partitions")[1]["problem"].startswith("partition 2 answers 401")


def test_a_backlog_of_several_pages_is_taken_whole_and_outlasts_a_snapshot(venue, monkeypatch):
    monkeypatch.setattr("gateway.venue.exchange._PAGE_BYTES", 200)
    venue[2].post("instruments", {"symbol": "NAP", "market": "OPEN", "reference_price": 10, "tick_size": 1})
    venue[2].post("members/BLUE/suspend", {"reason": "fees"})
    venue.stop(2)
    for client in range(10, 22):
        venue[1].http("POST", f"/api/members/RED/clients/{client}/kill")
    assert len(venue.start(2).get("members/RED")["kills"]) == 12

    venue.stop(2)
    bank = venue[1].logon("BANK44")
    party_action(bank, "k", 1), bank.replies()
    stopped = venue[1].core
    venue.stop(1)
    assert len(stopped.sharing.entries()) == 2 + 12 + 2  # the last kill, and the request that waits
    check_recoverable(stopped, stopped.settings)
