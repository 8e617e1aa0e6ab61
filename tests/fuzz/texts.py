"""Changes to TOML, CSV and a workbook's XML that keep the syntax, and put an awkward value in it."""

import re
from xml.sax.saxutils import escape

from gateway.settings import energy, rulebook, venue
from gateway.settings.fields import Table

OPTIONS = [
    *(f"encoding={each}" for each in ("utf-7", "utf-16", "cp1250", "idna", "punycode", "unicode_escape", "hex", "")),
    *("decimal=.", "decimal=,", "dates=dmy", "dates=mdy", "sheet=Sheet", "sheet="),
]
_NUMBERS = [
    "0", "1", "-1", "2", "100", "86400", "0.5", "-0.0", "1e-7", "1e30", "1e400", "1e999999", "1e-999999", "0e999999999",
    "1e999999999999999999", "1e-999999999999999999", "9" * 19, "9" * 400, "9" * 4300, "-" + "9" * 4300, "9" * 4400,
    "0." + "3" * 40, "nan", "inf",
]  # fmt: skip
_TEXTS = [
    "", " ", ".", "..", "/", "~", "\\u0000", "a\\nb", "é", "²", "٣", "x" * 300, "xtend", "hudex", "always-open", "HU",
    "own.toml", "venue.toml", "\\u0000.toml", "x" * 300 + ".toml", "Europe", "UTC", "sNaN", "power", "month", "EUR",
    "12:00+01:00", "2026-02-30", "::/0", "XS0000000009", "a/" * 900 + "b",
]  # fmt: skip
_TOML = [
    *_NUMBERS, *(f'"{each}"' for each in _TEXTS + _NUMBERS), "true", "false", "0x" + "f" * 4000, "[]", "{}", "[[]]",
    "00:00:00", "12:00:00", "23:59:59.999999", "0001-01-01", "9999-12-31", "2026-03-04", "2026-03-04T09:00:00",
    "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", '{ env = "X" }', '{ file = "x" }', "[" * 400 + "]" * 400,
]  # fmt: skip
_CELLS = [
    *_NUMBERS, "", '"', '=""', '="007"', "1,234", "1.234,5", "1 234", "(5)", "5-", "1E+15", "1e-99", "²", "٣", "½", "ß",
    "#N/A", "Total", "igen", "lei", "1/2/3", "31.12.26", "04-Mar-26", "2026. márc. 4.", "0000-00-00", "4th of May 2026",
    "2026-03-04T00:00:00Z", "99999999999999999999.1.2026", "\u200b", "\ufeff", "\u2028", "a;b|c", "sep=;", "x" * 300,
]  # fmt: skip
_ATTRIBUTES = [*"nsbed", "str", "inlineStr", "A1", "XFD1", "ZZZ9", "A1048577", "hidden", "0000", "[h]:mm", *_NUMBERS]


def _keys():
    models = [each for module in (energy, rulebook, venue) for each in vars(module).values() if isinstance(each, type)]
    return [list(each.model_fields) for each in models if issubclass(each, Table) and each.model_fields]


_KEYS = _keys()


def change_toml(text, random):
    lines = text.split("\n")
    at, choice = random.randrange(len(lines)), random.random()
    value = random.choice(_TOML)
    value = random.choice([value] * 6 + [f"[{value}]", f"[[{value}, 1]]", f"{{ EUR = {value} }}"])
    key = lines[at].partition(" = ")[0]
    if choice < 0.1:
        del lines[at]
    elif choice < 0.35:
        lines[at] = f"{key} = {value}"
    elif choice < 0.6:
        return _replace_one(r'"[^"\n]*"|(?<=[ \[])\d[\d:._-]*', text, value, random)
    elif choice < 0.65:
        lines.insert(at, ".".join([random.choice(random.choice(_KEYS))] * random.choice((2, 1500))) + f" = {value}")
    else:  # a key that may belong in the same table
        keys = random.choice([each for each in _KEYS if key in each] or _KEYS)
        lines.insert(at, f"{random.choice(keys)} = {value}")
    return "\n".join(lines)


def change_csv(text, random):
    if random.random() < 0.2:
        lines = text.split("\n")
        lines.insert(random.randrange(len(lines)), random.choice(lines))
        return "\n".join(lines)
    cell = random.choice(_CELLS)
    return _replace_one(r"[^,;\t\r\n]+", text, random.choice((cell, f'"{cell}"')), random)


def change_xml(text, random):
    choice = random.random()
    if choice < 0.3:
        return _replace_one(r'(?<==")[^"]{0,20}(?=")', text, random.choice(_ATTRIBUTES), random)
    if choice < 0.6:
        return _replace_one(r"(?<=>)[^<>]+(?=<)", text, escape(random.choice(_CELLS)), random)
    number, cell = random.choice(_NUMBERS), escape(random.choice(_CELLS))
    contents = [f'"n"><v>{number}</v>', f'"n" s="1"><v>{number}</v>', f'"str"><v>{cell}</v>', '"n"><f>A1</f><v/>']
    return _replace_one(r'(?<= t=)"\w+">.*?(?=</c>)', text, random.choice(contents), random)


def _replace_one(pattern, text, new, random):
    start, end = random.choice([match.span() for match in re.finditer(pattern, text)] or [(0, 0)])
    return text[:start] + new + text[end:]
