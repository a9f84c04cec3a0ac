"""Numbers as people type them, and as they like to read them."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from enum import Enum
from typing import Self

from sirtui.errors import InputError, quoted

_EXPONENTS = {"": 0, "%": -2, "k": 3, "K": 3, "M": 6, "B": 9, "bn": 9}
_NUMBER = re.compile(r"([+-]?)([0-9.,_' ]*[0-9.])(?:[eE]([+-]?[0-9]{1,4}))? ?(%|k|K|M|m|B|bn)?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,_' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_PLAIN = re.compile(r"(?:[0-9]+(?:_[0-9]+)*[.,]?|[.,](?=[0-9]))(?:[0-9]+(?:_[0-9]+)*)?")
_TYPOGRAPHY = str.maketrans({"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SHAPES = "(uniform|log-?normal|normal|triangular)"
_SHAPE_AT_END = re.compile(rf"(?<![a-z-]){_SHAPES}\s*$", re.IGNORECASE)
_AS_CALL = re.compile(rf"{_SHAPES} ?\((.*)\)", re.IGNORECASE)
Z_95 = 1.959963984540054  # So many standard deviations on each side hold 95% of a normal distribution.
_FORMS = "Write it like 0.3, 1e6, 250k, 70% or 1/7."


class Shape(Enum):
    """How likely each value of a range is."""

    UNIFORM = "uniform"
    NORMAL = "normal"  # The ends hold 95% of it, as they do of a lognormal.
    LOGNORMAL = "lognormal"
    TRIANGULAR = "triangular"


class Range(float):
    """An uncertain value from `low` to `high`. As a float it is the median, or the peak of a triangle."""

    low: float
    high: float
    shape: Shape

    def __new__(cls, low: float, high: float, shape: Shape = Shape.UNIFORM, peak: float | None = None) -> Self:
        if peak is not None:
            middle = peak
        elif shape is Shape.LOGNORMAL:
            middle = math.sqrt(low) * math.sqrt(high)
        else:
            middle = (low + high) / 2
        self = super().__new__(cls, middle)
        self.low = low
        self.high = high
        self.shape = shape
        return self

    def __getnewargs__(self) -> tuple[float, float, Shape, float]:  # type: ignore[override]
        return self.low, self.high, self.shape, float(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Range) and self.__getnewargs__() == other.__getnewargs__()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.low, self.high))

    def __repr__(self) -> str:
        return self.text(exact)

    def text(self, number_text: Callable[[float], str]) -> str:
        """As it is typed, with each of its numbers written by `number_text`."""
        if self.shape is Shape.TRIANGULAR:
            return "..".join(map(number_text, (self.low, float(self), self.high)))
        both = f"{number_text(self.low)}..{number_text(self.high)}"
        return both if self.shape is Shape.UNIFORM else f"{both} {self.shape.value}"

    def moved(self, *, scale: float = 1.0, shift: float = 0.0) -> "Range":
        """The same shape, with its numbers scaled and shifted. A lognormal is never shifted to zero or below."""
        low, peak, high = (tidy(value * scale + shift) for value in (self.low, float(self), self.high))
        if self.shape is Shape.LOGNORMAL and low <= 0:
            return self
        if self.shape is Shape.TRIANGULAR:
            return Range(low, high, self.shape, peak)
        return Range(low, high, self.shape)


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
    """Read a number, or a `Range` written `2..3`, `2..3 normal`, `2..3 lognormal` or, as a triangle, `2..2.2..3`."""

    def number(part: str) -> float:
        return parse_number(part, whole=whole, percent_of=percent_of)

    if call := _AS_CALL.fullmatch(text.strip()):
        return _from_call(text, Shape(call[1].lower().replace("-", "")), [number(part) for part in call[2].split(",")])
    numbers, shape = split_shape(text)
    parts = numbers.split("..")
    if len(parts) == 1 and shape is None:
        return number(text)
    if len(parts) not in (2, 3) or not all(part.strip() for part in parts) or "..." in numbers:
        raise InputError(f"{quoted(text)} is not a whole range. Write both ends, like 2..3 or 2..3 normal.")
    values = [_in_shared_unit(part, parts[-1], text, number) for part in parts]
    return _range(text, values, shape)


def split_shape(text: str) -> tuple[str, Shape | None]:
    """The text without a distribution's name at its end, and that distribution."""
    match = _SHAPE_AT_END.search(text)
    if match is None:
        return text, None
    return text[: match.start()], Shape(match[1].lower().replace("-", ""))


def _in_shared_unit(part: str, last: str, text: str, number: Callable[[str], float]) -> float:
    """In `20..30%` both ends are percentages."""
    value = number(part)
    high = number(last)
    unit = last.strip()[-1]
    if unit not in "%kKM" or not part.strip()[-1].isdigit() or value == 0:
        return value
    with_unit = number(part + unit)
    if with_unit > high:
        return value
    if value > high:
        return with_unit
    raise InputError(
        f"{quoted(text)} could start at {exact(value)} or at {part.strip()}{unit}. Give both ends their unit."
    )


def _from_call(text: str, shape: Shape, values: list[float]) -> float:
    if shape is Shape.LOGNORMAL:
        either = "could give the mean and SD of the value, or of its logarithm"
        raise InputError(f"{quoted(text)} {either}. Write the ends that hold 95% of it, like 2..3 lognormal.")
    if len(values) != (3 if shape is Shape.TRIANGULAR else 2):
        raise InputError(f"{quoted(text)} is not like normal(2.5, 0.3), uniform(2, 3) or triangular(2, 2.2, 3).")
    if shape is Shape.NORMAL:
        mean, deviation = values
        values = [mean - Z_95 * deviation, mean + Z_95 * deviation]
    return _range(text, values, shape)


def _range(text: str, values: list[float], shape: Shape | None) -> float:
    low, *middle, high = values
    if values != sorted(values):
        raise InputError(f"{quoted(text)} runs backwards. Put the lower end first.")
    if not math.isfinite(low + high) or not math.isfinite(high - low):
        raise InputError(f"{quoted(text)} is too large to be a number.")
    if middle and shape not in (None, Shape.TRIANGULAR):
        raise InputError(f"{quoted(text)} has three numbers, which only a triangular range has.")
    if shape is Shape.LOGNORMAL and low <= 0:
        raise InputError(f"{quoted(text)} must start above 0, as every lognormal value does.")
    if low == high:
        return low
    if middle:
        return Range(low, high, Shape.TRIANGULAR, middle[0])
    return Range(low, high, shape or Shape.UNIFORM)


def _parse_simple(part: str, text: str, whole: bool, percent_of: float) -> float:
    if len(part) > 400 or (match := _NUMBER.fullmatch(part)) is None:
        raise InputError(f"{quoted(text)} is not a number. {_FORMS}")
    sign, digits, exponent, unit = match.groups("")
    if unit == "m":
        raise InputError(f"{quoted(text)} could mean millions or thousandths. Write {digits}M or {digits}e-3.")
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped[1]
        bare = digits.replace(mark, "")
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
    return _unlike_thousands(repr(float(value)).removesuffix(".0"))


def _unlike_thousands(text: str) -> str:
    """1.234 alone might be read as thousands, but 1.2340 cannot be."""
    return f"{text}0" if _GROUPED.fullmatch(text) else text


def exact_percent(share: float) -> str:
    """Like `exact`, as a percentage."""
    if isinstance(share, Range):
        return share.text(exact_percent)
    return _unlike_thousands(f"{Decimal(repr(float(share))).scaleb(2):f}") + "%"


def tidy(value: float) -> float:
    """Without the rounding error of a sum or two, so that the mean of 0.1 and 0.1 is 0.1."""
    return float(f"{value:.14g}")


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
            return f"{rounded / size:.{max(digits, 3)}g}{unit}"
    return significant(value, digits)


def people(value: float) -> str:
    """A number of people: whole above ten, and compact from a million."""
    if abs(value) >= 999_999.5:
        return compact(value)
    if abs(value) >= 10:
        return f"{value:,.0f}"
    return significant(value, 2 if abs(value) >= 1 else 3)


def percent(share: float, decimals: int = 1) -> str:
    """A share as a percentage that never rounds to all or to none."""
    step = 10.0**-decimals
    if 0 < abs(share) * 100 < step:
        return f"{significant(share * 100, 2)}%"
    if 100 - step / 2 <= share * 100 < 100:
        return f">{100 - step:.{decimals}f}%"
    return f"{share * 100 + 0.0:,.{decimals}f}%"
