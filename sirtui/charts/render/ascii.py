"""Text for terminals that show only ASCII."""

import re
import unicodedata
from functools import lru_cache

from rich.cells import cell_len

_WORDS = {
    "←→": "left/right", "↑↓": "up/down", "←": "<-", "→": "->", "↔": "<->", "⇒": "=>", "≤": "<=", "≥": ">=", "≠": "!=",
    "±": "+/-", "…": "...", "∞": "inf", "√": "sqrt", "✓": "ok", "⏎": "enter", "⇧": "shift+", "∑": "sum", "ß": "ss",
    "λ": "lambda", " · ": " - ", "·": "*", "Λ": "Lambda", "▲▼": "+/-", "▲ ": "+", "▼ ": "-",
}  # fmt: skip
_SHAPES = {
    "-": "─━┄┅┈┉╌╍═╴╶╸╺−–—‐‑·▔▁▀▄", "|": "│┃┆┇┊┋╎╏║╵╷╹╻▏▎▍▌▋▊▉▐▕", "#": "█▓■▇▆▅▃▂", ":": "▒", ".": "░…",
    ">": "▸▶►›»→❯≥⟩", "<": "◂◀◄‹«←≤⟨", "^": "▲▴↑", "v": "▼▾↓", "*": "•●◆★∙⋅✓", "o": "○◇◦°", "x": "×✗✕", "!": "⚠",
    "'": "‘’′", '"': "“”", "~": "≈", "/": "÷⁄╱",
}  # fmt: skip
_CELLS = {character: plain for plain, characters in _SHAPES.items() for character in characters}
_FOREIGN = re.compile(r"←→|↑↓|▲▼|[▲▼] (?=\d)| · |[⁻⁰¹²³⁴-⁹]+|[^\x00-\x7f]")


def to_ascii(text: str) -> str:
    """Spell text out: β as beta, R₀ as R0, → as ->. It may grow, so this comes before layout."""
    if text.isascii():
        return text
    return _FOREIGN.sub(lambda match: _spelled(match[0]), text)


def to_ascii_cells(text: str) -> str:
    """Replace each character by as many cells as it fills, for text that is already laid out."""
    return re.sub(r"[^\x00-\x7f]", lambda match: _same_width(match[0]), text)


@lru_cache(maxsize=1024)
def _spelled(sign: str) -> str:
    if sign in _WORDS:
        return _WORDS[sign]
    if sign in _CELLS:
        return _CELLS[sign]
    if "─" <= sign <= "╿":
        return "+"
    if sign[0] in "⁻⁰¹²³⁴⁵⁶⁷⁸⁹":
        return "^" + unicodedata.normalize("NFKD", sign).replace("−", "-")
    return "".join(map(_spelled_part, unicodedata.normalize("NFKD", sign)))


def _spelled_part(part: str) -> str:
    """A letter or an accent."""
    if part.isascii():
        return part
    if unicodedata.combining(part):
        return ""
    name = unicodedata.name(part, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[-1].lower()
    if name.startswith("GREEK CAPITAL LETTER "):
        return name.split()[-1].title()
    return _CELLS.get(part, "?")


@lru_cache(maxsize=1024)
def _same_width(character: str) -> str:
    width = cell_len(character)
    return (_CELLS.get(character) or _spelled(character))[:width].ljust(width)
