"""How the engine's words are spelled in FIX 4.4."""

from typing import Final

from engine.orders import Capacity, OrderType, Restriction, SelfMatch, Side, TrailUnit, Validity

SIDES: Final = {"1": Side.BUY, "2": Side.SELL}
ORDER_TYPES: Final = {
    "1": OrderType.MARKET,
    "2": OrderType.LIMIT,
    "3": OrderType.STOP,
    "4": OrderType.STOP_LIMIT,
    "K": OrderType.MARKET_TO_LIMIT,
    "P": OrderType.TRAILING_STOP,
}
_VALIDITIES: Final = {"0": Validity.DAY, "1": Validity.GTC, "3": Validity.IOC, "4": Validity.FOK, "6": Validity.GTD}
AUCTION_ONLY: Final = {"2": Restriction.OPENING_AUCTION, "7": Restriction.CLOSING_AUCTION}  # TimeInForce(59)
VALIDITIES: Final = _VALIDITIES | dict.fromkeys(AUCTION_ONLY, Validity.DAY)
RESTRICTIONS: Final = {  # TradingSessionSubID(625); FIX leaves values from 100 to the venue
    "2": Restriction.OPENING_AUCTION,
    "4": Restriction.CLOSING_AUCTION,
    "6": Restriction.INTRADAY_AUCTION,
    "8": Restriction.ANY_AUCTION,
    "100": Restriction.MAIN_PHASE,
    "101": Restriction.MAIN_PHASE_AUCTIONS,
    "102": Restriction.ACCEPT_SURPLUS,
}
TRAIL_UNITS: Final = {"0": TrailUnit.PRICE, "1": TrailUnit.BASIS_POINTS}
SELF_MATCH: Final = {"1": SelfMatch.CANCEL_INCOMING, "2": SelfMatch.CANCEL_RESTING, "3": SelfMatch.CANCEL_BOTH}
ORDER_CAPACITIES: Final = dict.fromkeys("AIW", Capacity.AGENCY) | dict.fromkeys("PGR", Capacity.PROPRIETARY)
TRADING_CAPACITIES: Final = {"1": Capacity.AGENCY, "5": Capacity.PROPRIETARY, "6": Capacity.MARKET_MAKER}

SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
ORDER_TYPE_CODES: Final = {kind: code for code, kind in ORDER_TYPES.items()} | {
    OrderType.OCO: "2",
    OrderType.ICEBERG: "2",
}
VALIDITY_FIELDS: Final = {validity: f"59={code}\x01" for code, validity in _VALIDITIES.items()}
AUCTION_ONLY_CODES: Final = {restriction: code for code, restriction in AUCTION_ONLY.items()}
RESTRICTION_CODES: Final = {restriction: code for code, restriction in RESTRICTIONS.items()}
TRAIL_UNIT_CODES: Final = {unit: code for code, unit in TRAIL_UNITS.items()}
SELF_MATCH_CODES: Final = {instruction: code for code, instruction in SELF_MATCH.items()}
TRADING_CAPACITY_CODES: Final = {capacity: code for code, capacity in TRADING_CAPACITIES.items()}

# ExecInst(18)
BOOK_OR_CANCEL: Final = "6"
NON_PERSISTENT: Final = "Q"
PERSISTENT: Final = "H"
TRAILING: Final = "a"
CONFIRMS_PRICE: Final = "c"

MARKET_MAKER: Final = "5"  # OrderRestrictions(529)

# By refusal code; any other code is 99.
ORD_REJ_REASONS: Final = {
    "killed": 0,
    "suspended": 0,
    "not_market_maker": 0,
    "would_trade": 0,
    "unknown_instrument": 1,
    "wrong_partition": 1,
    "phase": 2,
    "collar": 3,
    "max_quantity": 3,
    "max_value": 3,
    "unknown_order": 5,
    "duplicate_cl_ord_id": 6,
    "order_type": 11,
    "validity": 11,
    "side": 11,
    "unsupported": 11,
    "restriction": 11,
    "book_or_cancel": 11,
    "trade_at_close": 11,
    "peak": 13,
    "iceberg_size": 13,
    "quantity": 13,
    "lot_size": 13,
}
CXL_REJ_REASONS: Final = {
    "too_late": 0,
    "unknown_order": 1,
    "wrong_partition": 1,
    "phase": 2,
    "cancel_pending": 3,
    "duplicate_cl_ord_id": 6,
}
QUOTE_REJECT_REASONS: Final = {
    "unknown_instrument": 1,
    "wrong_partition": 1,
    "phase": 2,
    "collar": 3,
    "max_quantity": 3,
    "max_value": 3,
    "spread": 7,
    "price": 8,
    "tick_size": 8,
    "killed": 9,
    "suspended": 9,
    "not_market_maker": 9,
}
BUSINESS_REJECT_REASONS: Final = {
    "throttled": 0,
    "unknown_instrument": 2,
    "wrong_partition": 2,
    "unsupported_message": 3,
    "not_authorised": 6,
}
