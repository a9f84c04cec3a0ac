import errno
import os

import pytest

from sirtui.errors import InputError
from sirtui.storage import read_document, whole_file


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
