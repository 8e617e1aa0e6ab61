#!/usr/bin/env python3
"""The image's health check. A venue is healthy while it commits its turns, and a standby while it waits."""

import json
import sys
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from os import environ
from pathlib import Path

from gateway.cli.options import reachable
from gateway.errors import ParkettError
from gateway.settings.loader import load_settings
from gateway.tls import client_context

_TIMEOUT_S = 5


def check() -> str:
    http = load_settings(Path(environ["PARKETT_CONFIG"])).http
    host = reachable(http.host)
    if http.tls_certificate is None or http.tls_client_ca is not None:
        connection = HTTPConnection(host, http.port, _TIMEOUT_S)
    else:
        tls = client_context(http.tls_certificate, True, None, None)
        connection = HTTPSConnection(host, http.port, timeout=_TIMEOUT_S, context=tls)
    if http.tls_client_ca is not None:
        connection.connect()  # it has no client certificate, so it can learn no more
        return "listening"
    connection.request("GET", "/readyz")
    response = connection.getresponse()
    answer = json.load(response)
    if response.status == 200:
        return "ready"
    if answer.get("code") == "standby":
        return "standby"
    raise ParkettError(f"{answer.get('code')}: {answer.get('detail')}")


if __name__ == "__main__":
    try:
        print(check())
    except (ParkettError, OSError, HTTPException, ValueError) as error:
        sys.exit(f"unhealthy: {error}")
