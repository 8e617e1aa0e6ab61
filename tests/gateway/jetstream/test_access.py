"""Credentials and TLS towards NATS, and the settings that name them."""

from contextlib import closing

import pytest
import trustme

from gateway.errors import ParkettError
from gateway.journals import open_journal, open_reader
from gateway.settings.loader import load_settings
from tests.support.nats import Cluster, hold_port
from tests.support.venues import parkett, write_config

SECRET = "kept-from-every-log"


def settings(folder, **table):
    return load_settings(write_config(folder), edit=lambda document: document.update(journal=table))


def problem(folder, servers, **table):
    with pytest.raises(ParkettError) as refused:
        open_reader(settings(folder, kind="jetstream", servers=servers, **table))
    assert SECRET not in str(refused.value)
    return str(refused.value)


def test_a_password_and_certificates_on_both_sides(tmp_path, spawn):
    authority, files = trustme.CA(), {name: tmp_path / f"{name}.pem" for name in ("ca", "server", "client")}
    authority.cert_pem.write_to_path(files["ca"])
    for name, subject in (("server", "127.0.0.1"), ("client", "venue.test")):
        authority.issue_cert(subject).private_key_and_cert_chain_pem.write_to_path(files[name])
    guard = f"""
        authorization {{ user: venue, password: "{SECRET}", timeout: 30 }}
        tls {{ cert_file: "{files["server"]}", key_file: "{files["server"]}", ca_file: "{files["ca"]}"
               verify: true, timeout: 30 }}
    """
    right = {"user": "venue", "password": SECRET, "tls_ca": str(files["ca"]), "tls_certificate": str(files["client"])}
    with closing(Cluster(tmp_path / "nats", 1, more=guard)) as server:
        assert "Authorization Violation" in problem(tmp_path, server.servers, **right | {"password": f"{SECRET}!"})
        assert "local issuer" in problem(tmp_path, server.servers, **right | {"tls_ca": None})
        assert server.servers[0] in problem(tmp_path, server.servers, **right | {"tls_certificate": None})
        variables = server.variables() | {f"PARKETT_JOURNAL_{key.upper()}": value for key, value in right.items()}
        wrong = parkett("serve", "--config", write_config(tmp_path), **variables | {"PARKETT_JOURNAL_USER": "other"})
        assert wrong.returncode == 1 and "cannot connect to NATS" in wrong.stderr and SECRET not in wrong.stderr
        venue = spawn("--config", write_config(tmp_path), **variables)
        assert venue.logon("RED1").replies() == []
        assert SECRET not in venue.log_path.read_text()


def test_a_token_and_its_permissions(tmp_path):
    with closing(Cluster(tmp_path / "token", 1, more=f'authorization {{ token: "{SECRET}" }}')) as server:
        assert "no venue has run" in problem(tmp_path, server.servers, token=SECRET)
        assert "Authorization Violation" in problem(tmp_path, server.servers)
    user = f'{{ user: venue, password: "{SECRET}", permissions: {{ publish: "parkett.>" }} }}'
    with closing(Cluster(tmp_path / "user", 1, more=f"authorization {{ users: [{user}] }}")) as server:
        assert "permissions violation" in problem(tmp_path, server.servers, user="venue", password=SECRET)


def test_tls_is_never_given_up(tmp_path, server):
    assert "does not offer TLS" in problem(tmp_path, [server.servers[0].replace("nats:", "tls:")])


def test_a_command_does_not_wait_for_servers_that_are_down(tmp_path):
    holder, port = hold_port()
    with holder:
        assert problem(tmp_path, [f"nats://127.0.0.1:{port}"]).endswith(f":{port}: connection refused")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"kind": "jetstream"}, "go together"),
        ({"servers": ["nats://localhost"]}, "go together"),
        ({"kind": "jetstream", "servers": ["nats://localhost", f"nats://me:{SECRET}@localhost"]}, "address 2 is not"),
        ({"kind": "jetstream", "servers": "nats://localhost:70000"}, "address 1 is not"),
        ({"stream": "a.b"}, "journal.stream"),
        ({"password": SECRET}, "user and password go together"),
        ({"user": "me", "password": SECRET, "token": SECRET}, "either"),
        ({"tls_key": "key.pem"}, "needs tls_certificate"),
    ],
)
def test_settings_that_disagree(tmp_path, table, message):
    with pytest.raises(ParkettError, match=message) as refused:
        settings(tmp_path, **table)
    assert SECRET not in str(refused.value)


def test_without_the_extra(tmp_path, server, monkeypatch):
    monkeypatch.setattr("gateway.journals.find_spec", lambda name: None)
    for opener in (open_journal, open_reader):
        with pytest.raises(ParkettError, match=r"parkett\[jetstream\]"):
            opener(settings(tmp_path, kind="jetstream", servers=server.servers))
