"""Runs a venue in this process: its log, its signals and its ready line."""

import asyncio
import json
import os
import signal
import sys
from collections.abc import Callable
from functools import partial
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

    compiled = not codec.__file__.endswith(".py")

    def announce(event: str, running: server.Running) -> None:
        tune_for_trading()
        line = {"event": event, "fix_port": running.fix_port, "http_port": running.http_port, "compiled": compiled}
        try:
            print(json.dumps(line) + "\n", end="", flush=True)  # one write, or a line of the log can land in it
        except BrokenPipeError:  # whoever read the standby's line has gone since
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def on_ready(running: server.Running) -> None:
        _on_signal(running.venue.pipeline.stop)
        if not compiled:
            structlog.get_logger().info("not_compiled", reason="running from source, which is slower than the wheel")
        announce("ready", running)
        if after_ready is not None:
            after_ready(running)

    async def serve() -> None:
        serving = asyncio.create_task(server.serve(settings, on_ready, on_standby=partial(announce, "standby")))
        if settings.journal.kind == "jetstream":  # it may wait a long time, for the servers or as a standby
            _on_signal(lambda: serving.cancelling() or serving.cancel())
        await asyncio.wait([serving])
        if serving.cancelled():
            structlog.get_logger().info("stopped")
        else:
            serving.result()

    with logging_to_stderr(log_format or settings.log.format, log_level or settings.log.level):
        uvloop.run(serve())


def _on_signal(stop: Callable[[], object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop)
