"""The text that `repr` gives a float, for a whole array at once. Long tables spend most of their time here."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LOWEST, _HIGHEST = -4, 15  # Powers of ten. Between them `repr` uses no exponent and the scaling below is exact.
_DECADES = np.array([float(f"1e{power}") for power in range(_LOWEST, _HIGHEST)])
_SCALES = np.array([float(f"1e{16 - power}") for power in range(_LOWEST, _HIGHEST)])
_DIGITS = 17
_TOO_CLOSE = 1e-9


def characters(values: Floats) -> NDArray[np.uint8]:
    """Column i spells values[i] once its zero bytes are dropped. NaN is empty and whole numbers have no point."""
    size = np.abs(values)
    usual = (size >= _DECADES[0]) & (size < 10.0**_HIGHEST)
    size = np.where(usual, size, 1.0)
    decade = np.searchsorted(_DECADES, size, side="right") - 1
    number, unsure = _shortest_digits(size, _SCALES[decade])
    text = _spelled(number * usual, (decade + _LOWEST).astype(np.int8), values < 0)
    missing = np.isnan(values)
    text[:, missing] = 0
    if len(rest := np.flatnonzero((unsure | ~usual) & (values != 0) & ~missing)):
        spelled = [repr(value).removesuffix(".0") for value in values[rest].tolist()]
        text[:, rest] = np.array(spelled, f"S{len(text)}").view(np.uint8).reshape(len(rest), -1).T
    used: NDArray[np.uint8] = text[text.any(axis=1)]
    return used


def _shortest_digits(size: Floats, scale: Floats) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The roundest 17-digit integer that still identifies each float, and where that is too close to call."""
    product, error = _exact_product(size, scale)
    carry = np.rint(error)
    nearest, fraction = product.astype(np.int64) + carry.astype(np.int64), error - carry
    reach = np.spacing(size) * scale / 2  # Under 12, so at most one multiple of 100 is within it.
    number, unsure = nearest, np.abs(fraction) == 0.5
    for unit in (10, 100):
        below = nearest // unit * unit
        past = (nearest - below) + fraction
        distance = np.minimum(np.abs(past), unit - past)
        number = np.where(distance < reach, below + unit * (past > unit / 2), number)
        unsure |= (np.abs(distance - reach) < _TOO_CLOSE) | (np.abs(distance - 5) < _TOO_CLOSE)
    return number, unsure


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Dekker's product: the rounded result, and exactly what the rounding lost."""

    def halves(x: Floats) -> tuple[Floats, Floats]:
        spread = x * (2.0**27 + 1)
        high = spread - (spread - x)
        return high, x - high

    (a_high, a_low), (b_high, b_low), product = halves(a), halves(b), a * b
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _spelled(number: NDArray[np.int64], power: NDArray[np.int8], negative: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """A slot for the sign, five for a leading "0.000", then one for each digit and one for a point after it."""
    text = np.zeros((6 + 2 * _DIGITS, len(number)), np.uint8)
    text[0] = negative * np.uint8(ord("-"))
    for slot, (character, below) in enumerate(zip(b"0.000", (0, 0, -1, -2, -3), strict=True), 1):
        text[slot] = (power < below) * np.uint8(character)
    more = np.zeros(len(number), bool)  # Whether any later digit is not zero.
    for place in reversed(range(_DIGITS)):
        shorter = number // 10
        digit, number = (number - shorter * 10).astype(np.uint8), shorter
        text[7 + 2 * place] = (more & (power == place)) * np.uint8(ord("."))
        more |= digit > 0
        text[6 + 2 * place] = (more | (power >= place)) * (digit + np.uint8(ord("0")))
    return text
