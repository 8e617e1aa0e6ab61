"""The decoding that tables share with the configuration."""

import pytest

from gateway.errors import ParkettError
from gateway.textfile import read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"])
def test_a_file_as_notepad_saves_it(tmp_path, encoding):
    (path := tmp_path / "venue.toml").write_bytes('# Árvíztűrő\r\nname = "tőzsde"\r\n'.encode(encoding))
    assert read_text(path) == '# Árvíztűrő\nname = "tőzsde"\n'


def test_damaged_utf8_is_not_taken_for_windows_1250(tmp_path):
    (path := tmp_path / "venue.toml").write_bytes("# tőzsde\n".encode() + b"# \xe1r\n")
    with pytest.raises(ParkettError, match=r"venue\.toml: line 2 is not UTF-8"):
        read_text(path)
