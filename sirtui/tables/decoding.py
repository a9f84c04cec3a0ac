"""From a file's bytes to blocks of whole lines, in whatever encoding it was saved."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from sirtui.errors import InputError, printable, quoted
from sirtui.tables.selection import ChoiceError, TableChoice

_LONGEST_LINE = 5_000_000
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "gb18030",
    "cp932",
    "cp949",
    "big5",
)
ENCODINGS = ("utf-8", "utf-16", *_CODE_PAGES)


def text_blocks(chunks: Iterator[bytes], name: str, choice: TableChoice, notes: list[str]) -> Iterator[str]:
    """Decoded text, cut at line ends, each of which is a newline. A guessed code page adds a note."""
    first = next(chunks, b"")
    known = _known_encoding(first, choice)
    chunks = chain([first], chunks)
    if known:
        blocks = _whole_lines(chunks, codecs.getincrementaldecoder(known)(), name)
    else:
        escaped = _whole_lines(chunks, codecs.getincrementaldecoder("utf-8")("surrogateescape"), name)
        blocks = _with_strays_decoded(escaped, choice, notes)
    try:
        for block in blocks:
            yield block.replace("\ufeff", "")
    except UnicodeError:
        raise _ask_encoding(name, known or "utf-8", choice) from None


def whole_text(content: bytes, name: str, choice: TableChoice) -> str:
    encoding = _known_encoding(content, choice) or "utf-8"
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeError:
        raise _ask_encoding(name, encoding, choice) from None


def opening_text(start: bytes) -> str:
    """Enough of a file's text to tell its format by."""
    return start[:1000].decode(_marked_encoding(start) or "utf-8-sig", "replace")


def _with_strays_decoded(blocks: Iterator[str], choice: TableChoice, notes: list[str]) -> Iterator[str]:
    """Read the bytes that were not UTF-8 in a code page, which is guessed from the first block that has any."""
    code_page = None
    for block in blocks:
        if block.isascii() or not (strays := len(_STRAY_BYTE.findall(block))):
            yield block
            continue
        raw = block.encode("utf-8", "surrogateescape")
        mostly_utf8 = len(block) - len(block.encode("ascii", "ignore")) >= 2 * strays
        if code_page is None:
            code_page = "cp1252" if mostly_utf8 else _guess_code_page(raw)
            option = choice.naming.option("encoding")
            notes.append(f"Text that is not UTF-8 was read as {code_page}. If names look wrong, give {option}.")
        if mostly_utf8:
            yield block.translate(_AS_WESTERN)
        else:
            yield raw.decode(code_page, "replace")


def _ask_encoding(name: str, tried: str, choice: TableChoice) -> ChoiceError:
    advice = f"Name its encoding with {choice.naming.option('encoding')}, or save it as UTF-8."
    return ChoiceError(f"{name} is not {printable(tried)} text throughout.", advice, "encoding", ENCODINGS)


def _whole_lines(chunks: Iterable[bytes], decoder: codecs.IncrementalDecoder, name: str) -> Iterator[str]:
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    unfinished = ""
    for chunk in chunks:
        lines, newline, unfinished = (unfinished + newlines.decode(chunk)).rpartition("\n")
        if len(unfinished) > _LONGEST_LINE:
            raise InputError(f"{name} has a line longer than the limit of 5 MB, so it is not a table.")
        if newline:
            yield lines + newline
    if last := unfinished + newlines.decode(b"", final=True):
        yield last.removesuffix("\n") + "\n"


def _known_encoding(start: bytes, choice: TableChoice) -> str | None:
    if not choice.encoding:
        return _marked_encoding(start)
    try:
        "a".encode(choice.encoding)  # Unlike a look-up, this also refuses codecs that are not for text.
    except (LookupError, ValueError):
        advice = "Give one such as utf-8, utf-16 or cp1252."
        raise InputError(f"{quoted(choice.encoding)} is not an encoding. {advice}") from None
    return choice.encoding


def _marked_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even = start[0:2000:2]
    odd = start[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _guess_code_page(raw: bytes) -> str:
    telling = b" ".join(dict.fromkeys(cell for cell in re.split(rb"[,;\t\n]", raw) if not cell.isascii()))[:20_000]
    # Accents stand singly among ASCII letters. Detectors do badly on so few, and other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{3}", telling) and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", telling):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(telling, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"
