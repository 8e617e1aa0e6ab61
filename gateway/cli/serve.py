"""`parkett serve`."""

import asyncio
import json
import signal
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.options import Config
from gateway.cli.startup import loading, tune_for_trading
from gateway.settings.loader import load_settings
from gateway.settings.venue import LogFormat, LogLevel, Settings

if TYPE_CHECKING:
    from gateway.server import Running

DataDir = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the journal is kept.")]
Port = Annotated[int | None, typer.Option(min=0, max=65_535, metavar="N", help="0 picks a free port.")]
LogFormatOption = Annotated[LogFormat | None, typer.Option(help="Default: auto, which is text only on a terminal.")]
LogLevelOption = Annotated[LogLevel | None, typer.Option(help="The least grave event to log. Default: info.")]


def serve(
    config: Config = None,
    data_dir: DataDir = None,
    fix_port: Port = None,
    http_port: Port = None,
    log_format: LogFormatOption = None,
    log_level: LogLevelOption = None,
) -> None:
    """Run the venue until SIGINT or SIGTERM."""
    with loading():
        settings = load_settings(config, data_dir, fix_port, http_port)
    run_venue(settings, log_format, log_level)


def run_venue(
    settings: Settings,
    log_format: LogFormat | None,
    log_level: LogLevel | None,
    after_ready: "Callable[[Running], None] | None" = None,
) -> None:
    with loading():
        # Imported here, so that help and a mistake in the settings need not wait for the server's libraries.
        import structlog
        import uvloop

        from gateway import server
        from gateway.cli.logs import logging_to_stderr
        from gateway.fix import codec

    def on_ready(running: server.Running) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, running.venue.pipeline.stop)
        tune_for_trading()
        compiled = not codec.__file__.endswith(".py")
        if not compiled:
            structlog.get_logger().info("not_compiled", reason="running from source, which is slower than the wheel")
        ready = {"event": "ready", "fix_port": running.fix_port, "http_port": running.http_port, "compiled": compiled}
        print(json.dumps(ready), flush=True)
        if after_ready is not None:
            after_ready(running)

    with logging_to_stderr(log_format or settings.log.format, log_level or settings.log.level):
        uvloop.run(server.serve(settings, on_ready))
