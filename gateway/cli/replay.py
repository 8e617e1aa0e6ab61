"""`parkett replay`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.options import FixOptions, with_shared_options
from gateway.client import replay as player
from gateway.client.lobster import read_lobster
from gateway.errors import ParkettError

# Our book can differ from the recorded one, so a cancel may find its order filled. Other refusals distort the flow.
_EXPECTED_REFUSALS = {"too_late"}
_HINTS = {
    "throttled": "pass --rate, or use a session with orders_per_second = 0",
    "unknown_instrument": "name a listed instrument with --symbol",
}


class Format(StrEnum):
    LOBSTER = "lobster"


@with_shared_options
def replay(
    options: FixOptions,
    file: Path,
    file_format: Annotated[Format, typer.Option("--format", help="What kind of recording the file is.")],
    symbol: Annotated[str | None, typer.Option(help="Default: the file's name up to its first underscore.")] = None,
    rate: Annotated[int, typer.Option(min=0, help="The most requests in a second. 0: full speed.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the totals as JSON.")] = False,
) -> None:
    """Play recorded order flow over FIX."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    instructions = {Format.LOBSTER: read_lobster}[file_format](file)
    console = Console(stderr=True)
    bar = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console)
    with options.connect(prefer_unthrottled=True) as client, bar:
        task = bar.add_task("Replaying", total=len(instructions))
        symbol = symbol or file.stem.partition("_")[0]
        totals = player.replay(client, symbol, instructions, rate, lambda done: bar.update(task, completed=done))
    print(_json(totals) if as_json else _table(totals))
    unexpected = [(code, count) for code, count in totals.refusals.most_common() if code not in _EXPECTED_REFUSALS]
    if unexpected:
        code, count = next((each for each in unexpected if each[0] in _HINTS), unexpected[0])
        hint = _HINTS.get(code, "the totals are not those of the recording")
        raise ParkettError(f"the venue refused {count:,} requests as {code}: {hint}")


def _table(totals: player.Totals) -> str:
    rows = {
        "requests": f"{totals.requests:,}",
        "trades": f"{totals.trades:,}",
        "shares": f"{totals.shares:,}",
        "turnover": f"{totals.turnover:,f}",
        "last price": "none" if totals.last_price is None else f"{totals.last_price:f}",
        "refused": ", ".join(f"{count:,} {code}" for code, count in totals.refusals.most_common()) or "0",
        "rate": f"{totals.requests / totals.seconds:,.0f} requests/s over {totals.seconds:.1f} s",
    }
    return "\n".join(f"{name:<11} {value}" for name, value in rows.items())


def _json(totals: player.Totals) -> str:
    return json.dumps(
        {
            "requests": totals.requests,
            "trades": totals.trades,
            "shares": totals.shares,
            "turnover": f"{totals.turnover:f}",
            "last_price": None if totals.last_price is None else f"{totals.last_price:f}",
            "refused": totals.refusals,
            "seconds": round(totals.seconds, 3),
        }
    )
