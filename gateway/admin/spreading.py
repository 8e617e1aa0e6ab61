"""The operator's actions that need the other partitions."""

import contextlib
from collections.abc import AsyncIterator

from gateway.admin.operator import OperatorError
from gateway.errors import ParkettError
from gateway.settings.venue import InstrumentSettings
from gateway.venue.pipeline import StoppingError
from gateway.venue.sharing import Confirmation
from gateway.venue.venue import Venue


async def confirmed(venue: Venue, confirmation: Confirmation) -> list[int]:
    """Waits for the other partitions, and returns those that are still pending."""
    if venue.couriers is not None:
        await venue.couriers.confirmed(confirmation)
    return sorted(confirmation.pending)


@contextlib.asynccontextmanager
async def reserving(venue: Venue, instruments: list[InstrumentSettings]) -> AsyncIterator[None]:
    """Around their listing, so that no other partition lists one at the same time."""
    async with contextlib.AsyncExitStack() as stack:
        try:
            if venue.couriers is not None:
                await stack.enter_async_context(venue.couriers.reserving(instruments))
        except ValueError as error:
            raise OperatorError("listing", str(error)) from None
        except StoppingError:
            raise
        except ParkettError as error:
            raise OperatorError("partition_down", f"a listing needs every partition's consent, and {error}") from None
        yield
