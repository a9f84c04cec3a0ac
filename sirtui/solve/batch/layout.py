"""The arrays that the kernel is handed. They are kept apart from it so that they can be made without numba."""

from typing import Any, NamedTuple

# The columns of `Plan.switches`. A signal is a place in a node, or -1 where there is no condition.
FLAG, START_SIGNAL, START_STRICT, END_KIND, END_SIGNAL, END_STRICT = range(6)
# The columns of `Findings.scalars`.
SOLVED, LAST_DAY, WINDOW_INFECTIONS, TURNING_INFECTIONS, FIRST_DAY_OVER, DAYS_OVER, ENDLESS_SWITCH = SCALARS = range(7)


class Plan(NamedTuple):
    """What all variants share. A node is one array: the states, then `Signals.outputs`, then the day."""

    routines: Any  # A `Routine` in each row: the derivatives, the signals and the curves.
    table: Any
    days: Any  # Rising days on which the curves are wanted.
    cumulative: Any
    carriers: Any
    peaks: Any
    switches: Any
    empties: Any  # A row for each switch, with 1 for each state that it empties.
    corners: Any
    growth: int
    overload: int  # -1 if there is no capacity.


class Variants(NamedTuple):
    """A row for each variant. The kernel leaves in `p` and `y` the inputs and states of the last day."""

    p: Any
    y: Any
    timing: Any  # The `switch_numbers` of each switch.
    window: Any
    horizon: Any
    lowest: Any
    longest_step: Any  # Infinite unless a rate or a condition depends on the day.


class Findings(NamedTuple):
    """A row for each variant."""

    scalars: Any
    first_inputs: Any
    first_state: Any
    peaks: Any  # The height and day of each.
    curves: Any  # By day and then by curve.
