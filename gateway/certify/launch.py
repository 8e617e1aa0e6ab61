"""Runs the user's client for as long as the test lasts."""

import asyncio
import contextlib
import os
import signal
import subprocess
from collections.abc import AsyncIterator, Callable, Coroutine, Mapping

from gateway.certify.plan import Plan
from gateway.errors import ParkettError

_GRACE_S = 3


@contextlib.asynccontextmanager
async def launched(
    plan: Plan, settings: Mapping[str, object], on_exit: Callable[[int], Coroutine[None, None, None]]
) -> AsyncIterator[None]:
    """Each setting is a variable such as CERTIFY_FIX_PORT, and replaces {fix_port} in the command."""
    if not plan.command:
        yield
        return
    command = plan.command
    for name, value in settings.items():
        command = [word.replace(f"{{{name}}}", str(value)) for word in command]
    variables = os.environ | {f"CERTIFY_{name.upper()}": str(value) for name, value in settings.items()}
    with (plan.folder / "client.log").open("wb") as log:
        try:
            process = await asyncio.create_subprocess_exec(
                *command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=variables, start_new_session=True
            )
        except OSError as error:
            raise ParkettError(f"cannot start the client {command[0]}: {error.strerror or error}") from None

    async def watch() -> None:
        await on_exit(await process.wait())

    watcher = asyncio.create_task(watch())
    try:
        yield
    finally:
        watcher.cancel()
        for number in (signal.SIGTERM, signal.SIGKILL):
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(process.wait(), _GRACE_S)
            # Its whole group, since the command may be a script that starts the client.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, number)
        await process.wait()
