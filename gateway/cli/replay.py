"""`parkett replay`."""

import json
import math
import re
import sys
from contextlib import ExitStack
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.options import FixOptions, with_shared_options
from gateway.client import Client
from gateway.client import replay as player
from gateway.client.fix_log import read_fix_log
from gateway.client.lobster import lobster_recording
from gateway.client.recording import Recording
from gateway.errors import ParkettError, printable
from gateway.settings.loader import load_settings
from gateway.textfile import decode_log, read_bytes

# Our book can differ from the recorded one, so a cancel may find its order filled. Other refusals distort the flow.
_EXPECTED_REFUSALS = {"too_late"}
_HINTS = {
    "throttled": "pass --rate, or use a session with orders_per_second = 0",
    "unknown_instrument": "name a listed instrument with --symbol",
}
_SLOWEST = 0.001
_SAMPLE_BYTES = 2**20
_FIX_MESSAGE = re.compile(r"8=FIXT?\.\d")


class Format(StrEnum):
    FIX = "fix"
    CSV = "csv"
    LOBSTER = "lobster"


def _table_option(text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(help=text, rich_help_panel="Tables", show_default=False)
    return option


@with_shared_options
def replay(
    options: FixOptions,
    file: Path,
    file_format: Annotated[Format | None, typer.Option("--format", help="Default: told from the contents.")] = None,
    symbol: Annotated[str | None, typer.Option(help="Play a recording of one instrument in this one.")] = None,
    speed: Annotated[float, typer.Option(min=0, help="1: as recorded. 10: ten times as fast. 0: full speed.")] = 0,
    rate: Annotated[int, typer.Option(min=0, help="The most requests in a second, for each session.")] = 0,
    route: Annotated[
        list[str] | None, typer.Option(metavar="SENDER=SESSION", help="The session for one recorded sender.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the totals as JSON.")] = False,
    decimal: Annotated[str | None, _table_option("The decimal mark, '.' or ','.")] = None,
    dates: Annotated[str | None, _table_option("dmy or mdy.")] = None,
    encoding: Annotated[str | None, _table_option("A code page, such as cp1252.")] = None,
    sheet: Annotated[str | None, _table_option("The workbook's sheet.")] = None,
) -> None:
    """Play a FIX log, a table of orders or a LOBSTER file over FIX."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    if math.isnan(speed) or 0 < speed < _SLOWEST:
        raise typer.BadParameter(f"it is 0, or at least {_SLOWEST}", param_hint="--speed")
    data = read_bytes(file)
    file_format = file_format or detect(data)
    if file_format is Format.LOBSTER:
        recording = lobster_recording(file, data, symbol or file.stem.partition("_")[0])
    elif file_format is Format.FIX:
        recording = read_fix_log(str(file), data)
    else:
        from gateway.client.order_table import read_order_table

        notation = {"decimal": decimal, "dates": dates, "encoding": encoding, "sheet": sheet}
        recording = read_order_table(str(file), data, symbol, **notation)
    if symbol:
        recording.redirect(symbol)
    if speed:
        player.check_times(recording)

    bar = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True))
    with ExitStack() as connections:
        clients, rates = _connect(options, recording, route or [], rate, connections)
        if file_format is not Format.LOBSTER:
            player.check_symbols(recording, next(iter(rates)))
        for reason, count in recording.left_out.items():
            print(f"Left out: {count:,} {reason}", file=sys.stderr)
        with bar:
            task = bar.add_task("Replaying", total=len(recording.requests))
            totals = player.Player(clients, rates).play(recording, speed, lambda done: bar.update(task, completed=done))
    print(_json(totals, recording) if as_json else _table(totals))
    _check_refusals(totals, recording)


def detect(data: bytes) -> Format:
    if data.startswith(b"PK\x03\x04"):  # a workbook
        return Format.CSV
    text = decode_log(data[:_SAMPLE_BYTES]).lstrip("\ufeff")
    if _FIX_MESSAGE.search(text):
        return Format.FIX
    return Format.LOBSTER if any(map(_is_lobster_row, text.split("\n", 50)[:50])) else Format.CSV


def _is_lobster_row(line: str) -> bool:
    """Six numbers, of which the last is a direction. A row of orders has a word in it."""
    for separator in "\t;,":
        cells = [cell.strip('" ').removesuffix(".0") for cell in line.split(separator)]
        if len(cells) >= 6 and all(cell.isdigit() for cell in cells[1:4]) and cells[5] in ("1", "-1"):
            return not any(cell.isalpha() for cell in cells[:6])
    return False


def _connect(
    options: FixOptions, recording: Recording, routes: list[str], rate: int, connections: ExitStack
) -> tuple[dict[str, Client], dict[Client, int]]:
    """Each sender's client, and each client's rate."""
    senders = dict.fromkeys(each.sender for each in recording.requests)
    known = {each.comp_id: each for each in load_settings(options.config).sessions if each.role == "trading"}
    sessions = {sender: options.session or (sender if sender in known else None) for sender in senders}
    for sender, equals, session in (each.partition("=") for each in routes):
        if not (equals and session) or sender not in senders:
            names = ", ".join(each for each in list(senders)[:20] if each) or "none"
            raise ParkettError(f"--route takes SENDER=SESSION, and the senders in {recording.source} are: {names}")
        sessions[sender] = session
    usual = options.default_session(prefer_unthrottled=True) if None in sessions.values() else ""
    chosen = {sender: session or usual for sender, session in sessions.items()}
    by_session: dict[str, Client] = {}
    rates: dict[Client, int] = {}
    for sender, session in chosen.items():
        if session not in by_session:
            # One password cannot be several sessions'.
            has_own = len(set(chosen.values())) > 1 and session in known and known[session].password is not None
            own = replace(options, session=session, password=None if has_own else options.password)
            client = by_session[session] = connections.enter_context(own.connect())
            is_recorded = sessions[sender] is not None and session != options.session and session in known
            rates[client] = rate or (known[session].orders_per_second if is_recorded else 0)
        if sender and sender != session:
            print(printable(f"{sender} is played as {session}"), file=sys.stderr)
    return {sender: by_session[session] for sender, session in chosen.items()}, rates


def _check_refusals(totals: player.Totals, recording: Recording) -> None:
    unexpected = [code for code in totals.first_refusals if code not in _EXPECTED_REFUSALS]
    if unexpected:
        code = next((each for each in unexpected if each in _HINTS), unexpected[0])
        line, text = totals.first_refusals[code]
        hint = _HINTS.get(code, "the totals are not those of the recording")
        raise ParkettError(
            f"the venue refused {totals.refusals[code]:,} of the requests as {code}: {hint}. "
            f"The first is {recording.place(line)}: {text}"
        )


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


def _json(totals: player.Totals, recording: Recording) -> str:
    return json.dumps(
        {
            "requests": totals.requests,
            "trades": totals.trades,
            "shares": totals.shares,
            "turnover": f"{totals.turnover:f}",
            "last_price": None if totals.last_price is None else f"{totals.last_price:f}",
            "refused": totals.refusals,
            "left_out": recording.left_out,
            "seconds": round(totals.seconds, 3),
        }
    )
