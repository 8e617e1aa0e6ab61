import re

import pytest

from gateway.cli.replay import detect
from gateway.client.fix_log import read_fix_log
from gateway.errors import ParkettError
from tests.gateway.client.samples import FIX_LOG

BARE = re.sub(r"(?m)^.* : ", "", FIX_LOG)
ORDER = "35=D|49=A|55=T|54=1|38=1|40=1"


def read(*bodies):
    return read_fix_log("log", "".join(f"8=FIX.4.4|9=1|{each}|10=000|\n" for each in bodies).encode())


def outline(recording):
    return [(each.line, each.msg_type, each.order) for each in recording.requests]


@pytest.mark.parametrize(
    "data",
    [
        FIX_LOG.encode(),
        FIX_LOG.replace("|", "\x01").replace("\n", "\r\n").encode("utf-16"),
        FIX_LOG.replace("|", "^A").encode("utf-8-sig"),
        FIX_LOG.replace("|", " | ").encode(),
        BARE.replace("|", "\x01").replace("\n", "").encode(),
        re.sub(r"(?m)^(.+)\|$", r"INFO [main] <A->B, outgoing> (\1)", BARE).encode(),
        re.sub(r"\|9=\d+|\|10=\d+\|", "", BARE).encode(),
    ],
)
def test_every_spelling_gives_the_same_requests(data):
    assert detect(data) == "fix"
    assert [
        (each.sender, each.msg_type, each.order, dict(each.fields)) for each in read_fix_log("", data).requests
    ] == [
        ("RED1", "D", "a", {55: "TISZA", 54: "1", 38: "10", 40: "2", 44: "100"}),
        ("BLUE1", "D", "a", {21: "1", 55: "TISZA", 54: "2", 38: "4", 40: "2", 44: "100", 59: "3"}),
        ("RED1", "G", "a", {55: "TISZA", 54: "1", 38: "10", 40: "2", 44: "101"}),
        ("OTHER", "D", "b", {55: "TISZA", 54: "2", 38: "3", 40: "1"}),
        ("RED1", "F", "a", {55: "TISZA", 54: "1"}),
    ]


def test_joined_logs_interleave_by_the_loggers_clock():
    joined = "".join(sorted(FIX_LOG.splitlines(True), key=lambda line: "RED1" in line))
    requests = read_fix_log("", joined.encode()).requests
    assert [each.sender for each in requests] == ["RED1", "BLUE1", "RED1", "OTHER", "RED1"]
    assert [round(each.time_s - requests[0].time_s, 3) for each in requests] == [0, 0.1, 0.2, 0.3, 0.4]


def test_what_never_reached_the_book_is_left_out():
    recording = read(
        f"{ORDER}|34=2|11=a",
        f"{ORDER}|34=2|11=a|43=Y",
        f"{ORDER}|34=3|11=a",
        "35=8|56=A|11=a|150=8",  # the duplicate
        f"{ORDER}|34=4|11=b|58=",
        "35=3|56=A|45=4",
        "35=F|49=A|11=c|41=b",
        "35=F|49=A|11=d|41=yesterday",
        "35=E|49=A|66=list",
        "35=F|49=A|11=e|41=a",
    )
    assert outline(recording) == [(1, "D", "a"), (10, "F", "a")]
    assert recording.left_out == {
        "sent twice": 1, "refused in the log": 2, "for an order that the log does not enter": 2, "of type E": 1,
    }  # fmt: skip


def test_a_resend_is_played_if_the_log_lacks_the_original():
    assert outline(read(f"{ORDER}|11=a|43=Y")) == [(1, "D", "a")]


def test_a_cancel_by_order_id_finds_its_order_after_the_cl_ord_id_has_served_again():
    first, second, cancel = read(
        f"{ORDER}|11=a", "35=8|56=A|11=a|37=9|150=0", f"{ORDER}|11=a", "35=F|49=A|37=9"
    ).requests
    assert cancel.order == first.order != second.order
    assert cancel.fields == [(55, "T"), (54, "1")]


def test_text_and_groups_are_kept():
    line = b"8=FIX.4.2|35=D|11=a|55=T|54=1|38=1|40=1|47=A|453=2|448=x|448=y|58=\xe9 a|b"
    (request,) = read_fix_log("", line).requests
    assert request.fields[4:] == [(528, "A"), (453, "2"), (448, "x"), (448, "y"), (58, "\udce9 a|b")]


def test_a_message_that_a_text_quotes_is_not_played():
    line = f"8=FIX.4.4|{ORDER}|11=a|58=%s|10=000|".replace("|", "\x01") % f"8=FIX.4.4|{ORDER}|11=b|10=000|"
    assert outline(read_fix_log("", line.encode())) == [(1, "D", "a")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FIX_LOG.replace("1|10=005|", ""), "log: line 5: the message is cut off"),
        (FIX_LOG.replace("38=4|", ""), "log: line 4: the message 35=D has no tag 38"),
        (FIX_LOG.replace("38=4|", "38 4|"), "log: line 4: '38 4' is not a field"),
        (FIX_LOG.replace("44=101", "44=10\n1"), "log: line 5: tag 44 is empty, or holds"),
        (FIX_LOG.replace("35=F|", ""), "log: line 7: the message has no MsgType"),
        ("hello", "log: no orders or quotes to play in it; is it a FIX log"),
    ],
)
def test_a_bad_line_is_named(text, message):
    with pytest.raises(ParkettError, match=message):
        read_fix_log("log", text.encode())
