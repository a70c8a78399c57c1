import errno
import os

import pytest

from shortrad.errors import InputError, ShortradError
from shortrad.files import check_writable, read_bytes, write_atomically


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing", "does not exist"),
        (".", "is a folder"),
        ("blank", "is empty"),
        ("large", "over the limit"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(tmp_path, name, cause):
    (tmp_path / "blank").write_bytes(b" \r\n")
    (tmp_path / "large").write_bytes(b"x" * 11)
    with pytest.raises(InputError, match=cause) as caught:
        read_bytes(tmp_path / name, limit=10)
    assert str(tmp_path / name) in str(caught.value)


def test_writing_makes_folders_and_replaces_the_file(tmp_path):
    path = tmp_path / "new" / "folder" / "Ω.txt"
    write_atomically(path, b"old")
    write_atomically(path, "50 Ω\n")
    assert read_bytes(path, limit=6) == "50 Ω\n".encode()
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space"), ShortradError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch, failure, raised):
    def fail(descriptor):
        raise failure

    path = tmp_path / "kept.txt"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(path, "new")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"old", [path])


@pytest.mark.parametrize("name", [".", "file/below.txt"])
def test_what_cannot_be_written_is_known_beforehand(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError):
        check_writable(tmp_path / name)
    with pytest.raises(ShortradError):
        write_atomically(tmp_path / name, "text")


@pytest.mark.skipif(os.name == "nt", reason="needs links and named pipes")
@pytest.mark.parametrize("name", ["link", "pipe"])
def test_only_a_plain_file_is_replaced(tmp_path, name):
    (tmp_path / "target").write_bytes(b"old")
    (tmp_path / "link").symlink_to("target")
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="plain file"):
        write_atomically(tmp_path / name, "new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "pipe").is_fifo()
    assert (tmp_path / "target").read_bytes() == b"old"
