import re
import shutil
import subprocess

import pytest
import yaml

from tests.deploy.files import DOCKER, ROOT, services
from tests.support.venues import environment


def published(found):
    return {name: [each.rsplit(":", 2) for each in service.get("ports", ())] for name, service in found.items()}


def test_compose_accepts_the_file():
    if not shutil.which("docker-compose"):
        pytest.skip("docker-compose is not on PATH")
    profiles = [f"--profile={each}" for each in ("quickfix", "monitoring", "replicated")]
    variables = {name: value for name, value in environment().items() if not name.startswith(("PYTHON", "COMPOSE"))}
    printed = subprocess.check_output(["docker-compose", *profiles, "config"], cwd=DOCKER, env=variables)
    read = yaml.safe_load(printed)["services"]
    assert {name: each.get("command") for name, each in read.items()} == {
        name: each.get("command") for name, each in services().items()
    }


def test_ports_are_apart_and_on_loopback_until_a_variable_moves_them():
    ports = [port for each in published(services()).values() for port in each]
    assert {host for host, _, _ in ports} == {"127.0.0.1"}
    assert len({outside for _, outside, _ in ports}) == len(ports) == 8
    moved = published(services(PARKETT_PUBLISH_HOST="0.0.0.0"))
    assert [name for name, each in moved.items() if any(host != "0.0.0.0" for host, _, _ in each)] == ["prometheus"]


def test_setup_is_told_the_ports_that_are_published():
    names = sorted(set(re.findall(r"\$\{(\w+_PORT)", (DOCKER / "compose.yaml").read_text())))
    for variables in ({}, {name: str(number) for number, name in enumerate(names, 2000)}):
        found = services(**variables)
        for name in ("venue", "venue-a", "venue-b", "grafana"):
            told = found["setup"]["environment"][f"PUBLISHED_{name.upper().replace('-', '_')}"]
            assert told.split(",") == [outside for _, outside, _ in published(found)[name]]


def test_the_manual_names_every_service_and_variable():
    page, text = (ROOT / "docs/deploying.md").read_text(), (DOCKER / "compose.yaml").read_text()
    assert [each for each in (*services(), *re.findall(r"\$\{(\w+)", text)) if f"`{each}`" not in page] == []
