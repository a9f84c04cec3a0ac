"""Compressed files and zip archives, unpacked a chunk at a time."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO, Any

from sirtui.errors import InputError, printable

ZIP_START = b"PK\x03\x04"
_COMPRESSED_STARTS = {
    "gzip": (b"\x1f\x8b",),
    "bzip2": tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)),
    "xz": (b"\xfd7zXZ\0",),
}
_SPREADSHEET_PARTS = {"[content_types].xml", "content.xml", "xl/workbook.xml", "xl/workbook.bin"}
_NOT_TABLES = {".pdf", ".md", ".html", ".htm", ".xml", ".doc", ".docx", ".rtf", ".png", ".jpg", ".py", ".r"}
_ABOUT_THE_DATA = (".", "readme", "read_me", "licen", "citation", "copying")


def compression(start: bytes) -> str | None:
    return next((kind for kind, starts in _COMPRESSED_STARTS.items() if start.startswith(starts)), None)


def decompressed(chunks: Iterator[bytes], kind: str, name: str, chunk_bytes: int) -> Iterator[bytes]:
    import bz2
    import gzip
    import lzma

    openers: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
    try:
        with openers[kind](io.BufferedReader(_ChunkReader(chunks))) as file:
            yield from _read_chunks(file, chunk_bytes)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(f"{name} is a damaged or incomplete {kind} file.") from None


class Archive:
    """A zip file, which is either a spreadsheet or a folder of files."""

    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            raise InputError(f"{name} is not a spreadsheet or a zip file that can be read: it is damaged.") from None
        parts = self._zip.infolist()
        self.is_spreadsheet = any(part.filename.lower() in _SPREADSHEET_PARTS for part in parts)
        self.unpacked_size = sum(part.file_size for part in parts)
        self.largest_size = max((part.file_size for part in parts), default=0)
        self.tables = tuple(part.filename for part in parts if _may_be_table(part))

    def chunks(self, member: str, chunk_bytes: int) -> Iterator[bytes]:
        try:
            with self._zip.open(member) as file:
                yield from _read_chunks(file, chunk_bytes)
        except Exception as error:  # Each method of compression has errors of its own, and so have passwords.
            raise InputError(f"{self._name} cannot be unpacked ({printable(error)[:80]}).") from None


def _may_be_table(part: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(part.filename.lower())
    return not (part.filename.endswith("/") or path.suffix in _NOT_TABLES or path.name.startswith(_ABOUT_THE_DATA))


def _read_chunks(file: IO[bytes], chunk_bytes: int) -> Iterator[bytes]:
    while chunk := file.read(chunk_bytes):
        yield chunk


class _ChunkReader(io.RawIOBase):
    """Chunks as a file, which is what the decompressors read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._rest:
            self._rest = memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size] = self._rest[:size]
        self._rest = self._rest[size:]
        return size
