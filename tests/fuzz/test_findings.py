"""The kinds of fault that fuzzing has found."""

import re

import pytest

from gateway.client.lobster import read_lobster
from gateway.errors import ParkettError
from gateway.settings.loader import load_settings
from tests.support.venues import write_config

_TOO_LONG = "the number has more than 100 digits"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lot_size = 10", "lot_size = 1e999999", f"instruments[3].lot_size: {_TOO_LONG}"),
        ("lot_size = 10", "lot_size = 1e-999999", f"instruments[3].lot_size: {_TOO_LONG}"),
        ("port = 0", "port = 0x" + "f" * 4000, f"fix.port: {_TOO_LONG}"),
        ("[fix]", "a." * 1500 + "a = 1\n[fix]", "a.a: it is nested too deeply"),
        ("[fix]", f'timezone = "{"a/" * 1500}a"\n[fix]', "venue.toml: "),
    ],
    ids=["huge exponent", "tiny exponent", "long hexadecimal", "deep dotted key", "deep time zone"],
)
def test_a_value_out_of_all_proportion_is_refused(tmp_path, old, new, message):
    with pytest.raises(ParkettError, match=re.escape(message)):
        load_settings(write_config(tmp_path, (old, new)))


def test_so_is_one_in_a_rulebook(tmp_path):
    (tmp_path / "own.toml").write_text('based_on = "xtend"\nrandom_end_s = 1e999999')
    with pytest.raises(ParkettError, match=rf"own\.toml: random_end_s: {_TOO_LONG}"):
        load_settings(write_config(tmp_path, ('"xtend"', '"own.toml"')))


def test_a_lobster_number_that_could_not_be_sent_is_refused(tmp_path):
    (tmp_path / "flow.csv").write_text(f"1,1,7,{'9' * 4300},5,1\n1,2,7,-{'9' * 4300},5,1")
    with pytest.raises(ParkettError, match=r"line 1: the size '9+' is longer than 20 digits"):
        read_lobster(tmp_path / "flow.csv")
