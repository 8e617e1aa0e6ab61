"""The results as one HTML file, with no script and nothing to fetch."""

from collections import Counter
from datetime import UTC, datetime
from html import escape
from importlib.metadata import version

from gateway.certify import wording
from gateway.certify.plan import Plan
from gateway.certify.steps import Result, Verdict, purpose
from gateway.certify.tape import Line, Source
from gateway.fix.dictionary import Dictionary
from gateway.orders.versions import dictionary

_STYLE = """
:root { color-scheme: light dark; --ink: #1c2430; --dim: #5d6877; --rule: #dde1e7; --paper: #fff; --shade: #f4f6f8;
  --good: #17703f; --bad: #b3261e; --client: #1f5fb0; --told: #fdf6e0 }
@media (prefers-color-scheme: dark) { :root { --ink: #e3e7ed; --dim: #98a2b0; --rule: #323a46; --paper: #14181e;
  --shade: #1c222b; --good: #5cc98b; --bad: #ff8a80; --client: #82b5f7; --told: #2e2a19 } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 70rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; margin: .2rem 0 } h2 { font-size: 1.15rem; margin: 0 } p, ul { margin: .4rem 0 }
a { color: inherit } section { border-top: 1px solid var(--rule); margin-top: 1.6rem; padding-top: 1.2rem }
table { border-collapse: collapse; width: 100% } summary { cursor: pointer }
td, th { text-align: left; vertical-align: top; padding: .35rem .6rem; border-bottom: 1px solid var(--rule) }
th, .dim, i { color: var(--dim); font-style: normal; font-weight: 400 }
th { white-space: nowrap } .tight { white-space: nowrap; width: 1%; font-variant-numeric: tabular-nums }
.passed { color: var(--good) } .failed, .lost { color: var(--bad) } .skipped, .not-run { color: var(--dim) }
.reason { border-left: 3px solid var(--bad); background: var(--shade); padding: .5rem .8rem }
.tape { font-size: 13px; margin-top: .5rem } .tape td { padding: .2rem .6rem } .tape span { margin-left: .6em }
.tape summary { list-style: none } .tape summary:hover b { text-decoration: underline }
.client b, .client .who { color: var(--client) } .instruction { background: var(--told) } .garbled { color: var(--bad) }
.note, .routine, .routine b, .routine .who { color: var(--dim); font-weight: 400 }
.fields { background: var(--shade); margin: .4rem 0; font-family: ui-monospace, monospace; font-size: 12px }
input:not(:checked) ~ section .routine { display: none }
@media (max-width: 40rem) { .wide { display: none } td, th, .tape td { padding-inline: .3rem } }
"""


def page(plan: Plan, results: list[Result]) -> str:
    counts = Counter(each.verdict for each in results)
    has_passed = not (counts[Verdict.FAILED] or counts[Verdict.NOT_RUN])
    outcome = "Failed" if not has_passed else "Passed the chosen steps" if counts[Verdict.SKIPPED] else "Passed"
    tally = ", ".join(f"{counts[each]} {each}" for each in Verdict if counts[each])
    session = escape(f"{plan.session} to {plan.target}, {plan.begin_string}")
    known = dictionary(plan.begin_string)
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{outcome}: conformance of {escape(plan.session)}</title><style>{_STYLE}</style>
<p class="dim">Parkett {version("parkett")} conformance test</p>
<h1 class="{"passed" if has_passed else "failed"}">{outcome}</h1>
<p>{session}. Steps: {tally}. Ended {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC.</p>
<table style="margin: 1.2rem 0"><tr><th>Step<th>Result<th>The client<th class="wide">Time
{"".join(map(_overview, results))}</table>
<input type="checkbox" id="routine"> <label for="routine">Show heartbeats, TestRequests and News</label>
<span class="dim">· A click on a message shows its fields. Times are UTC.</span>
{"".join(_section(known, each) for each in results if each.lines)}</html>
"""


def _badge(result: Result) -> str:
    return f'<b class="{result.verdict.replace(" ", "-")}">{result.verdict}</b>'


def _overview(result: Result) -> str:
    name = f'<a href="#{result.step}">{result.step}</a>' if result.lines else result.step
    style = "failed" if result.verdict is Verdict.FAILED else "dim"
    reason = f'<div class="{style}">{escape(wording.text(result.reason))}</div>' if result.reason else ""
    return (
        f'<tr><td class="tight">{name}<td class="tight">{_badge(result)}<td>{escape(purpose(result.step))}{reason}'
        f'<td class="tight dim wide">{f"{result.seconds:.1f} s" if result.lines else ""}\n'
    )


def _section(known: Dictionary, result: Result) -> str:
    lines, left_out = wording.shown(result.lines)
    rest = f", but for the first {left_out}" if left_out else ""
    findings = "".join(f"<li>{escape(wording.text(each))}" for each in result.findings)
    reason = f'<p class="reason">{escape(wording.text(result.reason))}</p>' if result.reason else ""
    return (
        f'<section id="{result.step}"><h2>{result.step} {_badge(result)}</h2>'
        f'<p class="dim">{escape(purpose(result.step))}</p>{findings and f"<ul>{findings}</ul>"}{reason}'
        f"<details{' open' * bool(reason)}><summary>Messages{rest}</summary>"
        f'<table class="tape"><tr><th class="wide">Time<th>From<th class="tight">Seq<th>Message\n'
        f"{''.join(_row(known, each) for each in lines)}</table></details></section>\n"
    )


def _row(known: Dictionary, line: Line) -> str:
    time, message = f'<td class="tight dim wide">{f"{line.at:%H:%M:%S.%f}"[:-3]}', line.message
    if message is None:
        who = {Source.INSTRUCTION: "to do", Source.GARBLED: "garbled"}.get(line.source, "")
        return f'<tr class="{line.source}">{time}<td class="tight">{who}<td><td>{escape(wording.text(line.text))}\n'
    name = escape(known.names.get(message.type) or wording.text(f"MsgType {message.type}"))
    lost = ' <strong class="lost">lost on the wire</strong>' * line.is_lost
    brief = "".join(f" <span><i>{key}</i> {escape(value)}</span>" for key, value in wording.summary(known, message))
    fields = ""
    for tag, value in wording.pairs(message):
        label, word = wording.meaning(known, tag, value)
        fields += f'<tr><td class="tight dim">{tag}<td class="tight">{label}<td>{escape(value)} <i>{word}</i>'
    return (
        f'<tr class="{line.source}{" routine" * (message.type in ("0", "1", "B"))}">{time}'
        f'<td class="tight who">{line.source}<td class="tight">{escape(wording.text(line.get(34)[:20]))}'
        f'<td><details><summary><b>{name}</b>{lost}{brief}</summary><table class="fields">{fields}</table></details>\n'
    )
