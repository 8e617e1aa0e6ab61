from dataclasses import fields
from datetime import date

import pytest

from engine import Rulebook
from gateway.errors import ParkettError
from gateway.settings.instruments import build_rulebook
from gateway.settings.loader import load_settings
from gateway.settings.rulebook import RulebookSettings
from tests.support.markets import BUDAPEST, shipped
from tests.support.venues import write_config

OWN = ('rulebook = "xtend"', 'rulebook = "own.toml"')
SCHEDULE = """
[schedule]
pre_trading = 07:00:00
opening_auction = 07:30:00
continuous = 08:00:00
closing_auction = 16:00:00
post_trading = 16:10:00
closed = 18:00:00
"""


def load_own(folder, text):
    (folder / "own.toml").write_text(text)
    return load_settings(write_config(folder, OWN)).markets["DAY"]


def test_a_rulebook_needs_only_a_schedule(tmp_path):
    rulebook = build_rulebook("DAY", load_own(tmp_path, SCHEDULE), BUDAPEST)
    assert (len(rulebook.timetable.starts), rulebook.collar_pct, rulebook.auction_price) == (6, None, "every_tick")


def test_a_rulebook_can_be_based_on_one_that_is_based_on_another(tmp_path):
    market = load_own(tmp_path, 'based_on = "xtend-classic"\nbalancing_s = 30\n[schedule]\nclosed = 18:00:00')
    assert (market.balancing_s, market.dynamic_corridor_pct, market.liquidity_bands) == (30, 5, 6)
    assert [f"{start} {phase}" for start, phase in market.starts()[-2:]] == ["17:05:00 post_trading", "18:00:00 closed"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('based_on = "own.toml"', "based_on: 'own.toml' is in the end based on itself"),
        ('based_on = "xbnd"', "based_on: unknown rulebook 'xbnd'; the nearest is 'xbond'"),
        ("based_on = 1", "based_on: must be a rulebook's name or path, in quotes"),
        ('auction_price = "t7"', "auction_price: Input should be 'every_tick' or 'limit_prices', not 't7'"),
        ("intraday_auctions = [15:58:00]", "the intraday auction from 15:58:00 to 16:01:00 is not within continuous"),
        ("intraday_auctions = [12:00:00, 12:02:00]", "the intraday auction from 12:02:00 to 12:05:00 is not within"),
        ("closed_days = [2026-03-05]\nopen_days = [2026-03-05]", "2026-03-05 is in both closed_days and open_days"),
        ("closed_days = [20260305]", "closed_days[1]: 20260305 is not a date such as 2026-12-24"),
        ("random_end_s = 6600", "the day is closed at 18:00:00, before its closing auction can end"),
        ("iceberg_min_peak_pct = 0.01", "iceberg_min_peak_pct: Input should be greater than or equal to 0.1"),
    ],
)
def test_a_mistake_in_a_rulebook_names_its_file(tmp_path, line, message):
    with pytest.raises(ParkettError) as refusal:
        load_own(tmp_path, line + SCHEDULE)
    assert str(refusal.value).startswith(f"{tmp_path / 'own.toml'}: {message}")


def test_a_day_may_be_quoted(tmp_path):
    assert load_own(tmp_path, 'closed_days = ["2026-03-05"]' + SCHEDULE).closed_days == {date(2026, 3, 5)}


def test_every_parameter_of_the_engine_is_a_key_of_the_file():
    assert {each.name for each in fields(Rulebook)} - RulebookSettings.model_fields.keys() == {"timetable"}


def test_the_shares_of_2024():  # P24 8-9
    shares = shipped("xtend")[0].shares
    usual = ("HUF", 1, 7_500_000)
    found = {symbol: (each.currency, each.liquidity_band, each.large_in_scale) for symbol, each in shares.items()}
    assert len(found) == 22
    assert {symbol: data for symbol, data in found.items() if data != usual} == {
        "CYBERG": ("HUF", 1, None),
        "DELTAKAMATOZ": ("HUF", 6, 7_500_000),
        "EPDUFERR": ("HUF", 2, 7_500_000),
        "KERMANNIT": ("HUF", 6, 50_000_000),
        "OXOTECH": ("EUR", 1, 7_500_000),
        "STRT": ("HUF", 2, 7_500_000),
    }


def test_one_key_of_a_share_can_be_overridden(tmp_path):
    share = load_own(tmp_path, 'based_on = "xtend"\nshares.OXOTECH.liquidity_band = 2').shares["OXOTECH"]
    assert (share.currency, share.liquidity_band, share.large_in_scale) == ("EUR", 2, 7_500_000)
