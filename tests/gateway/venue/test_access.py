"""Who gets in. Other loopback addresses stand for other machines."""

import select
import socket
import ssl
import struct
import threading
from contextlib import suppress
from http.client import HTTPSConnection

import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from structlog.testing import capture_logs

from gateway.errors import ParkettError
from gateway.passwords import PasswordHash, hash_password
from tests.support.venues import parkett, write_config
from tests.support.wire import BUY, pick, table

RED = 'password = "pw-RED1"'
ELSEWHERE = "127.0.0.2"


def refusals(logs):
    return [each["reason"] for each in logs if each["event"] == "logon_refused"]


def test_a_hashed_password(start):
    venue = start((RED, f'password_hash = "{hash_password("pw-RED1")}"'))
    for _ in range(2):  # before the right one has been seen, and after
        assert venue.connect("RED1").logon({554: "pw-RED2"})[58] == "password: Password(554) is wrong"
        venue.logon("RED1", fields={141: "Y"}).logout()
    assert venue.connect("RED1").logon({554: None})[58] == "password: Password(554) is missing"


def test_secrets_from_a_variable_and_a_file(start, tmp_path, monkeypatch):
    (tmp_path / "red.txt").write_text("pw-RED1\r\n")
    changes = (RED, 'password = { file = "red.txt" }'), ('"test-token"', '{ env = "MY_TOKEN" }')
    with pytest.raises(
        ParkettError, match="the variable MY_TOKEN, which the configuration names for a secret, is not set"
    ):
        start(*changes)
    monkeypatch.setenv("MY_TOKEN", "test-token")
    venue = start(*changes)
    venue.logon("RED1")
    assert venue.get("sessions/RED1")["logged_on"]


def test_an_allow_list(start):
    venue = start((RED, f'{RED}\nallow = ["127.0.0.2/31", "2001:db8::/32"]'))
    assert venue.connect("RED1").logon() is None
    assert venue.get("sessions/RED1")["last_refusal"] == "address: 127.0.0.1 is not among those that the session allows"
    assert venue.connect("RED1", source=ELSEWHERE).logon()[35] == "A"


def test_back_off_slows_a_guesser_and_never_locks_the_client_out(venue):
    def attempt(password, wait_s, **options):
        """Unanswered until just before `wait_s`."""
        wire = venue.connect("RED1", **options)
        wire.send_logon({554: password, 141: "Y"}), venue.wait(0), venue.wait(0)
        if wait_s:
            venue.wait(wait_s - 0.05), venue.wait(0)
            wire.socket.setblocking(False)
            with pytest.raises(BlockingIOError):
                wire.socket.recv(1)
            wire.socket.settimeout(20), venue.wait(0.05)
        answer = wire.read()[35]
        wire.logout() if answer == "A" else wire.until_closed()
        return answer

    waits = [0, 0, 0, *(tenths / 10 for tenths in range(1, 21)), 2, 2]
    assert [attempt("guess", wait_s) for wait_s in waits] == ["5"] * 25
    assert attempt("pw-RED1", 0, source=ELSEWHERE) == "A"
    assert (attempt("pw-RED1", 2), attempt("pw-RED1", 0)) == ("A", "A")


def knock(venue, comp_id, password):
    """A Logon that the venue has seen, and may not have answered."""
    wire = venue.connect(comp_id)
    wire.send_logon({554: password}), venue.wait(0), venue.wait(0)
    return wire


def outcome(wire):
    return wire.read().get(58, "in").partition(":")[0]


def hashed(*comp_ids):
    return [(f'password = "pw-{each}"', f'password_hash = "{hash_password(f"pw-{each}")}"') for each in comp_ids]


@pytest.fixture
def slow_hash(monkeypatch):
    """The hash of each of these passwords takes until its event is set."""
    releases, matches = {b"first": threading.Event(), b"slow": threading.Event()}, PasswordHash.matches

    def held(self, password):
        assert password not in releases or releases[password].wait(60)
        return matches(self, password)

    monkeypatch.setattr(PasswordHash, "matches", held)
    yield releases
    for release in releases.values():
        release.set()


def is_answered(wire):
    return bool(select.select([wire.socket], [], [], 0)[0])


def test_a_burst_of_guesses_is_not_checked_free(venue):
    guesses = [knock(venue, "RED1", "guess") for _ in range(30)]
    for tenths in range(20):  # three at once, and then one more for each tenth of a second
        assert [is_answered(wire) for wire in guesses] == [True] * (3 + tenths) + [False] * (27 - tenths)
        venue.wait(0.1), venue.wait(0)
    assert [outcome(wire) for wire in guesses] == ["password"] * 30


@pytest.mark.parametrize("changes", [[], hashed("RED1")], ids=["plain", "hashed"])
def test_the_rightful_client_gets_in_within_2_s_while_its_own_address_goes_on_guessing(start, changes):
    venue = start(*changes)
    for _ in range(25):
        knock(venue, "RED1", None)  # a missing password fails with no hash to wait for
    rightful, later = knock(venue, "RED1", "pw-RED1"), []
    for _ in range(4):
        assert not is_answered(rightful)
        venue.wait(0.25)
        later += [knock(venue, "RED1", "guess") for _ in range(3)]
        venue.wait(0.25)
    assert outcome(rightful) == "in"
    venue.wait(2)
    assert [outcome(wire) for wire in later] == ["password"] * 12


def test_guesses_that_were_sent_and_left_are_hashed_after_the_rightful_logon(start, slow_hash):
    venue = start(*hashed("RED1"))
    knock(venue, "RED1", "first")
    left = knock(venue, "RED1", "slow")
    left.socket.shutdown(socket.SHUT_WR)
    rightful = knock(venue, "RED1", "pw-RED1")
    slow_hash[b"first"].set()
    assert (outcome(rightful), outcome(left)) == ("in", "password")


def test_hashes_under_way_for_one_address_do_not_hold_up_another(start, slow_hash):
    venue = start(*hashed("RED1", "RED2", "BLUE1"))
    first = knock(venue, "RED1", "first")
    others = [knock(venue, "RED2", "slow") for _ in range(4)]
    slow_hash[b"first"].set()
    assert outcome(first) == "password"
    assert venue.connect("BLUE1", source=ELSEWHERE).logon()[35] == "A"
    slow_hash[b"slow"].set(), venue.wait(2)
    assert [outcome(wire) for wire in others] == ["password"] * 4


def test_a_half_closed_logon_is_answered_after_its_hash(start):
    wire = start(*hashed("RED1")).connect("RED1")
    wire.send_logon(), wire.order("a", BUY, 1, 99)
    assert table(wire.hang_up(), 35, 150) == [("A", None), ("8", "0")]


def test_a_half_closed_logon_is_answered_after_its_back_off(venue):
    *_, wire = [knock(venue, "RED1", "guess") for _ in range(4)]
    wire.socket.shutdown(socket.SHUT_WR), venue.wait(0), venue.wait(0), venue.wait(0.1)
    assert table(wire.until_closed(), 58) == [("password: Password(554) is wrong",)]


def test_a_logon_whose_connection_breaks_while_it_waits_is_logged(venue):
    *_, wire = [knock(venue, "RED1", "guess") for _ in range(4)]
    wire.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    wire.socket.close(), venue.wait(0), venue.wait(0)
    assert venue.get("sessions/RED1")["last_refusal"] == "connection_lost: the client left while its Logon waited"


def test_a_logon_is_refused_if_its_session_is_removed_while_it_waits(venue):
    *_, wire = [knock(venue, "RED1", password) for password in ("guess", "guess", "guess", "pw-RED1")]
    with capture_logs() as logs:
        del venue.core.channels["RED1"]
        venue.wait(0.1)
        assert wire.read() is None
    assert refusals(logs) == ["comp_id: the session RED1 was removed while its Logon waited"]


def test_no_password_reaches_the_log_the_journal_or_an_answer(spawn, tmp_path):
    venue = spawn("--config", write_config(tmp_path))
    answers = [
        venue.connect("RED1").logon({554: "secret-guess"}),
        venue.connect("BLUE42").logon({95: 12, 96: "secret-guess"}),
    ]
    red, old = venue.logon("RED1", fields={925: "secret-new"}), venue.logon("BLUE42")
    (
        red.send("BE", {923: 1, 924: 3, 553: "x", 554: "pw-RED1", 925: "secret-new"}),
        red.send("A", {98: 0, 108: 30, 554: "pw-RED1"}),
    )
    answers += red.until_closed() + old.logout()
    venue.stop()
    stored = b"".join(path.read_bytes() for path in (tmp_path / "data").iterdir())
    assert b"553=x" in stored
    for text in (stored.decode("latin-1"), venue.log_path.read_text(), str(answers)):
        assert [secret for secret in ("secret-", "pw-RED1", "pw-BLUE42", "test-token") if secret in text] == []


def test_no_session_can_see_or_touch_another_members_order(venue, red, blue):
    red.order("a", BUY, 1, 99), red.replies()
    theirs = {37: 1, 55: "TISZA", 54: BUY, 60: blue.timestamp()}
    blue.send("F", {41: "a", 11: "b"} | theirs), blue.send("G", {41: "a", 11: "c", 38: 2, 40: 2, 44: 99} | theirs)
    blue.send("H", {11: "a"} | theirs), blue.send("AF", {584: "m", 585: 7}), blue.mass_cancel("d")
    assert table(blue.replies(), 35, 39, 44, 533) == [
        *[("9", "8", None, None)] * 2,
        *[("8", "8", None, None)] * 2,
        ("r", None, None, "0"),
    ]
    assert (red.replies(), venue.instrument()["bids"]) == ([], [["99", 1]])


@pytest.fixture
def authority(tmp_path):
    """Writes its own certificate, the venue's, and those of the clients `red` and `blue`."""
    ca = trustme.CA()
    ca.cert_pem.write_to_path(tmp_path / "ca.pem")
    for name, identity in (("venue", "127.0.0.1"), ("red", "red.example"), ("blue", "blue.example")):
        ca.issue_cert(identity).private_key_and_cert_chain_pem.write_to_path(tmp_path / f"{name}.pem")

    def context(client=None):
        made = ssl.create_default_context(cafile=tmp_path / "ca.pem")
        if client:
            made.load_cert_chain(tmp_path / f"{client}.pem")
        return made

    return context


def secured(venue, comp_id, context):
    wire = venue.connect(comp_id)
    wire.socket = context.wrap_socket(wire.socket, server_hostname="127.0.0.1")
    return wire


def test_tls_on_fix(start, authority):
    venue = start(("[fix]", '[fix]\ntls_certificate = "venue.pem"'))
    with capture_logs() as logs:
        plain = venue.connect("RED1")
        plain.send_logon()
        while plain.socket.recv(4096):
            pass
        red = secured(venue, "RED1", authority())
        assert red.logon()[35] == "A"
    assert refusals(logs) == ["tls: the other side does not speak TLS"]
    red.socket.sendall(b"".join(red.build("D", red.order_fields(number, BUY, 1, 99)) for number in range(3000)))
    assert (len(red.replies()), table(red.logout(), 35)) == (3000, [("5",)])


def test_a_client_certificate_is_needed_and_can_be_tied_to_a_session(start, authority):
    tls = '[fix]\ntls_certificate = "venue.pem"\ntls_client_ca = "ca.pem"'
    venue = start(("[fix]", tls), (RED, f'{RED}\ncertificate_name = "red.example"'))
    with capture_logs() as logs:
        assert secured(venue, "RED1", authority("blue")).logon() is None
        with suppress(ssl.SSLError, ConnectionError):  # the alert, or the close, whichever comes first
            assert secured(venue, "RED1", authority()).logon() is None
        assert pick(secured(venue, "RED1", authority("red")).logon(), 35) == ("A",)
    assert refusals(logs) == [
        "certificate: it is for blue.example, not red.example",
        "tls: peer did not return a certificate",
    ]


def test_a_directory_name_in_a_certificate_is_passed_over(start, authority, tmp_path):
    key = serialization.load_pem_private_key((tmp_path / "blue.pem").read_bytes(), None)
    model = x509.load_pem_x509_certificate((tmp_path / "blue.pem").read_bytes())
    names = [x509.DirectoryName(x509.Name.from_rfc4514_string("CN=red.example")), x509.DNSName("odd.example")]
    period = model.not_valid_before_utc, model.not_valid_after_utc
    builder = x509.CertificateBuilder(model.subject, model.subject, key.public_key(), 1, *period)
    odd = builder.add_extension(x509.SubjectAlternativeName(names), False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "odd.pem").write_bytes(secret + odd.public_bytes(pem))
    tls = '[fix]\ntls_certificate = "venue.pem"\ntls_client_ca = "odd.pem"'
    venue = start(("[fix]", tls), (RED, f'{RED}\ncertificate_name = "red.example"'))
    assert secured(venue, "RED1", authority("odd")).logon() is None
    assert venue.get("sessions/RED1")["last_refusal"] == "certificate: it is for odd.example, not red.example"


def test_the_commands_over_tls_with_client_certificates(spawn, tmp_path, authority):
    keys = 'tls_certificate = "venue.pem"\ntls_client_ca = "ca.pem"'
    config = write_config(tmp_path, ("[fix]", f"[fix]\n{keys}"), ("[http]", f"[http]\n{keys}"))
    venue = spawn("--config", config)
    ports = {"PARKETT_FIX_PORT": str(venue.fix_port), "PARKETT_HTTP_PORT": str(venue.http_port)}

    def run(line):
        result = parkett(*line.split(), "--config", config, cwd=tmp_path, **ports)
        return result.returncode, (result.stdout or result.stderr)[:12]

    assert run("client buy TISZA 1 99 --cert red.pem") == (0, "accepted   b")
    assert run("admin clock --cert red.pem --ca ca.pem") == (0, '{\n  "mode": ')
    assert [run(line)[0] for line in ("admin clock", "client orders", "admin clock --cert red.pem --tls")] == [1, 1, 1]
    connection = HTTPSConnection("127.0.0.1", venue.http_port, context=authority("blue"))
    connection.request("GET", "/api/clock")
    assert connection.getresponse().status == 401
    connection.close()
