"""The segments of the shipped hudex rulebook, read without the loader."""

import tomllib
from decimal import Decimal
from zoneinfo import ZoneInfo

from gateway.resources import RULEBOOKS
from gateway.settings.energy import SegmentSettings

BUDAPEST = ZoneInfo("Europe/Budapest")
HUDEX = tomllib.loads((RULEBOOKS / "hudex.toml").read_text(), parse_float=Decimal)
POWER = SegmentSettings.model_validate(HUDEX["segments"]["power"])
GAS = SegmentSettings.model_validate(HUDEX["segments"]["gas"])
SEGMENTS = {"power": POWER, "gas": GAS}
