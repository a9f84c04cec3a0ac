"""What an engine found, from which the summary's numbers follow."""

from dataclasses import dataclass

from sirtui.scenario.degrees import Floats


@dataclass(frozen=True)
class Outcome:
    """Each array has a last axis with an entry for each variant."""

    closed: Floats  # 1 where the run went on until the outbreak was over.
    first_state: Floats
    first_inputs: Floats  # With the flags of day 0.
    last_state: Floats
    last_inputs: Floats
    last_day: Floats
    # Where deaths are counted. It is the last day, unless people die with nobody infected and so would die for ever:
    # then it is the last moment at which the infected fall below half a person.
    ending_state: Floats
    ending_day: Floats
    window_infections: Floats  # Cumulative, at the end of the window.
    turning_infections: Floats  # Cumulative, at the turning point; NaN if there was none.
    peaks: dict[str, tuple[Floats, Floats]]  # Height and day.
    first_day_over: Floats
    days_over: Floats
