import pytest

from gateway import resources
from gateway.fix.codec import Garbled, parse
from gateway.fix.dictionary import Dictionary
from gateway.fix.shape import Shapes
from gateway.fix.validation import Validator
from tests.support.outside import stock_dictionary
from tests.support.wire import encode

OURS = Dictionary(resources.FIX44_DICTIONARY)
HEADER = "34=2|49=A|56=B|52=20260304-10:00:00"
ORDER = "11=x|55=DUNA|54=1|38=10|40=2|44=5|60=20260304-10:00:00"


@pytest.fixture(scope="module")
def stock():
    return stock_dictionary("FIX.4.4")


@pytest.fixture(params=["ours", "stock"])
def dictionary(request):
    return OURS if request.param == "ours" else request.getfixturevalue("stock")


def verdict(text, dictionary=OURS, strict=False):
    message = parse(encode([field.split("=", 1) for field in text.split("|")]))
    violation = Validator(dictionary, strict).check(message)
    return violation and (violation.reason, violation.tag)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("44=5", "44=0005.500|453=2|448=a|447=D|452=3|802=1|523=z|803=1|448=b|447=D|452=012|58=ok", None),
        ("44=5", "44=5|453=0", None),
        ("11=x|", "", (1, 11)),
        ("56=B|", "", (1, 56)),
        ("44=5", "44=", (4, 44)),
        ("40=2", "40=w", (5, 40)),
        ("40=2", "40=22", (6, 40)),
        ("38=10", "38=+10", (6, 38)),
        ("38=10", "38=1e3", (6, 38)),
        ("38=10", "38=" + "9" * 5000, (6, 38)),
        ("60=20260304-10:00:00", "60=20260304", (6, 60)),
        ("35=D", "35=ZZ", (11, None)),
        ("44=5", "44=5|44=6", (13, 44)),
        ("44=5", "44=5|50=desk", (14, 50)),
        ("44=5", "44=5|0=x", (0, 0)),
        ("44=5", "44=5|453=1|447=D|448=a", (15, 447)),
        ("44=5", "44=5|453=2|448=a", (16, 453)),
        ("44=5", "44=5|453=1|448=a|448=b", (16, 453)),
    ],
)
def test_each_fault_has_its_reject_reason(old, new, expected, strict, dictionary):
    assert verdict(f"35=D|{HEADER}|{ORDER}".replace(old, new), dictionary, strict) == expected


@pytest.mark.parametrize(
    ("extra", "when_strict"),
    [("9001=x", (0, 9001)), ("112=x", (2, 112)), ("78=2|79=a|79=b", (0, 78)), ("453=2|448=a|9001=24|448=b", (16, 453))],
)
def test_only_a_strict_session_minds_tags_that_the_venue_has_no_use_for(extra, when_strict):
    assert verdict(f"35=D|{HEADER}|{ORDER}|{extra}") is None
    assert verdict(f"35=D|{HEADER}|{ORDER}|{extra}", strict=True) == when_strict


def test_our_dictionary_is_a_subset_of_the_stock_one_but_for_the_later_tags(stock):
    later = {1138, 1815, 2362, 2964, 30625, 2328, 2329, 2331, 2332, 2333, 2376, 2593, 2594, 2595, 5948}
    assert OURS.fields.keys() - stock.fields.keys() == later
    for tag in OURS.fields.keys() - later:
        field, theirs = OURS.fields[tag], stock.fields[tag]
        assert (field.name, field.type) == (theirs.name, theirs.type)
        assert set(field.values) - {"DH", "DI"} <= set(theirs.values)
    assert set(OURS.fields[35].values) == {*stock.fields[35].values, "DH", "DI"}
    for msg_type in OURS.messages.keys() - {"DH", "DI"}:
        layout = OURS.messages[msg_type]
        assert set(layout.tags) - later <= set(stock.messages[msg_type].tags)
        may_omit = {264, 267, 146} if msg_type == "V" else set()  # to unsubscribe, the id is enough
        assert set(layout.required) == set(stock.messages[msg_type].required) - may_omit


def test_a_group_goes_on_past_a_tag_that_belongs_to_nothing_around_it():
    request = f"35=V|{HEADER}|262=r|263=0|146=2|55=A|15=HUF|55=B|15=HUF|264=0"
    assert (verdict(request), verdict(request, strict=True)) == (None, (16, 146))


@pytest.mark.parametrize("strict", [False, True])
def test_a_shape_seen_before_gets_the_verdict_of_a_new_one(strict):
    time = "20260304-12:00:00"
    head = [(35, "D"), (34, 2), (49, "A"), (56, "B"), (52, time), (43, "N"), (11, "id")]
    group = [(453, 1), (448, "7"), (447, "P"), (452, 3)]
    terms = [(18, "6"), (55, "X"), (54, 1), (60, time), (38, 5), (40, 2), (44, "1.5"), (432, "20260305"), (58, "t")]
    good = [*head, *group, *terms, *([] if strict else [(9999, "stray")])]
    values = ["", "0", "2", "03", "-1", "1.2.3", "x", "Y", "6 Q", "9" * 41, "20261305", f"{time}.", "²", "a\x01b"]
    shapes, warm, refused = Shapes(), Validator(OURS, strict), 0
    for index, (tag, _) in enumerate(good):
        for value in [*values, "t" * 65_536]:
            assert warm.check(parse(encode(good), shapes)) is None
            raw = encode([*good[:index], (tag, value.encode("latin-1")), *good[index + 1 :]])
            if not isinstance(parse(raw), Garbled):
                verdicts = [warm.check(parse(raw, shapes)), Validator(OURS, strict).check(parse(raw))]
                assert len({each and each.text for each in verdicts}) == 1, (tag, value)
                refused += verdicts[0] is not None
    assert refused > 100


def test_what_one_connection_has_passed_with_does_not_pass_for_another():
    def check(validator, text):
        raw = encode([field.split("=", 1) for field in f"35=D|{HEADER}|{text}|9999=stray".split("|")])
        violation = validator.check(parse(raw, Shapes()))
        return violation and violation.tag

    lenient, strict = Validator(OURS, False), Validator(OURS, True)
    for _ in range(2):
        assert [check(lenient, ORDER), check(strict, ORDER)] == [None, 9999]
        assert check(lenient, ORDER.replace("38=10", "38=ten")) == 38
