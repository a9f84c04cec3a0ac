"""The presets, and finding a scenario from what a user typed."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from sirtui.errors import InputError, quoted, suggestion
from sirtui.model.document import parse_toml
from sirtui.scenario.comparisons import applicable
from sirtui.scenario.preset_names import PRESET_FOLDER, preset_names
from sirtui.scenario.reading import load_scenario, parse_scenario
from sirtui.scenario.scenario import Scenario
from sirtui.storage import read_document


class Preset(NamedTuple):
    key: str
    kind: str
    name: str
    about: str


def preset_text(key: str) -> str:
    for kind, keys in preset_names().items():
        if key in keys:
            return read_document(PRESET_FOLDER / kind / f"{key}.toml")
    raise InputError(f"There is no preset {quoted(key)}. {suggestion(key, _keys())}")


def _keys() -> list[str]:
    return [key for keys in preset_names().values() for key in keys]


@lru_cache
def presets() -> tuple[Preset, ...]:
    tables = ((kind, key, parse_toml(preset_text(key), key)) for kind, keys in preset_names().items() for key in keys)
    return tuple(Preset(key, kind, table["name"], table["about"]) for kind, key, table in tables)


@lru_cache
def preset(key: str) -> Scenario:
    return parse_scenario(preset_text(key), key)


def companions(scenario: Scenario) -> tuple[Scenario, ...]:
    """The scenarios that its `[[compare]]` tables ask to show beside it."""
    return tuple(companion for _, companion in applicable(scenario))


def find_scenario(name: str | Path | None) -> Scenario:
    """The town, a preset, or a file. A file that is there wins over a preset of the same name."""
    if name is None:
        return preset("town")
    path = Path(name)
    key = str(name).lower().replace("_", "-")
    try:
        is_file = path.is_file()
    except OSError:
        is_file = False
    if not is_file and key in _keys():
        return preset(key)
    if not is_file and not path.suffix and len(path.parts) <= 1:
        raise InputError(f"{quoted(name)} is neither a file nor a preset. {suggestion(key, _keys())}")
    return load_scenario(path)
