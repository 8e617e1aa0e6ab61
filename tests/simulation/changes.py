"""The operator's changes to what the configuration says. The journal and its snapshots must keep each."""

from engine.orders import OrderType
from engine.phases import Phase
from engine.rulebook import Limit
from gateway.admin import bodies
from gateway.admin.members import MemberDesk
from gateway.admin.supervision import Supervisor
from gateway.admin.trades import TradeSupervisor
from gateway.controls import throttle
from gateway.venue.roster import TRADERS
from tests.simulation.variants import SYMBOLS

RELISTING = bodies.NewListing(
    symbol="TISZA", market="OPEN", reference_price=1000, tick_size=5, large_in_scale=7_500_000
)
_ADJUSTMENTS = [
    bodies.InstrumentAdjustment(**each)
    for each in (
        {"reference_price": 1010},
        {"base_price": 900},
        {"dynamic_corridor_pct": 1, "static_corridor_pct": 3},
        {"tick_size": 10},
        {"tick_size": 1},
        {"lot_size": 2},
        {"max_order_quantity": 200},
        {"order_types": frozenset({OrderType.LIMIT, OrderType.MARKET, OrderType.ICEBERG})},
    )
]
_COMMANDS = [
    ("lift", bodies.Lifting(limit=Limit.COLLAR_PCT, value=80, seconds=600)),
    ("extend", bodies.Extension(seconds=600)),
    ("shorten", bodies.Shortening(seconds=3600)),
    ("skip", bodies.Skipping(phase=Phase.CLOSING_AUCTION)),
]
_TRADER = bodies.NewTrader(id="77", member="RED", max_order_quantity=50)
_SESSION_RATE, _MARKET_RATES = bodies.RequestRate(orders_per_second=15), bodies.MarketRates(orders_per_second=25)


def choose_change(random, venue):
    """A desk's action, and its arguments."""
    supervisor, desk, symbol = Supervisor(venue), MemberDesk(venue), random.choice(SYMBOLS)
    name, body = random.choice(_COMMANDS)
    return random.choice(
        [(supervisor.adjust, symbol, random.choice(_ADJUSTMENTS))] * 4
        + [(supervisor.on_instrument, symbol, name, body.command(), body)] * 3
        + [
            (supervisor.delist, RELISTING.symbol, bodies.NO_REASON),
            (supervisor.set_rate, "EUR", bodies.Rate(rate=random.randint(380, 420))),
            (desk.add, TRADERS, _TRADER, _TRADER.settings(), _TRADER),
            (desk.remove_trader, _TRADER.member, _TRADER.id, bodies.NO_REASON),
            (desk.set_rate, throttle.SESSION, "BLUE2", _SESSION_RATE),
            (desk.set_market_rates, "OPEN", _MARKET_RATES),
            (TradeSupervisor(venue).switch, symbol, bodies.Negotiation(allowed=random.random() < 0.5)),
        ]
    )
