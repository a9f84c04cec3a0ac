import errno
import os
from pathlib import Path

import pytest

from sirtui.errors import InputError
from sirtui.storage import protecting_inputs, read_document, user_directory, whole_file


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_document_however_an_editor_saved_it(tmp_path, encoding):
    (tmp_path / "a").write_bytes("a = 'β'\r\nb = 1\r".encode(encoding))
    assert read_document(tmp_path / "a") == "a = 'β'\nb = 1\n"


@pytest.mark.parametrize(
    ("content", "message"), [(b"\n\xe9", "line 2: this is not UTF-8"), (b"#" * 1_000_001, "limit of 1 MB")], ids="ab"
)
def test_a_document_that_is_refused(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_document(tmp_path / "a")


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(OSError(errno.ENOSPC, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, failure, seen):
    def write_half():
        with whole_file(tmp_path / "a") as file:
            file.write("half")
            raise failure

    (tmp_path / "a").write_text("old")
    with pytest.raises(seen):
        write_half()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_writing_keeps_a_link_and_the_mode(tmp_path):
    (tmp_path / "a").touch(0o600)
    (tmp_path / "link").symlink_to("a")
    with whole_file(tmp_path / "link") as file:
        file.write("new")
    assert ((tmp_path / "a").read_text(), (tmp_path / "a").stat().st_mode & 0o777) == ("new", 0o600)


def test_a_folder_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="Cannot write"), whole_file(tmp_path / "no" / "a"):
        pass


def write(path, text="new"):
    with whole_file(path) as file:
        file.write(text)


@pytest.mark.skipif(os.name != "posix", reason="needs links")
@pytest.mark.parametrize("name", ["a", "soft", "hard"])
def test_a_file_that_was_read_is_not_replaced_under_any_name(tmp_path, name):
    (tmp_path / "a").write_text("old")
    (tmp_path / "soft").symlink_to("a")
    (tmp_path / "hard").hardlink_to(tmp_path / "a")
    with protecting_inputs():
        read_document(tmp_path / "a")
        with pytest.raises(InputError, match="the file being read"):
            write(tmp_path / name)
    assert (tmp_path / name).read_text() == "old"
    write(tmp_path / name)
    assert (tmp_path / name).read_text() == "new"


def test_a_file_that_is_read_only_once_writing_has_begun_is_safe_too(tmp_path):
    (tmp_path / "a").write_text("old")
    with protecting_inputs(), pytest.raises(InputError, match="being read"), whole_file(tmp_path / "a"):
        read_document(tmp_path / "a")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_a_write_protected_file_is_left_alone(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "a").chmod(0o444)
    with pytest.raises(InputError, match="write-protected"):
        write(tmp_path / "a")
    assert (tmp_path / "a").read_text() == "old"


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_a_name_for_an_open_file_is_written_where_that_file_stands(tmp_path):
    with (tmp_path / "log").open("a") as log:
        print("before", file=log, flush=True)
        (tmp_path / "stdout").symlink_to(f"/dev/fd/{log.fileno()}")
        write(tmp_path / "stdout", "data\n")
        print("after", file=log)
    assert (tmp_path / "log").read_text() == "before\ndata\nafter\n"


def test_a_relative_xdg_path_is_ignored(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    assert user_directory("state") == tmp_path / "sirtui"
    monkeypatch.setenv("XDG_STATE_HOME", "here")
    assert user_directory("state") == Path.home() / ".local/state/sirtui"
