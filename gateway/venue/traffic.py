"""A session's messages in both directions, read back from the journal as a FIX log."""

import asyncio
import re
from collections.abc import AsyncIterator

from gateway.fix.timestamps import format_timestamp
from gateway.journal.interface import Journal
from gateway.journal.records import Received, Sent, decode_commit

_CONTROL = re.compile(rb"[\x00\x02-\x1f\x7f]")


async def fix_log(journal: Journal, last_commit: int, session: str, since_us: int) -> AsyncIterator[bytes]:
    """One line for each message, as QuickFIX writes it. Control bytes but SOH are escaped, so a line stays a line."""
    name = session.encode()
    for number in range(1, last_commit + 1):
        record = await journal.read(number)
        if name in record and (commit := decode_commit(record)).real_time_us >= since_us:
            prefix = f"{format_timestamp(commit.real_time_us)} : ".encode()
            for entry in commit.entries:
                if isinstance(entry, (Received, Sent)) and entry.session == session:
                    lines = [_CONTROL.sub(lambda found: b"\\x%02x" % found[0][0], each) for each in entry.messages]
                    yield b"".join([prefix + line + b"\n" for line in lines])
        await asyncio.sleep(0)  # trading goes on meanwhile
