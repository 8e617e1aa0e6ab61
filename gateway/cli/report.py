"""`parkett report`."""

import calendar
import gc
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gateway.cli.options import Config, with_shared_options
from gateway.errors import ParkettError

if TYPE_CHECKING:
    from gateway.reports.source import Source

app = typer.Typer(no_args_is_help=True, help="Reports from the journal, with the venue running or stopped.")


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date such as 2026-03-04") from None


def _month(text: str) -> date:
    try:
        return date.fromisoformat(f"{text}-01")
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a month such as 2026-03") from None


def _day_option(name: str, text: str) -> Any:
    return typer.Option(name, parser=_day, metavar="YYYY-MM-DD", help=text)


@dataclass(frozen=True)
class ReportOptions:
    config: Config = None
    data_dir: Annotated[Path | None, typer.Option(metavar="DIR", help="The venue's, in place of --config.")] = None
    partition: Annotated[
        list[int] | None,
        typer.Option(min=1, max=999, metavar="ID", help="Only this partition. Repeat it for more. Default: all."),
    ] = None
    day: Annotated[date | None, _day_option("--day", "Default: the journal's last day.")] = None
    first: Annotated[date | None, _day_option("--from", "The first day of a range.")] = None
    last: Annotated[date | None, _day_option("--to", "Its last day.")] = None
    month: Annotated[date | None, typer.Option(parser=_month, metavar="YYYY-MM", help="Each day of a month.")] = None
    member: Annotated[str | None, typer.Option(metavar="ID", help="Only this member.")] = None
    symbol: Annotated[str | None, typer.Option(help="Only this instrument, or energy segment.")] = None
    output: Annotated[Format, typer.Option("--format", case_sensitive=False, help="How to print it.")] = Format.TABLE

    def days(self) -> tuple[date | None, date | None]:
        if sum(each is not None for each in (self.day, self.month, self.first or self.last)) > 1:
            raise typer.BadParameter("give only one of --day, --month and --from with --to")
        if self.first and self.last and self.first > self.last:
            raise typer.BadParameter(f"--from {self.first} is after --to {self.last}")
        if self.month:
            return self.month, self.month.replace(day=calendar.monthrange(self.month.year, self.month.month)[1])
        return self.day or self.first, self.day or self.last


@app.command()
@with_shared_options
def otr(options: ReportOptions) -> None:
    """Daily order-to-trade ratios, with warnings and fees. With --month, the monthly report."""
    from gateway.reports.ladder import LadderRow, rows

    _run(options, LadderRow, rows)


@app.command()
@with_shared_options
def audit(options: ReportOptions) -> None:
    """Each order from its entry to its end, with long codes."""
    from gateway.reports.audit import AuditRow, rows

    _run(options, AuditRow, rows)


@app.command()
@with_shared_options
def trades(options: ReportOptions) -> None:
    """Trades in the book and negotiated ones, as amended."""
    from gateway.reports.trades import TradeRow, rows

    _run(options, TradeRow, rows)


@app.command()
@with_shared_options
def clearing(options: ReportOptions) -> None:
    """What each account bought and sold, by clearing member."""
    from gateway.reports.clearing import ClearingRow, rows

    _run(options, ClearingRow, rows)


@app.command()
@with_shared_options
def statistics(options: ReportOptions) -> None:
    """Each instrument's daily prices and turnover."""
    from gateway.reports.statistics import StatisticsRow, rows

    _run(options, StatisticsRow, rows)


@app.command()
@with_shared_options
def surveillance(options: ReportOptions) -> None:
    """Concentration, self-trades, and negotiated trades outside their price rules."""
    from gateway.reports.surveillance import Finding, rows

    _run(options, Finding, rows)


@app.command()
@with_shared_options
def positions(options: ReportOptions) -> None:
    """Daily positions in energy contracts."""
    from gateway.reports.positions import Position, rows

    _run(options, Position, rows)


@app.command()
@with_shared_options
def actions(options: ReportOptions) -> None:
    """What the operator did, with who, when and why."""
    from gateway.reports.actions import Action, rows

    _run(options, Action, rows)


def _run(options: ReportOptions, row_type: type, rows: Callable[["Source"], Iterable[tuple[Any, ...]]]) -> None:
    from gateway.cli.report_source import open_source, venue_settings
    from gateway.reports import output
    from gateway.reports.source import Selection

    gc.set_threshold(50_000)  # a fold makes no cycles, so the collector's passes only cost time
    selection = Selection(*options.days(), options.member or "", options.symbol or "")
    render = {Format.TABLE: output.as_table, Format.CSV: output.as_csv, Format.JSON: output.as_json}[options.output]
    # A file is UTF-8 whatever the locale. The table is for this terminal.
    encoding = sys.stdout.encoding if options.output is Format.TABLE else "utf-8"
    with open_source(venue_settings(options.config, options.data_dir), options.partition or [], selection) as source:
        _print(render(row_type, rows(source)), encoding)


def _print(chunks: Iterable[str], encoding: str) -> None:
    try:
        for chunk in chunks:
            sys.stdout.buffer.write(chunk.encode(encoding, "backslashreplace"))
        sys.stdout.buffer.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush fails again
        if not isinstance(error, BrokenPipeError):
            raise ParkettError(f"cannot write the report: {error.strerror}") from None
