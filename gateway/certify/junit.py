"""The results as JUnit XML, for a CI server."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gateway.certify import wording
from gateway.certify.plan import Plan
from gateway.certify.steps import Result, Verdict
from gateway.errors import printable

# A step that could not be run is an error, or a test that was cut short would look green.
_ELEMENTS = {Verdict.FAILED: "failure", Verdict.NOT_RUN: "error", Verdict.SKIPPED: "skipped"}


def junit(plan: Plan, results: list[Result]) -> str:
    counts = Counter(each.verdict for each in results)
    totals = {
        "tests": str(len(results)),
        "failures": str(counts[Verdict.FAILED]),
        "errors": str(counts[Verdict.NOT_RUN]),
        "skipped": str(counts[Verdict.SKIPPED]),
        "time": f"{sum(each.seconds for each in results):.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, name=f"parkett certify {plan.session} {plan.begin_string}")
    for result in results:
        case = SubElement(suite, "testcase", classname="parkett.certify", name=result.step)
        case.set("time", f"{result.seconds:.3f}")
        if result.verdict in _ELEMENTS:
            reason = printable(result.reason)
            SubElement(case, _ELEMENTS[result.verdict], message=reason).text = reason
        if result.lines:
            SubElement(case, "system-out").text = "\n".join(map(wording.as_log, wording.shown(result.lines)[0]))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
