"""The steps in their order, and how each comes to its verdict."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from enum import StrEnum

from gateway.certify import session_steps, trading_steps
from gateway.certify.examiner import Examiner, NonconformanceError
from gateway.certify.tape import Line
from gateway.errors import ParkettError
from gateway.settings.fields import nearest

STEPS: dict[str, Callable[[Examiner], Awaitable[None]]] = {
    "logon": session_steps.logon,
    "order-life": trading_steps.order_life,
    "partial-fills": trading_steps.partial_fills,
    "rejects": trading_steps.rejects,
    "gap-recovery": session_steps.gap_recovery,
    "resend": session_steps.resend,
    "throttle": trading_steps.throttle,
    "halt": trading_steps.halt,
    "kill": trading_steps.kill,
    "reconnect": session_steps.reconnect,
    "logout": session_steps.logout,
}
_ALWAYS = ("logon", "logout")


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"  # by the user's choice
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Result:
    step: str
    verdict: Verdict
    reason: str = ""
    seconds: float = 0
    findings: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)


def purpose(step: str) -> str:
    return STEPS[step].__doc__ or ""


def choose(only: list[str], skip: list[str]) -> list[str]:
    """Each of the lists' items may have several names, with commas."""
    wanted, unwanted = ([name.strip() for each in names for name in each.split(",")] for names in (only, skip))
    for name in wanted + unwanted:
        if name not in STEPS:
            raise ParkettError(f"there is no step {name!r}; {nearest(name, STEPS)}")
        if name in unwanted and name in _ALWAYS:
            raise ParkettError(f"the step {name} cannot be skipped")
    return [name for name in STEPS if name in _ALWAYS or (name in (wanted or STEPS) and name not in unwanted)]


async def take_steps(exam: Examiner, say: Callable[[str], None]) -> list[Result]:
    results: list[Result] = []
    chosen, obstacle = exam.plan.steps, ""
    for step in STEPS:
        if step not in chosen:
            results.append(Result(step, Verdict.SKIPPED, "It was not chosen."))
        elif obstacle:
            results.append(Result(step, Verdict.NOT_RUN, f"It was not run, since {obstacle}."))
        else:
            say(f"\n[{chosen.index(step) + 1}/{len(chosen)}] {step}: {purpose(step)}")
            results.append(result := await _take(exam, step))
            say(f"  {result.verdict.upper()} {result.reason}".rstrip())
            has_no_session = step == "logon" and not result.findings
            obstacle = exam.tape.stop_reason or ("the logon failed" if has_no_session else "")
    return results


async def _take(exam: Examiner, step: str) -> Result:
    exam.begin(step)
    began, reason, timeout_s = time.monotonic(), "", exam.plan.timeout_s
    try:
        async with asyncio.timeout(timeout_s):
            await STEPS[step](exam)
            await exam.settle()
    except NonconformanceError as error:
        reason = str(error)
    except TimeoutError:
        reason = f"The step's {timeout_s:g} s ran out while the test waited for {exam.awaited}."
    if reason and exam.tape.session is None and exam.tape.trouble:
        reason += f" {exam.tape.trouble}."
    await exam.tidy()
    verdict = Verdict.FAILED if reason else Verdict.PASSED
    return Result(step, verdict, reason, time.monotonic() - began, exam.findings, exam.tape.lines[exam.start :])
