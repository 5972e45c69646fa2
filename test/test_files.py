import os

import pytest

from pursuit_lab.errors import InputError
from pursuit_lab.files import read_bytes, write_atomically


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "run.json", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "run.json", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"run.json": "old"}


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "big").write_bytes(b"x" * 11)
    assert len(read_bytes(tmp_path / "big", "track", 11)) == 11
    with pytest.raises(InputError, match="over the limit"):
        read_bytes(tmp_path / "big", "track", 10)
