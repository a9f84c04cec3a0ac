"""From a `Scenario` back to plain values, and to the TOML that reads back as the same scenario."""

import os
import re
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from sirtui.errors import InputError
from sirtui.model.declaration import Model
from sirtui.model.document import TomlTable, parse_toml
from sirtui.numerals import Range
from sirtui.scenario.comparisons import applicable
from sirtui.scenario.groups import groups_table
from sirtui.scenario.interventions import intervention_table
from sirtui.scenario.scenario import Groups, Scenario
from sirtui.scenario.tabulating import as_document
from sirtui.storage import MAX_DOCUMENT_BYTES, located, whole_file

__all__ = ["intervention_table", "save_scenario", "to_toml"]


def to_toml(scenario: Scenario, folder: Path | None = None, *, inline_model: bool = False) -> str:
    """Paths are written relative to `folder`, or in full if there is none."""
    import tomli_w

    def plain(value: Any) -> Any:
        if isinstance(value, Model):
            if value.builtin:
                return value.name
            return plain(value.path) if value.path and not inline_model else _model_table(value)
        if isinstance(value, Path):
            text = os.path.relpath(value, folder) if folder else str(value)
            return text if "." in text or os.sep in text else f"./{text}"
        if isinstance(value, Groups):
            return plain(groups_table(value))
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if isinstance(value, Range):
            return repr(value)
        if isinstance(value, float):
            return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
        return (
            plain({k: v for k, v in vars(value).items() if v and k != "notes"})
            if is_dataclass(value) and not isinstance(value, type)
            else value
        )

    compare = [{"name": item.name, "changes": dict(item.changes)} for item, _ in applicable(scenario)]
    return _fold_lists(tomli_w.dumps(plain(as_document(scenario) | ({"compare": compare} if compare else {}))))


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
