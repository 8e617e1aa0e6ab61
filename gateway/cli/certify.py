"""`parkett certify`."""

import contextlib
import json
import math
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.onboarding import BeginString
from gateway.cli.options import connection_option
from gateway.cli.startup import loading
from gateway.errors import ParkettError, printable
from gateway.settings.exposure import is_loopback


def certify(
    command: Annotated[
        list[str] | None, typer.Argument(metavar="-- COMMAND", help="Starts your client. Default: you start it.")
    ] = None,
    only: Annotated[list[str] | None, typer.Option(metavar="STEP,...", help="Run only these steps.")] = None,
    skip: Annotated[list[str] | None, typer.Option(metavar="STEP,...", help="Leave these steps out.")] = None,
    list_steps: Annotated[bool, typer.Option("--list", help="List the steps.")] = False,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each step. Default: 600, or 60 with a command.")
    ] = None,
    hold: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="To watch for a forbidden request. Default: 10, or 2 with a command."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the reports.")] = Path("certification"),
    begin_string: Annotated[BeginString, connection_option("Default: FIX.4.4.")] = BeginString.FIX44,
    session: Annotated[str, connection_option("The client's SenderCompID. Default: CLIENT1.")] = "CLIENT1",
    target: Annotated[str, connection_option("Its TargetCompID. Default: PARKETT.")] = "PARKETT",
    password: Annotated[str | None, connection_option("Default: any will do.", envvar="PARKETT_PASSWORD")] = None,
    symbol: Annotated[str, connection_option("The instrument. Default: ACME.")] = "ACME",
    host: Annotated[str, connection_option("Where to listen. Default: 127.0.0.1.")] = "127.0.0.1",
    fix_port: Annotated[int, connection_option("Default: a free one.", min=0, max=65_535, metavar="N")] = 0,
) -> None:
    """Take a FIX client through a conformance test. Exit status 0 if it passes."""
    timeout = (60 if command else 600) if timeout is None else timeout
    hold = (2 if command else 10) if hold is None else hold
    if not (0 <= hold < timeout < math.inf):
        raise ParkettError(f"--timeout {timeout:g} must be finite and longer than --hold {hold:g}, which is 0 or more")
    if password is None and not is_loopback(host):
        raise ParkettError(f"anyone who can reach {host} could log on; give --password, or set PARKETT_PASSWORD")
    with loading():  # here, so that help need not wait for the server's libraries
        import uvloop

        from gateway.certify import junit, page, run, steps
        from gateway.certify.plan import Plan

    if list_steps:
        print("\n".join(f"{step:<14} {steps.purpose(step)}" for step in steps.STEPS))
        return
    chosen, folder = steps.choose(only or [], skip or []), out.absolute()
    if not str(folder).isprintable():
        raise ParkettError(f"{out}: QuickFIX's settings cannot hold a path with control characters")
    client = str(begin_string), session, target, password, symbol
    plan = Plan(*client, host, fix_port, chosen, timeout, hold, folder, command or [])
    reports = {folder / "report.html": page.page, folder / "junit.xml": junit.junit}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in reports:
            path.unlink(missing_ok=True)  # or an earlier pass could be taken for this run's
        results = uvloop.run(run.run(plan, _introduce, _say))
        for path, write in reports.items():
            path.write_text(write(plan, results), encoding="utf-8")
    except OSError as error:
        raise ParkettError(f"{error.filename or out}: {error.strerror}") from None
    passed = sum(each.verdict is steps.Verdict.PASSED for each in results)
    _say(f"\n{'PASSED' if passed == len(chosen) else 'FAILED'}: {passed} of {len(chosen)} steps passed.")
    _say(f"The reports are {out / 'report.html'} and {out / 'junit.xml'}.")
    raise typer.Exit(int(passed < len(chosen)))


def _introduce(settings: Mapping[str, object]) -> None:
    print(json.dumps({"event": "ready", **settings}) + "\n", end="", flush=True)  # one write, as for `serve`
    _say(
        "\nThe venue is at {host} port {fix_port}, and speaks {begin_string}.\n"
        "SenderCompID is {session}, and TargetCompID {target}. {symbol} trades near 100, with a tick of 0.01.\n"
        "QuickFIX settings: {quickfix_settings}\n"
        "Do what each line with > says, and nothing else. An order's number is the venue's OrderID(37).".format(
            **settings
        )
    )


def _say(text: str) -> None:
    """A client's own text cannot drive the terminal."""
    lines = text.split("\n") if text.startswith("\n") else [text]
    with contextlib.suppress(BrokenPipeError):
        print("\n".join(map(printable, lines)), file=sys.stderr, flush=True)
