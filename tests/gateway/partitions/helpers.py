import itertools
import time

from tests.support.wire import BUY

CHANGES = [
    ('comp_id = "BANK44"', 'comp_id = "BANK44"\nrisk_manager = true'),
    ('comp_id = "BLUE1"', 'comp_id = "BLUE1"\nextensions = true'),
]
THREE = {1: 'markets = ["DAY", "OPEN"]', 2: 'markets = ["BONDS"]\ninstruments = ["RABA"]', 3: 'markets = ["CLASSIC"]'}
AFRESH = {141: "Y"}
_TERMS = {1: (100, "TISZA"), 2: (1000, "RABA"), 3: (1000, "DRAVA")}
_ids = itertools.count()


def enter(wire, partition, fields=None):
    """An order in one of the partition's instruments. Returns the refusal's code, or `ok`."""
    wire.replies()
    wire.order(f"o{next(_ids)}", BUY, 10, *_TERMS[partition], fields=fields)
    (answer,) = wire.replies()
    return "ok" if answer.get(150) == "0" else answer[58].partition(":")[0]


def party_action(wire, request_id, action_type, member="RED"):
    wire.send("DH", [(2328, request_id), (2329, action_type), (453, 1), (448, member), (447, "D"), (452, 1)])


def next_of(wire, msg_type):
    return next(each for each in iter(wire.read, None) if each[35] == msg_type)


def until(condition):
    """For what one partition tells another in its own time."""
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found
