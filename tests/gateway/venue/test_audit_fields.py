"""MiFID II's audit fields on orders, amendments and quotes (P24 10)."""

from itertools import product

from gateway.journal.records import Outcome
from gateway.journal.trades import Audit
from tests.gateway.venue.controls import CLIENT, DECIDER, EXECUTOR, RESET, journalled, order, outcomes, quote, session
from tests.support.wire import table

ALGORITHM, PERSON, BLANK = 22, 24, "[N/A]"
AGENCY, OWN, MAKER = {528: "A"}, {528: "P"}, {528: "P", 529: 5}
PROVIDES = [(2593, 1), (2594, 2), (2595, "Y")]
LEI = "5493001KJTIIGC8Y1R12"

# P24's last table: capacities, investment qualifier and ids, execution qualifier and ids, client ids.
CLIENTS = ["30", "1", "2"]
COMBINATIONS = [
    ([AGENCY], PERSON, ["", "10"], ALGORITHM, ["20"], CLIENTS),
    ([AGENCY], PERSON, ["", "10"], PERSON, ["", "20", "3"], CLIENTS),
    ([AGENCY], ALGORITHM, ["10"], ALGORITHM, ["20"], CLIENTS),
    ([AGENCY], ALGORITHM, ["10"], PERSON, ["", "20", "3"], CLIENTS),
    ([AGENCY], 0, [""], ALGORITHM, ["20"], CLIENTS),
    ([AGENCY], 0, [""], PERSON, ["", "20", "3"], CLIENTS),
    ([OWN, MAKER], PERSON, ["", "10"], ALGORITHM, ["20"], [""]),
    ([OWN, MAKER], PERSON, ["", "10"], PERSON, ["", "20"], [""]),
    ([OWN, MAKER], ALGORITHM, ["10"], ALGORITHM, ["20"], [""]),
    ([OWN, MAKER], ALGORITHM, ["10"], PERSON, ["", "20"], [""]),
    ([OWN, MAKER], 0, [""], ALGORITHM, ["20"], [""]),
    ([OWN, MAKER], 0, [""], PERSON, ["", "20"], [""]),
]
GAPS = [
    (AGENCY, [], ("client",)),
    (OWN, [(EXECUTOR, BLANK, ALGORITHM)], ("executor",)),
    (OWN, [(DECIDER, BLANK, ALGORITHM)], ("decider",)),
    (OWN, [(DECIDER, 10)], ("decider_qualifier",)),
    (MAKER, [], ("liquidity_provision",)),
    ({1815: 1}, [(EXECUTOR, BLANK, ALGORITHM)], ("client", "executor")),
]


def audits(folder):
    requests = [each.request for each in journalled(folder, Outcome) if each.request]
    return {each.cl_ord_id: each.audit for each in requests}


def test_every_valid_combination_passes_where_the_fields_are_required(start, tmp_path):
    blue = start(session("BLUE1", "require_audit_fields = true")).logon("BLUE1")
    expected = {}
    for capacities, decides, deciders, executes, executors, clients in COMBINATIONS:
        for capacity, decider, executor, client in product(capacities, deciders, executors, clients):
            entries = [(EXECUTOR, executor or BLANK, executes)]
            entries += [(DECIDER, decider or BLANK, decides)] if decides else []
            entries += [(CLIENT, client)] if client else []
            name = f"o{len(expected)}"
            order(blue, name, *entries, fields=capacity, more=PROVIDES if capacity is MAKER else ())
            expected[name] = Audit(client, executor, executes, decider, decides, capacity is MAKER)
    assert len(expected) == 48 + 24
    assert outcomes(blue) == [(name, "0") for name in expected]
    assert audits(tmp_path) == expected


def test_a_contradiction_is_refused_without_an_opt_in(venue, blue):
    number = "is not an 8-byte number above 9"
    qualifiers = "is neither 22 (algorithm) nor 24 (person)"
    own = "client 30 is given, but the order is on own account; an agency order has 528=A"
    for row, (capacity, entries, more, text) in enumerate([
        (OWN, [(CLIENT, 30)], (), own),
        (MAKER, [(CLIENT, 30)], PROVIDES, own),
        ({}, [(CLIENT, 30)], (), own),
        (AGENCY, [(CLIENT, 30)], PROVIDES, "liquidity provision is only for own account"),
        (AGENCY, [(CLIENT, 30), (EXECUTOR, 3, ALGORITHM)], (), "executing trader 3 is the client, not an algorithm"),
        (AGENCY, [(CLIENT, 30), (CLIENT, 31)], (), "the client is given twice"),
        (AGENCY, [(CLIENT, 3)], (), f"the short code of the client, '3', {number}, nor 1, nor 2"),
        (AGENCY, [(CLIENT, 9)], (), f"the short code of the client, '9', {number}, nor 1, nor 2"),
        (AGENCY, [(CLIENT, 2**64)], (), f"the short code of the client, '{2**64}', {number}, nor 1, nor 2"),
        (OWN, [(EXECUTOR, 1, PERSON)], (), f"the short code of the executing trader, '1', {number}, nor 3"),
        (OWN, [(EXECUTOR, "ANNA")], (), f"the short code of the executing trader, 'ANNA', {number}, nor 3"),
        (OWN, [(DECIDER, 3, PERSON)], (), f"the short code of the investment decision maker, '3', {number}"),
        (OWN, [(EXECUTOR, 20, 23)], (), f"the qualifier of the executing trader {qualifiers}"),
        (OWN, [], [(2593, 1), (2594, 2), (2595, "1")], "OrderAttributeValue(2595) of type 2 is neither Y nor N"),
    ]):  # fmt: skip
        order(blue, f"o{row}", *entries, fields=capacity, more=more)
        assert table(blue.replies(), 150, 58) == [("8", f"audit_fields: {text}")]
    order(blue, "largest", (CLIENT, 2**64 - 1), fields=AGENCY), order(blue, "other-role", (11, "ANNA"))
    order(blue, "as-if-blank", (EXECUTOR, 3, PERSON))  # P24 10.3
    assert outcomes(blue) == [("largest", "0"), ("other-role", "0"), ("as-if-blank", "0")]


def test_a_missing_field_is_flagged_unless_the_session_or_the_market_requires_it(start, tmp_path):
    required = "require_audit_fields = true"
    venue = start(session("BLUE50", required), ("[markets.DAY]", f"[markets.DAY]\n{required}"))
    blue, strict = venue.logon("BLUE1"), venue.logon("BLUE50")
    for row, (capacity, entries, missing) in enumerate(GAPS):
        order(blue, f"flagged{row}", *entries, fields=capacity)
        order(blue, f"market{row}", *entries, fields=capacity | {55: "DUNA", 44: 1000})
        order(strict, f"session{row}", *entries, fields=capacity)
        refusal = ("8", f"audit_fields: missing: {', '.join(missing)}")
        assert table(blue.replies() + strict.replies(), 150, 58) == [("0", None), refusal, refusal]
        assert audits(tmp_path)[f"flagged{row}"].missing == missing
    order(strict, "plain")
    assert outcomes(strict) == [("plain", "0")]


def test_every_version_carries_the_fields(start, tmp_path):
    names = ("BLUE1", "BLUE42", "BLUE50")
    venue = start(*[session(each, "strict = true") for each in names])
    for name in names:
        wire = venue.logon(name)
        order(wire, name, (EXECUTOR, 20, ALGORITHM), (DECIDER, 10, PERSON), fields=MAKER | {21: 1}, more=PROVIDES)
        assert outcomes(wire) == [(name, "0")]
    assert audits(tmp_path) == dict.fromkeys(names, Audit("", "20", ALGORITHM, "10", PERSON, True))


def test_an_amendment_keeps_the_parties_unless_it_gives_new_ones(start, tmp_path):
    red = start().logon("RED1")
    order(red, "a", (CLIENT, "030"), (EXECUTOR, 20, ALGORITHM), fields=AGENCY), red.replies()
    red = start().logon("RED1", fields=RESET)
    order(red, "kept", amends="a"), order(red, "refused", amends="kept", more=PROVIDES)
    order(red, "new", (CLIENT, 31), (DECIDER, 10, PERSON), amends="kept")
    order(red, "own", fields=OWN, amends="new"), order(red, "agency", fields=AGENCY, amends="own")
    assert outcomes(red) == [("kept", "5"), ("refused", "audit_fields"), ("new", "5"), ("own", "5"), ("agency", "5")]
    found = audits(tmp_path)
    assert [found[each] for each in ("kept", "new", "own", "agency")] == [
        Audit("30", "20", ALGORITHM),
        Audit("31", decider="10", decider_qualifier=PERSON),
        Audit(decider="10", decider_qualifier=PERSON),
        Audit(decider="10", decider_qualifier=PERSON, missing=("client",)),
    ]


def test_a_quote_provides_liquidity_and_has_no_client(start, tmp_path):
    blue = start(session("BLUE1", "require_audit_fields = true")).logon("BLUE1")
    quote(blue, "plain"), quote(blue, "algorithm", (EXECUTOR, 20, ALGORITHM))
    quote(blue, "hedge", more=[(2593, 1), (2594, 3), (2595, "Y")])
    quote(blue, "client", (CLIENT, 30)), quote(blue, "gap", (DECIDER, BLANK, ALGORITHM))
    assert [code for _, code in outcomes(blue)] == ["0", "0", "0", "audit_fields", "audit_fields"]
    found = audits(tmp_path)
    assert [found[each] for each in ("plain", "algorithm", "hedge")] == [
        Audit(liquidity_provision=True),
        Audit("", "20", ALGORITHM, liquidity_provision=True),
        Audit(liquidity_provision=True, is_hedging=True),
    ]


def test_an_alphanumeric_market_takes_letters_and_checks_an_lei(start):
    venue = start(("[markets.OPEN]", '[markets.OPEN]\nshort_codes = "alphanumeric"'))
    red = venue.logon("RED1")
    for name, source in [(LEI, "N"), (f"{LEI[:-1]}3", "N"), ("HU1980ANNA", "P"), ("AN-NA", "P")]:
        order(red, name, fields=AGENCY, more=[(453, 1), (448, name), (447, source), (452, CLIENT)])
    assert [code for _, code in outcomes(red)] == ["0", "audit_fields", "0", "audit_fields"]
    assert venue.get("short-codes/unmapped") == [{"member": "RED", "short_code": "HU1980ANNA", "roles": ["client"]}]


def test_a_short_code_is_unmapped_until_its_own_member_uploads_a_long_one(start):
    def unmapped():
        return [tuple(each.values()) for each in venue.get("short-codes/unmapped")]

    def upload(*rows):
        data = "\n".join(["member,short_code,kind,long_code", *rows]).encode()
        return venue.http("POST", "/api/uploads/long-codes", data)[0]

    venue = start()
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    order(red, "a", (CLIENT, 30), (EXECUTOR, 20, PERSON), (DECIDER, 20, PERSON), fields=AGENCY)
    order(red, "fixed", (CLIENT, 1), (EXECUTOR, 3), fields=AGENCY), order(red, "b", (CLIENT, 31), amends="fixed")
    order(red, "refused", (CLIENT, 40), fields=AGENCY | {44: 999}), quote(blue, "q", (EXECUTOR, 30, ALGORITHM))
    red.replies(), blue.replies()
    rest = [("BLUE", "30", ["executor"]), ("RED", "20", ["decider", "executor"]), ("RED", "31", ["client"])]
    assert upload(f"RED,30,lei,{LEI}", f"RED,31,lei,{LEI[:-1]}3") == 422
    assert unmapped() == sorted([*rest, ("RED", "30", ["client"])])
    assert (upload(f"RED,030,lei,{LEI}"), unmapped()) == (200, rest)
    venue = start()
    assert unmapped() == rest
