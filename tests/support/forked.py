"""Runs `parkett` in a process of its own, forked from one that has done the imports, which are most of its time."""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

_STREAMS = ("stdin", "stdout", "stderr")
_idle = []  # parents; each runs one command at a time


def run(command, stdin, cwd, environment, variables, timeout_s):
    """As `subprocess.run` with text captured."""
    try:
        parent = _idle.pop()
    except IndexError:
        # With -P, the modules beside this file hide none of the same name.
        parent = subprocess.Popen(
            [sys.executable, "-P", __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
        )
        atexit.register(parent.communicate)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "stdin").write_text(stdin)
        request = [command, folder, os.path.abspath(cwd or "."), environment | variables, timeout_s]
        print(json.dumps(request), file=parent.stdin, flush=True)
        status = int(parent.stdout.readline())
        _idle.append(parent)
        output = [Path(folder, name).read_text() for name in _STREAMS[1:]]
    if status == -signal.SIGALRM:
        raise subprocess.TimeoutExpired(command, timeout_s, *output)
    return subprocess.CompletedProcess(command, status, *output)


def _become(command, folder, cwd, environment, timeout_s):
    os.setsid()  # no terminal to ask for a password on
    for number, name in enumerate(_STREAMS):
        opened = os.open(Path(folder, name), os.O_WRONLY | os.O_CREAT if number else os.O_RDONLY)
        os.dup2(opened, number)
        os.close(opened)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = command
    signal.alarm(timeout_s)


def _serve():
    from gateway.cli.main import build_app, main
    from gateway.settings.loader import load_settings

    build_app(), load_settings(None)
    gc.freeze()
    # Not sys.stdin, which each child must find unread.
    with open(os.dup(0)) as requests:
        for line in requests:
            if (child := os.fork()) == 0:
                _become(*json.loads(line))
                sys.exit(main())
            os.write(1, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    _serve()
