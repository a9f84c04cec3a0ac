"""`[[compare]]` tables: other scenarios to show beside this one, each given as changes to it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from sirtui.errors import InputError, quoted
from sirtui.model.document import PlacedError, TomlTable, as_list, as_table, as_text, errors_near
from sirtui.scenario.building import read_model
from sirtui.scenario.editing import edit
from sirtui.scenario.scenario import Comparison, Scenario
from sirtui.storage import located

MAX_COMPARISONS = 8


def with_comparisons(scenario: Scenario, stated: object, folder: Path) -> Scenario:
    """The scenario with these tables, every one of which must apply to it."""
    tables = [as_table(entry, "compare", ("name", "changes")) for entry in as_list(stated, "compare")]
    if len(tables) > MAX_COMPARISONS:
        raise PlacedError(f"There are more [[compare]] tables than the limit of {MAX_COMPARISONS}.", "compare")
    found: list[Comparison] = []
    for table in tables:
        name = as_text(table.get("name", ""), "name")
        if not name or not table.get("changes") or any(name == other.name for other in found):
            raise PlacedError("Each [[compare]] needs a name of its own and some changes.", name or "compare")
        with errors_near(name, f"Comparison {quoted(name)}: "):
            changes = _by_path(as_table(table["changes"], "changes"), "")
            found.append(Comparison(name, tuple((path, _frozen(path, value, folder)) for path, value in changes)))
            _companion(scenario, found[-1])
    return replace(scenario, comparisons=tuple(found))


def _by_path(table: TomlTable, prefix: str) -> Iterator[tuple[str, Any]]:
    """TOML reads `lockdown.start = 20` as a table within a table."""
    for key, value in table.items():
        if isinstance(value, dict) and key != "model" and prefix.count(".") < 3:
            yield from _by_path(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _frozen(path: str, value: Any, folder: Path) -> Any:
    if path == "model":
        return read_model(value, folder)
    if path == "network.edges":
        return located(folder, as_text(value, path, 4000))
    if not all(isinstance(part, str | int | float | date) for part in (value if isinstance(value, list) else [value])):
        raise PlacedError(f"{quoted(path)} takes a value or a list of values, not {quoted(value)}.", path)
    return tuple(value) if isinstance(value, list) else value


def _companion(scenario: Scenario, comparison: Comparison) -> Scenario:
    changes = {path: None if value == "none" else value for path, value in comparison.changes}
    return replace(edit(scenario, changes), name=comparison.name, about="", comparisons=())


def applicable(scenario: Scenario) -> Iterator[tuple[Comparison, Scenario]]:
    """Each comparison with the scenario that it makes, less those that an edit has left without meaning."""
    for comparison in scenario.comparisons:
        try:
            yield comparison, _companion(scenario, comparison)
        except InputError:
            continue
