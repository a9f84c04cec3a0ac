"""What commands say beside their data."""

import sys
from collections.abc import Iterable

from sirtui.errors import printable


def spelled(text: str) -> str:
    """Text as this terminal can show it: β and R₀ are spelled out where it is not UTF-8."""
    if text.isascii() or (sys.stdout.encoding or "").lower().startswith("utf"):
        return text
    from sirtui.charts.render.ascii import to_ascii

    return "\n".join(map(to_ascii, text.split("\n")))


def tell(message: str) -> None:
    print(spelled("\n".join(map(printable, message.split("\n")))), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        tell(f"Warning: {message}")
