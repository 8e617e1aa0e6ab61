"""The kinds of request. They are apart from the records so that they can be compiled."""

from enum import StrEnum


class RequestKind(StrEnum):
    NEW = "new"
    AMEND = "amend"
    CANCEL = "cancel"
    MASS_CANCEL = "mass_cancel"
    QUOTE = "quote"
    QUOTE_CANCEL = "quote_cancel"
