import asyncio
from contextlib import AsyncExitStack

import pytest

from gateway.journal.jetstream.commits import FencedError
from tests.gateway.jetstream.helpers import in_a_loop, opened, operator


async def is_pending(task, wait_s):
    return not (await asyncio.wait([task], timeout=wait_s))[0]


@in_a_loop
async def test_of_many_that_start_at_once_one_has_it_and_hands_it_to_one(server, stream, tmp_path):
    async with AsyncExitStack() as stack:
        starting = [stack.enter_async_context(opened(server, stream, tmp_path, lease_s=600)) for _ in range(4)]
        leases = [each.lease for each in await asyncio.gather(*starting)]
        waiting = {asyncio.create_task(each.acquire(lambda: None)): each for each in leases}
        while waiting:
            await asyncio.wait(waiting, return_when="FIRST_COMPLETED")
            await asyncio.sleep(0.15)  # for a second to think so too
            (winner,) = [each for each in waiting if each.done()]
            await waiting.pop(winner).release()


@in_a_loop
async def test_a_holder_that_is_connected_has_its_time_and_one_that_is_gone_has_not(server, stream, tmp_path):
    async with opened(server, stream, tmp_path, lease_s=600) as standby:
        async with opened(server, stream, tmp_path) as holder:
            await holder.lease.acquire(lambda: None)
            acquiring = asyncio.create_task(standby.lease.acquire(lambda: None))
            assert await is_pending(acquiring, 1)
        await acquiring


@in_a_loop
async def test_a_holder_that_has_lost_it_is_never_sure_again_and_cannot_release_it(server, stream, tmp_path):
    async with opened(server, stream, tmp_path) as old, opened(server, stream, tmp_path) as new:
        await old.lease.acquire(lambda: None)
        await old.connection.close()
        await new.lease.acquire(lambda: None)
        sure = asyncio.create_task(old.lease.held())
        with pytest.raises(FencedError, match="has lost its lease"):
            await old.lease.keep()
        await old.lease.release()
        assert await is_pending(sure, 0.05)
        async with operator(server) as jetstream:
            entry = await (await jetstream.key_value(f"{stream}-lease")).get("primary")
        assert entry.revision == 2
