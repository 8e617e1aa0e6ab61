"""A real QuickFIX initiator, which validates all that it receives: against the stock dictionaries, or those given."""

import queue
import threading
from datetime import UTC, datetime

import quickfix

from tests.support.outside import stock_files
from tests.support.venues import BEGIN_STRINGS

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
BeginString={begin_string}
TargetCompID=PARKETT
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt=30
ReconnectInterval=1
StartTime={session_start}
EndTime={session_start}
UseDataDictionary=Y
{more}
FileStorePath={folder}
FileLogPath={folder}

[SESSION]
SenderCompID={comp_id}
"""
WAIT_S = 30


def parse(text):
    return {int(tag): value for tag, _, value in (each.partition("=") for each in reversed(text.split("\x01")[:-1]))}


def _fill(target, fields):
    """A list of dicts is a repeating group."""
    for tag, value in fields.items():
        if isinstance(value, list):
            for entry in value:
                order = quickfix.IntArray(len(entry) + 1)
                for index, member in enumerate([*entry, 0]):
                    order[index] = member
                group = quickfix.Group(tag, next(iter(entry)), order)
                _fill(group, entry)
                target.addGroup(group)
        elif value is not None:
            target.setField(tag, str(value))


class Initiator(quickfix.Application):
    def __init__(self, comp_id, folder, session_start, dictionaries=None, more="", qualifier=""):
        """`qualifier` tells apart two sessions with the same CompIDs, as those on two partitions are."""
        super().__init__()
        self._qualifier = qualifier
        self.comp_id = comp_id
        self.begin_string = BEGIN_STRINGS.get(comp_id, "FIX.4.4")
        files = dictionaries or stock_files(self.begin_string)
        keys = ["DataDictionary"] if len(files) == 1 else ["TransportDataDictionary", "AppDataDictionary"]
        lines = [*(f"{key}={path}" for key, path in zip(keys, files, strict=True)), "DefaultApplVerID=FIX.5.0SP2", more]
        lines += [f"SessionQualifier={qualifier}"] if qualifier else []
        self._values = {"session_start": session_start, "more": "\n".join(lines), "folder": folder}
        self.received = []  # every application message that passed validation
        self._folder = folder
        self._inbox = queue.Queue()
        self._logged_on = threading.Event()
        self._engine = None
        self._markers = 0

    def connect(self, port):
        """Sequence numbers carry on from the store in the folder."""
        path = self._folder / f"{self.comp_id}{self._qualifier}.cfg"
        path.write_text(
            SETTINGS.format(port=port, comp_id=self.comp_id, begin_string=self.begin_string, **self._values)
        )
        self.connect_with(path)

    def connect_with(self, path):
        self._logged_on.clear()
        self._settings = quickfix.SessionSettings(str(path))
        self._store, self._log = quickfix.FileStoreFactory(self._settings), quickfix.FileLogFactory(self._settings)
        self._engine = quickfix.SocketInitiator(self, self._store, self._settings, self._log)
        self._engine.start()
        assert self._logged_on.wait(WAIT_S)

    def disconnect(self):
        if self._engine is not None:
            self._engine.stop()
            self._engine = None

    def send(self, msg_type, fields):
        message = quickfix.Message()
        message.getHeader().setField(35, msg_type)
        _fill(message, fields)
        session = quickfix.SessionID(self.begin_string, self.comp_id, "PARKETT", self._qualifier)
        assert quickfix.Session.sendToTarget(message, session)

    def request(self, msg_type, cl_ord_id, fields):
        self.send(msg_type, {11: cl_ord_id, 60: datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")} | fields)

    def order(self, cl_ord_id, side, quantity, price=None, fields=None, msg_type="D"):
        terms = {21: 1, 55: "DUNA", 54: side, 38: quantity, 40: 1 if price is None else 2, 44: price}
        self.request(msg_type, cl_ord_id, terms | (fields or {}))

    def take(self, count):
        return [self._inbox.get(timeout=WAIT_S) for _ in range(count)]

    def replies(self):
        self._markers += 1
        self.send("1", {112: f"sync-{self._markers}"})
        found = []
        while (message := self._inbox.get(timeout=WAIT_S)).get(112) != f"sync-{self._markers}":
            found.append(message)
        return found

    def final_report(self):
        """On a kill or a release. A venue with partitions accepts it first."""
        while (message := self._inbox.get(timeout=WAIT_S))[35] != "DI" or message[2332] == "0":
            pass
        return message

    def traffic(self):
        return [parse(each) for each in self.logged()]

    def logged(self):
        """Both directions, as QuickFIX logged them."""
        name = "-".join(filter(None, [self.begin_string, self.comp_id, "PARKETT", self._qualifier]))
        log = self._folder / f"{name}.messages.current.log"
        return [line.partition(" : ")[2] for line in log.read_text().splitlines()]

    # QuickFIX's callbacks, on its own thread.

    def onCreate(self, session_id):
        pass

    def onLogon(self, session_id):
        self._logged_on.set()

    def onLogout(self, session_id):
        pass

    def toAdmin(self, message, session_id):
        if message.getHeader().getField(35) == "A":
            settings = self._settings.get(session_id)
            password = settings.getString("Password") if settings.has("Password") else f"pw-{self.comp_id}"
            _fill(message, {95: len(password), 96: password} if self.begin_string == "FIX.4.2" else {554: password})

    def toApp(self, message, session_id):
        pass

    def fromAdmin(self, message, session_id):
        fields = parse(message.toString())
        if fields[35] == "0" and 112 in fields:
            self._inbox.put(fields)

    def fromApp(self, message, session_id):
        self.received.append(parse(message.toString()))
        self._inbox.put(self.received[-1])
