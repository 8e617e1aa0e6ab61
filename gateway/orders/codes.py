"""How the engine's words are spelled in FIX 4.4."""

from typing import Final

from engine.orders import OrderType, Side, Validity

SIDES: Final = {"1": Side.BUY, "2": Side.SELL}
ORDER_TYPES: Final = {"1": OrderType.MARKET, "2": OrderType.LIMIT}
VALIDITIES: Final = {"0": Validity.DAY, "3": Validity.IOC, "4": Validity.FOK}

SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
ORDER_TYPE_CODES: Final = {kind: code for code, kind in ORDER_TYPES.items()}
VALIDITY_CODES: Final = {validity: code for code, validity in VALIDITIES.items()}

NON_PERSISTENT: Final = "Q"  # ExecInst(18)
PERSISTENT: Final = "H"

# By refusal code; any other code is 99.
ORD_REJ_REASONS: Final = {
    "killed": 0,
    "unknown_instrument": 1,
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
    "quantity": 13,
    "lot_size": 13,
}
CXL_REJ_REASONS: Final = {"too_late": 0, "unknown_order": 1, "phase": 2, "cancel_pending": 3, "duplicate_cl_ord_id": 6}
BUSINESS_REJECT_REASONS: Final = {
    "throttled": 0,
    "unknown_instrument": 2,
    "unsupported_message": 3,
    "not_authorised": 6,
}
