"""From a `Scenario` back to plain values, and to the TOML that reads back as the same scenario."""

import os
import re
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

from sirtui.errors import InputError
from sirtui.model.declaration import Model
from sirtui.model.document import FORMAT, TomlTable, parse_toml
from sirtui.numerals import Range
from sirtui.scenario.condition import Condition
from sirtui.scenario.scenario import VACCINES, Intervention, Scenario
from sirtui.storage import MAX_DOCUMENT_BYTES, located, whole_file


def _present(**values: object) -> TomlTable:
    return {key: value for key, value in values.items() if value is not None and value not in ("", (), [], {})}


def as_document(scenario: Scenario) -> TomlTable:
    """A fresh table that `read_scenario` accepts. The model, paths, ranges and series stay objects."""
    groups, network, data = scenario.groups, scenario.network, scenario.data
    vaccine = None if scenario.vaccine == VACCINES[0] else scenario.vaccine
    return _present(
        format=FORMAT,
        name=scenario.name,
        about=scenario.about,
        model=scenario.model,
        population=scenario.population,
        days=scenario.days,
        start_date=scenario.start_date,
        capacity=scenario.capacity,
        initial=dict(scenario.initial),
        parameters=scenario.stated | _present(vaccine=vaccine),
        interventions=[intervention_table(item) for item in scenario.interventions],
        groups=groups and _present(**vars(groups)),
        network=network
        and _present(degrees=network.degrees, edges=network.edges)
        | {key: getattr(network, key) for key in (*network.numbers, "vaccinate")},
        chance=scenario.chance and dict(vars(scenario.chance)),
        data=data and _present(**vars(data)),
    )


def intervention_table(item: Intervention) -> TomlTable:
    start, end = (str(moment) if isinstance(moment, Condition) else moment for moment in (item.start, item.end))
    return _present(
        name=item.name,
        start=start,
        end=end,
        duration=item.duration,
        reduce=item.reduce,
        vaccinate=item.vaccinate,
        groups=item.groups,
        repeat=item.repeat or None,
        every=item.every,
        times=None if item.every is None else item.times,
        enabled=None if item.enabled else False,
        set=dict(item.sets),
    )


def to_toml(scenario: Scenario, folder: Path | None = None, *, inline_model: bool = False) -> str:
    """Paths are written relative to `folder`, or in full if there is none."""
    import tomli_w

    from sirtui.scenario.comparisons import applicable  # It edits, and editing writes.

    def plain(value: Any) -> Any:
        if isinstance(value, Model):
            if value.builtin:
                return value.name
            return plain(value.path) if value.path and not inline_model else _model_table(value)
        if isinstance(value, Path):
            text = os.path.relpath(value, folder) if folder else str(value)
            return text if "." in text or os.sep in text else f"./{text}"
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if isinstance(value, Range):
            return repr(value)
        if isinstance(value, float):
            return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
        return plain(asdict(value)) if is_dataclass(value) and not isinstance(value, type) else value

    compare = [{"name": item.name, "changes": dict(item.changes)} for item, _ in applicable(scenario)]
    return _fold_lists(tomli_w.dumps(plain(as_document(scenario) | _present(compare=compare))))


def _model_table(model: Model) -> TomlTable:
    return ({"name": model.name} if model.path else {}) | parse_toml(model.text, "The model")


def _fold_lists(text: str) -> str:
    """Put each innermost list of numbers on one line, so that a matrix reads as a matrix."""
    return re.sub(r"\[\n((?: +[-+0-9.e]+,\n)+) *\]", lambda m: f"[{' '.join(m[1].split())[:-1]}]", text)


def save_scenario(scenario: Scenario, path: Path, *, inline_model: bool = False) -> None:
    text = to_toml(scenario, located(Path(), path).parent, inline_model=inline_model)
    if len(text.encode()) > MAX_DOCUMENT_BYTES:
        raise InputError("With its data this scenario passes the limit of 1 MB for a file. Choose fewer rows.")
    with whole_file(path) as file:
        file.write(text)
