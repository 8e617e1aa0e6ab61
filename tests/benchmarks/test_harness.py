"""The benchmark's own logic. Its C++ programs are not built here."""

from collections import Counter
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from gateway.settings.loader import load_settings
from tests.benchmarks import __main__ as driver
from tests.benchmarks.bench import Bench
from tests.benchmarks.book import BUY, SELL, Book
from tests.benchmarks.configuration import parkett_settings
from tests.benchmarks.figures import BenchmarkError, Figure, RoundTrips, at_least, at_most, medians
from tests.benchmarks.flow import Request, mixed_flow
from tests.benchmarks.inside import engine_rate
from tests.benchmarks.lobster import SAMPLE, lobster_flow
from tests.benchmarks.plot import percentile_plot
from tests.support.markets import shipped
from tests.support.outside import outside


def requests_of(flow):
    return [Request(*line.split()) for line in flow.path.read_text().splitlines()]


def test_the_reference_book_matches_by_price_and_then_time():
    book = Book()
    for key, price, quantity in (("dear", 102, 50), ("old", 101, 30), ("young", 101, 20), ("beyond", 103, 5)):
        book.add(key, SELL, price, quantity)
    book.reduce("old", 20)
    assert book.match(BUY, 100, 10) == []
    assert book.match(BUY, 102, 40) == [10, 20, 10]
    assert book.depth(SELL) == [(102, 40), (103, 5)]
    assert book.match(BUY, 102, 99) == [40]


def test_the_flow_has_its_mix_and_follows_its_seed(tmp_path):
    flow = mixed_flow(tmp_path / "flow", 500, 10_000)
    timed = requests_of(flow)[500:]
    kinds = Counter(each.replies[:2] for each in timed)
    assert kinds == pytest.approx({"0": 5_000, "4": 3_500, "0F": 1_500}, abs=150)
    for side, cents in (("1", range(9_980, 10_000)), ("2", range(10_001, 10_021))):
        assert {Decimal(each.price) * 100 for each in timed if (each.replies, each.side) == ("0", side)} == set(cents)
    same, other = (requests_of(mixed_flow(tmp_path / "again", 0, 100, seed=seed)) for seed in (1, 2))
    assert same == requests_of(mixed_flow(tmp_path / "again", 0, 100)) != other


def test_each_instrument_has_one_session(tmp_path):
    flow = mixed_flow(tmp_path / "flow", 40, 500, sessions=4, instruments=20)
    pairs = {(each.session, each.symbol) for each in requests_of(flow)}
    assert Counter(session for session, _ in pairs) == dict.fromkeys("0123", 5)
    assert len({symbol for _, symbol in pairs}) == 20


def test_the_engine_agrees_with_the_flow_and_a_disagreement_gives_no_figure(tmp_path):
    flow, settings = mixed_flow(tmp_path / "flow", 10, 1_000), tmp_path / "venue.toml"
    settings.write_text(parkett_settings(flow))
    assert engine_rate(flow.path, 10, settings) > 0
    right = flow.path.read_text()
    for wrong in (right.replace(" 0FF ", " 0FFFF ", 1), right + "0 F 5000 S0 1 100 99.90 0 4 0\n"):
        flow.path.write_text(wrong)
        with pytest.raises(SystemExit, match="the engine refused"):
            engine_rate(flow.path, 10, settings)


def test_the_venue_keeps_every_rule_of_xtend_but_its_schedule(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text(parkett_settings(mixed_flow(tmp_path / "flow", 0, 1)))
    settings = load_settings(path)
    assert settings.markets["BENCH"] == shipped("xtend", {"schedule": "always-open"})[0]
    assert settings.durability == "fsync" and settings.sessions[0].orders_per_second > 0


def test_the_nasdaq_flow_has_the_trades_that_liquibook_finds(tmp_path):
    flow = lobster_flow(tmp_path / "flow", outside("PARKETT_EXTERNAL", SAMPLE))
    assert (flow.timed, flow.trades, sum(int(each.shares) for each in requests_of(flow))) == (41_026, 2_086, 177_008)


def test_percentiles_are_by_nearest_rank():
    trips = RoundTrips(range(1_000, 0, -1))
    assert [trips.us(percentile) for percentile in (0, 50, 99, 99.9, 99.95, 100)] == [1, 500, 990, 999, 1_000, 1_000]


@pytest.mark.parametrize(
    ("values", "target", "verdict"),
    [
        ((1, 3, 50), at_least(3, 10), "must 3.00x: holds   aim 10.00x: missed"),
        ((2, 50, 2.9), at_least(3, 10), "must 3.00x: FAILS   aim 10.00x: missed"),
        ((9, 0.8, 0.1), at_most(1.5, 0.8), "must 1.50x: holds   aim 0.80x: holds"),
        ((1.6, 1.6, 0.1), at_most(1.5), "must 1.50x: FAILS"),
    ],
)
def test_the_median_decides(values, target, verdict):
    (figure,) = medians([[Figure("Ratio", value, "x", target)] for value in values])
    assert verdict in str(figure) and figure.fails == ("FAILS" in verdict)


@pytest.mark.parametrize(("rows", "status"), [(["holds"], 0), (["fails", "holds"], 1), (["breaks", "holds"], 2)])
def test_the_exit_status(tmp_path, monkeypatch, capsys, rows, status):
    def breaks(_):
        raise BenchmarkError("a reject")

    monkeypatch.setitem(driver.ROWS, "holds", lambda _: [Figure("Only its aim is missed", 4, "x", at_least(3, 10))])
    monkeypatch.setitem(driver.ROWS, "fails", lambda _: [Figure("Too slow", 2, "x", at_least(3, 10))])
    monkeypatch.setitem(driver.ROWS, "breaks", breaks)
    assert driver.measure(Bench(driver.parse(rows), tmp_path)) == status
    assert "Only its aim is missed" in capsys.readouterr().out


def test_the_plot_puts_a_curve_on_the_lines_of_its_times():
    svg = ElementTree.fromstring(percentile_plot({"A & B": RoundTrips([100] * 95 + [1_000] * 5)}))
    labels = {each.text: each for each in svg.findall("{*}text")}
    points = [tuple(map(float, point.split(","))) for point in svg.find("{*}polyline").get("points").split()]
    assert "A & B" in labels
    for percentile, time in (("p90", "100 µs"), ("p99", "1 ms")):
        assert (float(labels[percentile].get("x")), float(labels[time].get("y")) - 4) in points
