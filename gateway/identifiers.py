"""Legal entity identifiers and short codes."""

import re


def checked_lei(text: str) -> str:
    """In its compact form. Raises ValueError unless it is an ISO 17442 legal entity identifier."""
    from stdnum import lei  # slow to import

    compact: str = lei.compact(text)
    # The library checks the remainder only, which one text in 97 of any length passes.
    if not re.fullmatch("[A-Z0-9]{18}[0-9]{2}", compact) or not lei.is_valid(compact):
        raise ValueError(f"{text[:50]!a} is not a valid LEI")
    return compact


def normal_code(text: str) -> str:
    """A number is the same with leading zeros."""
    return (text.lstrip("0") or "0") if text.isdigit() else text
