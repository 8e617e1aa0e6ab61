"""Turns any venue's configuration into a demo's: sessions for the traders, and the clock of a scaled day."""

import secrets
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial
from pathlib import Path

from engine.timetable import SECOND_US, Timetable, from_us, to_us
from gateway.cli.traders import MARKET_DEMO
from gateway.client.traders.floor import DATA_SESSION
from gateway.client.traders.strategies import STRATEGIES
from gateway.errors import ParkettError
from gateway.journal.shelf import FILE_NAME
from gateway.journals import open_reader
from gateway.settings.instruments import build_rulebook
from gateway.settings.loader import Document, load_settings
from gateway.settings.rulebook import ALWAYS_OPEN
from gateway.settings.venue import Settings

_DAY_S = 600
_DAY_DATA = "parkett-day-data"  # a wall clock could not follow a scaled one in the same journal
_CALL_KEYS = ("volatility_call_s", "intraday_call_s", "resume_call_s", "random_end_s")


def demo_settings(
    config: Path | None, data_dir: Path | None, fix_port: int | None, http_port: int | None, is_day: bool
) -> Settings:
    config = config or MARKET_DEMO
    settings = load_settings(config, data_dir, fix_port, http_port, partial(_edit, is_day, config == MARKET_DEMO))
    if settings.partitions:
        raise ParkettError(
            f"{config} has partitions, and the demo is one process: "
            "run `parkett serve --partition ID` for each, and then `parkett traders`"
        )
    return settings


def with_scaled_day(settings: Settings) -> tuple[Settings, int]:
    """Also when the day closes. It is the first trading day, from today or `clock.start`, that is not yet over."""
    if settings.journal.kind != "sqlite":  # a standby would open the day again at its own time
        raise ParkettError('--day needs a journal of its own, with kind = "sqlite"')
    rulebooks = [build_rulebook(name, market, settings.timezone) for name, market in settings.markets.items()]
    timetables = [each.timetable for each in rulebooks if not each.timetable.always_open]
    if not timetables:
        raise ParkettError("--day needs a market whose rulebook has a schedule")
    today = (settings.clock.start or datetime.now(UTC)).astimezone(settings.timezone)
    from_time_us = max(to_us(today.replace(hour=0, minute=0, second=0, microsecond=0)), _journalled_us(settings))
    day = min(_first_day(each, from_time_us) for each in timetables)
    times_us = [time_us for each in timetables for time_us, _ in each.plan(day)]
    if not times_us:
        raise ParkettError("--day needs a trading day, and no market has one in the next year")
    opens, closes = min(times_us), max(times_us)
    speed = Decimal(max(1, round((closes - opens) / SECOND_US / _DAY_S)))
    if "speed" in settings.clock.model_fields_set:
        speed = settings.clock.speed
    clock = settings.clock.model_copy(update={"mode": "scaled", "start": from_us(opens), "speed": speed})
    return settings.model_copy(update={"clock": clock}), closes


def _first_day(timetable: Timetable, time_us: int) -> date:
    plan = timetable.plan(day := timetable.day_at(time_us))
    return day if plan and time_us < plan[-1][0] else timetable.next_trading_day(day)


def _journalled_us(settings: Settings) -> int:
    if not (settings.data_dir / FILE_NAME).is_file():
        return 0
    with open_reader(settings) as reader:
        return max((each.venue_time_us for each in reader.commits((), max(reader.last_number - 1, 0))), default=0)


def _edit(is_day: bool, is_built_in: bool, document: Document) -> None:
    """Whatever has the wrong shape is left for validation to name."""
    document.setdefault("faults", True)
    if is_day and is_built_in:
        document["data_dir"] = _DAY_DATA
    markets = document.get("markets")
    for market in markets.values() if is_day and isinstance(markets, dict) else ():
        if isinstance(market, dict) and market.get("schedule") == ALWAYS_OPEN:
            for key in ("schedule", *(_CALL_KEYS if is_built_in else ())):
                market.pop(key, None)
    sessions, members = document.setdefault("sessions", []), document.setdefault("members", [])
    if not isinstance(sessions, list) or not isinstance(members, list):
        return
    if not any(isinstance(each, dict) and str(each.get("comp_id")).startswith("SIM-") for each in sessions):
        sessions.append({"comp_id": DATA_SESSION, "role": "market_data", "password": secrets.token_hex(16)})
        for name in STRATEGIES:
            members.append({"id": f"SIM-{name}", "market_maker": name in ("MAKER", "QUOTER")})
            sessions.append({"comp_id": f"SIM-{name}", "member": f"SIM-{name}", "password": secrets.token_hex(16)})
