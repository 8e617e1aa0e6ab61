"""Reads the settings: flags beat PARKETT_* variables, which beat the file."""

import os
import tomllib
from collections.abc import Callable, Iterable
from copy import deepcopy
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_settings import (
    BaseSettings,
    EnvSettingsSource,
    InitSettingsSource,
    PydanticBaseSettingsSource,
    SettingsError,
)

from gateway import resources
from gateway.errors import ParkettError
from gateway.settings.fields import nearest
from gateway.settings.rulebook import RulebookSettings
from gateway.settings.venue import Settings
from gateway.textfile import read_text

Document = dict[str, Any]

_PATH_KEYS = ("data_dir", "file", "tls_certificate", "tls_key", "tls_client_ca", "tls_ca")
_MAX_DIGITS = 100
_MAX_DEPTH = 20


class _Layered(Settings):
    """Takes `flags` and `document`, and puts the variables between them."""

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        assert isinstance(init_settings, InitSettingsSource) and isinstance(env_settings, EnvSettingsSource)
        env_settings.env_vars = _variables()
        flags, document = (
            InitSettingsSource(settings_cls, init_settings.init_kwargs[key]) for key in ("flags", "document")
        )
        return flags, env_settings, document


def load_settings(
    path: Path | None,
    data_dir: Path | None = None,
    fix_port: int | None = None,
    http_port: int | None = None,
    edit: Callable[[Document], None] | None = None,
    partition: int | None = None,
) -> Settings:
    """With no path, the demo venue. A demo's name is no path either, and its data goes under the working directory.

    `edit` changes the document as if the file had said so.
    """
    if path is None or (str(path) in resources.DEMO_VENUES and not path.is_file()):
        source, home = resources.DEMO_VENUES[str(path or "demo")], Path()
    else:
        source, home = path, path.parent
    document = read_toml(source)
    if edit is not None:
        edit(document)
    document.setdefault("http", {})
    document.setdefault("data_dir", "data")
    _anchor_paths(document, home)
    if isinstance(markets := document.get("markets"), dict):
        document["markets"] = {name: _with_rulebook(source, name, table) for name, table in markets.items()}

    flags: Document = {
        name: {"port": port} for name, port in (("fix", fix_port), ("http", http_port)) if port is not None
    }
    if data_dir is not None:
        flags["data_dir"] = data_dir
    if partition is not None:
        flags["partition"] = partition
    _take_ports(document, partition or _variables().get("parkett_partition") or document.get("partition"))
    try:
        return _Layered(flags=flags, document=document)  # type: ignore[call-arg]
    except ValidationError as error:
        raise ParkettError(_describe(source, error)) from None
    except SettingsError as error:
        raise ParkettError(f"a PARKETT_* variable cannot be read: {error}") from None
    except RecursionError:  # as from a time zone's name, whose every part is looked up as a package
        raise ParkettError(f"{source}: a value in it, or in a PARKETT_* variable, is nested too deeply") from None


def _take_ports(document: Document, partition: object) -> None:
    """A partition's ports stand in for the file's, so variables and flags still beat them."""
    tables = document.get("partitions")
    for table in tables if isinstance(tables, list) else ():
        if isinstance(table, dict) and str(table.get("id")) == str(partition):
            for name in ("fix", "http"):
                if isinstance(document.setdefault(name, {}), dict) and f"{name}_port" in table:
                    document[name]["port"] = table[f"{name}_port"]


def read_toml(path: Path) -> Document:
    try:
        document = _parse(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise ParkettError(f"{path}: not valid TOML: {error}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise ParkettError(f"{path}: a number in it is too large, or a value is nested too deeply") from None
    _check_bounds(path, document, ())
    return deepcopy(document)


def _check_bounds(path: Path, value: Any, place: tuple[str | int, ...]) -> None:
    """Before validation, which would spend for ever on making 1e999999999999 a whole number."""
    if len(place) > _MAX_DEPTH:
        raise ParkettError(f"{path}: {_key(place)}: it is nested too deeply")
    is_long_decimal = isinstance(value, Decimal) and abs(value.adjusted()) >= _MAX_DIGITS
    if is_long_decimal or (isinstance(value, int) and abs(value) >= 10**_MAX_DIGITS):
        raise ParkettError(f"{path}: {_key(place)}: the number has more than {_MAX_DIGITS} digits")
    for key, each in _children(value):
        _check_bounds(path, each, (*place, key))


def _children(value: Any) -> Iterable[tuple[Any, Any]]:
    return value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()


def _key(place: Iterable[str | int]) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")


@lru_cache(maxsize=16)
def _parse(text: str) -> Document:
    """Markets often share a rulebook."""
    return tomllib.loads(text, parse_float=Decimal)


def _anchor_paths(value: Any, home: Path) -> None:
    """Make each path in the document relative to its file."""
    for key, each in _children(value):
        if key in _PATH_KEYS and isinstance(each, str):
            if "\0" in each and key == "data_dir":
                continue  # validation names what is wrong with it
            if "\0" in each:
                raise ParkettError(f"{key}: the path {each!r} holds a NUL character")
            value[key] = home / os.path.expanduser(each)
        elif key != "markets":
            _anchor_paths(each, home)


def _variables() -> dict[str, str | None]:
    """PARKETT_FIX_PORT, or PARKETT_FIX__PORT as pydantic-settings' users would write it."""
    return {name.lower().replace("__", "_"): value for name, value in os.environ.items() if value}


def _with_rulebook(source: Path, name: str, table: Any) -> Any:
    choice = table.get("rulebook") if isinstance(table, dict) else None
    if not isinstance(choice, str):
        return table  # validation names what is wrong with it
    return _overridden(read_rulebook(choice, source, f"markets.{name}"), table)


def read_rulebook(choice: str, source: Path, key: str, chain: tuple[Path, ...] = ()) -> Document:
    """A shipped rulebook by name, or a file beside `source`, on top of the one that it is `based_on`."""
    shipped = {path.stem: path for path in resources.RULEBOOKS.glob("*.toml")}
    path = source.parent / choice if choice.lower().endswith(".toml") else shipped.get(choice)
    if path is None:
        raise ParkettError(f"{source}: {key}: unknown rulebook {choice!r}; {nearest(choice, shipped)}")
    rulebook = read_toml(path)
    if path.resolve() in chain:
        raise ParkettError(f"{source}: {key}: {choice!r} is in the end based on itself")
    base = rulebook.pop("based_on", None)
    if isinstance(base, str):
        rulebook = _overridden(read_rulebook(base, path, "based_on", (*chain, path.resolve())), rulebook)
    elif base is not None:
        raise ParkettError(f"{path}: based_on: must be a rulebook's name or path, in quotes")
    try:
        RulebookSettings.model_validate(rulebook)
    except ValidationError as error:
        raise ParkettError(_describe(path, error)) from None
    return rulebook


def _overridden(base: Document, changes: Document) -> Document:
    """A table such as the schedule is overridden key by key."""
    tables = {key for key, value in changes.items() if isinstance(value, dict) and isinstance(base.get(key), dict)}
    return base | changes | {key: _overridden(base[key], changes[key]) for key in tables}


def _describe(source: Path, error: ValidationError) -> str:
    first = error.errors()[0]
    place = [part for part in first["loc"] if part != "[key]"]
    key = _key(place)
    problem = "is required" if first["type"] == "missing" else first["msg"].removeprefix("Value error, ")
    value = first["input"]
    is_secret = key.endswith(("password", "password_hash", "token"))
    if first["type"] not in ("missing", "value_error") and not is_secret and not isinstance(value, (dict, list)):
        problem += f", not {str(value)!r}"
    # The variable may be the key itself, or an unknown key of the table.
    unknown = problem.split("'")[1:2] if problem.startswith("unknown key") else []
    variable = "_".join(map(str, ["parkett", *place, *unknown])).lower()
    origin = variable.upper() if variable in _variables() else source
    return f"{origin}: {key}: {problem}" if key else f"{origin}: {problem}"
