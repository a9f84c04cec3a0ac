"""The failures that users are told about in a sentence, with no traceback."""

from collections.abc import Iterable


class SirtuiError(Exception):
    """Base of every error that sirtui raises on purpose."""

    exit_code = 1


class InputError(SirtuiError, ValueError):
    """A value, flag or file is not allowed."""

    exit_code = 2


class SolveError(SirtuiError):
    """The question was valid, but no answer was found."""


def printable(text: object) -> str:
    """Users' text with its control characters replaced, so that it cannot steer a terminal."""
    whole = str(text)
    return whole if whole.isprintable() else "".join(map(_printable_character, whole))


def _printable_character(character: str) -> str:
    if character.isprintable():
        return character
    return " " if character.isspace() else "?"


def quoted(text: object, limit: int = 60) -> str:
    """Users' text, made safe and short enough to stand in a message."""
    shown = str(text)
    if len(shown) > limit:
        shown = f"{shown[:limit]}..."
    return f"'{printable(shown)}'"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a mistyped one, or else lists them."""
    from difflib import get_close_matches

    names = list(dict.fromkeys(known))
    by_lower = {candidate.lower(): candidate for candidate in names}
    if near := get_close_matches(name[:100].lower(), by_lower, n=1, cutoff=0.6):
        return f"Did you mean {quoted(by_lower[near[0]])}?"
    if not names:
        return "There are none."
    more = " and more" if len(names) > 16 else ""
    return f"Known: {', '.join(map(printable, names[:16]))}{more}."
