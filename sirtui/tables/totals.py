"""Noticing, among rows that are being added up, some that are already the total of the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sirtui.tables.names import as_label, is_total, means_everyone

# Each place keeps this many sums, each over some of the times. A total equals the rest in every one of them, which
# says nearly as much as a comparison at every time, and needs no memory for each row.
SUMS_KEPT = 16
_NEARLY = 0.01  # Published totals often include a few cases that belong to no part.

Place = tuple[str, ...]  # A row's cells in the columns of labels.


@dataclass(frozen=True)
class _Part:
    """The rows that share a label in one column."""

    label: str
    sums: NDArray[np.float64]
    places: int

    @property
    def size(self) -> float:
        return float(self.sums.sum())


def find_total(sums: Mapping[Place, Sequence[float]]) -> tuple[int, str] | None:
    """The position in a place, and the label there, of rows that total the others."""
    places = list(sums)
    table = np.array([sums[place] for place in places])
    for position, labels in enumerate(zip(*places, strict=True)):
        rows_of: dict[str, list[int]] = {}
        for row, label in enumerate(labels):
            rows_of.setdefault(as_label(label), []).append(row)
        parts = [_Part(label, table[rows].sum(axis=0), len(rows)) for label, rows in rows_of.items()]
        parts = [part for part in parts if part.size > 0]
        if len(parts) < 2:
            continue
        if named := next((part for part in parts if is_total(part.label)), None):
            return position, named.label
        largest, *others = sorted(parts, key=lambda part: (-part.size, part.places))
        if means_everyone(largest.label) or _totals(largest, others):
            return position, largest.label
    return None


def _totals(candidate: _Part, others: list[_Part]) -> bool:
    rest = np.sum([part.sums for part in others], axis=0)
    telling = (candidate.sums != 0) | (rest != 0)
    own = candidate.sums[telling]
    rest = rest[telling]

    def matches(levels: int, tolerance: float) -> bool:
        return bool(np.isclose(rest, levels * own, rtol=tolerance, atol=0).mean() >= 0.75)

    runner_up = others[0]
    if len(others) == 1:  # Two parts may be equal by chance, so more is asked of them.
        convincing = candidate.places < runner_up.places or len(set(own.tolist())) >= 4
        return convincing and matches(1, 1e-9)
    if runner_up.size >= candidate.size:
        return False
    if matches(1, 1e-9):
        return True
    # A country above its regions and their districts is half of the rest.
    levels = round(float(rest.sum()) / candidate.size)
    if len(own) >= 3 and 1 < levels <= 4 and matches(levels, 1e-9):
        return True
    # Men and women beside a few of unknown sex are each nearly the rest, but neither stands out.
    return len(own) >= 4 and runner_up.size < 0.9 * candidate.size and matches(1, _NEARLY)
