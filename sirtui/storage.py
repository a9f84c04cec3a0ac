"""Where sirtui keeps its files, and how it reads and writes them safely."""

import codecs
import contextlib
import errno
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, TextIO

from sirtui.errors import InputError, printable

MAX_DOCUMENT_BYTES = 1_000_000
_XDG = {"config": ".config", "state": ".local/state", "cache": ".cache"}
_drafts: set[Path] = set()


def user_directory(kind: Literal["config", "state", "cache"]) -> Path:
    """The user's folder of this kind, by the XDG rules. It may not exist yet."""
    base = os.environ.get(f"XDG_{kind.upper()}_HOME") or os.path.join(os.path.expanduser("~"), _XDG[kind])
    return Path(base) / "sirtui"


def located(folder: Path, name: str | Path) -> Path:
    """The full path of a file that another names, the same by whatever links and `..` its folder was reached."""
    path = folder / name
    return Path(os.path.realpath(path.parent)) / path.name


def file_error(verb: str, path: Path, error: OSError | ValueError) -> InputError:
    cause = getattr(error, "strerror", None) or error
    failure = InputError(f"Cannot {verb} {printable(path)}: {cause}.")
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        failure.exit_code = 1  # A full disk is no fault of the input.
    return failure


def read_document(path: Path) -> str:
    """The text of a scenario, model or theme file, however an editor encoded it."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_DOCUMENT_BYTES + 1)
    except (OSError, ValueError) as error:
        raise file_error("read", path, error) from None
    if len(raw) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{printable(path)} is larger than the limit of 1 MB.")
    encoding = "utf-8-sig"
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        return raw.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{printable(path)}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[TextIO]:
    """Open a text file that appears complete or not at all, leaving any older one alone until then."""
    draft = None
    try:
        if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
            with path.open("w", encoding="utf-8", newline="") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
        _drafts.add(draft)
        with draft.open("x", encoding="utf-8", newline="") as file:
            yield file
        with contextlib.suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise file_error("write", path, error) from None
    finally:
        if draft is not None:
            _discard(draft)


def discard_drafts() -> None:
    """For a process that is about to end without unwinding."""
    for draft in list(_drafts):
        _discard(draft)


def _discard(draft: Path) -> None:
    with contextlib.suppress(OSError):
        draft.unlink()
    _drafts.discard(draft)
