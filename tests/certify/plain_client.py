"""The trader on a small engine, which can have the faults that QuickFIX cannot: `python plain_client.py [FAULT...]`."""

import os
import socket
import sys
import threading
from datetime import UTC, datetime

import simplefix
from trader import Trader


class Engine:
    def __init__(self, faults):
        self._faults = faults
        self._trader = Trader(self.send, self._log_out, faults)
        self._sent = []
        self._next_in = 1
        self._is_leaving = self._has_asked = False
        self._lock = threading.Lock()

    def run(self):
        while not self._is_leaving:
            with socket.create_connection((os.environ["CERTIFY_HOST"], os.environ["CERTIFY_FIX_PORT"])) as self._socket:
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                if resets := "resets" in self._faults:
                    self._sent, self._next_in = [], 1
                self.send("A", {98: 0, 108: 30, 141: "Y" if resets else "N"})
                parser = simplefix.FixParser()
                while data := self._socket.recv(4096):
                    parser.append_buffer(data)
                    while message := parser.get_message():
                        self._receive({int(tag): value.decode() for tag, value in message.pairs})

    def send(self, msg_type, fields):
        with self._lock:
            self._sent.append((msg_type, fields))
            self._write(len(self._sent), msg_type, fields)

    def _log_out(self):
        self._is_leaving = True
        self.send("5", {})

    def _write(self, seq, msg_type, fields):
        message = simplefix.FixMessage()
        head = {8: "FIX.4.4", 35: msg_type, 34: seq, 49: os.environ["CERTIFY_SESSION"], 56: "PARKETT", 52: _now()}
        for tag, value in (head | fields).items():
            message.append_pair(tag, value)
        self._socket.sendall(message.encode())

    def _receive(self, message):
        seq, kind = int(message[34]), message[35]
        if seq > self._next_in and "ignores-gaps" not in self._faults:
            if not self._has_asked:  # and what is beyond the gap is dropped, to come again
                self._has_asked = True
                self.send("2", {7: self._next_in, 16: 0})
            return
        if seq < self._next_in:
            if "books-duplicates" in self._faults and kind == "8":
                self._trader.on_message(message)
            return
        self._next_in, self._has_asked = int(message[36]) if kind == "4" else seq + 1, False
        if kind == "1":
            self.send("0", {112: message[112]})
        elif kind == "2":
            self._resend(int(message[7]))
        else:
            self._trader.on_message(message)

    def _resend(self, begin):
        marks = {} if "no-poss-dup" in self._faults else {43: "Y", 122: _now()}
        for seq, (msg_type, fields) in enumerate(self._sent[begin - 1 :], begin):
            if msg_type == "D" and "gap-fills" not in self._faults:
                self._write(seq, msg_type, marks | fields)
            else:
                self._write(seq, "4", {43: "Y", 122: _now(), 123: "Y", 36: seq + 1})
                if msg_type == "D":
                    self._trader.forget(fields[11])


def _now():
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")


if __name__ == "__main__":
    Engine(sys.argv[1:]).run()
