"""The manual's examples do what it says."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import BaseModel

from gateway.settings import venue as models
from gateway.settings.loader import load_settings
from gateway.settings.rulebook import MarketSettings
from tests.scenarios.reader import parse
from tests.scenarios.runner import play
from tests.support import manual
from tests.support.venues import executable, write_config

ROOT = Path(__file__).parents[2]
_SETTINGS_PAGES = ("configuration.md", "rulebooks.md", "failover.md", "partitions.md")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture
def demo(spawn):
    return spawn("--fix-port", 0, "--http-port", 0)


def test_the_readme_leads_to_a_first_fill(demo):
    steps = re.findall(r"^\$ parkett (.*)\n((?:[^$].*\n)*)", blocks("README.md", "console")[0], re.MULTILINE)
    assert "filled" in steps[-1][1]
    for command, shown in steps:
        assert executable(*shlex.split(command), PARKETT_FIX_PORT=str(demo.fix_port)).stdout == shown


def test_the_python_examples_print_what_their_comments_say(demo, tmp_path):
    examples = blocks("docs/python.md", "python")
    assert examples
    for example in examples:
        program = example.replace("9878", str(demo.fix_port))
        printed = subprocess.check_output([sys.executable, "-c", program], text=True, cwd=tmp_path)
        assert printed.splitlines() == re.findall(r"  # (.*)", example)


def test_the_example_configuration_loads(tmp_path):
    (tmp_path / "venue.toml").write_text(blocks("docs/configuration.md", "toml")[0])
    assert load_settings(tmp_path / "venue.toml").markets["MAIN"].dynamic_corridor_pct == 5


def test_every_setting_is_documented():
    tables = [each for each in vars(models).values() if isinstance(each, type) and issubclass(each, BaseModel)]
    assert MarketSettings in tables
    text = "".join((ROOT / "docs" / page).read_text() for page in _SETTINGS_PAGES)
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", text))))
    assert {key for table in tables for key in table.model_fields} - documented == set()


def test_the_example_rulebook_loads(tmp_path):
    (tmp_path / "own.toml").write_text(blocks("docs/rulebooks.md", "toml")[0])
    market = load_settings(write_config(tmp_path, ('"xtend"', '"own.toml"'))).markets["DAY"]
    assert (market.auction_price, market.collar_pct, len(market.starts())) == ("limit_prices", 50, 9)


def test_the_worked_auctions_come_out_as_written():
    scenarios = parse("".join(blocks("docs/market-model.md", "text")), "market-model.md")
    assert len(scenarios) == 3
    for scenario in scenarios:
        play(scenario)


def test_the_drawn_parts_are_up_to_date():
    assert [path.name for path, text in manual.pages().items() if path.read_text() != text] == [], "run `make docs`"


def test_every_link_leads_to_a_page_and_a_heading():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            text = (page.parent / name if name else page).read_text(errors="replace")  # it may be a picture
            headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
            assert anchor in ["", *(re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings)], page
