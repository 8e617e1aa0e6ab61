"""How a step talks to the client and watches it: instructions go out, and only the tape is believed."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from itertools import count

from gateway.certify.floor import Floor
from gateway.certify.plan import Plan
from gateway.certify.tap import Tap
from gateway.certify.tape import Connection, Line, Match, Source, Tape

REQUESTS = {"D": "an order", "F": "a cancel", "G": "an amendment", "q": "a mass cancel"}
_TIDY_S = 5


class NonconformanceError(Exception):
    """What the client did wrong."""


def is_request(line: Line) -> bool:
    return line.is_from(Source.CLIENT, *REQUESTS) and line.get(43) != "Y"


class Examiner:
    def __init__(self, plan: Plan, tape: Tape, tap: Tap, floor: Floor, say: Callable[[str], None]) -> None:
        self.plan, self.tape, self.tap, self.floor = plan, tape, tap, floor
        self.step = ""
        self.start = 0  # of the step, on the tape
        self.findings: list[str] = []
        self.awaited = ""
        self._say = say
        self._judged = 0  # the lines before this one have been checked for breaches of the protocol
        self._answered = 0  # and the requests before this one were asked for
        self._delivery: asyncio.Task[None] | None = None
        self._numbers = count(1)

    def begin(self, step: str) -> None:
        self.step, self.findings = step, []
        self.start = self._judged = self._answered = self.tape.end if step != "logon" else 0

    def found(self, finding: str) -> None:
        self.findings.append(finding)

    def remark(self, text: str) -> None:
        self.tape.note(text)
        self._say(f"    {text}")

    def announce(self, text: str) -> None:
        """An instruction for a person only."""
        self.tape.note(text, Source.INSTRUCTION)
        self._say(f"  > {text}")

    def tell(self, text: str, do: str, **terms: object) -> None:
        """On the terminal now, and as News once the client is logged on and has no gap, since News is not resent."""
        self._withdraw()
        self.announce(text)
        words = [f"{key}={value}" for key, value in {"step": self.step, "do": do, **terms}.items()]
        self._delivery = asyncio.create_task(self._deliver(" ".join(["certify", *words]), text))

    async def expect(self, what: str, match: Match, since: int, on: Connection | None = None) -> Line:
        """With `on`, the client fails if that connection ends first."""
        self.awaited = what
        while True:
            self._judge()
            if line := self.tape.find(match, since):
                return line
            since = self.tape.end
            if on is not None and on.is_over:
                raise NonconformanceError(f"The connection ended while the test waited for {what}.")
            await self._change()

    async def next_request(self, what: str) -> Line:
        line = await self.expect(what, is_request, self._answered)
        self._answered = line.index + 1
        self._withdraw()
        return line

    async def catch_up(self, on: Connection | None = None) -> None:
        """Until the client has read all that was sent, or has left. With `on`, leaving fails it."""
        self.awaited = "a Heartbeat with the TestReqID(112) of the venue's TestRequest"
        await self._round_trip(self._change_judged)
        self._judge()
        if on is not None and on.is_over:
            raise NonconformanceError("The connection ended, though nothing called for that.")

    async def session(self) -> Connection:
        """One that is logged on, and has read all that was sent."""
        has_asked = self.step == "logon"
        while True:
            if self.tape.session is None and not has_asked:
                has_asked = True
                self.announce("Log on, and stay logged on.")
            self.awaited = "a Logon that the venue accepts"
            while (connection := self.tape.session) is None:
                await self._change_judged()
            await self.catch_up()
            if not connection.is_over:
                return connection

    async def told(self) -> None:
        """Until the client has read the latest instruction, or has left."""
        await self.catch_up()
        while self._delivery is not None and not self._delivery.done() and self.tape.session is not None:
            await self.catch_up()
        await self.catch_up()

    async def hold(self, when: str) -> None:
        """The client, having read its instruction, is to send no request."""
        await self.told()
        await asyncio.sleep(self.plan.hold_s)
        await self.settle(when)

    async def sends_unprompted(self) -> bool:
        """Whether a request comes in the time of a hold."""
        await self.catch_up()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(self.plan.hold_s):
                await self.expect(self.awaited, is_request, self._answered)
        return self.tape.find(is_request, self._answered) is not None

    async def settle(self, when: str = "that it was not asked for") -> None:
        await self.catch_up()
        if line := self.tape.find(is_request, self._answered):
            raise NonconformanceError(f"The client sent {REQUESTS[line.get(35)]} (ClOrdID {line.get(11)}) {when}.")

    async def tidy(self) -> None:
        """So that a failure in one step is not a failure in the next."""
        self._withdraw()
        self.tap.to_lose = None
        self.tap.is_open.set()
        await self.floor.restore()
        await self._let_catch_up()  # it may now send what it had held back
        if self.floor.open_orders():
            self.tape.note("The step is over, and the operator cancels the orders that are left.")
            await self.floor.clear_book()
            await self._let_catch_up()

    async def _let_catch_up(self) -> None:
        with contextlib.suppress(TimeoutError, NonconformanceError):
            async with asyncio.timeout(min(_TIDY_S, self.plan.timeout_s)):
                await self._round_trip(self._change)

    async def _deliver(self, headline: str, text: str) -> None:
        with contextlib.suppress(NonconformanceError):  # the step finds that for itself
            while not await self._round_trip(self._change):
                await self._change()
            await self.floor.news(headline, text)

    def _withdraw(self) -> None:
        if self._delivery is not None:
            self._delivery.cancel()
            self._delivery = None

    async def _round_trip(self, change: Callable[[], Awaitable[None]]) -> bool:
        """False if the client is not logged on, or leaves."""
        connection = self.tape.session
        while connection is not None and not connection.is_over:
            request_id, since = f"certify-{next(self._numbers)}", self.tape.end
            await self.floor.test_request(request_id)
            while not connection.is_over:
                lines, since = self.tape.lines[since:], self.tape.end
                if any(each.is_from(Source.CLIENT, "0") and each.get(112) == request_id for each in lines):
                    return True
                if any(each.is_from(Source.VENUE, "4") for each in lines):
                    break  # a gap fill may have taken the TestRequest's place
                await change()
        return False

    async def _change(self) -> None:
        if self.tape.stop_reason:
            raise NonconformanceError(f"The test waited for {self.awaited}, but {self.tape.stop_reason}.")
        await self.tape.change()

    async def _change_judged(self) -> None:
        self._judge()
        await self._change()

    def _judge(self) -> None:
        lines, self._judged = self.tape.lines[self._judged :], self.tape.end
        for line in lines:
            if line.connection is not None and line.connection.has_logged_on and (breach := _breach(line)):
                raise NonconformanceError(breach)


def _breach(line: Line) -> str:
    """What is wrong in any step."""
    if line.source is Source.GARBLED:
        return f"The client sent a garbled message: {line.text}."
    if line.get(43) == "Y":  # it was judged the first time
        return ""
    if line.is_from(Source.VENUE, "3"):
        return f"The venue had to reject the client's message {line.get(45)}: {line.get(58)}."
    if line.is_from(Source.VENUE, "5") and line.get(58):
        return f"The venue had to log the client out: {line.get(58)}."
    if line.is_from(Source.CLIENT, "3", "j") and line.get(372) != "B":  # one that a person drives needs no News
        return f"The client rejected the venue's valid message {line.get(45)}: {line.get(58) or 'it gave no reason'}."
    return ""
