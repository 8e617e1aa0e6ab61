"""Reads an uploaded file in a process of its own, so that no file can take the venue's memory or its time.

A workbook of a few kilobytes, within every bound on its size, can still parse into gigabytes.
"""

import asyncio
import contextlib
import os
import pickle
import resource
import subprocess
import sys

from gateway.tables import Row, TableError, read_table

_SMALL_BYTES = 65_536  # plain text of this size costs less than starting a process
_TIME_LIMIT_S = 100  # `parkett admin` waits for 120
_OUT_OF_MEMORY = 3  # the reader's exit status
_ADVICE = "split the file, or save it as CSV"


async def read_apart(kind: str, data: bytes, name: str, notation: dict[str, str | None], memory_mb: int) -> list[Row]:
    if len(data) <= _SMALL_BYTES and not data.startswith(b"PK"):
        return await asyncio.to_thread(read_table, kind, data, name, **notation)
    request = pickle.dumps((kind, data, name, notation))
    command = [sys.executable, "-P", "-m", __name__, str(memory_mb)]
    with _start(command) as reader:
        try:
            output, errors = await asyncio.to_thread(reader.communicate, request, _TIME_LIMIT_S)
        except subprocess.TimeoutExpired:
            raise TableError(f"{name}: takes more than {_TIME_LIMIT_S} s to read; {_ADVICE}") from None
        finally:
            reader.kill()
    if reader.returncode == _OUT_OF_MEMORY or reader.returncode < 0:  # the system may end it first
        raise TableError(f"{name}: cannot be read in {memory_mb} MB of memory; {_ADVICE}")
    if reader.returncode:
        raise RuntimeError(f"the reader of {name} failed: {errors.decode(errors='replace')[-2000:]}")
    answer: list[Row] | str = pickle.loads(output)
    if isinstance(answer, str):
        raise TableError(answer)
    return answer


def _start(command: list[str]) -> subprocess.Popen[bytes]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}  # the same code as the venue's
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)


def _answer(memory_mb: int) -> None:
    for limit, value in ((resource.RLIMIT_AS, memory_mb << 20), (resource.RLIMIT_CPU, _TIME_LIMIT_S + 1)):
        with contextlib.suppress(ValueError, OSError):  # the venue's own limit is lower, or the system has none
            resource.setrlimit(limit, (value, value))
    kind, data, name, notation = pickle.load(sys.stdin.buffer)
    answer: list[Row] | str
    try:
        answer = read_table(kind, data, name, **notation)
    except TableError as error:
        cause = error.__context__
        if isinstance(cause, MemoryError) or (isinstance(cause, SyntaxError) and "out of memory" in str(cause)):
            raise MemoryError from None  # the reader takes that for damage
        answer = str(error)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    try:
        _answer(int(sys.argv[1]))
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
