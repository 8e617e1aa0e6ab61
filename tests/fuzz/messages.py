"""FIX for the fuzzer: messages as lines of `tag=value|`, which get their true length and checksum once mutated."""

from functools import cache

from gateway.fix.dictionary import Dictionary
from gateway.fix.validation import Validator
from gateway.orders.versions import dialect

VERSIONS = ("FIX.4.4", "FIX.4.2", "FIXT.1.1")
TIME = "20260304-12:00:00.000"
_ORDER = f"11=a|55=TISZA|54=1|60={TIME}|38=10"

LOGON = "35=A|98=0|108=30|554=secret"
SESSION_MESSAGES = [
    "35=0", "35=1|112=ping", "35=2|7=1|16=0", "35=3|45=1|373=5", "35=4|123=Y|36=9", "35=4|36=9", "35=5|58=bye",
    f"{LOGON}|141=Y", "35=A|98=0|108=1|95=5|96=a|b=c|925=new|789=1",
]  # fmt: skip
REQUESTS = [
    f"35=D|{_ORDER}|40=2|44=100.5",
    f"35=D|115=FIRM|50=DESK|{_ORDER}|40=2|44=100|111=5|1138=5|59=6|432=20260401|18=6 H|2362=x|2964=2",
    f"35=D|{_ORDER}|40=P|18=a|211=-1.5|836=1|99=99|386=1|336=1|625=2|110=1|30625=Y",
    f"35=D|{_ORDER}|40=1|528=A|1815=1|453=2|448=1234|447=P|452=3|448=77|447=P|452=12|2376=22|2593=1|2594=3|2595=Y",
    f"35=G|41=b|{_ORDER}|40=4|44=101|99=100|59=2|528=P|529=5|354=3|355=x|y",
    f"35=F|41=b|{_ORDER}",
    f"35=q|11=c|530=7|60={TIME}",
    "35=S|117=q|55=TISZA|132=99|133=101|134=5|135=5",
    "35=i|117=q|293=5|294=5|296=1|302=s|304=2|295=2|299=1|55=TISZA|132=99|133=101|299=2|55=RABA|132=9|133=11",
    "35=V|262=r|263=1|264=0|265=1|267=2|269=0|269=1|146=1|55=TISZA",
]
_NUMBERS = [*"0123459", "00", "-0", "-1", "007", "30", "65536", "2147483648", "9" * 18, "9" * 19, "9" * 40, "9" * 4400]
_DECIMALS = [".", "-.", ".5", "5.", "-.5", "0.0000001", "1.000000000", "1e5", "+1", "1_0", "\xb2", "9" * 30 + ".5"]
_TIMES = ["00000101", "20260231", "99991231", "00010101-00:00:00", "99991231-23:59:60", "20260304-12:03:00", TIME]
_TEXTS = ["", " ", "Y", "N", "=", "a|b", "|10=000|", "8=FIX.4.4", "\xff\0", "x" * 129, "[N/A]", "Q H", *VERSIONS]


@cache
def dictionary(version):
    return Dictionary(dialect(version).draft().root)


@cache
def validator(version, strict):
    return Validator(dictionary(version), strict)


def framed(version, body):
    """Worked out here, so that it does not depend on the codec."""
    data = b"8=%s\x019=%d\x01%s" % (version.encode("latin-1"), len(body), body)
    return data + b"10=%03d\x01" % (sum(data) % 256)


def check_text(text):
    assert text and b"\x01" not in text.encode("latin-1"), f"{text!r} cannot go in a Text field"


def mutate(data, random):
    """Moves whole lines, or changes a field in one. The first line is the target's settings."""
    head, *lines = data.decode("latin-1").split("\n")
    lines = lines or [""]
    at = random.randrange(len(lines))
    if random.random() < 0.2:
        moved = lines.pop(at) if random.random() < 0.5 else lines[at]
        lines.insert(random.randint(0, len(lines)), moved)
    else:
        lines[at] = "|".join(_changed_fields(lines[at].split("|"), random))
    return "\n".join([head, *lines]).encode("latin-1")


def _changed_fields(fields, random):
    known = dictionary(random.choice(VERSIONS))
    at, choice = random.randrange(len(fields)), random.random()
    if choice < 0.15:
        del fields[at]
    elif choice < 0.55:
        name = fields[at].partition("=")[0]
        fields[at] = f"{name}={_value(next((f for f in known.fields.values() if str(f.tag) == name), None), random)}"
    else:
        body = known.messages.get(fields[0].rpartition("=")[2], known.header)
        layout = random.choice([body, body, body, known.header, *body.groups.values()][: random.choice((4, 99))])
        field = random.choice(list(layout.tags.values()) or [known.fields[58]])
        fields.insert(1 if layout is known.header else at + 1, f"{field.tag}={_value(field, random)}")
    return fields


def _value(field, random):
    listed = list(field.values) if field is not None else []
    return random.choice(random.choice([listed or _NUMBERS] * 3 + [_NUMBERS, _DECIMALS, _TIMES, _TEXTS]))
