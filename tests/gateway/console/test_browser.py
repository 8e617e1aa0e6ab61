"""The console in Chromium, as an operator uses it. It is one test, so that one browser serves a parallel run too."""

import shutil

import pytest

from tests.gateway.console import partition_scenes
from tests.support.partitions import Partitions
from tests.support.wire import BUY, SELL, table

MARKUP = "<img src=x onerror=alert(1)><b id=planted>&amp;"


@pytest.fixture
def page():
    playwright = pytest.importorskip("playwright.sync_api", reason="the package playwright is not installed")
    found = [path for name in ("chromium", "chromium-browser", "google-chrome") if (path := shutil.which(name))]
    if not found:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=found[0], args=["--disable-gpu"])
        playwright.expect.set_options(timeout=20_000)
        yield browser.new_page(viewport={"width": 1280, "height": 900})
        browser.close()


class Operator:
    def __init__(self, page, venue):
        from playwright.sync_api import expect

        self.page, self.expect, self.faults = page, expect, []
        self.address = f"http://127.0.0.1:{venue.http_port}"
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(self.address) or self.faults.append(request.url))
        page.on("console", self._note)

    def _note(self, line):
        """A breach of the page's policy is reported here. So is each refusal, which is no fault."""
        if line.type == "error" and "status of 4" not in line.text:
            self.faults.append(line.text)

    def open(self, path):
        self.page.goto(self.address + path)

    def press(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name, exact=True).first.click()

    def fill(self, **fields):
        for name, value in fields.items():
            self.page.locator(f"[name={name}]").fill(value)

    def sees(self, selector, text):
        self.expect(self.page.locator(selector).first).to_contain_text(text, use_inner_text=True)


@pytest.mark.long
def test_an_operators_day(page, venue, red, blue, tmp_path):
    operator = Operator(page, venue)
    for scene in (logs_in, trades, watches_an_auction, reads_markup, busts, kills, ends_an_interruption, looks_on):
        scene(operator, venue, red, blue)
        assert operator.faults == [], scene.__name__
    (tmp_path / "parted").mkdir()
    with Partitions(tmp_path / "parted") as parted:
        operator = Operator(page.context.browser.new_page(viewport={"width": 1280, "height": 900}), parted[1])
        page.close()
        for scene in partition_scenes.SCENES:
            scene(operator, parted)
            assert operator.faults == [], scene.__name__


def logs_in(operator, venue, red, blue):
    page = operator.page
    operator.open("/")
    page.get_by_label("Operator's token").fill("wrong"), operator.press("Log in")
    operator.sees(".login", "That is not the operator's token")
    page.get_by_label("Operator's token").fill(venue.token), operator.press("Log in")
    operator.sees("tr:has-text('DUNA')", "Pre trading 10:00")
    operator.press("Log out")
    operator.sees(".login", "Operator's token")
    operator.open(f"/#token={venue.token}")
    operator.sees("#clock", "08:20:00")
    operator.expect(page).to_have_url(f"{operator.address}/#/market")


def trades(operator, venue, red, blue):
    operator.page.get_by_role("link", name="TISZA").click()
    operator.sees(".ticket", "Buy TISZA")
    operator.fill(quantity="10", price="100.00001"), operator.press("Buy TISZA")
    operator.sees(".answer", "A price must be a whole number of ticks")
    operator.fill(price="101"), operator.press("Buy TISZA")
    operator.sees(".level.bid", "10 101.0000")
    blue.order("s", SELL, 4, 101), blue.replies()
    operator.sees(".trades tbody tr", "101.0000 4 RED BLUE TISZA-1")
    operator.sees(".level.bid", "6 101.0000")
    assert table(red.replies(), 150, 32) == [("8", None), ("0", None), ("F", "4")]
    operator.page.get_by_role("link", name="Follow order").click()
    operator.sees(".timeline", "Traded 4 at 101 (TISZA-1), from the book")


def watches_an_auction(operator, venue, red, blue):
    red.order("a", BUY, 30, 1050, "DUNA"), red.replies(), blue.order("b", SELL, 20, 1020, "DUNA"), blue.replies()
    operator.open("/#/operations"), operator.press("+ 15 minutes")
    operator.sees("#clock", "08:35:00")
    operator.open("/#/instrument/DUNA")
    operator.sees(".rule", "buyers are left over, so the highest is taken: 1050")
    operator.expect(operator.page.locator("canvas:visible")).to_have_count(2)
    venue.advance_to("09:01")
    operator.sees(".trades tbody tr", "1,050 20 RED BLUE DUNA-1")
    operator.sees(".heading", "Continuous")
    operator.expect(operator.page.locator(".auction")).to_be_hidden()


def reads_markup(operator, venue, red, blue):
    page = operator.page
    red.order(MARKUP, BUY, 1, 90), red.replies()
    operator.open("/#/messages/RED1")
    page.get_by_label("Search").fill("ExecutionReport planted")
    operator.expect(page.locator(".traffic td.id")).to_have_text([MARKUP])
    operator.press("ExecutionReport")
    operator.sees(".fields-of", f"11 ClOrdID {MARKUP}")
    assert page.locator("main img, #planted").count() == 0
    page.get_by_role("link", name="Follow order").click()
    operator.sees(".timeline", f"ClOrdID {MARKUP}")
    assert page.locator("main img, #planted").count() == 0


def busts(operator, venue, red, blue):
    operator.open("/#/instrument/TISZA"), operator.press("Bust"), operator.press("Bust", "dialog")
    operator.sees("dialog", "too_late")  # it is more than half an hour old
    operator.open("/#/instrument/DUNA"), operator.press("Bust"), operator.press("Bust", "dialog")
    operator.sees(".trades", "No trades today")
    assert [each["status"] for each in venue.get("busts")] == ["busted"]


def kills(operator, venue, red, blue):
    row = ".members tr:has-text('RED')"
    operator.open("/#/sessions")
    operator.press("Kill", row), operator.press("Back", "dialog")
    assert not venue.get("members/RED")["killed"]
    operator.press("Kill", row), operator.fill(reason="a drill"), operator.press("Kill", "dialog")
    operator.sees(row, "Killed 0")
    assert [each[58].partition(":")[0] for each in red.replies() if each.get(150) == "4"] == ["killed"] * 3
    operator.press("Release", row)
    operator.sees(row, "Active")


def ends_an_interruption(operator, venue, red, blue):
    red.order("far", BUY, 10, 1400, "RABA"), red.replies(), blue.order("far", SELL, 10, 1400, "RABA"), blue.replies()
    venue.advance(300)
    operator.open("/#/instrument/RABA")
    operator.sees(".outcome", "This price is outside a corridor")
    operator.press("Uncross"), operator.press("Uncross", "dialog")
    operator.sees(".trades tbody tr", "1,400 10 RED BLUE")
    operator.press("Halt"), operator.press("Halt", "dialog")
    operator.sees(".heading", "Halted")
    operator.press("Resume")
    operator.sees(".heading", "Intraday auction")


def looks_on(operator, venue, red, blue):
    page = operator.page
    operator.press("Log out")
    operator.sees(".login", "Operator's token")
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("link", name="Delayed market data").click()
    operator.sees("tr:has-text('DUNA')", "Opening auction")
    page.get_by_role("link", name="TISZA").click()
    operator.sees(".trades tbody tr", "101.0000 4 TISZA-1")
    operator.sees("#clock", "08:51:00")
