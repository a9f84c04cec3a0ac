"""Reads the optional tables of a scenario: groups, network, chance and data."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from sirtui.errors import quoted, suggestion
from sirtui.model.document import PlacedError, TomlTable, as_choice, as_date, as_list, as_number, as_table, as_text
from sirtui.scenario.scenario import DEGREES, LIKELIHOODS, METHODS, PRIORITIES, Chance, Data, Groups, Network, Observed
from sirtui.storage import located

MAX_GROUPS = 100
GROUP_KEYS = ("names", "sizes", "contacts", "susceptibility")


def check_name(name: str) -> str:
    if not name or re.search(r"[.,=/:]", name):
        raise PlacedError(f"{quoted(name)} cannot be a name: it must have a character, and none of . , = / :", name)
    return name


def _path(stated: object, what: str, folder: Path) -> Path:
    text = stated if isinstance(stated, Path) else as_text(stated, what, 4000)
    return located(folder, text)


def read_groups(table: TomlTable, folder: Path, notes: list[str]) -> Groups:
    for key in ("sizes", "contacts"):
        if key not in table:
            raise PlacedError(f"[groups] needs {key}, as a list or as the path of a CSV file.", "groups")
    sizes: Any = table["sizes"]
    rows: Any = table["contacts"]
    size_labels = row_labels = None
    if isinstance(sizes, str | Path):
        from sirtui.tables.matrix import read_sizes

        read = read_sizes(_path(sizes, "sizes", folder))
        sizes, size_labels = read.values, read.labels
        notes += read.notes
    if isinstance(rows, str | Path):
        from sirtui.tables.matrix import read_matrix

        matrix = read_matrix(_path(rows, "contacts", folder))
        rows, row_labels = matrix.rows, matrix.labels
        notes += matrix.notes
    sizes, rows = as_list(sizes, "sizes"), as_list(rows, "contacts")
    if not 1 <= len(sizes) <= MAX_GROUPS:
        raise PlacedError(f"There are {len(sizes)} groups; the limit is 1 to {MAX_GROUPS}.", "sizes")
    labels = size_labels or row_labels or [f"group{n + 1}" for n in range(len(sizes))]
    listed = as_list(table["names"], "names") if "names" in table else [_as_name(label) for label in labels]
    names = tuple(check_name(as_text(name, "names", 40)) for name in listed)
    if len(set(names)) < len(names):
        raise PlacedError("Two groups have the same name.", "names")
    susceptibility = table.get("susceptibility", [1.0] * len(names))
    if isinstance(susceptibility, dict):
        susceptibility = [as_table(susceptibility, "susceptibility", names).get(name, 1.0) for name in names]
    rows = [as_list(row, f"Row {number} of contacts") for number, row in enumerate(rows, 1)]
    lengths = {"sizes": sizes, "contacts": rows, "susceptibility": as_list(susceptibility, "susceptibility")}
    for what, values in (lengths | {f"Row {n} of contacts": row for n, row in enumerate(rows, 1)}).items():
        if len(values) != len(names):
            raise PlacedError(f"{what} has {len(values)} entries for {len(names)} groups.", what.split()[-1])
    order = _order(names, row_labels, "contacts")
    return Groups(
        names,
        tuple(as_number(sizes[i], "sizes", whole=True) for i in _order(names, size_labels, "sizes")),
        tuple(tuple(as_number(rows[i][j], "contacts") for j in order) for i in order),
        tuple(as_number(value, "susceptibility") for value in susceptibility),
    )


def _as_name(label: str) -> str:
    return re.sub(r"[.,=/:]", "_", label.strip())[:40]


def _order(names: tuple[str, ...], labels: tuple[str, ...] | None, what: str) -> list[int]:
    """Where each group stands in a file. Labels are matched by name, never by position."""
    if labels is None:
        return list(range(len(names)))
    found = [_as_name(label) for label in labels]
    for name in names:
        if name not in found:
            raise PlacedError(f"The file of {what} has no group {quoted(name)}. {suggestion(name, found)}", what)
    return [found.index(name) for name in names]


def read_network(stated: object, folder: Path) -> Network:
    table = as_table(stated, "network", ("degrees", "mean", "exponent", "min", "max", "edges", "vaccinate"))
    if ("edges" in table) == ("degrees" in table):
        raise PlacedError("[network] needs either degrees or edges, and not both.", "network")
    edges = _path(table["edges"], "edges", folder) if "edges" in table else None
    degrees = "" if edges else as_choice(table["degrees"], "degrees", DEGREES)
    used = Network(degrees, edges=edges).numbers
    for key in table.keys() - {*used, "degrees", "edges", "vaccinate"}:
        raise PlacedError(f"{key} has no meaning for {f'{degrees} degrees' if degrees else 'an edge list'}.", key)
    numbers = {
        key: as_number(table[key], f"network.{key}", whole=key in ("min", "max")) for key in used if key in table
    }
    priority = as_choice(table.get("vaccinate", PRIORITIES[0]), "vaccinate", PRIORITIES)
    return Network(degrees=degrees, edges=edges, vaccinate=priority, **numbers)


def read_chance(stated: object) -> Chance:
    table = as_table(stated, "chance", ("runs", "seed", "method"))
    return Chance(
        as_number(table.get("runs", Chance.runs), "chance.runs", whole=True),
        as_number(table.get("seed", Chance.seed), "chance.seed", whole=True),
        as_choice(table.get("method", Chance.method), "method", METHODS),
    )


def read_data(stated: object) -> Data:
    keys = ("series", "first_day", "first_date", "free", "likelihood", "source", "reporting")
    table = as_table(stated, "data", keys)
    series = tuple(_observed(entry) for entry in as_list(table.get("series", []), "series"))
    if not series:
        raise PlacedError("[data] needs at least one [[data.series]].", "data")
    free = table.get("free", [])
    free = [part for part in free.split(",") if part.strip()] if isinstance(free, str) else as_list(free, "free")
    return Data(
        series,
        as_number(table.get("first_day", 0.0), "first_day"),
        as_date(table["first_date"], "first_date") if "first_date" in table else None,
        tuple(dict.fromkeys(as_text(name, "free", 200) for name in free)),
        as_choice(table.get("likelihood", LIKELIHOODS[0]), "likelihood", LIKELIHOODS),
        as_text(table.get("source", ""), "source", 1000),
        as_number(table.get("reporting", Data.reporting), "data.reporting"),
    )


def _observed(stated: object) -> Observed:
    if isinstance(stated, Observed):
        return stated
    table = as_table(stated, "series", ("name", "observed", "days", "values"))
    days, values = (
        tuple(float(as_number(entry, key)) for entry in as_list(table.get(key, []), key)) for key in ("days", "values")
    )
    if not values or len(days) != len(values):
        raise PlacedError(f"A series has {len(days)} days and {len(values)} values. It needs one of each.", "values")
    if days[0] < 0 or any(later <= earlier for earlier, later in pairwise(days)):
        raise PlacedError("The days of a series must rise, from 0 or later.", "days")
    observed = as_text(table.get("observed", "prevalence"), "observed")
    return Observed(as_text(table.get("name", "data"), "name", 200), observed, days, values)
