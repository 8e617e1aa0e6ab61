"""The entry point. A mistake that the user can mend is one line on standard error, and exit status 1."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from gateway.cli.startup import loading, narrowed
from gateway.errors import ParkettError, printable

# Each command's module in this package, and its function or group there. Only the one asked for is imported.
COMMANDS = {
    "serve": ("serve", "serve"),
    "demo": ("demo", "demo"),
    "traders": ("traders", "traders"),
    "init": ("onboarding", "init"),
    "check": ("onboarding", "check"),
    "dictionary": ("onboarding", "dictionary"),
    "hash-password": ("onboarding", "hash_password"),
    "replay": ("replay", "replay"),
    "certify": ("certify", "certify"),
    "client": ("client", "app"),
    "admin": ("admin", "app"),
    "report": ("report", "app"),
    "journal": ("journal", "app"),
}


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version  # slow to import

        print(f"parkett {version('parkett')}")
        raise typer.Exit


def parkett(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A European stock exchange in a box."""


def build_app(first: str = "", second: str = "") -> typer.Typer:
    """As much of it as a command line that begins with these words needs."""
    app = typer.Typer(callback=parkett, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    for name in [first] if first in COMMANDS else COMMANDS:
        module, attribute = COMMANDS[name]
        command = getattr(import_module(f"gateway.cli.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(narrowed(command, second), name=name)
        else:
            app.command(name)(command)
    return app


def main() -> None:
    with loading():
        app = build_app(*sys.argv[1:3])
    try:
        app(prog_name="parkett")
    except ParkettError as error:
        sys.exit(f"parkett: {printable(str(error))}")
