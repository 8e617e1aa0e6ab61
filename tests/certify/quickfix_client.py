"""The trader on QuickFIX: `python quickfix_client.py SETTINGS [FAULT...]`."""

import os
import sys
import threading

import quickfix
from trader import Trader


class Application(quickfix.Application):
    def __init__(self, faults):
        super().__init__()
        self.done = threading.Event()
        self._is_leaving = False
        self._trader = Trader(self._send, self._log_out, faults)

    def _send(self, msg_type, fields):
        message = quickfix.Message()
        message.getHeader().setField(35, msg_type)
        for tag, value in fields.items():
            message.setField(tag, str(value))
        quickfix.Session.sendToTarget(message, self._session_id)

    def _log_out(self):
        self._is_leaving = True
        quickfix.Session.lookupSession(self._session_id).logout()

    def onCreate(self, session_id):
        self._session_id = quickfix.SessionID()
        self._session_id.fromString(session_id.toString())

    def onLogon(self, session_id):
        pass

    def onLogout(self, session_id):
        if self._is_leaving:
            self.done.set()

    def toAdmin(self, message, session_id):
        if message.getHeader().getField(35) == "A" and "PARKETT_PASSWORD" in os.environ:
            message.setField(554, os.environ["PARKETT_PASSWORD"])

    def toApp(self, message, session_id):
        pass

    def fromAdmin(self, message, session_id):
        pass

    def fromApp(self, message, session_id):
        pairs = [each.split("=", 1) for each in message.toString().split("\x01")[:-1]]
        self._trader.on_message({int(tag): value for tag, value in pairs})


if __name__ == "__main__":
    application, settings = Application(sys.argv[2:]), quickfix.SessionSettings(sys.argv[1])
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(application, store, settings)
    initiator.start()
    application.done.wait()
    initiator.stop()
