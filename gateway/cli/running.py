"""Runs a venue in this process: its log, its signals and its ready line."""

import asyncio
import json
import signal
from collections.abc import Callable
from typing import TYPE_CHECKING

from gateway.cli.startup import loading, tune_for_trading
from gateway.settings.venue import LogFormat, LogLevel, Settings

if TYPE_CHECKING:
    from gateway.server import Running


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
