"""`parkett serve`."""

from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.options import Config, Partition
from gateway.cli.placement import check_placement
from gateway.cli.running import run_venue
from gateway.cli.startup import loading
from gateway.settings.loader import load_settings
from gateway.settings.venue import LogFormat, LogLevel

DataDir = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the journal is kept.")]
Port = Annotated[int | None, typer.Option(min=0, max=65_535, metavar="N", help="0 picks a free port.")]
LogFormatOption = Annotated[LogFormat | None, typer.Option(help="Default: auto, which is text only on a terminal.")]
LogLevelOption = Annotated[LogLevel | None, typer.Option(help="The least grave event to log. Default: info.")]


def serve(
    config: Config = None,
    data_dir: DataDir = None,
    fix_port: Port = None,
    http_port: Port = None,
    partition: Partition = None,
    log_format: LogFormatOption = None,
    log_level: LogLevelOption = None,
) -> None:
    """Run the venue until SIGINT or SIGTERM."""
    with loading():
        settings = load_settings(config, data_dir, fix_port, http_port, partition=partition)
    check_placement(settings)
    run_venue(settings, log_format, log_level)
