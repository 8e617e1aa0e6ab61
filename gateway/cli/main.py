"""The entry point. A mistake that the user can mend is one line on standard error, and exit status 1."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from gateway.cli import admin, client, journal, onboarding, replay, report, serve
from gateway.errors import ParkettError, printable

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve.serve)
for _command in (onboarding.init, onboarding.check, onboarding.dictionary, onboarding.hash_password):
    app.command()(_command)
app.add_typer(client.app, name="client")
app.command()(replay.replay)
app.add_typer(admin.app, name="admin")
app.add_typer(report.app, name="report")
app.add_typer(journal.app, name="journal")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"parkett {version('parkett')}")
        raise typer.Exit


@app.callback()
def parkett(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A European stock exchange in a box."""


def main() -> None:
    try:
        app(prog_name="parkett")
    except ParkettError as error:
        sys.exit(f"parkett: {printable(str(error))}")
