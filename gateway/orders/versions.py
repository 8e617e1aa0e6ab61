"""Every difference between the FIX versions.

The rest of the venue reads and writes FIX 4.4. A session's dialect turns that into its own version's conventions,
and derives its dictionary from the 4.4 one. A value that the version lacks goes out only to the session whose own
order used it, or to one that is configured for `extensions`.
"""

from functools import cache
from string import ascii_uppercase
from typing import Final

from gateway import resources
from gateway.fix.codec import Message
from gateway.fix.dictionary import Dictionary
from gateway.fix.draft import Draft

_LATER_TYPES: Final = [first + second for first in "BCDE" for second in ascii_uppercase]


class Dialect:
    """FIX 4.4. `is_copy`: the reports that it gets are of other sessions' orders."""

    def __init__(self, is_copy: bool = False, extensions: bool = False) -> None:
        self.begin_string = "FIX.4.4"
        self.extensions = extensions
        self.stock_only = is_copy and not extensions
        self.password_field = "Password(554)"
        self.has_trade_reports = True
        # Market data.
        self.indicative_type, self.indicative_mark = "4", "286=5\x01"  # a theoretical opening price
        self.market_orders_mark = ""
        self.dates_snapshots = False

    def draft(self) -> Draft:
        return Draft(resources.FIX44_DICTIONARY)

    def logon_problem(self, logon: Message) -> str:
        """Why the Logon is not of this version, though its BeginString is."""
        return ""

    def password(self, logon: Message) -> str:
        return logon.get(554)

    def adapt(self, message: Message) -> None:
        """Give a request the fields that FIX 4.4 would have."""

    def of_quote(self, report: str) -> str:
        """An ExecutionReport on one side of the session's own quote."""
        return report

    def translate(self, msg_type: str, body: str) -> tuple[str, str]:
        return msg_type, body


class Fix42(Dialect):
    def __init__(self, is_copy: bool = False, extensions: bool = False) -> None:
        super().__init__(is_copy, extensions)
        self.begin_string = "FIX.4.2"
        self.password_field = "RawData(96)"
        self.has_trade_reports = extensions
        self.indicative_mark = "276=I\x01"  # not firm
        self.market_orders_mark = "270=0\x01"  # every entry must have a price

    def draft(self) -> Draft:
        draft = super().draft()
        draft.set_version(4, 2)
        draft.define(20, "ExecTransType", "CHAR", {"0": "NEW", "1": "CANCEL", "3": "STATUS"})
        draft.define(47, "Rule80A", "CHAR")
        draft.define(76, "ExecBroker", "STRING")
        draft.define(109, "ClientID", "STRING")
        draft.define(370, "OnBehalfOfSendingTime", "UTCTIMESTAMP")
        draft.add("header", "OnBehalfOfSendingTime")
        draft.add("8", "ExecTransType", required=True)
        draft.add("8 D G", "Rule80A")
        draft.add("8 D F G H", "ExecBroker ClientID")
        draft.allow("ExecType", {"1": "PARTIAL_FILL", "2": "FILL"})
        draft.allow("OrdStatus", {"5": "REPLACED"})
        draft.allow("ExecRestatementReason", {"4": "EXCHANGE_OPTION"})
        draft.allow("QuoteRejectReason", {"5": "UNKNOWN_QUOTE"})
        draft.remove_message("AI")
        return draft

    def password(self, logon: Message) -> str:
        return logon.get(554) or logon.get(96)

    def adapt(self, message: Message) -> None:
        if message.get(47) in ("A", "P") and not message.has(528):
            message.put(528, message.get(47))

    def of_quote(self, report: str) -> str:
        return report if self.extensions else report.replace("\x01529=5\x01", "\x01")  # the venue added it

    def translate(self, msg_type: str, body: str) -> tuple[str, str]:
        if msg_type not in ("8", "9", "3", "j", "AI", "b", "f", "h"):
            return msg_type, body
        if msg_type == "b":
            return msg_type, body.replace("\x01300=99\x01", "\x01").replace("\x01368=99\x01", "\x01")
        fields = _split(body)
        if msg_type == "8":
            self._execution(fields, body)
        elif msg_type == "9":
            _cap(fields, "102", 3, "2")
        elif msg_type == "3":
            _cap(fields, "373", 11, "")
        elif msg_type == "j":
            _cap(fields, "380", 5, "0")
        elif msg_type == "AI":
            msg_type, fields = "b", _quote_acknowledgement(fields)
        elif msg_type == "f":  # it has no Text, so the phase's name goes for the trading session's
            fields["336"], fields["625"] = fields.pop("58", "").partition(":")[0], ""
            _cap(fields, "326", 20, "14")
        elif fields["340"] == "6":  # a refusal
            msg_type = "j"
            fields |= {"372": "g", "379": fields["335"], "380": "1", "335": "", "336": "", "340": "", "567": ""}
        return msg_type, _join(fields)

    def _execution(self, fields: dict[str, str], body: str) -> None:
        kind, status = fields["150"], fields["39"]
        fields["20"] = "3" if kind == "I" else "1" if kind == "H" else "0"
        if kind in ("I", "H"):
            fields["150"] = status
        elif kind == "F":
            fields["150"] = "2" if status == "2" else "1"
        elif kind == "5" and status == "0":
            fields["39"] = "5"
        fields["32"], fields["31"] = fields.get("32", "0"), fields.get("31", "0")
        fields["47"] = fields.get("528", "")
        _cap(fields, "103", 8, "0")
        _cap(fields, "378", 5, "4")
        if "453" in fields:  # a drop copy's two parties, which come last
            fields["76"], fields["109"] = [each.partition("\x01")[0] for each in body.split("\x01448=")[-2:]]
        _drop(fields, "453 448 447 452")
        if not self.extensions:
            _drop(fields, "527 636 797 839 851" if "529" in fields else "527 636 797 839 851 528")
            fields["18"] = " ".join([each for each in fields.get("18", "").split() if each != "Q"])
        if self.stock_only:
            _drop(fields, "336 625 211 836 528 529")
            fields["18"] = "6" if "6" in fields["18"] else ""
            fields["54"] = fields["54"] if fields["54"].isdigit() else "7"
            fields["59"] = fields.get("59", "").replace("7", "0")
            kind = fields.get("40", "")
            fields["40"] = "1" if kind == "K" else "" if kind in ("J", "L", "M") else kind


class Fix50(Dialect):
    """FIX 5.0 SP2, over FIXT 1.1."""

    def __init__(self, is_copy: bool = False, extensions: bool = False) -> None:
        super().__init__(is_copy, extensions)
        self.begin_string = "FIXT.1.1"
        self.indicative_type, self.indicative_mark = "Q", ""
        self.market_orders_mark = "40=1\x01"
        self.dates_snapshots = True

    def draft(self) -> Draft:
        draft = super().draft()
        draft.set_version(5, 0, 2)
        draft.define(779, "LastUpdateTime", "UTCTIMESTAMP")
        draft.define(1128, "ApplVerID", "STRING", {"9": "FIX50SP2"})
        draft.define(1129, "CstmApplVerID", "STRING")
        draft.define(1137, "DefaultApplVerID", "STRING")
        draft.define(1156, "ApplExtID", "INT")
        draft.define(1300, "MarketSegmentID", "STRING")
        draft.define(1369, "MassActionReportID", "STRING")
        draft.define(1407, "DefaultApplExtID", "INT")
        draft.define(1408, "DefaultCstmApplVerID", "STRING")
        draft.define(1409, "SessionStatus", "INT")
        draft.add("header", "ApplVerID ApplExtID CstmApplVerID")
        draft.add("A", "DefaultApplVerID", required=True)
        draft.add("A", "DefaultApplExtID DefaultCstmApplVerID Text")
        draft.add("A 5", "SessionStatus")
        draft.add("r", "MassActionReportID", required=True)
        draft.add("W", "LastUpdateTime", required=True)
        draft.add("W/NoMDEntries X/NoMDEntries", "OrdType", after="MDEntryPx")
        draft.move("y/NoRelatedSym", "RoundLot", after="Instrument")
        draft.add("g h x", "MarketSegmentID")
        draft.make_optional("F G 9", "OrigClOrdID")
        draft.make_optional("H", "ClOrdID")
        draft.make_optional("Z AI", "QuoteID")
        for name in ("OrderRestrictions", "OrderCapacity", "ClOrdID", "OrderID"):
            draft.move("AE/NoSides", name, after="Text")
        draft.make_optional("AE/NoSides", "OrderID")
        draft.make_optional("AE", "PreviouslyReported")
        draft.make_optional("AE", "TradeDate")
        later = [each for each in _LATER_TYPES if "BI" <= each <= "EB" and each not in ("CP", "DH", "DI")]
        draft.allow("MsgType", dict.fromkeys(later, ""))
        return draft

    def logon_problem(self, logon: Message) -> str:
        version = logon.get(1137)
        if version in ("9", "FIX.5.0SP2"):
            return ""
        return (
            f"DefaultApplVerID(1137) must be 9, for FIX 5.0 SP2, and is {ascii(version[:20]) if version else 'missing'}"
        )

    def adapt(self, message: Message) -> None:
        if message.has(1300):
            message.put(336, message.get(1300))

    def translate(self, msg_type: str, body: str) -> tuple[str, str]:
        if msg_type == "A":
            return msg_type, f"{body}1137=9\x01"
        if msg_type == "y":  # an entry has its lot before its currency, and no place for its market
            return msg_type, "\x0155=".join([_security(each) for each in body.split("\x0155=")])
        if msg_type == "AE":  # these come after the rest of a side, which ends the message
            parts = body.split("\x01")[:-1]
            parts.sort(key=lambda part: part.startswith(("37=", "11=", "528=", "529=")))
            return msg_type, "\x01".join(parts) + "\x01"
        if msg_type == "8":
            if self.stock_only and "\x01625=10" in body:  # classic's restrictions are the venue's own values
                before, _, after = body.partition("\x01336=1\x01625=10")
                body = before + after[1:]
            return msg_type, body
        if msg_type not in ("r", "h", "3"):
            return msg_type, body
        fields = _split(body)
        if msg_type == "r":
            fields["1369"] = fields["37"]
        elif msg_type == "h":  # TradingSessionID has fixed values here
            fields["1300"], fields["336"] = fields["336"], "1"
        elif fields.get("371") == "1128" and fields["373"] == "5":
            fields["373"] = "18"  # an unsupported application version
        return msg_type, _join(fields)


def dialect(begin_string: str, is_copy: bool = False, extensions: bool = False) -> Dialect:
    if begin_string == "FIX.4.2":
        return Fix42(is_copy, extensions)
    return Fix50(is_copy, extensions) if begin_string == "FIXT.1.1" else Dialect(is_copy, extensions)


@cache
def dictionary(begin_string: str) -> Dictionary:
    """Every session of the version shares it."""
    return Dictionary(dialect(begin_string).draft().root)


def dictionary_files(begin_string: str) -> dict[str, str]:
    """The venue's dictionary for clients, by the name that the stock file has."""
    draft = dialect(begin_string).draft()
    if begin_string == "FIXT.1.1":
        return {"FIXT11.xml": draft.transport_text(), "FIX50SP2.xml": draft.application_text()}
    return {f"{begin_string.replace('.', '')}.xml": draft.text()}


def _quote_acknowledgement(report: dict[str, str]) -> dict[str, str]:
    _drop(report, "1 55 132 133 134 135 60")
    status = report["297"]
    return report | {"297": "5", "300": "5"} if status == "9" else report | {"297": "0" if status == "10" else status}


def _security(entry: str) -> str:
    head, has_currency, rest = entry.partition("\x0115=")
    if not has_currency:
        return entry
    fields = _split(f"15={rest}")
    ending = "\x01" if rest.endswith("\x01") else ""
    ordered = _join({tag: fields.get(tag, "") for tag in ("561", "15", "58", "5948")})
    return f"{head}\x01{ordered[:-1]}{ending}"


def _split(body: str) -> dict[str, str]:
    fields: dict[str, str] = {}
    for part in body.split("\x01"):
        tag, _, value = part.partition("=")
        fields[tag] = value
    fields.pop("", None)
    return fields


def _join(fields: dict[str, str]) -> str:
    return "".join([f"{tag}={value}\x01" for tag, value in fields.items() if value])


def _drop(fields: dict[str, str], tags: str) -> None:
    for tag in tags.split():
        fields.pop(tag, None)


def _cap(fields: dict[str, str], tag: str, highest: int, otherwise: str) -> None:
    """For a reason code that the version does not have."""
    if int(fields.get(tag, "0")) > highest:
        fields[tag] = otherwise
