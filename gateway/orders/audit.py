"""Reads MiFID II's audit fields, and checks them against the valid combinations (P24 10, HX 2.2).

A contradiction is always refused. A missing field is refused only where it is required, and otherwise flagged.
"""

from typing import Final

from engine.orders import Capacity
from gateway.fix.codec import Message
from gateway.identifiers import checked_lei, normal_code
from gateway.journal.trades import ALGORITHM, Audit
from gateway.orders.refusal import RefusalError

# PartyRole(452)
_CLIENT: Final = "3"
_EXECUTOR: Final = "12"
_DECIDER: Final = "122"
_NAMES: Final = {_CLIENT: "the client", _EXECUTOR: "the executing trader", _DECIDER: "the investment decision maker"}
_FIXED_CODES: Final = {_CLIENT: ("1", "2"), _EXECUTOR: ("3",), _DECIDER: ()}
_BLANK: Final = "[N/A]"  # FIX has no empty PartyID, so this stands for a qualifier with no code
_LEI: Final = "N"  # PartyIDSource(447)
# OrderAttributeType(2594)
_LIQUIDITY_PROVISION: Final = "2"
_RISK_REDUCTION: Final = "3"

PLAIN: Final = Audit()


class AuditRules:
    def __init__(self, is_alphanumeric: bool, is_required: bool) -> None:
        self.is_alphanumeric = is_alphanumeric
        self.is_required = is_required


def read_audit(
    message: Message, capacity: Capacity, earlier: Audit, rules: AuditRules, is_required: bool
) -> Audit | None:
    """What the message leaves out is as in `earlier`. None stands for an own-account order with no such fields."""
    if earlier is PLAIN and capacity is Capacity.PROPRIETARY and not message.has(448) and not message.has(2594):
        return None
    is_agency = capacity is Capacity.AGENCY
    parties = _parties(message, rules)
    if not parties:
        parties = {
            _CLIENT: (earlier.client if is_agency else "", 0),
            _EXECUTOR: (earlier.executor, earlier.executor_qualifier),
            _DECIDER: (earlier.decider, earlier.decider_qualifier),
        }
    client = parties.get(_CLIENT, ("", 0))[0]
    executor, executor_qualifier = parties.get(_EXECUTOR, ("", 0))
    decider, decider_qualifier = parties.get(_DECIDER, ("", 0))
    provides = _attribute(message, _LIQUIDITY_PROVISION, earlier.liquidity_provision and not is_agency)

    if client and not is_agency:
        raise _refusal(f"client {client} is given, but the order is on own account; an agency order has 528=A")
    if provides and is_agency:
        raise _refusal("liquidity provision is only for own account")
    if executor == "3" and executor_qualifier == ALGORITHM:
        raise _refusal("executing trader 3 is the client, not an algorithm")
    gaps = (
        ("client", is_agency and not client),
        ("executor", executor_qualifier == ALGORITHM and not executor),
        ("decider", decider_qualifier == ALGORITHM and not decider),
        ("decider_qualifier", decider != "" and not decider_qualifier),
        ("liquidity_provision", capacity is Capacity.MARKET_MAKER and not provides),
    )
    missing = tuple([name for name, is_missing in gaps if is_missing])
    if missing and (is_required or rules.is_required):
        raise _refusal(f"missing: {', '.join(missing)}")
    hedges = _attribute(message, _RISK_REDUCTION, earlier.is_hedging)
    audit = Audit(client, executor, executor_qualifier, decider, decider_qualifier, provides, hedges, missing)
    return None if audit == PLAIN else audit


def _parties(message: Message, rules: AuditRules) -> dict[str, tuple[str, int]]:
    """By role, the code and its qualifier."""
    found: dict[str, tuple[str, int]] = {}
    for party in message.entries(448) if message.has(448) else []:
        role, source = party.get(452, "").lstrip("0"), party.get(447, "D")
        if role not in _NAMES or source not in ("P", "D", _LEI):
            continue
        if role in found:
            raise _refusal(f"{_NAMES[role]} is given twice")
        qualifier = party.get(2376, "").lstrip("0") if role != _CLIENT else ""
        if qualifier not in ("", "22", "24"):
            raise _refusal(f"the qualifier of {_NAMES[role]} is neither 22 (algorithm) nor 24 (person)")
        found[role] = (_code(party[448], role, source, rules), int(qualifier or "0"))
    return found


def _code(text: str, role: str, source: str, rules: AuditRules) -> str:
    if text == _BLANK:
        return ""
    if rules.is_alphanumeric:
        if source == _LEI:
            try:
                return checked_lei(text)
            except ValueError as error:
                raise _refusal(str(error)) from None
        if text.isascii() and text.isalnum() and len(text) <= 50:
            return normal_code(text)
        raise _refusal(f"the id of {_NAMES[role]}, {text[:50]!a}, is not up to 50 letters and digits")
    code, fixed = normal_code(text), _FIXED_CODES[role]
    if code in fixed or (code.isascii() and code.isdigit() and len(code) <= 20 and 9 < int(code) < 2**64):
        return code
    others = "".join([f", nor {each}" for each in fixed])
    raise _refusal(f"the short code of {_NAMES[role]}, {text[:50]!a}, is not an 8-byte number above 9{others}")


def _attribute(message: Message, kind: str, otherwise: bool) -> bool:
    for attribute in message.entries(2594) if message.has(2594) else []:
        if attribute[2594].lstrip("0") == kind:
            if attribute.get(2595) not in ("Y", "N"):
                raise _refusal(f"OrderAttributeValue(2595) of type {kind} is neither Y nor N")
            return attribute[2595] == "Y"
    return otherwise


def _refusal(detail: str) -> RefusalError:
    return RefusalError("audit_fields", detail)
