import json
from random import Random

from tests.support.venues import parkett
from tests.support.wire import BUY, SELL, table

COUNTS = ("member", "symbol", "orders", "executed", "order_volume", "traded_volume")
ENERGY = (
    "[markets.DAY]",
    '[markets.POWER]\nrulebook = "hudex"\norders_per_second = 0\nmember_orders_per_second = 0\n\n[markets.DAY]',
)
PRICES = {"DUNA": (1000, 5), "DRAVA": (1000, 5), "TISZA": (100, 1), "PWR-Y-2027": (55, 1), "PWR-Y-2028": (55, 1)}


def test_the_live_ratio_and_its_notices(start):
    venue = start(('schedule = "always-open"', 'schedule = "always-open"\notr = { max_count = 5 }'))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.order("a", BUY, 100, 99), red.amend("a", "b", BUY, 200, 99), red.replies()
    blue.order("x", SELL, 50, 99), blue.replies()
    # RED: an entry and an amendment are 3, with 100 + (100 + 200) in volume. 3 / (1 + 1) - 1, and 400 / 1050 - 1.
    rows = venue.get("reports/otr")
    assert table(rows, *COUNTS) == [("BLUE", "TISZA", 1, 1, 50, 50), ("RED", "TISZA", 3, 1, 400, 50)]
    assert (rows[1]["otr_count"], round(rows[1]["otr_volume"], 3), rows[1]["breach"]) == (0.5, -0.619, False)

    # 80% of 5 is reached at 10 orders, and 5 is passed at 13.
    headlines = []
    for count in range(4, 16):
        red.order(f"o{count}", BUY, 1, 90)
        headlines += [(count, each[148]) for each in red.replies() if each[35] == "B"]
    assert [(count, text.split(", by volume")[0]) for count, text in headlines] == [
        (10, "otr_near_limit: TISZA, by number 4.00 of 5"),
        (13, "otr_breach: TISZA, by number 5.50 of 5"),
    ]
    assert blue.replies() == []
    venue.advance(86_400)
    assert venue.get("reports/otr") == []


def trade_at_random(venue, random, prefix, sent):
    wires = [venue.logon(comp_id, fields={141: "Y"}) for comp_id in ("RED1", "BLUE1")]
    for number in range(400):
        wire, symbol, side = random.choice(wires), random.choice(list(PRICES)), random.choice((BUY, SELL))
        (middle, tick), name, draw = PRICES[symbol], f"{prefix}{number}", random.random()
        price, quantity, own = middle + tick * random.randint(-3, 3), random.randint(1, 50), sent[wire.comp_id]
        if draw < 0.55 or not own:
            kind = random.choice(({}, {}, {59: 1}, {59: 3}, {59: 4}, {18: "6"}, {18: "Q"}, {40: 4, 99: price}))
            wire.order(name, side, quantity, price, symbol, kind)
            own.append((name, side, price, symbol))
        elif draw < 0.9:
            original, side, price, symbol = random.choice(own[-20:])
            if draw < 0.75:
                wire.amend(original, name, side, quantity, price, symbol)
            else:
                wire.cancel(original, name, side, symbol)
        elif draw < 0.96:
            wires[1].send("S", {117: name, 55: symbol, 132: price - tick, 133: price + tick, 134: 9, 135: 9})
        else:
            wires[0].replies(), wires[1].replies(), venue.advance(600)
    wires[0].mass_cancel(f"{prefix}-all"), wires[0].replies(), wires[1].replies()


def test_after_a_random_day_with_a_restart_the_live_ratios_equal_the_reports(start, tmp_path):
    random, sent = Random(5), {"RED1": [], "BLUE1": []}
    venue = start(ENERGY)
    trade_at_random(venue, random, "a", sent)
    before = venue.get("reports/otr")
    venue = start(ENERGY)
    assert venue.get("reports/otr") == before
    trade_at_random(venue, random, "b", sent)
    venue.post("members/BLUE/kill"), venue.advance_to("23:00")

    live = venue.get("reports/otr")
    folded = json.loads(parkett("report", "otr", "--config", tmp_path / "venue.toml", "--format", "json").stdout)
    keys = (*COUNTS, "otr_count", "otr_volume", "breach")
    assert table(live, *keys) == table(folded, *keys)
    assert {row["symbol"] for row in live} == {"DUNA", "DRAVA", "TISZA", "power"}
    assert len(live) == 8 and all(row["executed"] for row in live)
