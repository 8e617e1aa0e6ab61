import stat
import tomllib

import pytest

from gateway.fix.dictionary import Dictionary
from gateway.passwords import PasswordHash
from tests.support.venues import executable, parkett, write_config


def test_init_writes_fresh_private_secrets_and_never_overwrites(tmp_path):
    secrets = []
    for name in ("one", "two"):
        assert parkett("init", tmp_path / name).returncode == 0
        settings = tomllib.loads((tmp_path / name / "venue.toml").read_text())
        secrets += [settings["http"]["operator_token"], *(each["password"] for each in settings["sessions"])]
    assert len(set(secrets)) == 10
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) & 0o077 for path in (tmp_path / "one").iterdir()}
    assert (modes["venue.toml"], modes["quickfix.cfg"], len(modes)) == (0, 0, 3)
    again = executable("init", tmp_path / "one")
    assert (again.returncode, secrets[0] in (tmp_path / "one/venue.toml").read_text()) == (1, True)
    assert again.stderr.endswith("exists already; nothing was written\n")
    checked = executable("check", tmp_path / "one/venue.toml")
    assert (checked.stdout.partition(" is ")[2], checked.stderr) == (
        "valid: markets 2, instruments 2, members 2, sessions 4\n",
        "",
    )
    assert not (tmp_path / "one/data").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'password = "pw-RED1"',
            'password_hash = "pw-RED1"',
            "the password_hash of session RED1 is not a hash from `parkett hash-password`",
        ),
        ('"pw-RED1"', '{ file = "gone" }', "gone: No such file or directory"),
        (
            '"pw-RED1"',
            '{ vault = "pw-RED1" }',
            'sessions[1].password: must be a string, { env = "NAME" } or { file = "path" }',
        ),
        (
            '"pw-RED1"',
            '"pw-RED1"\nallow = ["10.0.0.1/8"]',
            "sessions[1].allow[1]: value is not a valid IPv4 or IPv6 network, not '10.0.0.1/8'",
        ),
        (
            '"pw-RED1"',
            '"pw-RED1"\ncertificate_name = "red"',
            "session RED1 has a certificate_name, which needs fix.tls_client_ca",
        ),
        (
            "[fix]",
            '[fix]\ntls_certificate = "venue.toml"',
            "venue.toml: not a certificate with its key in the same file, in PEM form",
        ),
        (
            '"test-token"',
            '" pw-RED1 "',
            "http.operator_token: must not be empty, hold control characters, or begin or end with a space",
        ),
        ('"pw-RED1"', '{ file = "~x\\u0000/y" }', "file: the path '~x\\x00/y' holds a NUL character"),
        ("[fix]", '[fix]\ntls_certificate = "\\u0000"', "tls_certificate: the path '\\x00' holds a NUL character"),
        ("[http]", '[http]\ntls_key = "x"', "http: tls_key and tls_client_ca need tls_certificate"),
        ('["RED", "BLUE"]', '["REDD"]', "member BANK names the unknown member 'REDD'; the nearest is 'RED'"),
        (
            'rulebook = "xbond"',
            'rulebook = "xbond"\nholidays = "QQ"',
            "markets.BONDS.holidays: 'QQ' is not a known country code",
        ),
    ],
)
def test_check_names_the_mistake_and_no_secret(tmp_path, old, new, message):
    result = parkett("check", write_config(tmp_path, (old, new)))
    assert (result.returncode, result.stderr.endswith(f"{message}\n")) == (1, True), result.stderr
    assert "pw-RED1" not in result.stderr


def test_init_refuses_one_port_for_both(tmp_path):
    result = parkett("init", tmp_path / "new", "--fix-port", 19999, "--http-port", 19999)
    assert (result.returncode, result.stderr, (tmp_path / "new").exists()) == (
        1,
        "parkett: --fix-port and --http-port are both 19999; they must differ\n",
        False,
    )


@pytest.mark.parametrize(
    ("host", "clashes"),
    [("127.0.0.1", True), ("localhost", True), ("0.0.0.0", True), ("127.0.0.2", False), ("::", False)],
)
def test_check_refuses_one_port_for_both_on_one_address(tmp_path, host, clashes):
    config = write_config(tmp_path, ("port = 0", f'port = 19999\nhost = "{host}"'), ("port = 0", "port = 19999"))
    result = parkett("check", config)
    error = f"parkett: {config}: fix.port and http.port are both 19999; they must differ\n"
    assert (result.returncode, result.stderr == error) == (int(clashes), clashes)


def test_check_warns_of_what_is_left_open(tmp_path):
    result = parkett(
        "check", write_config(tmp_path, ('password = "pw-RED1"', ""), ("[fix]", '[fix]\nhost = "0.0.0.0"'))
    )
    assert (result.returncode, [line.split(": ")[1] for line in result.stderr.splitlines()]) == (0, ["RED1", "fix"])


def test_a_dictionary_for_each_version(tmp_path):
    def printed(*versions):
        for version in versions:
            (tmp_path / version).write_text(parkett("dictionary", version).stdout)
        return Dictionary(*(tmp_path / version for version in versions))

    assert [20 in each.messages["8"].required for each in (printed("FIX.4.2"), printed("4.4"))] == [True, False]
    assert 1137 in printed("FIXT.1.1", "FIX.5.0SP2").messages["A"].required
    assert (
        parkett("dictionary", "FIX.4.3").stderr
        == "parkett: 'FIX.4.3' is none of FIX.4.2, FIX.4.4, FIX.5.0SP2 and FIXT.1.1\n"
    )


def test_hash_password():
    made = PasswordHash(parkett("hash-password", stdin="jelszó\n").stdout.strip())
    assert (made.matches("jelszó".encode()), made.matches(b"jelszo")) == (True, False)
