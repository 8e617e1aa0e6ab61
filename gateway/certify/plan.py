"""What the user has asked for, and the settings that follow from it, for the venue and for the client."""

import secrets
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from pydantic import ValidationError
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource

from gateway import resources
from gateway.errors import ParkettError
from gateway.orders.versions import dictionary_files
from gateway.settings.loader import read_rulebook
from gateway.settings.venue import Settings

MEMBER, COUNTERPARTY = "CANDIDATE", "COUNTERPARTY"
MAX_ORDER_QUANTITY = 10_000  # the client is not told, so that it cannot refuse a larger order itself


@dataclass(frozen=True)
class Plan:
    begin_string: str
    session: str
    target: str
    password: str | None
    symbol: str
    host: str
    port: int
    steps: list[str]
    timeout_s: float
    hold_s: float
    folder: Path
    command: list[str]


class _Fixed(Settings):
    """PARKETT_* variables are meant for the user's own venue."""

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return (init_settings,)


def venue_settings(plan: Plan, data_dir: Path) -> Settings:
    rulebook = read_rulebook("xtend", resources.DEMO_VENUE, "rulebook")
    candidate = {"comp_id": plan.session, "member": MEMBER, "password": plan.password}
    candidate |= {"begin_string": plan.begin_string, "reset_sequence": "never"}
    document = {
        "comp_id": plan.target,
        "data_dir": data_dir,
        "durability": "os",
        "faults": True,
        "timezone": f"Etc/GMT{datetime.now(UTC).hour - 12:+d}",  # where it is noon, so that no order expires
        "fix": {"port": 0},
        "http": {"port": 0, "operator_token": secrets.token_hex(16)},
        "fx": {"EUR": 400},
        "markets": {"TEST": rulebook | {"rulebook": "xtend", "schedule": "always-open", "resume_call_s": 0}},
        "instruments": [{"symbol": plan.symbol, "market": "TEST", "reference_price": 100, "tick_size": "0.01"}],
        "members": [{"id": MEMBER}, {"id": COUNTERPARTY}],
        "sessions": [
            candidate | {"orders_per_second": 0, "max_order_quantity": MAX_ORDER_QUANTITY},
            {"comp_id": COUNTERPARTY, "member": COUNTERPARTY, "password": secrets.token_hex(16)},
        ],
    }
    try:
        return _Fixed.model_validate(document)
    except ValidationError as error:
        first = error.errors()[0]
        flag = {"comp_id": "--target: ", "instruments": "--symbol: ", "sessions": "--session: "}
        named = "--password: " if "password" in first["loc"] else flag.get(str(next(iter(first["loc"]), "")), "")
        raise ParkettError(named + first["msg"].removeprefix("Value error, ")) from None


def write_quickfix_settings(plan: Plan, host: str, port: int, store: Path) -> Path:
    """With the venue's dictionary, and a store that is new, as the venue's sequence numbers are."""
    files = dictionary_files(plan.begin_string)
    for name, text in files.items():
        (plan.folder / name).write_text(text, encoding="utf-8")
    keys = ["DataDictionary"] if len(files) == 1 else ["TransportDataDictionary", "AppDataDictionary"]
    day_start = f"{(datetime.now(UTC).hour + 12) % 24:02d}:00:00"
    values: dict[str, object] = {
        "ConnectionType": "initiator", "SocketConnectHost": host, "SocketConnectPort": port, "SocketNodelay": "Y",
        "HeartBtInt": 30, "ReconnectInterval": 1, "StartTime": day_start, "EndTime": day_start,
        "FileStorePath": store, "FileLogPath": store, "UseDataDictionary": "Y",
    }  # fmt: skip
    values |= {key: plan.folder / name for key, name in zip(keys, files, strict=True)}
    if plan.begin_string == "FIXT.1.1":
        values["DefaultApplVerID"] = "FIX.5.0SP2"
    session = f"BeginString={plan.begin_string}\nSenderCompID={plan.session}\nTargetCompID={plan.target}\n"
    path = plan.folder / "quickfix.cfg"
    defaults = "".join(f"{key}={value}\n" for key, value in values.items())
    path.write_text(f"[DEFAULT]\n{defaults}\n[SESSION]\n{session}", encoding="utf-8")
    return path
