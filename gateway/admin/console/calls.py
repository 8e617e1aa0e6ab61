"""A call's curves, and in words the rule by which the engine has chosen its price."""

from engine.auction import Reasoning, Rule
from engine.insight import call_of
from engine.instrument import Instrument
from engine.prices import MAX_PRICE, TickTable, format_price
from gateway.admin.console.views import CallView

_LEVELS = 25
_TIED = "{prices} trade the most, {volume}, and leave the least surplus, {surplus}. "
_WORDS = {
    Rule.MARKET_ORDERS_ONLY: "The book holds only market orders, so {volume} trade at the reference price, {price}.",
    Rule.MOST_VOLUME: "More trades at {price} than at any other price: {volume}.",
    Rule.LEAST_SURPLUS: "Several prices trade the most, {volume}, and {price} leaves the least surplus, {surplus}.",
    Rule.BUY_SURPLUS: _TIED + "At each of them buyers are left over, so the highest is taken: {price}.",
    Rule.SELL_SURPLUS: _TIED + "At each of them sellers are left over, so the lowest is taken: {price}.",
    Rule.MARKET_SURPLUS: _TIED
    + "One side's market orders exceed the whole other side, so the nearest to the reference price {reference} is "
    "taken: {price}.",
    Rule.BOTH_SURPLUSES: _TIED
    + "Buyers are left over at the lower ones and sellers at the higher, so the reference price {reference} decides: "
    "{price}.",
    Rule.NO_SURPLUS: "{prices} trade the most, {volume}, and leave no surplus. "
    "The nearest to the reference price {reference} is taken: {price}.",
    Rule.MIDWAY: _TIED + "The reference price {reference} lies midway between them, so the highest is taken: {price}.",
}


def call_view(instrument: Instrument) -> CallView | None:
    call = call_of(instrument, _LEVELS)
    if call is None:
        return None
    reasoning, explanation = call.reasoning, "No buy order reaches a sell order, so nothing would trade."
    if reasoning is not None:
        explanation = _WORDS[reasoning.rule].format(
            price=format_price(reasoning.result.price),
            volume=f"{reasoning.result.volume:,}",
            surplus=f"{abs(reasoning.result.surplus):,}",
            prices=_prices(reasoning, instrument.listing.ticks),
            reference=format_price(instrument.reference_price),
        )
    return CallView(
        curves=[(format_price(price), demand, supply) for price, demand, supply in call.curves],
        rule=None if reasoning is None else reasoning.rule,
        explanation=explanation,
        is_inside_corridors=call.is_inside_corridors,
    )


def _prices(reasoning: Reasoning, ticks: TickTable) -> str:
    """Market orders can leave the range open at one end."""
    low, high = format_price(reasoning.low), format_price(reasoning.high)
    if reasoning.high == ticks.round_down(MAX_PRICE - 1):
        return f"Prices from {low} up"
    return f"Prices up to {high}" if reasoning.low == ticks.round_up(1) else f"Prices from {low} to {high}"
