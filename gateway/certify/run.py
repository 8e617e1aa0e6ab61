"""One whole test: it starts a venue and the tap before it, takes the steps, and stops both."""

import asyncio
import signal
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import structlog

from gateway import server
from gateway.certify.examiner import Examiner
from gateway.certify.floor import Floor
from gateway.certify.launch import launched
from gateway.certify.plan import Plan, venue_settings, write_quickfix_settings
from gateway.certify.steps import Result, take_steps
from gateway.certify.tap import Tap
from gateway.certify.tape import Tape

Say = Callable[[str], None]
OnReady = Callable[[Mapping[str, object]], None]


async def run(plan: Plan, on_ready: OnReady, say: Say) -> list[Result]:
    """`on_ready` gets the client's settings."""
    tape, loop = Tape(say), asyncio.get_running_loop()
    _listen_to_log(tape)
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, tape.stop, "it was interrupted")
    with tempfile.TemporaryDirectory(prefix="parkett-certify-") as scratch:
        settings = venue_settings(plan, Path(scratch, "data"))
        started: asyncio.Future[server.Running] = loop.create_future()
        venue = asyncio.create_task(server.serve(settings, started.set_result))
        either: list[asyncio.Future[Any]] = [venue, started]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if venue.done():
            venue.result()  # raises why it did not start
        running = started.result()
        try:
            exam = Examiner(plan, tape, Tap(tape, running.fix_port), Floor(running, settings), say)
            return await _examine(exam, Path(scratch, "store"), on_ready, say)
        finally:
            running.venue.pipeline.stop()
            await venue


async def _examine(exam: Examiner, store: Path, on_ready: OnReady, say: Say) -> list[Result]:
    plan = exam.plan

    async def on_exit(status: int) -> None:
        await exam.tap.close()
        exam.tape.stop(f"the client exited with status {status} (see client.log)")

    with server.listen("FIX", plan.host, plan.port) as listener:
        port, host = listener.getsockname()[1], {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(plan.host, plan.host)
        acceptor = await asyncio.start_server(exam.tap.accept, sock=listener.dup())
    settings = {"host": host, "fix_port": port, "begin_string": plan.begin_string, "session": plan.session}
    settings |= {"target": plan.target, "symbol": plan.symbol}
    settings["quickfix_settings"] = str(write_quickfix_settings(plan, host, port, store))
    on_ready(settings)
    try:
        async with launched(plan, settings, on_exit):
            return await take_steps(exam, say)
    finally:
        acceptor.close()


def _listen_to_log(tape: Tape) -> None:
    """The venue answers most bad Logons with silence, and gives the reason only to its log."""

    def hear(logger: object, level: str, event: Mapping[str, Any]) -> str:
        if event["event"] == "logon_refused":
            tape.warn(f"The venue refused a Logon: {event['reason']}")
        raise structlog.DropEvent

    structlog.configure(processors=[hear])
