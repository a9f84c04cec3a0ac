"""The reverse question: what value of one input would it take to meet a goal?"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Literal

import numpy as np

from sirtui.errors import InputError, SirtuiError
from sirtui.numerals import exact, percent
from sirtui.scenario.degrees import Floats
from sirtui.scenario.fields import Field
from sirtui.scenario.scenario import Scenario
from sirtui.solve.batch.engine import number_keys
from sirtui.solve.batch.validate_variants import variant
from sirtui.solve.solution import Solution
from sirtui.study.goal import Goal, key_name, number_text
from sirtui.study.sweep_inputs import input_name, input_text, is_timing, known_key, metric_keys, subject
from sirtui.study.variants import coarse_first, in_slices

__all__ = ["Goal", "Sought", "seeking", "suggested_goals"]

Preference = Literal["lowest", "highest"]
_SCAN, _PARTS, _DIPS_FOLLOWED = 129, 8, 4
_EDGE_WIDTH, _DIP_WIDTH = 1e-8, 1e-6  # Parts of the range, at which refining stops.
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Sought:
    field: Field
    goal: Goal
    values: Floats  # All that were tried, rising.
    answers: Floats  # The goal's number at each.
    sentence: str
    done: bool = False
    met: bool = False
    value: float = math.nan  # The answer; if the goal is not met, the value that came nearest.
    prefer: Preference = "lowest"


def suggested_goals(scenario: Scenario, path: str) -> list[Goal]:
    keys, field = metric_keys(scenario), subject(scenario, path)
    load = f"peak_{scenario.model.load}" if f"peak_{scenario.model.load}" in keys else "peak_infected"
    size = "final_size" if "final_size" in keys else "infections_in_window"
    # The day-0 numbers do not depend on a measure that starts later.
    acts_at_once = field.section not in [item.name for item in scenario.interventions]
    peak = (Solution(scenario).numbers["peak_infected"] or 0.0) / 2
    return [
        *[Goal("until", load, "<=", unit="capacity")] * (scenario.capacity is not None),
        *[Goal("until", "peak_infected", "<=", float(f"{peak:.2g}"))] * (peak > 0),
        *[Goal("until", "effective_r", "<=", 1.0)] * acts_at_once,
        *(Goal("until", size, "<=", share, "%") for share in (0.5, 0.1)),
        *(Goal("minimize", key) for key in (size, "peak_infected", "deaths") if key in keys),
    ]


class _Search:
    """A scan, and then closer looks: at the edge of the values that meet the goal, and into dips that may hide some."""

    def __init__(self, scenario: Scenario, field: Field, goal: Goal, low: float, high: float) -> None:
        self.scenario, self.field, self.goal, self.low, self.high = scenario, field, goal, low, high
        self.values = self.answers = np.empty(0)
        self.first_error: SirtuiError | None = None

    def state(self, sentence: str = "Searching…") -> Sought:
        return Sought(self.field, self.goal, self.values, self.answers, sentence)

    def look_at(self, values: Floats) -> Generator[Sought, None, bool]:
        """False if none of them is new."""
        values = np.setdiff1d(values.round() if self.field.unit == "whole" else values, self.values)
        values, done = values[np.argsort(-coarse_first(len(values)), kind="stable")], 0
        for results in in_slices(self.scenario, {self.field.path: values}, averted="averted" in self.goal.key):
            self.first_error = self.first_error or next(iter(results.errors.values()), None)
            answers = self.goal.answer(results.numbers[self.goal.key], np.isnan(results.numbers["peak_infected"]))
            every = np.append(self.values, values[done : done + len(results)])
            order, done = np.argsort(every), done + len(results)
            self.values, self.answers = every[order], np.append(self.answers, answers)[order]
            yield self.state()
        return len(values) > 0

    def scores(self) -> tuple[Floats, np.ndarray]:
        """How far each value is from the goal, and whether it will do."""
        scores = self.goal.shortfall(self.answers, self.scenario, {self.field.path: self.values})
        if self.goal.kind == "until":
            return scores, self.goal.is_met(scores)
        best = scores.min()
        return scores, (scores <= best + (_TIE * abs(best) if np.isfinite(best) else 0)) & (scores < math.inf)

    def usual_preference(self) -> Preference:
        """If only one end meets the goal, the edge is what is asked for. Otherwise it is the least effort."""
        scores, good = self.scores()
        ends = good[scores < math.inf]
        if self.goal.kind == "until" and len(ends) and ends[0] != ends[-1]:
            return "highest" if ends[0] else "lowest"
        key = self.field.path.split(".")[1:] if self.field.section in self.field.path else []
        return "highest" if key[:1] == ["start"] or key in (["every"], ["end", "level"]) else "lowest"

    def next_values(self, direction: int) -> Floats:
        values, (scores, good) = self.values[::direction], (each[::direction] for each in self.scores())
        first, span = int(good.argmax()) if good.any() else len(good), self.high - self.low
        around = np.pad(scores, 1, mode="reflect")
        with np.errstate(invalid="ignore"):
            rise = np.maximum(around[:-2], around[2:]) - scores
            dips = (scores <= np.minimum(around[:-2], around[2:])) & (rise > 10 * _TIE * abs(scores))
            # Between its neighbours, a dip may go about as much lower again.
            promising = np.flatnonzero(dips & (scores - 2 * rise <= (0 if self.goal.kind == "until" else scores.min())))
        promising = promising[promising < first] if self.goal.kind == "until" else promising
        gaps = [(first - 1, _EDGE_WIDTH)] if first < len(good) else []
        for dip in promising[np.argsort(scores[promising], kind="stable")[:_DIPS_FOLLOWED]].tolist():
            gaps += [(dip - 1, _DIP_WIDTH), (dip, _DIP_WIDTH)]
        open_ = [i for i, width in gaps if 0 <= i < len(values) - 1 and abs(values[i + 1] - values[i]) > width * span]
        return np.array([np.linspace(values[i], values[i + 1], _PARTS + 1)[1:-1] for i in open_]).ravel()

    def candidates(self, direction: int) -> Iterator[float]:
        """The preferred value, rounded if that does no harm, then the next ones in case the single solver differs."""
        for value in self.values[self.scores()[1]][::direction][:40].tolist():
            for rounding in (ROUND_HALF_EVEN, ROUND_CEILING if direction > 0 else ROUND_FLOOR):
                if self.low <= (rounded := _rounded(value, 7, rounding)) <= self.high:
                    yield rounded
            yield value

    def confirmed(self, value: float) -> float | None:
        """The goal's number by the single solver, if that agrees that the value will do."""
        try:
            found = Solution(variant(self.scenario, {self.field.path: value})).numbers[self.goal.key]
        except SirtuiError:
            return None
        answer = self.goal.answer(np.array([found], float), np.array([False]))
        score = self.goal.shortfall(answer, self.scenario, {self.field.path: np.array([value])})
        if self.goal.kind == "until":
            return answer.item() if self.goal.is_met(score).item() else None
        return answer.item() if np.isclose(score, self.scores()[0].min(), rtol=1e-5, atol=1e-9).item() else None


def _rounded(value: float, digits: int, rounding: str) -> float:
    return float(Context(digits, rounding).create_decimal(repr(value)))


def seeking(
    scenario: Scenario, path: str, low: float, high: float, goal: Goal, prefer: Preference | None = None
) -> Iterator[Sought]:
    """A job. Responses are often not monotone, so the whole range is scanned before any part is refined."""
    field = subject(scenario, path, high)
    goal = replace(goal, key=known_key(goal.key, number_keys(scenario)))
    goal.check(scenario, field.path)
    if not low < high:
        raise InputError(f"There is nothing to search from {exact(low)} to {exact(high)}. Put the lower end first.")
    search = _Search(scenario, field, goal, low, high)
    yield from search.look_at(np.linspace(low, high, _SCAN))
    if np.isnan(search.answers).all():
        if search.first_error:
            raise search.first_error
        why = f"{goal.key} does not apply to this scenario, at any {input_name(field)} in the range."
        yield replace(search.state(why), done=True)
        return
    prefer = prefer or search.usual_preference()
    direction = 1 if prefer == "lowest" else -1
    while (yield from search.look_at(search.next_values(direction))):
        pass
    for value in search.candidates(direction):
        if (answer := search.confirmed(value)) is not None:
            yield replace(
                search.state(_found(search, value, answer, prefer)), done=True, met=True, value=value, prefer=prefer
            )
            return
        yield search.state()
    scores = search.scores()[0][::direction]
    nearest = int(np.argmax(scores <= scores.min() + _TIE * abs(scores.min())))
    value, answer = (each[::direction][nearest].item() for each in (search.values, search.answers))
    sentence = (
        f"The goal cannot be met: no {input_name(field)} from {input_text(field, low)} to {input_text(field, high)} "
        f"gives {goal.wish}. The nearest is {number_text(goal.key, answer)}, at {input_text(field, value)}."
    )
    yield replace(search.state(sentence), done=True, value=value, prefer=prefer)


def _found(search: _Search, value: float, answer: float, prefer: Preference) -> str:
    field, goal, lowest = search.field, search.goal, prefer == "lowest"
    scores, good = search.scores()
    timing = is_timing(search.scenario, field.path) and not field.path.endswith("duration")
    # What is shown must meet the goal too, so it is rounded to the safe side.
    shown = _rounded(value, 4, ROUND_HALF_EVEN if goal.kind != "until" else ROUND_CEILING if lowest else ROUND_FLOOR)
    text = (
        percent(shown, 2).replace(".00%", "%") if field.unit == "share" else "day " * timing + input_text(field, shown)
    )
    if goal.kind != "until":
        extreme, number = "lowest" if goal.kind == "minimize" else "highest", number_text(goal.key, answer)
        if np.ptp(np.nan_to_num(scores[scores < math.inf])) <= 1e-6 * abs(answer):
            return f"The {input_name(field)} makes no difference: the {key_name(goal.key)} stays at {number}."
        sentence = f"The {key_name(goal.key)} is {extreme}, {number}, with {input_name(field)} at {text}."
        return sentence + " That is an end of the range searched." * (value in (search.low, search.high))
    if good.all():
        span = f"from {input_text(field, search.low)} to {input_text(field, search.high)}"
        return f"Any {input_name(field)} {span} gives {goal.wish}."
    words = ("earliest", "latest") if timing else ("lowest", "highest")
    sentence = f"The {words[not lowest]} {input_name(field)} that gives {goal.wish} is {text}."
    beyond = (search.values - value) * (1 if lowest else -1) > _DIP_WIDTH * (search.high - search.low)
    if (beyond & ~good & (scores < math.inf)).any():
        sentence += f" Not every {(('higher', 'lower'), ('later', 'earlier'))[timing][not lowest]} one does."
    return sentence
