"""Runs commands among the files that version 1.0.0 saved, and sets their outputs beside that version's.

To record `outputs.json` afresh, run this file with version 1.0.0 installed.
"""

import contextlib
import csv
import io
import json
import math
import shlex
from pathlib import Path

from sirtui.cli.main import main

FILES = Path(__file__).with_name("files")
OUTPUTS = Path(__file__).with_name("outputs.json")
COMMANDS = [
    "summary plan.toml --r0 2.5 --json",
    "summary own-model.toml --json",
    "summary later-names.toml --json",
    "summary network.toml --json",
    "summary fitted.toml --json",
    "summary --model sis --r0 2.2 --coverage 30% --efficacy 80% --set vaccine=leaky --json"
    " --intervention start=10,vaccinate=4",
    "summary --r0 2..3 --capacity 250 --json",
    "export plan.toml --r0 2.5 --step 100",
    "export --r0 2..3 --step 80 --fractions",
    "compare flu measles --format csv",
    "sweep --vary r0=1.2,2 --vary gamma=0.1:0.5:2",
    "seek --vary coverage --until peak_infected<=100 --json",
    "sensitivity --metric peak_day --json",
    "ensemble own-model.toml --runs 6 --per-run",
    "ensemble --runs 5 --seed 7 --days 2",
]
_FOR_PEOPLE = ("message", "description")  # Their wording may change.
# The hospital model has gained a quantity, which stands with its others. The manual says to read columns by name.
_ADDED_IN_PLACE = ("admissions", "total_admissions")
_NAMED_BY = ("code", "name", "input")
_TOLERANCE = 2e-6  # Each version promises 1e-6.


def output_of(command):
    out = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="", write_through=True)
    with contextlib.redirect_stdout(out):
        status = main(shlex.split(command))
    assert status == 0, command
    return parsed(out.buffer.getvalue().decode())


def parsed(text):
    if text.startswith(("{", "[")):
        return json.loads(text)
    return [{name: _cell(cell) for name, cell in row.items()} for row in csv.DictReader(io.StringIO(text))]


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def breaks(old, new, place=""):
    """Whatever a program that read `old` would miss in `new`. Keys may be added, but only after the old ones."""
    if isinstance(old, dict) and isinstance(new, dict):
        keys = [key for key in new if key in old or key not in _ADDED_IN_PLACE]
        if keys[: len(old)] != list(old):
            yield f"{place}: the keys {list(old)} became {list(new)}"
        for key in old.keys() & new.keys() - set(_FOR_PEOPLE):
            yield from breaks(old[key], new[key], f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list):
        new_entries = _by_name(new)
        for name, entry in _by_name(old).items():
            yield from breaks(entry, new_entries.get(name), f"{place}[{name}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=_TOLERANCE, abs_tol=1e-9):
            yield f"{place}: {old} became {new}"
    elif old != new:
        yield f"{place}: {old} became {new}"


def _by_name(entries):
    """Warnings, checks and inputs are found by name, since more may come among them."""
    first = entries[0] if entries and isinstance(entries[0], dict) else {}
    for key in _NAMED_BY:
        if key in first:
            return {entry[key]: entry for entry in entries}
    return dict(enumerate(entries))


if __name__ == "__main__":
    with contextlib.chdir(FILES):
        lines = [f"{json.dumps(command)}: {json.dumps(output_of(command))}" for command in COMMANDS]
    OUTPUTS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
