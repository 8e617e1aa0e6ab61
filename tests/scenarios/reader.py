"""Splits the scenario files into scenarios and steps. README.md describes the language."""

import re
from dataclasses import dataclass, field
from pathlib import Path

FOLDER = Path(__file__).parent
SCENE = ("rulebook", "set", "instrument", "start")


@dataclass
class Step:
    place: str
    verb: str
    rest: str
    events: list[str] = field(default_factory=list)


@dataclass
class Scenario:
    name: str
    clauses: list[str]
    steps: list[Step] = field(default_factory=list)


def parse(text, file_name):
    scenarios = []
    for number, line in enumerate(text.splitlines(), 1):
        line, place = line.partition("#")[0].rstrip(), f"{file_name}:{number}"
        if heading := re.fullmatch(r"== ((?:TR|XB|P24|T7) [^:]+): .+", line):
            scenarios.append(Scenario(place, heading[1].split(", ")))
        elif line.startswith("==") or (line and not scenarios):
            raise ValueError(f"{place}: a scenario starts with `== CLAUSE, CLAUSE: what it shows`")
        elif line.startswith(" "):
            scenarios[-1].steps[-1].events.append(line.strip())
        elif line:
            verb, _, rest = line.partition(" ")
            scenarios[-1].steps.append(Step(place, verb, rest))
    return scenarios


def all_scenarios():
    paths = sorted(FOLDER.glob("*/*.txt"))
    return [each for path in paths for each in parse(path.read_text(), path.relative_to(FOLDER).as_posix())]


def clauses():
    """Each clause, with the reason why it needs no scenario, if it has one."""
    text = "".join((FOLDER / f"clauses-{name}.txt").read_text() for name in ("tr", "xb"))
    lines = [line.partition("#")[0] for line in text.splitlines()]
    listed = [line.partition(":") for line in lines if line.strip()]
    return [(clause.strip(), reason.strip()) for names, _, reason in listed for clause in names.split(",")]
