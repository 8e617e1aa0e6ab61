"""Reads the compose file and the Dockerfile."""

import json
import re
import shlex
from dataclasses import dataclass, field, replace
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
DOCKER = ROOT / "docker"


@dataclass(frozen=True)
class Image:
    environment: dict = field(default_factory=dict)
    entrypoint: list = field(default_factory=list)
    command: list = field(default_factory=list)
    health: list = field(default_factory=list)
    programs: dict = field(default_factory=dict)  # the scripts on its PATH, and their sources


def services(**variables):
    """Variables are filled in after parsing, so a number in one stays text."""
    text = json.dumps(yaml.safe_load((DOCKER / "compose.yaml").read_text()))
    text = re.sub(r"\$\{(\w+):-([^}]*)\}", lambda found: variables.get(found[1], found[2]), text)
    return json.loads(text)["services"]


def stages():
    found, name = {}, None
    for line in (DOCKER / "Dockerfile").read_text().replace("\\\n", "").splitlines():
        word, _, rest = line.partition(" ")
        if word == "FROM":
            base, _, name = rest.partition(" AS ")
            found[name] = found.get(base, Image())
        elif name:
            found[name] = replace(found[name], **_change(found[name], word, rest))
    return found


def _change(image, word, rest):
    if word == "ENV":
        return {"environment": image.environment | dict(each.split("=") for each in shlex.split(rest))}
    if word in ("ENTRYPOINT", "CMD"):
        return {"entrypoint" if word == "ENTRYPOINT" else "command": json.loads(rest)}
    if word == "HEALTHCHECK":
        return {"health": json.loads(rest.partition("CMD ")[2] or "[]")}
    if word == "COPY" and "/bin/" in rest:
        source, target = rest.split()
        return {"programs": image.programs | {Path(target).name: ROOT / source}}
    return {}
