"""Reads interventions, from a scenario file's tables or from `start=30,end=60,reduce=0.7`."""

import re
from datetime import date

from sirtui.errors import InputError, quoted
from sirtui.model.declaration import Model
from sirtui.model.document import (
    PlacedError,
    TomlTable,
    as_choice,
    as_date,
    as_flag,
    as_list,
    as_number,
    as_table,
    as_text,
    errors_near,
)
from sirtui.numerals import ends, exact
from sirtui.scenario.condition import Condition, looks_like_condition, parse_condition
from sirtui.scenario.scenario import Groups, Intervention
from sirtui.scenario.sections import check_name

MAX_INTERVENTIONS = 200
KEYS = (
    "name",
    "start",
    "end",
    "duration",
    "reduce",
    "vaccinate",
    "set",
    "groups",
    "repeat",
    "every",
    "times",
    "enabled",
)
_PREFIXES = ("initial", "size", "susceptibility", "contacts", "network", "chance", "data", "coverage", "efficacy")


def parse_intervention(text: str) -> TomlTable:
    """The table for `name=lockdown,start=30,beta=0.2,groups=old+adults`. Any other key sets that parameter."""
    table: TomlTable = {}
    for part in re.split(r",(?=\s*[^\W\d][\w.]*\s*=)", re.sub(r"[{}]", "", text).strip().rstrip(",")):
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals or not re.fullmatch(r"[\w.]+", key):
            raise InputError(
                f"{quoted(part)} is not NAME=VALUE. Write an intervention like start=30,end=60,reduce=0.7."
            )
        if key == "set":
            key, _, value = (piece.strip() for piece in value.replace(":", "=").partition("="))
        place = table if key in KEYS else table.setdefault("set", {})
        if (key := key.removeprefix("set.")) in place:
            raise InputError(f"{quoted(key)} is given twice in {quoted(text)}.")
        place[key] = value
    return table


def unused_name(stem: str, taken: set[str]) -> str:
    return next(name for n in range(1, len(taken) + 2) if (name := f"{stem}{n if n > 1 else ''}") not in taken)


def read_interventions(
    stated: object, model: Model, groups: Groups | None, start_date: date | None, population: float
) -> tuple[Intervention, ...]:
    tables = [as_table(entry, "interventions", KEYS) for entry in as_list(stated, "interventions")]
    if len(tables) > MAX_INTERVENTIONS:
        raise InputError(f"There are more interventions than the limit of {MAX_INTERVENTIONS}.")
    names = [check_name(as_text(table["name"], "name", 40)) for table in tables if "name" in table]
    for index, name in enumerate(names):
        if name in names[:index] or name in _PREFIXES or name in model.linked:
            owner = "another intervention" if name in names[:index] else "a parameter or setting"
            raise PlacedError(f"The name {quoted(name)} is taken by {owner}. Give this one its own.", name)
    taken, given, found = {*names, *model.linked}, iter(names), []
    for table in tables:
        kind = "lockdown" if "reduce" in table else "campaign" if "vaccinate" in table else "change"
        name = next(given) if "name" in table else unused_name(kind, taken)
        taken.add(name)
        found.append(_intervention(name, table, model, groups, start_date, population))
    return tuple(found)


def _intervention(
    name: str, table: TomlTable, model: Model, groups: Groups | None, start_date: date | None, population: float
) -> Intervention:
    def optional(key: str, *, whole: bool = True, percent_of: float = 1.0) -> float | None:
        return as_number(table[key], f"{name}.{key}", whole=whole, percent_of=percent_of) if key in table else None

    sets = as_table(table.get("set", {}), name, [*model.linked, *KEYS])
    for key in sets:
        as_choice(key, f"A parameter that {name} sets", model.linked)
    if len({model.linked[key].name for key in sets}) < len(sets):
        raise PlacedError(f"{name} sets one parameter under two names.", "set")
    times = optional("times")
    item = Intervention(
        name=name,
        start=_moment(table.get("start", 0.0), f"{name}.start", model, start_date),
        end=_moment(table["end"], f"{name}.end", model, start_date) if "end" in table else None,
        duration=optional("duration"),
        reduce=optional("reduce", whole=False),
        vaccinate=optional("vaccinate", whole=population != 1, percent_of=float(population)),
        sets=tuple((key, as_number(value, f"{name}.{key}")) for key, value in sets.items()),
        groups=_aim(table.get("groups", []), name, groups),
        repeat=as_flag(table.get("repeat", False), "repeat"),
        every=optional("every"),
        times=Intervention.times if times is None or "every" not in table else times,
        enabled=as_flag(table.get("enabled", True), "enabled"),
    )
    if fault := _fault(item, "times" in table):
        raise PlacedError(f"{name} {fault}", name if "name" in table else "start")
    return item


def _moment(stated: object, what: str, model: Model, start_date: date | None) -> float | Condition:
    if isinstance(stated, str) and looks_like_condition(stated):
        with errors_near(stated, f"{what}: "):
            return parse_condition(stated, model)
    return day_of_date(stated, what, start_date) if looks_like_date(stated) else as_number(stated, what, whole=True)


def looks_like_date(stated: object) -> bool:
    return isinstance(stated, date) or (isinstance(stated, str) and bool(re.match(r"\s*\d{4}-", stated)))


def day_of_date(stated: object, what: str, start_date: date | None) -> float:
    day = as_date(stated, what)
    if start_date is None or day < start_date:
        why = "the scenario has no start_date" if start_date is None else f"that is before day 0, {start_date}"
        raise PlacedError(f"{what} is {day}, but {why}.", str(day))
    return float((day - start_date).days)


def _aim(stated: object, name: str, groups: Groups | None) -> tuple[str, ...]:
    if isinstance(stated, str):
        # A plus may also end a name, as in 75+.
        stated = [part.strip() for part in re.split(r"[,;]|\+(?=\s*[^+,;\s])", stated) if part.strip()]
    listed = as_list(stated, "groups")
    if groups is None and listed:
        raise PlacedError(f"{name} is aimed at groups, but the scenario has none.", "groups")
    return tuple(dict.fromkeys(as_choice(entry, "A group", groups.names) for entry in listed)) if groups else ()


def _fault(item: Intervention, has_times: bool) -> str:
    start, end = item.start, item.end
    if item.reduce is None and item.vaccinate is None and not item.sets:
        return "does nothing. Give it reduce, set or vaccinate."
    if end is not None and item.duration is not None:
        return "has both an end and a duration. Give only one."
    if isinstance(start, float) and isinstance(end, float) and ends(end)[0] < ends(start)[1]:
        return f"ends on day {exact(end)}, before it starts on day {exact(start)}."
    if item.repeat and not isinstance(start, Condition):
        return "starts on a day, so it repeats with `every` (days), not with `repeat`."
    if item.every is None:
        return "has `times` but no `every`." if has_times else ""
    if isinstance(start, Condition):
        return "starts on a condition, so it repeats with `repeat = true`, not with `every`."
    return "must have an end or a duration to come back." if end is None and item.duration is None else ""
