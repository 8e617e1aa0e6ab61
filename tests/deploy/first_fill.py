"""Compose's `quickfix` service: QuickFIX buys from the simulated traders, with the settings that a user is given."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from gateway.orders.versions import dictionary_files
from tests.quickfix.initiator import WAIT_S, Initiator

_SESSION = "QUICKFIX1"


def buy(initiator):
    """Immediate or cancel, until the traders have offers in the book."""
    deadline = time.monotonic() + 4 * WAIT_S
    while time.monotonic() < deadline:
        initiator.order(f"first-{time.time_ns()}", 1, 1, fields={55: "ACME", 59: 3})
        for report in initiator.replies():
            if report.get(150) == "F":
                return report
            if report.get(150) not in ("0", "4"):
                sys.exit(f"the order was refused: {report.get(58)}")
        time.sleep(0.2)
    sys.exit("nobody sold ACME; are the traders running?")


def main():
    password = Path(os.environ["PARKETT_CONFIG"]).with_name("secrets").joinpath(_SESSION).read_text().strip()
    given = subprocess.check_output(["parkett-prepare", "quickfix"], text=True).partition("[SESSION]")[0]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in dictionary_files("FIX.4.4").items():
            Path(name).write_text(text)
        settings = Path("quickfix.cfg")
        settings.write_text(f"{given}[SESSION]\nSenderCompID={_SESSION}\nPassword={password}\nResetOnLogon=Y\n")
        initiator = Initiator(_SESSION, Path(folder), None)
        try:
            initiator.connect_with(settings)
            fill = buy(initiator)
        finally:
            initiator.disconnect()
    print(f"QuickFIX bought {fill[32]} {fill[55]} at {fill[31]}")


if __name__ == "__main__":
    main()
