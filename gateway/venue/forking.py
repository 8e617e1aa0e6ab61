"""Encodes something large in a forked child, which sees memory as it was at the fork while the venue goes on."""

import asyncio
import contextlib
import gc
import mmap
import os
import signal
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

_CANNOT_WRITE = 100  # the child's exit status is this plus errno
_NICENESS = 5


class ChildFailedError(Exception):
    pass


class Child:
    """Raises OSError where the disk is at fault, and ChildFailedError for anything else."""

    def __init__(self, encode: Callable[[], bytes], folder: Path) -> None:
        self._file = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115
        try:
            with warnings.catch_warnings():
                # The warning is about locks that other threads hold. The child takes none.
                warnings.simplefilter("ignore", DeprecationWarning)
                self._pid = os.fork()
        except OSError as error:
            self._file.close()
            raise ChildFailedError(f"cannot fork: {error.strerror}") from None
        if not self._pid:
            _run(encode, self._file.fileno())
        self._ending = asyncio.get_running_loop().run_in_executor(None, os.waitpid, self._pid, 0)

    async def result(self) -> memoryview:
        status = os.waitstatus_to_exitcode((await asyncio.shield(self._ending))[1])
        if status > _CANNOT_WRITE:
            raise OSError(status - _CANNOT_WRITE, os.strerror(status - _CANNOT_WRITE))
        if status:
            said = os.pread(self._file.fileno(), 500, 0).decode(errors="replace")
            raise ChildFailedError(f"its process got signal {-status}" if status < 0 else said)
        return memoryview(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ))

    def close(self) -> None:
        if not self._ending.done():
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
        self._file.close()


def _run(encode: Callable[[], bytes], handle: int) -> NoReturn:
    status = 1
    try:
        # First of all, or a child that outlives the venue would hold its ports and its lock.
        os.closerange(0, handle)
        os.closerange(handle + 1, os.sysconf("SC_OPEN_MAX"))
        gc.disable()
        signal.set_wakeup_fd(-1)
        for number in (signal.SIGINT, signal.SIGTERM):  # a terminal signals both; the venue then waits for this
            signal.signal(number, signal.SIG_IGN)
        os.nice(_NICENESS)
        with open(handle, "wb", closefd=False) as file:
            file.write(encode())
        status = 0
    except OSError as error:
        status = _CANNOT_WRITE + (error.errno or 1)
    except BaseException as error:
        os.write(handle, repr(error).encode())
    finally:
        os._exit(status)
