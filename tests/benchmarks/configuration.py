"""The settings of the two venues. The load client knows these CompIDs and this password."""

from tests.benchmarks.programs import STOCK_DICTIONARY

TOKEN = "bench-operator-token"
PASSWORD = "bench-password"
SUBSCRIBERS = 10
NUISANCE_SYMBOL = "NOISE"
_RAISED = "orders_per_second = 1_000_000"  # out of reach, but still counted


def parkett_settings(flow, durability="fsync", manual_clock=False, snapshot_bytes=None, drop_copy=False):
    """Xtend as it ships, but always open. Only the traders' throttle is raised."""
    tables = [
        f'durability = "{durability}"',
        f'[http]\noperator_token = "{TOKEN}"',
        '[fx]\nEUR = "400"',
        '[markets.BENCH]\nrulebook = "xtend"\nschedule = "always-open"',
        '[[members]]\nid = "GOOD"',
        '[[members]]\nid = "BAD"',
    ]
    if manual_clock:
        tables.append('[clock]\nmode = "manual"\nstart = 2026-03-02T12:00:00+01:00')
    if snapshot_bytes:
        tables.append(f"[journal]\nsnapshot_bytes = {snapshot_bytes}")
    for symbol, price in (flow.reference_prices | {NUISANCE_SYMBOL: "100"}).items():
        terms = f'reference_price = "{price}"\ntick_size = "0.01"'
        tables.append(f'[[instruments]]\nsymbol = "{symbol}"\nmarket = "BENCH"\n{terms}')
    tables += [_session(f"TRADER{index}", "GOOD", _RAISED) for index in range(flow.sessions)]
    tables += [_session(f"DATA{index}", "GOOD", 'role = "market_data"') for index in range(SUBSCRIBERS)]
    tables += [_session("THROTTLED", "BAD", ""), _session("UNTHROTTLED", "BAD", "orders_per_second = 0")]
    if drop_copy:  # its copies are made and journalled even while it is away
        tables.append(_session("COPY0", "GOOD", 'role = "drop_copy"'))
    return "\n\n".join(tables) + "\n"


def _session(comp_id, member, more):
    return f'[[sessions]]\ncomp_id = "{comp_id}"\nmember = "{member}"\npassword = "{PASSWORD}"\n{more}'


def baseline_settings(port):
    return f"""\
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath=store
UseDataDictionary=Y
DataDictionary={STOCK_DICTIONARY}

[SESSION]
BeginString=FIX.4.4
SenderCompID=PARKETT
TargetCompID=TRADER0
"""
