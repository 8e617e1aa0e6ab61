from decimal import Decimal
from pathlib import Path

import pytest

from engine import parse_price
from gateway import resources
from gateway.errors import ParkettError
from gateway.settings.exposure import check_exposure
from gateway.settings.loader import load_settings
from tests.support.venues import CONFIG, write_config


def test_flags_beat_variables_which_beat_the_file(tmp_path, monkeypatch):
    path = write_config(tmp_path)
    for name, value in {"FIX_PORT": "1", "HTTP__PORT": "2", "DATA_DIR": "env", "HTTP_OPERATOR_TOKEN": "123"}.items():
        monkeypatch.setenv(f"PARKETT_{name}", value)
    settings = load_settings(path)
    assert (settings.fix.port, settings.http.port, settings.data_dir) == (1, 2, Path("env"))
    assert (settings.http.operator_token.get_secret_value(), settings.clock.seed) == ("123", 7)
    settings = load_settings(path, Path("flag"), fix_port=0)
    assert (settings.fix.port, settings.http.port, settings.data_dir) == (0, 2, Path("flag"))


def test_paths_are_relative_to_the_file_and_a_market_overrides_its_rulebook(tmp_path):
    (tmp_path / "own.toml").write_text((resources.RULEBOOKS / "xtend.toml").read_text().replace("= 50 ", "= 20 "))
    market = 'rulebook = "own.toml"\nstatic_corridor_pct = 0.1\nschedule = { closed = 18:00:00 }'
    settings = load_settings(write_config(tmp_path, ('rulebook = "xtend"', market)))
    day = settings.markets["DAY"]
    assert (settings.data_dir, day.collar_pct, day.static_corridor_pct) == (tmp_path / "data", 20, Decimal("0.1"))
    assert (str(day.schedule.pre_trading), str(day.schedule.closed)) == ("08:15:00", "18:00:00")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[fix]", 'durabilty = "os"\n[fix]', "unknown key 'durabilty'; the nearest is 'durability'"),
        ("lot_size", "lotsize", "instruments[3]: unknown key 'lotsize'; the nearest is 'lot_size'"),
        (
            "[markets.OPEN]",
            "colar_pct = 1\n[markets.OPEN]",
            "markets.DAY: unknown key 'colar_pct'; the nearest is 'collar_pct'",
        ),
        ('"xtend"', '"xtnd"', "markets.DAY: unknown rulebook 'xtnd'; the nearest is 'xtend'"),
        ('rulebook = "xtend"', "", "markets.DAY.rulebook: is required"),
        ("rulebook =", "rulebok =", "unknown key 'rulebok'; the nearest is 'rulebook'"),
        ("[markets.OPEN]", 'holidays = "utils"\n[markets.OPEN]', "markets.DAY.holidays: "),
        ("tick_size = 5", "tick_size = 1e99999999999999999999", "a number in it is too large"),
        ("[fix]", 'data_dir = "a\\u0000"\n[fix]', "data_dir: a path cannot hold a NUL"),
        ('"always-open"', '"open"', "markets.OPEN.schedule: 'open' is neither 'always-open' nor a table of times"),
        ('"always-open"', "{ closed = 08:00:00 }", "closed at 08:00:00 is before post_trading at 17:15:00"),
        ("port = 0", "port = 70000", "fix.port: Input should be less than or equal to 65535, not '70000'"),
        ("port = 0", "port = true", "fix: port cannot be true or false"),
        ('operator_token = "test-token"', "", "http.operator_token: is required"),
        ("+01:00", "", "clock.start: Input should have timezone info"),
        ("tick_size = 5", "", "instrument DUNA needs either liquidity_band or tick_size"),
        ("tick_size = 5", "tick_size = 1e-7", "instruments[1].tick_size: "),
        ("tick_size = 5", 'tick_size = 5\ncurrency = "USD"', "[fx] needs a rate for USD"),
        ("liquidity_band = 1", "liquidity_band = 7", "RABA has liquidity_band 7, but its rulebook has 6 bands"),
        ("XS0000000009", "XS0000000008", "'XS0000000008' is not a valid ISIN"),
        ('"RABA"', '"DUNA"', "the instrument symbol 'DUNA' is used 2 times"),
        ('"RABA"', '"RA\\u0001BA"', "is not 1 to 64 ASCII characters"),
        ('member = "BLUE"', 'member = "BLU"', "session BLUE1 names the unknown member 'BLU'; the nearest is 'BLUE'"),
        ("[fix]", 'timezone = "Mars/Base"\n[fix]', "timezone: invalid timezone"),
        ("[fix]", "[fix", "not valid TOML"),
    ],
)
def test_a_mistake_is_one_line_that_names_the_file_and_the_cause(tmp_path, old, new, message):
    with pytest.raises(ParkettError) as caught:
        load_settings(write_config(tmp_path, (old, new)))
    assert str(caught.value).startswith(f"{tmp_path / 'venue.toml'}: ")
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("name", ["PARKETT_FIX_PORT", "PARKETT_FIX_PROT", "PARKETT_DURABILITY"])
def test_a_bad_variable_is_blamed_and_not_the_file(tmp_path, monkeypatch, name):
    monkeypatch.setenv(name, "x")
    with pytest.raises(ParkettError, match=f"^{name}: "):
        load_settings(write_config(tmp_path))


def test_a_bad_password_is_not_shown(tmp_path):
    with pytest.raises(ParkettError, match=r"sessions\[1\].password") as caught:
        load_settings(write_config(tmp_path, ('"pw-RED1"', "987654321")))
    assert "987654321" not in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_notepad_saves_it(tmp_path, encoding):
    path = write_config(tmp_path)
    expected = dict(load_settings(path))
    path.write_bytes(CONFIG.replace("\n", "\r\n").encode(encoding))
    assert dict(load_settings(path)) == expected


@pytest.mark.parametrize(
    ("band", "price", "tick"),
    [(1, "0.09", "0.0005"), (1, "995", "5"), (1, "1000", "10"), (2, "20", "0.1"), (3, "0.1", "0.0002"),
     (4, "50000", "50"), (5, "0.5", "0.0002"), (6, "1999", "0.2")],
)  # fmt: skip
def test_the_xtend_tick_table(band, price, tick):  # P24 8
    assert load_settings(None).markets["DEMO"].ticks(band).tick_at(parse_price(price)) == parse_price(tick)


@pytest.mark.parametrize("table", ["FIX", "HTTP"])
def test_a_published_secret_keeps_the_venue_on_loopback(tmp_path, monkeypatch, table):
    monkeypatch.setenv(f"PARKETT_{table}_HOST", "0.0.0.0")
    check_exposure(load_settings(write_config(tmp_path)))
    with pytest.raises(ParkettError, match="the password of RED2 is one of the demo's published secrets"):
        check_exposure(load_settings(write_config(tmp_path, ("pw-RED2", "demo-alpha"))))
    with pytest.raises(ParkettError, match=r"refusing to listen on 0\.0\.0\.0: http\.operator_token"):
        check_exposure(load_settings(None))
