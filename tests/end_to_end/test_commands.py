import json
import re
import socket

import pytest

from tests.gateway.client.samples import FIX_LOG, ORDERS
from tests.support.outside import outside
from tests.support.venues import executable, parkett, write_config


@pytest.fixture
def run(spawn, tmp_path):
    config = write_config(tmp_path)
    venue = spawn("--config", config)
    ports = {"PARKETT_FIX_PORT": str(venue.fix_port), "PARKETT_HTTP_PORT": str(venue.http_port)}

    def run(line, *more, status=0):
        result = parkett(*line.split(), *more, "--config", config, **ports)
        assert result.returncode == status, result.stderr
        assert "Traceback" not in result.stderr
        return re.sub(r"[0-9a-f]{6}-\d+", "*", result.stdout if result.stdout else result.stderr).splitlines()

    return run


def test_the_help_and_the_hints_know_the_commands_that_were_not_asked_for():
    listed = set(re.findall(r"^\W+([a-z-]+)  ", executable("--help").stdout, re.MULTILINE))
    assert listed >= {"serve", "init", "check", "dictionary", "hash-password", "replay", "client", "admin", "report"}
    assert "'admin'" in parkett("admn").stderr
    assert "'kill'" in executable("admin", "kil").stderr
    assert re.fullmatch(r"parkett \d\S+\n", parkett("--version").stdout)


def test_trading_by_hand(run):
    assert run("client buy TISZA 10 99 --id a --text", "two\x1blines") == [
        r"accepted   buy 10 TISZA at 99 (two\x1blines)  [id a]"
    ]
    assert run("client amend a --price 100")[0].startswith("amended    buy 10 TISZA at 100")
    assert run("client sell TISZA 4 --session BLUE1") == [
        "accepted   sell 4 TISZA at market  [id *]",
        "filled     sell 4 TISZA at 100, trade TISZA-1  [id *]",
    ]
    assert run("client orders") == [
        "part fill  buy 4 TISZA at 100, 6 left, trade TISZA-1  [id *]  (while away)",
        r"open       buy 10 TISZA at 100, 4 filled (two\x1blines)  [id *]",
    ]
    assert run("client cancel a")[0].startswith("cancelled  buy 10 TISZA at 100, 4 filled")
    assert run("client cancel a", status=1)[0].startswith("refused    too_late: order 1 is already cancelled")
    assert run("client cancel none", status=1)[0].startswith("parkett: this session has no order none")
    assert len(run("client watch --session REDCOPY --seconds 0")) == 4


def test_an_order_by_hand_outlasts_a_session_that_cancels_on_disconnect(run):
    run("client buy TISZA 1 99 --session RED2")
    assert run("client cancel-all --session RED2")[-1] == "done       orders cancelled: 1  [id *]"


def test_the_operators_commands(run):
    def admin(line):
        return json.loads("".join(run(f"admin {line}")))

    run("client buy TISZA 10 99")
    assert admin("kill RED --reason drill")["cancelled_orders"] == 1
    assert run("client buy TISZA 10 99", status=1)[-1].startswith("refused    killed: ")
    assert admin("release RED")["killed"] is False
    assert admin("halt RABA")["phase"] == "halted"
    assert admin("clock --advance 600")["now"] == "2026-03-04T07:30:00+00:00"
    assert [each["phase"] for each in admin("instruments")][:3] == ["opening_auction", "continuous", "halted"]
    assert run("admin uncross RABA", status=1) == ["parkett: phase: cannot uncross RABA while halted"]
    assert run("admin kill RED --token wrong", status=1)[0].startswith("parkett: unauthorised: ")


def test_the_operators_commands_on_listings_and_markets(run):
    def admin(line):
        return json.loads("".join(run(f"admin {line}")))

    assert admin("list NAP market=DAY reference_price=1000")["parameters"]["tick_size"] == "10"
    assert admin("halt DAY --market")["phases"] == {"DUNA": "halted", "NAP": "halted"}
    changed = admin("adjust NAP reference_price=500 order_types=limit,market")
    assert (changed["reference_price"], changed["parameters"]["order_types"]) == ("500", ["limit", "market"])
    assert admin("lift NAP collar_pct 75 --seconds 60 --member RED")["lifts"][0]["value"] == "75"
    assert admin("shorten NAP 600")["schedule"][3] == ["16:50:00", "closing_auction"]
    assert admin("extend NAP 60")["schedule"][3] == ["16:51:00", "closing_auction"]
    assert admin("skip NAP opening_auction")["schedule"][1] == ["08:30:00", "pre_trading"]
    assert admin("auction TISZA")["phase"] == "intraday_auction"
    assert (admin("delist NAP")["cancelled_orders"], admin("markets")[0]["phases"]) == (0, {"DUNA": "halted"})
    assert admin("fx USD 320.5") == admin("fx") == {"EUR": "400", "USD": "320.5"}
    run("client buy TISZA 10 99")
    assert admin("cancel 1")["cancelled_quantity"] == 10
    assert run("admin adjust DUNA tick_size", status=1) == ["parkett: 'tick_size' is not KEY=VALUE"]


def test_order_types_by_hand(run):
    def client(line, status=0):
        return run(f"client {line}", status=status)[0].partition("  [")[0]

    assert client("buy TISZA 10 106 --stop 105 --until 2026-03-09 --id a") == (
        "accepted   buy 10 TISZA at 106, stop 105, until 20260309"
    )
    assert client("amend a --price market --stop 104") == "amended    buy 10 TISZA at market, stop 104, until 20260309"
    assert client("sell TISZA 10 --trail 2.5% --id b") == "accepted   sell 10 TISZA at market, stop 97.5"
    assert client("amend b --quantity 5") == "amended    sell 5 TISZA at market, stop 97.5"
    assert client("sell TISZA 200000 101 --peak 20000") == "accepted   sell 200000 TISZA at 101, peak 20000"
    assert (
        client("buy TISZA 1 99 --oco 103 --only closing_auction --at-close") == "accepted   buy 1 TISZA at 99, stop 103"
    )
    assert client("buy TISZA 1 101 --book-or-cancel", 1) == "refused    would_trade: a book-or-cancel at 101 crosses"
    assert client("buy DRAVA 1 --to-limit --validity ioc") == "accepted   buy 1 DRAVA at market"
    assert client("buy TISZA 1 --oco 103", 1) == "parkett: --oco needs a price; --trail and --to-limit take none"


def test_the_operators_commands_on_sessions(run):
    def numbers(line):
        view = json.loads("".join(run(f"admin sequence RED1 {line}")))
        return view["next_in"], view["next_out"]

    run("client buy TISZA 10 99 --id a --text", "two\nlines")
    traffic = run("admin log RED1")
    assert [re.search("\x0135=(.)", line)[1] for line in traffic] == list("AA10D18055")
    assert re.fullmatch(r"[\d*:.-]+ : 8=FIX.4.4\x01.*\x0158=two\\x0alines\x01.*", traffic[4])
    assert "554=***" in traffic[0] and run("admin log RED1 --since 2999-01-01") == []
    assert [numbers(line) for line in ("", "--next-out 40", "--reset")] == [(6, 6), (6, 40), (1, 1)]
    assert json.loads("".join(run("admin sessions")))[0]["comp_id"] == "RED1"
    assert run("admin news Hello") == ["{", '  "sessions": []', "}"]
    assert run("admin log NOBODY", status=1) == ["parkett: unknown_session: NOBODY is not a session"]


@pytest.mark.parametrize("session", ["BLUE42", "BLUE50"])
def test_the_client_speaks_its_sessions_version(run, session):
    for line in ("sell TISZA 5 102", "sell TISZA 7 101", "buy TISZA 3 99"):
        run(f"client {line}")
    assert run(f"client buy TISZA 10 101 --id a --session {session}")[1].startswith(
        "part fill  buy 7 TISZA at 101, 3 left"
    )
    assert run(f"client orders --session {session}") == ["open       buy 10 TISZA at 101, 7 filled  [id a]"]
    book = run(f"client book TISZA --session {session}")
    assert [" ".join(line.split()) for line in book] == ["ask 5 at 102", "bid 3 at 101", "bid 3 at 99"]


def test_a_failed_connection_is_explained(run):
    assert run("client orders --password no", status=1)[0].endswith("Password(554) is wrong")
    assert "hung up on the logon of NOBODY" in run("client orders --session NOBODY", status=1)[0]
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        for command in ("client orders", "admin instruments"):
            assert "cannot reach the venue" in run(command, "--port", unused.getsockname()[1], status=1)[0]


FLOW = """\
1.0,1,11,100,1000000,1
1.1,1,12,50,1010000,-1
1.2,2,11,30,1000000,1
1.3,4,11,20,1000000,1
1.4,5,0,9,1005000,1
1.5,3,99,5,990000,1
1.6,4,12,50,1010000,-1
1.7,3,12,50,1010000,-1
"""


def test_replay_totals(run, tmp_path):
    path = tmp_path / "TISZA_flow.csv"
    path.write_text(FLOW)
    assert run("replay --format lobster", path)[:-1] == [
        "requests    6",
        "trades      2",
        "shares      70",
        "turnover    7,050",
        "last price  101",
        "refused     1 too_late",
    ]
    assert json.loads("".join(run("admin instrument TISZA")))["bids"] == [["100", 50]]
    assert "refused     4 unknown_instrument, 2 unknown_order" in run(
        "replay --format lobster --symbol NOPE", path, status=1
    )


def test_a_paced_replay_stays_under_the_throttle(run, tmp_path):
    path = tmp_path / "TISZA.csv"
    path.write_text(FLOW)
    assert "refused     1 too_late" in run("replay --session RED2 --rate 5", path)


def test_logs_and_tables_replay_with_no_format_given(run, tmp_path):
    def totals(text, options=""):
        (tmp_path / "flow").write_text(text)
        return json.loads(run(f"replay --json {options}", tmp_path / "flow")[0])

    def figures(found):
        return [found[key] for key in ("requests", "trades", "shares", "turnover", "refused", "left_out")]

    paced = totals(FIX_LOG, "--speed 4 --route OTHER=BLUE42")
    assert figures(paced) == [5, 2, 7, "703", {}, {}] and paced["seconds"] >= 0.1  # 0.4 s were recorded
    assert figures(totals(ORDERS, "--session RED2")) == [5, 2, 7, "703", {}, {}]

    # The venue's own export of RED1, which has only the buyer's side of the first replay.
    run("client buy TISZA 10 99.99999", status=1)
    assert figures(totals("\n".join(run("admin log RED1")))) == [3, 0, 0, "0", {}, {"refused in the log": 1}]

    (tmp_path / "flow").write_text("symbol,side,quantity,price\nTISZA,buy,1,99\nNOPE,buy,1,99\n")
    assert "flow: row 3: the venue does not list NOPE" in run("replay", tmp_path / "flow", status=1)[0]
    assert json.loads("".join(run("admin instrument TISZA")))["bids"] == []


@pytest.mark.long
def test_half_an_hour_of_nasdaq_flow(spawn, tmp_path):
    """Liquibook and an independent naive book give these totals."""
    flow = outside("PARKETT_EXTERNAL", "lobster", "AAPL_2012-06-21_0930-1000_message.csv")
    config = outside("PARKETT_CASES", "venue.toml")
    venue = spawn("--config", config, "--data-dir", tmp_path / "data", "--fix-port", 0, "--http-port", 0)
    result = executable("replay", "--format", "lobster", flow, "--config", config, "--port", venue.fix_port, "--json")
    assert result.returncode == 0, result.stderr
    totals = json.loads(result.stdout)
    expected = {
        "requests": 41_026,
        "trades": 2_086,
        "shares": 177_008,
        "turnover": "103791665.90",
        "last_price": "586.03",
    }
    assert {key: totals[key] for key in expected} == expected
    assert "41026/41026" in result.stderr
