"""What any installed `parkett` must be able to do: serve, fill an order, report the trade, and show its console."""

import csv
import json
import re
import subprocess
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

TIMEOUT_S = 120


class FailedError(Exception):
    pass


def expect(holds, problem):
    if not holds:
        raise FailedError(problem)


def run(*command, timeout_s=TIMEOUT_S, **options):
    """Its standard output."""
    words = [str(each) for each in command]
    done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=timeout_s, **options)
    expect(done.returncode == 0, f"{' '.join(words)}: status {done.returncode}\n{(done.stdout + done.stderr)[-4000:]}")
    return done.stdout


def fetch(port, path, host="127.0.0.1"):
    with build_opener(ProxyHandler({})).open(f"http://{host}:{port}{path}", timeout=TIMEOUT_S) as response:
        return response.read().decode()


@contextmanager
def serving(command, folder, environment):
    """The ready line of a venue, which must then stop cleanly at SIGTERM."""
    log = folder / "venue.log"
    with log.open("w") as errors:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=errors)
    with process:
        try:
            line = process.stdout.readline()
            expect(line, f"the venue did not start:\n{log.read_text()}")
            yield json.loads(line)
            process.terminate()
            expect(process.wait(TIMEOUT_S) == 0, f"the venue did not stop cleanly:\n{log.read_text()}")
        finally:
            process.kill()
    expect(not re.search("Traceback|DeprecationWarning", log.read_text()), f"the venue's log:\n{log.read_text()}")


def check_console(port, host="127.0.0.1"):
    page = fetch(port, "/", host)
    parts = re.findall(r'(?:src|href)="([^"#:]+\.(?:js|css|svg))"', page)
    expect("Parkett" in page and parts, f"this is not the console:\n{page}")
    for part in parts:
        expect(fetch(port, "/" + part.lstrip("./"), host), f"{part} is empty")


def main_job(program, folder, environment, is_compiled):
    def parkett(*arguments):
        return run(program, *arguments, cwd=folder, env=environment)

    with serving([program, "serve", "--fix-port", "0", "--http-port", "0"], folder, environment) as ready:
        expect(ready["compiled"] == is_compiled, f"the ready line is {ready}")
        parkett("client", "sell", "ACME", 100, 1000, "--session", "BETA1", "--port", ready["fix_port"])
        told = parkett("client", "buy", "ACME", 100, 1001, "--session", "ALPHA1", "--port", ready["fix_port"])
        expect("filled     buy 100 ACME at 1000" in told, f"no fill:\n{told}")
        expect("ACME" in parkett("admin", "instruments", "--port", ready["http_port"]), "the operator sees no ACME")
        check_console(ready["http_port"])
        expect("parkett_requests_total" in fetch(ready["http_port"], "/metrics"), "no metrics")
        expect("/readyz" in json.loads(fetch(ready["http_port"], "/openapi.json"))["paths"], "no OpenAPI description")
    rows = list(csv.DictReader(parkett("report", "trades", "--format", "csv").splitlines()))
    trades = [(each["symbol"], each["quantity"], each["price"]) for each in rows]
    expect(trades == [("ACME", "100", "1000")], f"the report has {rows}")
    parkett("init", "own")
    for config in ("own/venue.toml", "market-demo", "hudex-demo"):
        parkett("check", config)
    expect("certify" in parkett("--help"), "the help lacks a command")  # which imports them all
