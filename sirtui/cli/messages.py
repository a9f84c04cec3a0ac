"""What commands say beside their data."""

import contextlib
import sys
from collections.abc import Iterable, Mapping
from typing import TextIO

from sirtui.errors import printable


def spelled(text: str, stream: TextIO | None = None) -> str:
    """Text as this terminal can show it: β and R₀ are spelled out where it is not UTF-8."""
    encoding = (stream or sys.stdout).encoding or ""
    if text.isascii() or encoding.lower().startswith("utf"):
        return text
    from sirtui.charts.render.ascii import to_ascii

    return "\n".join(map(to_ascii, text.split("\n")))


def tell(message: str) -> None:
    """Write to standard error. If nobody is reading that, the command still goes on to its end."""
    text = "\n".join(map(printable, message.split("\n")))
    with contextlib.suppress(OSError):
        sys.stderr.write(spelled(text, sys.stderr) + "\n")


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        tell(f"Warning: {message}")


def print_listing(out: TextIO, heading: str, entries: Mapping[str, str]) -> None:
    """Names with a description each, wrapped on a terminal and one to a line in a pipe."""
    import shutil
    import textwrap

    indent = max(map(len, entries)) + 4
    width = 10_000
    if out.isatty():
        width = max(shutil.get_terminal_size().columns, indent + 30)
    out.write(f"{heading}:\n")
    for name, about in entries.items():
        first = f"  {name}".ljust(indent)
        out.write(textwrap.fill(spelled(about), width, initial_indent=first, subsequent_indent=" " * indent) + "\n")
