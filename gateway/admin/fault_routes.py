"""The routes for faults on demand. Each is refused with `faults_off` unless the configuration has `faults = true`."""

from gateway.admin.bodies import NO_REASON, Reasoned
from gateway.admin.described import about
from gateway.admin.desks import VenueDesks, api_router
from gateway.admin.faults import Delay, Duplication, FaultsView, NumbersAffected, Repeated, UnaskedCancel
from gateway.admin.views import OrderCancelled

api = api_router()

_ONCE, _LATEST, _NEWEST = Repeated(), Duplication(), UnaskedCancel()


@api.get("/faults", **about("List the faults in force", "faults_off"))
async def list_faults(desks: VenueDesks) -> list[FaultsView]:
    """The sessions that have a fault in force."""
    return await desks.perform(desks.faults.in_force)


@api.get("/sessions/{name}/faults", **about("Show a session's faults", "faults_off", "unknown_session"))
async def show_faults(desks: VenueDesks, name: str) -> FaultsView:
    """The faults that are in force for the session."""
    return await desks.perform(desks.faults.show, name)


@api.post(
    "/sessions/{name}/faults/drop",
    **about("Drop a session's connection", "faults_off", "unknown_session", "logged_out"),
)
async def drop_connection(desks: VenueDesks, name: str, body: Reasoned = NO_REASON) -> FaultsView:
    """Close the session's connection, with no Logout."""
    return await desks.perform(desks.faults.drop, name, body)


@api.post(
    "/sessions/{name}/faults/skip", **about("Skip sequence numbers", "faults_off", "unknown_session", "logged_out")
)
async def skip_numbers(desks: VenueDesks, name: str, body: Repeated = _ONCE) -> NumbersAffected:
    """Skip outgoing sequence numbers, and send a Heartbeat beyond the gap."""
    return await desks.perform(desks.faults.skip, name, body)


@api.post(
    "/sessions/{name}/faults/resend", **about("Resend messages unasked", "faults_off", "unknown_session", "logged_out")
)
async def resend_unasked(desks: VenueDesks, name: str, body: Duplication = _LATEST) -> NumbersAffected:
    """Send the latest messages again with PossDupFlag(43), as if the client had asked for them."""
    return await desks.perform(desks.faults.resend, name, body)


@api.post("/sessions/{name}/faults/delay", **about("Delay replies", "faults_off", "unknown_session"))
async def delay_replies(desks: VenueDesks, name: str, body: Delay) -> FaultsView:
    """Hold back everything that the session is sent, in order, until the fault is cleared."""
    return await desks.perform(desks.faults.delay, name, body)


@api.post(
    "/sessions/{name}/faults/withhold-heartbeats", **about("Withhold heartbeats", "faults_off", "unknown_session")
)
async def withhold_heartbeats(desks: VenueDesks, name: str, body: Reasoned = NO_REASON) -> FaultsView:
    """Send the session no Heartbeat, even to a TestRequest, until the fault is cleared."""
    return await desks.perform(desks.faults.withhold_heartbeats, name, body)


@api.post("/sessions/{name}/faults/reject", **about("Reject the next orders", "faults_off", "unknown_session", "role"))
async def reject_next_orders(desks: VenueDesks, name: str, body: Repeated = _ONCE) -> FaultsView:
    """Reject the session's next orders, with the code `fault`."""
    return await desks.perform(desks.faults.reject, name, body)


@api.post(
    "/sessions/{name}/faults/cancel",
    **about("Cancel an order unasked", "faults_off", "unknown_session", "unknown_order", "role"),
)
async def cancel_unasked(desks: VenueDesks, name: str, body: UnaskedCancel = _NEWEST) -> OrderCancelled:
    """Cancel one of the session's orders, though it has not asked."""
    return await desks.perform(desks.faults.cancel, name, body)


@api.post("/sessions/{name}/faults/clear", **about("Clear a session's faults", "faults_off", "unknown_session"))
async def clear_faults(desks: VenueDesks, name: str, body: Reasoned = NO_REASON) -> FaultsView:
    """End the session's faults. Replies that are held back go at once."""
    return await desks.perform(desks.faults.clear, name, body)
