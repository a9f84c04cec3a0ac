"""The highest point of a curve, as every engine keeps it. Portable."""

import math
from dataclasses import dataclass


@dataclass(slots=True)
class Peak:
    height: float = -math.inf
    day: float = 0.0


def offer_peak(peak: Peak, height: float, day: float, rounding: float) -> None:
    """Of equal peaks the earliest stays. Heights are equal if they differ by less than the part `rounding`."""
    if height - rounding * abs(height) > peak.height:
        peak.height = height
        peak.day = day
