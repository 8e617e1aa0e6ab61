"""The parts of the manual that are drawn from the product. `make docs` rewrites them, and a test compares them."""

import re
from datetime import time
from pathlib import Path

from engine.phases import ALWAYS, RULES, Cause, Phase
from tests.support.fix_reference import fix_reference
from tests.support.markets import shipped

DOCS = Path(__file__).parents[2] / "docs"
RULEBOOKS = ("xtend", "xtend-classic", "xbond")


def phase_diagram():
    """What every phase can do is drawn once, from the box around them."""
    lines = ["```mermaid", "stateDiagram-v2", "    state trading_day {"]
    outside = [phase for phase, rules in RULES.items() if Cause.HALT not in rules.leads] + [Phase.CLOSED]
    inner, outer = [], [f"    trading_day --> {phase}: {cause}" for cause, phase in ALWAYS.items()]
    for phase, rules in RULES.items():
        own = {cause: target for cause, target in rules.leads.items() if cause not in ALWAYS or phase in outside[:-1]}
        for target in dict.fromkeys(own.values()):
            edge = f"    {phase} --> {target}: " + ", ".join(cause for cause in own if own[cause] is target)
            outer.append(edge) if phase in outside or target in outside else inner.append(f"    {edge}")
    return "\n".join([*lines, *inner, "    }", *outer, "```"])


def phase_table():
    rows = [
        f"| `{phase}` | {each.entry} | {each.cancels} | {each.matching} | {('hidden', 'public')[each.public_book]} |"
        for phase, each in RULES.items()
    ]
    return "\n".join(["| Phase | Orders | Cancels | Matching | Book |", "|---|---|---|---|---|", *rows])


def _cell(value):
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, time):
        return str(value)
    if isinstance(value, (frozenset, list)):
        return ", ".join(sorted(" → ".join(each) if isinstance(each, tuple) else each for each in value)) or "none"
    return "none" if value is None else value if isinstance(value, str) else f"{value:,}"


def _side_by_side(page):
    """A row that starts with a key and has five cells gets each rulebook's value."""
    markets = [shipped(name)[0] for name in RULEBOOKS]

    def row(found):
        values = " | ".join(_cell(getattr(market, found[1])) for market in markets)
        return f"| `{found[1]}` | {values} |{found[2]}"

    return re.sub(r"^\| `(\w+)` \|(?:[^|\n]*\|){3}([^|\n]*\|)$", row, page, flags=re.MULTILINE)


def _between_marks(page, name, text):
    return re.sub(
        rf"(<!-- {name} -->\n).*?(<!-- end -->)", lambda found: f"{found[1]}{text}\n{found[2]}", page, flags=re.DOTALL
    )


def pages():
    """Each page that has such parts, as it should be."""
    model = (DOCS / "market-model.md").read_text()
    model = _between_marks(_between_marks(model, "phase diagram", phase_diagram()), "phase table", phase_table())
    rulebooks = _side_by_side((DOCS / "rulebooks.md").read_text())
    return {
        DOCS / "market-model.md": model,
        DOCS / "rulebooks.md": rulebooks,
        DOCS / "fix-reference.md": fix_reference(),
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text)
