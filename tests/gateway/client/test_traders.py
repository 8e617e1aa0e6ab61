"""The traders on the demo venue, stepped by the test, with the clocks under its control."""

import time
from datetime import date
from decimal import Decimal

import pytest
from structlog.testing import capture_logs

from gateway import resources
from gateway.cli.traders import VenueAddress
from gateway.client import Client
from gateway.client.connection import ClientError
from gateway.client.traders.floor import STEP_S, Floor
from gateway.client.traders.strategies import Noise
from gateway.settings.loader import load_settings
from gateway.settings.partitions import Address, PartitionSettings
from tests.support.nats import hold_port
from tests.support.venues import ThreadVenue, parkett

_CLOCK = '\n[clock]\nmode = "manual"\nstart = 2026-03-04T08:00:00+01:00\nseed = 1\n'


class Market:
    def __init__(self, folder, is_day=False, seed=1, version="FIX.4.4", password="demo-alpha"):
        text = resources.DEMO_VENUES["market-demo"].read_text().replace("faults =", 'durability = "os"\nfaults =')
        text = text.replace("[http]", "[fix]\nport = 0\n[http]\nport = 0") + _CLOCK
        text = text.replace('"demo-simulated"', f'"demo-simulated"\nbegin_string = "{version}"')
        text = text.replace('"demo-alpha"', f'"{password}"')
        folder.mkdir(exist_ok=True)
        self.config = folder / "venue.toml"
        self.config.write_text(text.replace('schedule = "always-open"', "") if is_day else text)
        self.start()
        settings = load_settings(self.config)
        self.floor = Floor(settings, lambda each: self.route(settings).connect(each), seed)

    def route(self, settings):
        return VenueAddress(port=self.venue.fix_port).route(settings)

    def start(self):
        # Real time runs ahead in a test, and has to stay within 120 s of the traders' SendingTime.
        self.venue = ThreadVenue(self.config, time.time_ns() // 1000 - 80_000_000)
        self.venue.token = "demo-operator-token"

    def run(self, steps, venue_seconds=0):
        for _ in range(steps):
            self.venue.real_time_us += int(STEP_S * 1e6)
            if venue_seconds:
                self.venue.advance(venue_seconds)
            self.floor.step()

    def is_two_sided(self, symbol):
        book = self.venue.instrument(symbol)
        return book["phase"] == "continuous" and bool(book["bids"] and book["asks"])

    def user(self):
        return Client("ALPHA1", "demo-alpha", port=self.venue.fix_port)


@pytest.fixture
def open_market(tmp_path):
    markets = []

    def open_market(**options):
        markets.append(Market(tmp_path / str(len(markets)), **options))
        return markets[-1]

    yield open_market
    for market in markets:
        market.floor.close()
        market.venue.stop()


@pytest.fixture
def market(open_market):
    market = open_market()
    market.run(8)
    return market


def test_a_whole_day_has_its_auctions_and_an_interruption_and_its_journal_verifies(open_market):
    market = open_market(is_day=True)
    with capture_logs() as log:
        market.run(60, 60)  # to 09:00
        market.run(96, 300)  # to 17:00
        market.run(20, 60)
        market.run(1, 2400)  # to 18:00
    market.floor.close(), market.venue.stop()

    assert [each for each in log if each["log_level"] != "info"] == []
    phases = {}
    for each in [each for each in log if each["event"] == "phase"]:
        phases.setdefault(each["symbol"], []).append(each["phase"])
    # Trade-at-close shows that the closing auction has traded.
    day = [
        "pre_trading",
        "opening_auction",
        "continuous",
        "closing_auction",
        "trade_at_close",
        "post_trading",
        "closed",
    ]
    assert phases["ACME"] == phases["ACME2035"] == day
    (shocked,) = [each["symbol"] for each in log if each["event"] == "shock"]
    assert phases[shocked] == [*day[:3], "volatility_auction", *day[2:]]
    assert phases["PWR-Y-2027"][-1] == "closed"
    assert len(phases) == 11 and all(each.instrument.trade_count for each in market.venue.core.markets.tasks.values())
    traders = market.floor.traders.values()
    assert all(each.requests for each in traders)
    assert sum(each.refusals.total() for each in traders) < sum(each.requests for each in traders) / 100
    assert market.venue.core.day == date(2026, 3, 4)
    assert parkett("journal", "verify", "--config", market.config).returncode == 0


def test_an_order_behind_the_touch_is_filled_within_three_seconds_and_a_far_one_is_not(market):
    with market.user() as user:
        user.order("buy", "ACME", 100, 980)
        for side, levels in (("buy", "bids"), ("sell", "asks")):
            near = {
                user.order(side, symbol, quantity, market.venue.instrument(symbol)[levels][1][0])
                for symbol, quantity in (("ACME", 100), ("ACME2035", 10), ("GAS-M-2026-04", 5))
            }
            assert {each[150] for each in user.replies()} == {"0"}
            market.run(6)
            assert {each[11]: each[39] for each in user.replies()} == dict.fromkeys(near, "2")


def test_the_seed_decides_the_market_and_the_fix_version_does_not(open_market):
    books = []
    for seed, version in ((1, "FIX.4.2"), (1, "FIXT.1.1"), (2, "FIX.4.4")):
        (market := open_market(seed=seed, version=version)).run(5)
        books.append([market.venue.instrument("AAPL")[side] for side in ("bids", "asks")])
    assert books[0] == books[1] != books[2] and all(books[0])


def test_the_traders_come_back_after_whatever_the_operator_does(market):
    venue, makers = market.venue, ("SIM-MAKER", "SIM-QUOTER")
    with market.user() as user:
        user.order("buy", "AAPL", 1)
        trade = user.replies()[-1][527]
    venue.post(f"trades/{trade}/request-bust", {"member": "ALPHA"})
    venue.post(f"trades/{trade}/bust", {"ground": "malfunction"})
    venue.post("instruments/ACME/halt")
    venue.post("instruments/KOMP/halt")
    venue.post("instruments/KOMP/adjust", {"reference_price": "370"})
    venue.post("instruments", {"symbol": "NAP", "market": "DEMO", "reference_price": "995"})
    for name in makers:
        venue.post(f"members/{name}/kill")
    market.run(11)
    # One step's requests before it knows, and then one in five seconds.
    assert all(0 < market.floor.traders[name].refusals["killed"] <= 31 for name in makers)
    for name in makers:
        venue.post(f"members/{name}/release")
    venue.post("instruments/ACME/resume"), venue.post("instruments/KOMP/resume")
    for name in ("SIM-DATA", "SIM-MAKER"):
        venue.post(f"sessions/{name}/logout")
    market.run(30, 3)
    assert all(map(market.is_two_sided, ("ACME", "NAP", "KOMP", "AAPL")))
    assert abs(Decimal(venue.instrument("KOMP")["asks"][0][0]) - 370) < 10
    assert market.floor.crashes == 0


def test_the_traders_come_back_after_a_restart(market):
    market.venue._loop.call_soon_threadsafe(market.venue.core.pipeline.stop)
    while not market.venue.outcome.done():
        market.floor.step()
    market.start()
    assert not market.is_two_sided("ACME")
    market.run(20)
    assert market.is_two_sided("ACME") and market.floor.crashes == 0


def test_an_extended_interruption_ends_when_the_traders_withdraw(market):
    with market.user() as user:
        market.venue.post("instruments/KOMP/halt")
        market.venue.post("instruments/KOMP/adjust", {"dynamic_corridor_pct": "0.01"})
        market.venue.post("instruments/KOMP/resume")
        market.run(3)
        user.order("buy", "KOMP", 100_000, 760), user.replies()
        market.venue.advance(60)  # the call after the halt, and its interruption
        assert market.venue.instrument("KOMP")["phase"] == "extended_volatility"
        market.run(1)
        assert market.venue.instrument("KOMP")["phase"] == "continuous"


def test_a_crash_is_logged_and_the_others_trade_on(market, monkeypatch):
    monkeypatch.setattr(Noise, "trade", lambda self, security: 1 / 0)
    before = market.floor.traders["SIM-QUOTER"].requests
    with capture_logs() as log:
        market.run(5)
    (crash,) = [each for each in log if each["log_level"] == "error"]
    assert crash["session"] == "SIM-NOISE" and "ZeroDivisionError" in crash["exception"]
    assert market.floor.crashes == 1 and market.floor.traders["SIM-QUOTER"].requests > before


def test_a_logon_goes_to_the_standby_if_the_primary_is_down_and_a_failure_names_both(open_market):
    market = open_market()
    settings, (holder, down) = load_settings(market.config), hold_port()
    session, port = settings.sessions[0], market.venue.fix_port
    tables = [PartitionSettings(id=1, fix_port=down, http_port=1, standby=Address(fix_port=port, http_port=2))]
    routes = [
        VenueAddress(port=down, standby_port=port).route(settings),
        VenueAddress(port=port, standby_port=down).route(settings),
        VenueAddress().route(settings.model_copy(update={"partitions": tables, "partition": 1})),
    ]
    with holder:
        for route in routes:
            with route.connect(session) as client:
                client.order("buy", "ACME", 1, 990)
                assert client.replies()[-1][150] == "0"
        with pytest.raises(ClientError, match=f"port {down}: .*; the venue refused the logon"):
            routes[0].connect(session.model_copy(update={"password": None}))


def test_once_the_standby_takes_a_logon_the_old_connections_end(open_market):
    old, new = open_market(password="other"), open_market()
    settings = load_settings(new.config)
    route = VenueAddress(port=old.venue.fix_port, standby_port=new.venue.fix_port).route(settings)
    alpha, _, beta, *_ = settings.sessions
    with route.connect(beta) as stranded, route.connect(alpha):  # which only the new address accepts
        with pytest.raises(ClientError, match="closed the connection"):
            stranded.arrived()
        with route.connect(beta) as moved:
            moved.order("buy", "ACME", 1, 990), moved.replies()
    assert (old.venue.instrument("ACME")["bids"], len(new.venue.instrument("ACME")["bids"])) == ([], 1)
