"""What a reader should know about a series' values: gaps, corrections, and whether it is a running total."""

import numpy as np
from numpy.typing import NDArray

from sirtui.numerals import significant
from sirtui.tables.names import counted, words
from sirtui.tables.timeline import Timeline

_SAYS_NEW = ("new", "daily", "weekly", "incid", "neu", "nuov", "nuev", "nouv", "diff")
_SAYS_CUMULATIVE = ("cum", "kum", "acum")


def looks_cumulative(name: str, values: NDArray[np.float64]) -> bool:
    """True if the values rise with only rare or small falls, unless their name says otherwise."""
    said = words(name)
    steps = np.diff(values)
    rise, fall = steps[steps > 0].sum(), -steps[steps < 0].sum()
    if any(word.startswith(_SAYS_CUMULATIVE) for word in said):
        return bool(fall <= rise / 2)
    if any(word.startswith(_SAYS_NEW) for word in said) or len(steps) < 3 or values.min() < 0:
        return False
    past_a_peak = len(values) - values.argmax() > 2 and values[-1] < 0.95 * values.max()
    return bool(rise > 0 and fall <= rise / 5 and (steps < 0).sum() <= len(steps) / 4 and not past_a_peak)


def review(days: NDArray[np.float64], values: NDArray[np.float64], cumulative: bool, timeline: Timeline) -> list[str]:
    notes = []
    steps = np.diff(days)
    if len(steps) > 1 and timeline.form != "month" and (gaps := np.flatnonzero(steps > 1.5 * steps.min())).size:
        widest = int(steps.argmax())
        notes.append(
            f"The times have {counted(len(gaps), 'gap')}, not filled in; the longest is from "
            f"{timeline.show(days[widest])} to {timeline.show(days[widest + 1])}."
        )
    changes = np.diff(values)
    if cumulative and (falls := int((changes < 0).sum())):
        worst = int(changes.argmin())
        notes.append(
            f"The values look cumulative but fall {counted(falls, 'time')}, most on {timeline.show(days[worst + 1])}, "
            f"by {significant(-changes[worst])}. They are kept as published."
        )
    elif cumulative:
        notes.append("The values look cumulative.")
    if negatives := int((values < 0).sum()):
        worst = int(values.argmin())
        notes.append(
            f"Kept {counted(negatives, 'negative value')} as published; the lowest is "
            f"{significant(values[worst])} on {timeline.show(days[worst])}."
        )
    return notes
