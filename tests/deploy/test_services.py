"""Each profile's services, run by their own commands and settings."""

import json
import re
import shutil
import socket
import stat
from decimal import Decimal
from importlib.util import find_spec

import httpx
import pytest
import trustme

from gateway.client import Client
from tests.deploy.files import DOCKER
from tests.deploy.images import ImageStack
from tests.deploy.stack import wait_for
from tests.installs.job import check_console
from tests.support.nats import server_binary
from tests.support.outside import need_quickfix


def secrets_of(stack):
    return {each.name: each.read_text().strip() for each in (stack.volume("config") / "secrets").iterdir()}


def get(stack, name, path, port=8080, **more):
    return httpx.get(f"http://{stack.addresses[name]}:{port}{path}", trust_env=False, timeout=30, **more)


def buy_from_the_traders(client):
    def fill():
        client.order("buy", "ACME", 1, validity="ioc")
        return next((each for each in client.replies() if each.get(150) == "F"), None)

    assert abs(Decimal(wait_for(fill, "an offer")[31]) - 1000) < 50


def assert_no_secret_is_logged(stack):
    logs = "".join(each.read_text() for each in stack.folder.glob("*.log"))
    assert logs and [name for name, secret in secrets_of(stack).items() if secret in logs] == []


def test_up_gives_a_market_and_says_how_to_log_in(stack):
    assert [name for name, each in stack.services.items() if "profiles" not in each] == ["setup", "venue", "traders"]
    stack.up("traders")
    welcome = stack.log("setup")
    assert "http://127.0.0.1:8080/" in welcome and "127.0.0.1 port 9878, TargetCompID PARKETT" in welcome
    logins = stack.run("setup", re.search(r"run --rm setup (\w+)", welcome)[1])
    token, password = re.search(r"#token=(\w+)", logins)[1], re.search(r"ALPHA1 +(\w+)", logins)[1]
    check_console(8080, stack.addresses["venue"])
    assert get(stack, "venue", "/api/instruments", headers={"Authorization": f"Bearer {token}"}).status_code == 200
    with Client("ALPHA1", password, host=stack.addresses["venue"]) as client:
        buy_from_the_traders(client)
        assert "filled" in stack.execute("venue", *re.search("exec venue (.*)", welcome)[1].split())
    if find_spec("quickfix"):
        assert "QuickFIX bought 1 ACME at " in stack.run("quickfix")

    assert (stack.stop("traders"), stack.stop("venue")) == (0, 0)
    assert '"event": "stopped"' in stack.log("venue")
    assert stack.health("venue", 1).startswith("unhealthy: ")
    assert "ACME" in stack.run("venue", "report", "trades")
    assert any(stack.volume("data").iterdir())
    assert_no_secret_is_logged(stack)
    if isinstance(stack, ImageStack):
        assert '"compiled": true' in stack.log("venue") and stack.execute("venue", "id", "-u") == "10001\n"


def test_setup_makes_only_what_is_missing(stack):
    stack.run("setup")
    first, config = secrets_of(stack), stack.volume("config") / "venue.toml"
    assert len(set(first.values())) == len(first) and {len(each) for each in first.values()} == {32}
    assert {stat.S_IMODE(each.stat().st_mode) for each in config.with_name("secrets").iterdir()} == {0o600}
    assert not re.search(r'(password|token) = "', config.read_text())
    assert (stack.volume("grafana-secrets") / "admin").read_text() == first["grafana"]

    added = '[[sessions]]\ncomp_id = "NEW1"\nmember = "BETA"\npassword = { file = "secrets/NEW1" }\n'
    config.write_text(config.read_text() + added)
    config.with_name("secrets").joinpath("ALPHA1").unlink()
    stack.run("setup")
    second = secrets_of(stack)
    assert {name for name in second if second[name] != first.get(name)} == {"ALPHA1", "NEW1"}
    settings = stack.run("setup", "quickfix")
    assert re.findall("SenderCompID=(.*)\nPassword=(.*)", settings) == [
        (name, second[name]) for name in ("DATA1", "ALPHA1", "ALPHADC", "BETA1", "NEW1")
    ]

    config.write_text(config.read_text() + "colour = 1\n")
    assert re.match("setup: .*venue.toml: .*colour.*\n", stack.run("setup", status=1))


def test_the_health_check_follows_the_port_and_its_tls(stack):
    stack.run("setup")
    config = stack.volume("config") / "venue.toml"
    trustme.CA().issue_cert("venue.example").private_key_and_cert_chain_pem.write_to_path(config.with_name("v.pem"))
    config.write_text(config.read_text().replace("[http]", '[http]\nport = 6222\ntls_certificate = "v.pem"'))
    stack.up("venue")
    assert stack.wait_for_health("venue") == "ready"
    assert "https://" in stack.log("setup")


def test_the_harness_passes(stack):
    need_quickfix()
    if not isinstance(stack, ImageStack):  # there its tests are part of this run
        assert "test_a_whole_day" in stack.run("harness", *stack.usual_command("harness"), "--collect-only")
    else:
        assert re.search(r"\d+ passed", stack.run("harness"))


def test_every_query_of_the_dashboard_has_an_answer(stack):
    if not shutil.which("prometheus"):
        pytest.skip("prometheus is not on PATH")
    stack.programs["prom/prometheus"] = ["prometheus"]
    stack.edits = {"scrape_interval: 5s": "scrape_interval: 500ms", ":9090": ":6222"}  # one may be installed on 9090
    stack.up("prometheus"), stack.up("venue"), stack.wait_for_health("venue")
    dashboard = json.loads((DOCKER / "grafana/dashboards/parkett.json").read_text())
    source = (DOCKER / "grafana/datasources/prometheus.yaml").read_text()
    assert {f"uid: {each['datasource']['uid']}\n" in source for each in dashboard["panels"]} == {True}
    targets = [target for panel in dashboard["panels"] for target in panel["targets"]]
    assert len(targets) > 15

    def series(query):
        query = query.replace("$job", "venue").replace("$__rate_interval", "1m")
        answer = get(stack, "prometheus", "/api/v1/query", 6222, params={"query": query})
        assert answer.status_code in (200, 503), answer.text
        return answer.json()["data"]["result"] if answer.status_code == 200 else []

    def is_drawn(target):
        client.order("buy", "ACME", 1, 990), client.order("buy", "NONE", 1), client.replies()
        found = [each for each in series(target["expr"]) if each["value"][1] != "NaN"]
        return found and set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= set(found[0]["metric"])

    wait_for(lambda: "ready to receive web requests" in stack.log("prometheus"), "Prometheus")
    with Client("BETA1", secrets_of(stack)["BETA1"], host=stack.addresses["venue"]) as client:
        for target in targets:
            wait_for(lambda target=target: is_drawn(target), target["expr"])
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", dashboard["templating"]["list"][0]["query"]).groups()
    assert {each["metric"][label] for each in series(metric)} == {"venue"}
    assert stack.stop("prometheus") == 0


def test_the_replicated_venue_and_its_traders_outlive_the_primary(stack):
    stack.programs["nats"] = [server_binary()]
    for name in ("nats-1", "nats-2", "nats-3"):
        assert stack.services[name]["command"].pop(0) == "nats-server"
    stack.up("replicated-traders")
    assert '"event": "ready"' in stack.log("venue-a") and stack.health("venue-b", 0) == "standby"
    for port in (4222, 6222):
        with socket.create_connection((stack.addresses["nats-1"], port), 30) as stranger, stranger.makefile() as lines:
            assert '"auth_required":true' in lines.readline()
    password = secrets_of(stack)["ALPHA1"]
    with Client("ALPHA1", password, host=stack.addresses["venue-a"]) as client:
        buy_from_the_traders(client)
        resting = client.order("buy", "ACME", 1, 960)
        assert client.replies()[-1][150] == "0"

    stack.kill("venue-a")
    wait_for(lambda: '"event": "ready"' in stack.log("venue-b"), "the takeover")
    with Client("ALPHA1", password, host=stack.addresses["venue-b"]) as client:
        client.cancel(resting, "buy", "ACME")
        assert client.replies()[-1][150] == "4"
        buy_from_the_traders(client)  # whose orders did not outlive the primary

    settings = stack.run("setup", "quickfix", "--replicated")
    assert re.findall(r"SocketConnectPort1?=(\d+)", settings) == ["9881", "9882"]
    assert [stack.stop(name) for name in ("replicated-traders", "venue-b", "nats-1")] == [0, 0, 0]
    assert_no_secret_is_logged(stack)
