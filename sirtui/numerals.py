"""Numbers as people type them, and as they like to read them."""

import math
import re
from decimal import Decimal
from typing import Self

from sirtui.errors import InputError, quoted

_EXPONENTS = {"": 0, "%": -2, "k": 3, "K": 3, "M": 6, "B": 9, "bn": 9}
_NUMBER = re.compile(r"([+-]?)([0-9.,_' ]*[0-9.])(?:[eE]([+-]?[0-9]{1,4}))? ?(%|k|K|M|m|B|bn)?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,_' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_PLAIN = re.compile(r"(?:[0-9]+(?:_[0-9]+)*[.,]?|[.,](?=[0-9]))(?:[0-9]+(?:_[0-9]+)*)?")
_TYPOGRAPHY = str.maketrans({"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_FORMS = "Write it like 0.3, 1e6, 250k, 70% or 1/7."


class Range(float):
    """An uncertain value, equally likely anywhere from `low` to `high`. As a float it is the midpoint."""

    low: float
    high: float

    def __new__(cls, low: float, high: float) -> Self:
        self = super().__new__(cls, (low + high) / 2)
        self.low, self.high = low, high
        return self

    def __getnewargs__(self) -> tuple[float, float]:  # type: ignore[override]
        return self.low, self.high

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Range) and (self.low, self.high) == (other.low, other.high)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.low, self.high))

    def __repr__(self) -> str:
        return f"{exact(self.low)}..{exact(self.high)}"

    def moved(self, *, scale: float = 1.0, shift: float = 0.0) -> "Range":
        return Range(self.low * scale + shift, self.high * scale + shift)


def parse_number(text: str, *, whole: bool = False, percent_of: float = 1.0) -> float:
    """Read one number. `whole` says that it counts things, which settles 1,500 as fifteen hundred."""
    cleaned = text.translate(_TYPOGRAPHY).strip()
    top, slash, bottom = cleaned.partition("/")
    value = _parse_simple(top.strip(), text, whole, percent_of)
    if slash:
        divisor = _parse_simple(bottom.strip(), text, True, 1.0)
        if divisor == 0:
            raise InputError(f"{quoted(text)} divides by zero.")
        value /= divisor
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is too large to be a number.")
    return value + 0.0  # Turns -0 into 0.


def parse_value(text: str, *, whole: bool = False, percent_of: float = 1.0) -> float:
    """Read a number, or a `Range` written `2..3`."""
    first, dots, last = text.partition("..")
    if not dots:
        return parse_number(text, whole=whole, percent_of=percent_of)
    if not first.strip() or not last.strip() or last.startswith("."):
        raise InputError(f"{quoted(text)} is not a whole range. Write both ends, like 2..3.")
    low, high = (parse_number(end, whole=whole, percent_of=percent_of) for end in (first, last))
    unit = last.strip()[-1]
    if unit in "%kKM" and first.strip()[-1].isdigit() and low != 0:
        shared_unit = parse_number(first + unit, whole=whole, percent_of=percent_of)
        if shared_unit <= high < low:
            low = shared_unit
        elif shared_unit <= high:
            raise InputError(
                f"{quoted(text)} could start at {exact(low)} or at {first.strip()}{unit}. Give both ends their unit."
            )
    if low > high:
        raise InputError(f"{quoted(text)} runs backwards. Put the lower end first.")
    return Range(low, high) if low < high else low


def _parse_simple(part: str, text: str, whole: bool, percent_of: float) -> float:
    match = _NUMBER.fullmatch(part) if len(part) <= 400 else None
    if match is None:
        raise InputError(f"{quoted(text)} is not a number. {_FORMS}")
    sign, digits, exponent, unit = match.groups("")
    if unit == "m":
        raise InputError(f"{quoted(text)} could mean millions or thousandths. Write {digits}M or {digits}e-3.")
    if grouped := _GROUPED.fullmatch(digits):
        mark, bare = grouped[1], digits.replace(grouped[1], "")
        either = mark in ".," and digits.count(".") + digits.count(",") == 1
        counts = whole and not unit and not exponent
        if either and counts == (mark == "."):
            decimal = exact(float(digits.replace(",", ".")))
            raise InputError(f"{quoted(text)} could mean {bare} or {decimal}. Write one of those.")
        if not either or counts:
            digits = bare
    if not _PLAIN.fullmatch(digits):
        raise InputError(f"{quoted(text)} is not a number. {_FORMS}")
    # Shifting the exponent in the text keeps 33.3% exactly 0.333.
    value = float(f"{sign}{digits.replace(',', '.')}e{int(exponent or 0) + _EXPONENTS[unit]}")
    return value * percent_of if unit == "%" else value


def exact(value: float) -> str:
    """The shortest text that `parse_value` reads back as this very value."""
    if isinstance(value, Range):
        return repr(value)
    text = repr(float(value)).removesuffix(".0")
    return f"{text}0" if _GROUPED.fullmatch(text) else text  # 1.234 alone might be read as thousands.


def exact_percent(share: float) -> str:
    """Like `exact`, as a percentage."""
    if isinstance(share, Range):
        return f"{exact_percent(share.low)}..{exact_percent(share.high)}"
    text = f"{Decimal(repr(float(share))).scaleb(2):f}"
    return f"{text}0%" if _GROUPED.fullmatch(text) else f"{text}%"


def ends(value: float) -> tuple[float, float]:
    """The lowest and highest that a value may be."""
    return (value.low, value.high) if isinstance(value, Range) else (value, value)


def significant(value: float, digits: int = 3) -> str:
    """A value to so many digits, with no trailing zeros, and no exponent unless it is extreme."""
    if value and not 1e-4 <= abs(value) < 1e13:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def compact(value: float, digits: int = 3) -> str:
    """A short form for ticks and narrow cells: 250k, 1.5M."""
    rounded = float(f"{value:.{digits}g}")
    for size, unit in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")):
        if max(size, 1e4) <= abs(rounded) < 1e15:
            return f"{rounded / size:.{digits}g}{unit}"
    return significant(value, digits)


def people(value: float) -> str:
    """A number of people: whole above ten, and compact from a million."""
    if abs(value) >= 999_999.5:
        return compact(value)
    return f"{value:,.0f}" if abs(value) >= 10 else significant(value, 2 if abs(value) >= 1 else 3)


def percent(share: float, decimals: int = 1) -> str:
    """A share as a percentage that never rounds to all or to none."""
    step = 10.0**-decimals
    if 0 < abs(share) * 100 < step:
        return f"{significant(share * 100, 2)}%"
    if 100 - step / 2 <= share * 100 < 100:
        return f">{100 - step:.{decimals}f}%"
    return f"{share * 100 + 0.0:,.{decimals}f}%"
