"""The settings that a seed runs under."""

from datetime import datetime
from decimal import Decimal
from functools import cache
from pathlib import Path

from gateway.settings.loader import load_settings

SYMBOLS = ("DUNA", "TISZA", "DRAVA")
COPY = "COPY"


@cache
def _base():
    return load_settings(Path(__file__).with_name("venue.toml"))


def choose_settings(random):
    base, choice = _base(), random.choice
    day = choice(["04", "27"])  # a Wednesday, and the Friday before summer time
    start = datetime.fromisoformat(f"2026-03-{day}T{choice(['08:25', '08:59', '10:00', '10:00', '16:57'])}+01:00")
    mode = choice(["manual", "manual", "wall", "scaled"])
    return _changed(
        base,
        after_crash=choice(["resume", "resume", "halt"]),
        journal=_changed(base.journal, snapshot_bytes=choice([1, 5_000, 30_000, 100_000, 10**9])),
        # Less than a file may say, so that a slow reader reaches it within seconds.
        fix=_changed(base.fix, max_unsent_bytes=choice([1_000, 16_000_000])),
        clock=_changed(
            base.clock, mode=mode, start=start, speed=Decimal(choice([60, 300])), seed=random.getrandbits(32)
        ),
        sessions=[_session(random, each) for each in base.sessions],
    )


def _session(random, session):
    choice = random.choice
    reset = choice(["never", "never", "daily", "daily", "logon"])
    if session.comp_id == COPY:
        return _changed(session, reset_sequence=reset, begin_string=choice(["FIX.4.4", "FIXT.1.1"]))
    return _changed(
        session,
        reset_sequence=reset,
        begin_string=choice(["FIX.4.2", "FIX.4.4", "FIX.4.4", "FIXT.1.1"]),
        cancel_on_disconnect=random.random() < 0.3,
        orders_per_second=choice([0, 0, 12]),
        throttle_mode=choice(["reject", "queue"]),
        throttle_queue=choice([3, 20]),
        throttle_disconnect_s=choice([2, 30]),
    )


def _changed(settings, **changes):
    return settings.model_copy(update=changes)
