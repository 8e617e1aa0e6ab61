"""A reply in words."""

from gateway.client.connection import SIDE_CODES, Reply
from gateway.errors import printable

SIDES = {code: side for side, code in SIDE_CODES.items()}
_EXEC_TYPES = {
    "0": "accepted", "4": "cancelled", "5": "amended", "6": "cancelling", "C": "expired", "D": "triggered", "I": "open",
}  # fmt: skip
_FEATURES = {99: "stop", 839: "now", 111: "peak", 432: "until"}


def exec_type(reply: Reply) -> str:
    """As FIX 4.4 has it, whatever the reply's version."""
    kind = reply.get(150, "")
    return "I" if reply.get(20) == "3" else "F" if kind in ("1", "2") else kind


def is_refusal(reply: Reply) -> bool:
    return reply[35] in ("3", "9", "j") or exec_type(reply) == "8" or reply.get(531) == "0" or reply.get(297) == "5"


def refusal_code(reply: Reply) -> str:
    return reply.get(58, "unexplained").partition(":")[0]


def describe(reply: Reply) -> str:
    verb, detail = _parts(reply)
    notes = [f"id {reply[11]}"] if 11 in reply else []
    if 41 in reply:
        notes.append(f"for {reply[41]}")
    return printable(f"{verb:<10} {detail}" + (f"  [{', '.join(notes)}]" if notes else ""))


def _parts(reply: Reply) -> tuple[str, str]:
    text = reply.get(58, "")
    if is_refusal(reply):
        return "refused", text
    suffix = f" ({text})" if text else ""
    if reply[35] == "r":
        return "done", f"orders cancelled: {reply.get(533, 0)}{suffix}"
    if reply[35] != "8":
        return "message", f"type {reply[35]}{suffix}"
    side = SIDES.get(reply[54], reply[54])
    if exec_type(reply) == "F":
        verb, left = ("filled", "") if reply[151] == "0" else ("part fill", f", {reply[151]} left")
        return verb, f"{side} {reply[32]} {reply[55]} at {reply[31]}{left}" + (
            f", trade {reply[527]}" if 527 in reply else ""
        )
    filled = "" if reply[14] == "0" else f", {reply[14]} filled"
    features = "".join(f", {word} {reply[tag]}" for tag, word in _FEATURES.items() if tag in reply)
    order = f"{side} {reply.get(38)} {reply[55]} at {reply.get(44, 'market')}{features}{filled}{suffix}"
    return _EXEC_TYPES.get(exec_type(reply), f"report {exec_type(reply)}"), order
