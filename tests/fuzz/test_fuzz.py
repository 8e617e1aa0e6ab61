"""A short seeded share of `make fuzz`, and planted faults that show that it can fail."""

from functools import partial

import pytest

from gateway.fix.codec import Message
from gateway.fix.session import Session
from tests.fuzz import codec, files, planted, session
from tests.fuzz.campaign import HAS_ATHERIS, fuzz

needs_atheris = pytest.mark.skipif(not HAS_ATHERIS, reason="atheris has no wheel for this platform")


@needs_atheris
@pytest.mark.parametrize(("target", "runs"), [("codec", 150), ("session", 200), ("files", 100)])
def test_a_short_run_finds_nothing(tmp_path, target, runs):
    result = fuzz(target, tmp_path, 1, f"-runs={runs}")
    assert result.passed and result.runs == runs, result.log


@needs_atheris
def test_a_planted_fault_is_found_and_its_input_replays(tmp_path):
    for seed in planted.seeds():
        planted.run(seed)
    result = fuzz("planted", tmp_path, 1, "-runs=20000")
    assert not result.passed and "the splitting changed the result" in result.log
    (finding,) = tmp_path.iterdir()
    codec.run(finding.read_bytes())
    with pytest.raises(AssertionError, match="the splitting changed the result"):
        planted.run(finding.read_bytes())


class FaultySession:
    """A wrapper, since a compiled class can be neither patched nor extended."""

    def __init__(self, fault, *arguments):
        self._fault, self._session = fault, Session(*arguments)

    def __getattr__(self, name):
        return getattr(self._session, name)

    def receive(self, message, now):
        outputs = session.with_backlog(self._session, message, now)
        handed_on = [each for each in outputs if isinstance(each, Message)]
        return self._fault(message, handed_on) + [each for each in outputs if each not in handed_on]


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (lambda message, handed_on: handed_on * 2, "twice, or out of order"),
        (lambda message, handed_on: handed_on[::-1], "twice, or out of order"),
        (lambda message, handed_on: handed_on[:1], "was dropped"),
        (
            lambda message, handed_on: handed_on or [message] * (message.get(34) == "4" and message.type == "D"),
            "out of its turn",
        ),
    ],
    ids=["repeats", "reverses its queue", "loses its queue", "ignores a gap"],
)
def test_a_faulty_session_is_noticed(fault, complaint):
    with pytest.raises(AssertionError, match=complaint):  # noqa: PT012
        for seed in session.seeds():
            session.run(seed, partial(FaultySession, fault))


def test_a_reader_that_raises_another_kind_of_error_is_noticed(monkeypatch):
    monkeypatch.setattr(files, "read_lobster", lambda path: [int(path.read_text())])
    with pytest.raises(ValueError, match="invalid literal"):
        files.run(b"lobster\nx")
