import re
from collections import Counter

import pytest

from tests.scenarios.reader import FOLDER, all_scenarios, clauses, parse
from tests.scenarios.runner import play

SCENARIOS = all_scenarios()
EXAMPLE = re.search(r"```text\n(.*?)```", (FOLDER / "README.md").read_text(), re.DOTALL)[1]


@pytest.mark.parametrize("scenario", SCENARIOS + parse(EXAMPLE, "README.md"), ids=lambda scenario: scenario.name)
def test_scenario(scenario):
    play(scenario)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("trade b1 s1 10 @ 101", "trade b1 s1 10 @ 102"),
        ("  b1 cancelled 5 (ioc)\n", ""),
        ("sell s2 10 @ 102\n", "sell s2 10 @ 102\n  refused phase\n"),
        ("asks s2 10 @ 102", "asks none"),
    ],
)
def test_a_wrong_scenario_fails(old, new):
    with pytest.raises(AssertionError, match="found"):
        play(parse(EXAMPLE.replace(old, new), "README.md")[0])


def test_every_clause_has_a_scenario_or_a_reason_to_need_none():
    cited = {clause for scenario in SCENARIOS for clause in scenario.clauses}
    assert [clause for clause, reason in clauses() if not reason and clause not in cited] == []
    assert [clause for clause, reason in clauses() if reason and clause in cited] == []


def test_scenarios_cite_only_clauses_that_exist():
    listed = Counter(clause for clause, _ in clauses())
    cited = {clause for scenario in SCENARIOS for clause in scenario.clauses}
    in_scope = {clause for clause in cited if re.match(r"(TR (20|1[0-6]|[6-9])|XB (19|1[0-6]|[6-9]))\b", clause)}
    assert (in_scope - listed.keys(), max(listed.values())) == (set(), 1)
