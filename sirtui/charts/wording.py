"""Results in words: each number in its form, the five headline numbers, and the answer in a sentence."""

from collections.abc import Mapping
from datetime import timedelta
from typing import NamedTuple

from sirtui.numerals import compact, people, percent, significant
from sirtui.scenario.scenario import Scenario
from sirtui.solve.metric_labels import MEANINGS, meaning
from sirtui.solve.solution import Solution

_ALL = 1.001  # Of a population, with room for rounding.


def count(value: float, scenario: Scenario) -> str:
    return significant(value) if scenario.in_fractions else people(value)


def whole_count(value: float, scenario: Scenario) -> str:
    """Like `count`, but never a part of a person."""
    if scenario.in_fractions or abs(value) >= 10:
        return count(value, scenario)
    return "<1" if 0 < value < 0.5 else f"{round(value)}"


def share_of(value: float, whole: float) -> str:
    """Infections can outnumber people, and are then no share of them."""
    return f"{significant(value / whole)} each" if value > whole * _ALL else percent(value / whole)


def on_day(day: float, scenario: Scenario) -> str:
    """Such as "day 38", or "day 38 (9 Oct 2026)"."""
    return f"day {day:,.0f}" + (f" ({date})" if (date := date_of(day, scenario)) else "")


def date_of(day: float, scenario: Scenario) -> str:
    if scenario.start_date is None or not 0 <= day < 300_000:
        return ""
    date = scenario.start_date + timedelta(round(day))
    return f"{date.day} {date:%b %Y}"


def shown(key: str, value: float | None, scenario: Scenario) -> str:
    if value is None:
        return "–"
    match meaning(key, scenario).form:
        case "people":
            return count(value, scenario)
        case "share":
            return percent(value)
        case "day" | "days":
            return f"{value:,.1f}" if 1 <= abs(value) < 1e4 else significant(value, 2)
        case "ratio":
            return f"{value:.2f}" if 0.1 <= abs(value) < 100 else significant(value)
    return significant(value)


def difference(key: str, value: float | None, other: float | None, scenario: Scenario, *, brief: bool = False) -> str:
    """How `value` stands to `other`, such as "▲ 67"; empty if either is missing."""
    if value is None or other is None:
        return ""
    gap = abs(value - other)
    if gap <= 1e-6 * max(abs(value), abs(other)):
        return "same"
    text = compact(gap) if brief and gap >= 1e4 else shown(key, gap, scenario).replace("%", " pt")
    return f"{'▲' if value > other else '▼'} {text}"


def pace(doubling_time: float | None) -> str:
    if doubling_time is None:
        return "flat at first"
    return f"{'doubles' if doubling_time > 0 else 'halves'} {significant(abs(doubling_time), 2)} d"


class Headline(NamedTuple):
    key: str
    label: str
    value: str
    share: str
    note: str


def headlines(solution: Solution) -> list[Headline]:
    """The five numbers that stand side by side. With no final size, infections in the window take its place."""
    scenario, numbers = solution.scenario, solution.numbers
    size = "infections_in_window" if numbers["final_size"] is None else "final_size"
    overshoot, level, needed = numbers["overshoot"], numbers["endemic_level"], numbers["required_coverage"]
    notes = {
        "r0": pace(numbers["doubling_time"]) if numbers["growth_rate"] is not None else "",
        "peak_infected": "" if level is None else f"settles at {count(level, scenario)}",
        "peak_day": date_of(numbers["peak_day"] or 0.0, scenario),
        size: "" if numbers["deaths"] is None else f"{count(numbers['deaths'], scenario)} die",
        "herd_immunity_threshold": "" if overshoot is None else f"overshoot {percent(overshoot)}",
    }
    if scenario.vaccinates and numbers["herd_immunity_threshold"]:
        notes["herd_immunity_threshold"] = f"vaccinate {percent(needed)}" if needed and needed <= 1 else "out of reach"
    found = []
    for key, note in notes.items():
        value = numbers[key]
        share = share_of(value, scenario.population) if value is not None and MEANINGS[key].form == "people" else ""
        found.append(Headline(key, MEANINGS[key].label, shown(key, value, scenario), share, note))
    return found


def answer(solution: Solution, chance_over_capacity: float | None = None) -> list[str]:
    """The result in plain sentences, the main one first."""
    scenario, numbers = solution.scenario, solution.numbers
    peak, day = solution.peaks["infected"]
    ill = f"{percent(peak)} of people" if scenario.in_fractions else f"{people(peak)} people"
    final, level = numbers["final_size"], numbers["endemic_level"]
    if final is not None and final > scenario.population * _ALL:
        outcome = f"in the end there are {significant(final / scenario.population)} infections a person"
    elif final is not None:
        outcome = f"{percent(final / scenario.population, 0)} are infected in the end"
    elif level:
        outcome = f"it then stays, with about {percent(level / scenario.population)} ill at any time"
    else:
        outcome = "it dies out in the long run" if level == 0 else "it does not come to an end"
    if day > 0:
        sentences = [f"About {ill} are ill at once on {on_day(day, scenario)}; {outcome}."]
    elif final is not None:
        total = percent(final) if scenario.in_fractions else people(final)
        sentences = [f"It does not take off: cases never rise above the start, and {total} are infected in all."]
    else:
        sentences = [f"Cases never rise above the start; {outcome}."]
    return sentences + [
        text for text in (_on_vaccine(scenario, numbers), _on_capacity(solution, chance_over_capacity)) if text
    ]


def _on_vaccine(scenario: Scenario, numbers: Mapping[str, float | None]) -> str:
    needed = numbers["required_coverage"]
    if not scenario.vaccinates or not numbers["herd_immunity_threshold"]:
        return ""
    if needed is None or needed > 1:
        takes = f"it would take {percent(needed, 0)} coverage" if needed else "it protects nobody"
        return f"Vaccination alone cannot stop it: {takes}."
    return f"Vaccinating {percent(needed)} at random would stop it."


def _on_capacity(solution: Solution, chance: float | None) -> str:
    first, days = (solution.numbers[key] for key in ("first_day_over_capacity", "days_over_capacity"))
    if solution.scenario.capacity is None:
        return ""
    if chance is not None:
        return f"The chance of passing capacity is {percent(chance, 0)}."
    if first is None:
        return "Capacity is never passed."
    length = "good" if days is None else f"{significant(days, 2)} days"
    return f"Over capacity from {on_day(first, solution.scenario)}, for {length}."


def averted(solution: Solution) -> str:
    scenario, infections, deaths = (
        solution.scenario,
        *map(solution.numbers.get, ("infections_averted", "deaths_averted")),
    )
    if infections is None and solution.baseline:
        without, within = (each.numbers["infections_in_window"] or 0.0 for each in (solution.baseline, solution))
        infections = without - within
    if infections is None:
        return ""
    parts = [(infections, "infections"), *([(deaths, "deaths")] if deaths is not None else [])]
    # Below the solver's accuracy, a difference is none.
    parts = [(value, what) for value, what in parts if abs(value) > 1e-7 * scenario.population]
    if not parts:
        return "The measures avert no infections."
    phrases = [f"{'avert' if value > 0 else 'add'} {count(abs(value), scenario)} {what}" for value, what in parts]
    if len(parts) > 1 and parts[0][0] * parts[1][0] > 0:
        phrases[1] = phrases[1].partition(" ")[2]
    window = " in the days shown" if solution.numbers["infections_averted"] is None else ""
    return f"The measures {' and '.join(phrases)}{window}."


def report_rows(
    solution: Solution, intervals: Mapping[str, tuple[float, float, float]], *, beyond_headlines: bool = False
) -> list[tuple[str, str, str, str]]:
    """Every number that applies, as its label, its value, its unit or share, and its interval."""
    scenario, numbers = solution.scenario, solution.numbers
    implied = {"attack_rate", *(["infections_in_window"] if numbers["final_size"] is not None else [])}
    implied |= (
        {"infections_averted", "deaths_averted", *(item.key for item in headlines(solution))}
        if beyond_headlines
        else set()
    )
    rows = []
    for key in MEANINGS | numbers:
        value, (label, form, _) = numbers[key], meaning(key, scenario)
        if value is None or key in implied:
            continue
        if key == "doubling_time" and value < 0 and key not in intervals:
            label, value = "Halving time", -value
        units = {"people": share_of(value, scenario.population), "day": date_of(value, scenario), "days": "days"}
        ends = [shown(key, end, scenario) for end in intervals.get(key, ())]
        interval = f"90%: {ends[0]} to {ends[2]}" if ends and ends[0] != ends[2] else ""
        rows.append((label, shown(key, value, scenario), units.get(form, "a day" * (form == "rate")), interval))
    for group in solution.groups or ():
        infected = group["infections_in_window"] if group["final_size"] is None else group["final_size"]
        rows.append((f"Infected, {group['name']}", count(infected, scenario), share_of(infected, group["size"]), ""))
    return rows
