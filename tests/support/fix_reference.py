"""Draws the FIX reference from the venue's dictionaries."""

from gateway.fix.dictionary import Dictionary
from gateway.orders.versions import dialect

_VERSIONS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0": "FIXT.1.1"}
_HEAD = """# FIX reference

`make docs` draws this page from the dictionaries that `parkett dictionary` prints. A bold field is required, and a
repeating group's fields follow its count in brackets. Where only some versions have a message, a field or a value, or
require a field, they are named after it.
"""


def _only(versions, everywhere, word=""):
    return "" if len(versions) in (0, len(everywhere)) else f" *({word}{', '.join(versions)})*"


def _fields(layouts):
    """`layouts` has the same message or group, for each version that has it."""
    parts = []
    for tag, field in {tag: field for layout in layouts.values() for tag, field in layout.tags.items()}.items():
        having = [version for version, layout in layouts.items() if tag in layout.tags]
        requiring = [version for version in having if tag in layouts[version].required]
        label = f"**{field.label()}**" if requiring else field.label()
        groups = {version: layouts[version].groups[tag] for version in having if tag in layouts[version].groups}
        notes = _only(having, layouts) + _only(requiring, having, "required in ")
        parts.append(label + notes + (f" [{_fields(groups)}]" if groups else ""))
    return ", ".join(parts)


def fix_reference():
    dictionaries = {version: Dictionary(dialect(name).draft().root) for version, name in _VERSIONS.items()}
    lines = [_HEAD, "## Messages\n", "| Message | Type | Fields |", "|---|---|---|"]
    for part in ("header", "trailer"):
        lines.append(f"| The {part} | | {_fields({key: getattr(each, part) for key, each in dictionaries.items()})} |")
    for kind, name in dictionaries["4.4"].names.items():
        layouts = {version: each.messages[kind] for version, each in dictionaries.items() if kind in each.messages}
        lines.append(f"| {name}{_only(list(layouts), dictionaries)} | {kind} | {_fields(layouts)} |")
    lines += ["\n## Fields\n", "| Tag | Name | Type | Values |", "|---|---|---|---|"]
    for tag in sorted({tag for each in dictionaries.values() for tag in each.fields}):
        fields = {version: each.fields[tag] for version, each in dictionaries.items() if tag in each.fields}
        meanings = {value: text for field in fields.values() for value, text in field.values.items() if text}
        values = [
            f"{value} {text.lower().replace('_', ' ')}"
            + _only([key for key in fields if value in fields[key].values], fields)
            for value, text in meanings.items()
        ]
        field = next(iter(fields.values()))
        lines.append(
            f"| {tag} | {field.name}{_only(list(fields), dictionaries)} | {field.type} | {', '.join(values)} |"
        )
    return "\n".join(lines) + "\n"
