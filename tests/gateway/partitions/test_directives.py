"""Three partitions kill, release and hear of each other in any order. The oracle keeps every action, uncompacted."""

from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from gateway.controls.directives import Directives
from gateway.journal.records import Directive, KillSwitched, Placed, Suspended
from gateway.venue.exchange import page_of

KEY = ("RED", "member", "RED")
PLACES = st.integers(1, 3)
ACTS = st.tuples(PLACES, st.booleans(), st.sampled_from(["operator", "@RED", "@BANK"]))


def make(table, origin, action):
    table.add(Directive(origin, table.highest(origin) + 1, action, table.lifted_by(action)))


def tell(speaker, listener):
    for origin in speaker.seen():
        for each in speaker.after(origin, listener.highest(origin)):
            listener.add(each)


@given(st.lists(ACTS | st.tuples(PLACES, PLACES), max_size=30))
def test_a_kill_holds_until_a_release_by_its_author_or_the_operator_has_seen_it(steps):
    tables = {each: Directives() for each in (1, 2, 3)}
    known = {each: set() for each in tables}  # (step, author, None) for a kill; a release has the kills that it saw
    everywhere = [(1, 2), (2, 3), (3, 1), (1, 2)]
    for number, step in enumerate([*steps, *everywhere]):
        if len(step) == 2:
            tell(tables[step[0]], tables[step[1]])
            known[step[1]] |= known[step[0]]
        else:
            place, killed, by = step
            make(tables[place], place, KillSwitched("member", "RED", killed, by, "RED"))
            known[place].add((number, by, None if killed else frozenset(each[0] for each in known[place])))
        for place, actions in known.items():
            lifted = {(kill, by) for _, by, saw in actions for kill in saw or ()}
            holding = {by for kill, by, saw in actions if saw is None and not {(kill, by), (kill, "operator")} & lifted}
            assert tables[place].killers(KEY) == holding
    assert tables[1].entries() == tables[2].entries() == tables[3].entries()


def test_of_two_suspensions_made_at_once_the_longer_holds_until_a_later_one_replaces_both():
    one, two = Directives(), Directives()
    short, long = (Suspended("RED", "", True, "why", date(2026, 3, day)) for day in (5, 9))
    make(one, 1, long), make(two, 2, short)
    tell(one, two), tell(two, one)
    assert one.suspension(KEY) == two.suspension(KEY) == long
    make(two, 2, short), tell(two, one)
    assert one.suspension(KEY) == two.suspension(KEY) == short


def test_a_long_backlog_goes_in_pages():
    backlog = [Directive(1, number, Placed("S" * 1000), {}) for number in range(1, 1000)]
    assert 200 < len(page := page_of(backlog)) < 300 and page == backlog[: len(page)]
