"""A damaged file of any format gives a result or a message, and a damaged packing never gives other numbers."""

import bz2
import contextlib
import gzip
import io
import json
import lzma
import tempfile
import zipfile
from pathlib import Path
from random import Random

import pytest

from sirtui.errors import InputError
from sirtui.tables.edges import read_edges
from sirtui.tables.matrix import read_matrix
from sirtui.tables.selection import TIME_UNITS, Selection, TableChoice
from sirtui.tables.series import read_series
from sirtui.tables.sizes import read_sizes

CASES = b"date,cases\n2021-03-01,3\n2021-03-02,5\n2021-03-03,4\n"
TABLES = [
    [["date", "cases"], ["2021-03-01", 3], ["2021-03-02", 5]],
    [["year", "month", "day", "n"], [2021, 2, 28, 3], [2021, 3, 1, 5]],
    [["time", "age", "n"], [202110, "a", 1], [202110, "b", 2], [202110, "all", 3]],
    [["region", "2016", "2017"], ["North", 4, 1]],
    [["from", "to", "contacts"], ["a", "a", 1], ["a", "b", 2], ["b", "a", 3], ["b", "b", 4]],
    [["age", "M", "F"], ["young", 1, 2], ["old", 3, 4]],
]
CELLS = [None, True, "", "x", "\ud800", "²", "a", "Total", "9999-12-31", [], {}, [1], {"a": 1}]
CELLS += [0, -1, 0.5, 13, 53, 1951.25, 9999, 999953, 1e15, 1e308, 10**400, float("nan"), float("inf")]


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("cases.csv"), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


PACKED = [zipped(CASES), gzip.compress(CASES, mtime=0), bz2.compress(CASES), lzma.compress(CASES)]


@contextlib.contextmanager
def as_file(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        path.write_bytes(content)
        yield path


def packings(random):
    content = bytearray(random.choice(PACKED))
    at = random.randrange(6, len(content))
    content[at : at + random.choice([0, 1, 1, 1, 99])] = random.randbytes(1)
    with as_file(content) as path:
        assert read_series(path, Selection()).values.tolist() == [3, 5, 4]


def spelled(random, rows):
    header = [str(title) for title in rows[0]]
    records = [dict(zip(header, row, strict=True)) for row in rows[1:]]
    forms = [
        json.dumps(rows),
        json.dumps({"data": records}),
        json.dumps({"columns": rows[0], "data": rows[1:]}),
        json.dumps({title: column[1:] for title, column in zip(header, zip(*rows, strict=True), strict=True)}),
        "\n".join(map(json.dumps, records)),
        "\n".join(",".join(map(str, row)) for row in rows),
    ]
    return random.choice(forms).encode("utf-8", "replace")


def odd_cells(random):
    rows = [list(row) for row in random.choice(TABLES)]
    for _ in range(random.randint(1, 2)):
        random.choice(rows)[random.randrange(len(rows[0]))] = random.choice(CELLS)
    with as_file(spelled(random, rows)) as path:
        read = random.choice([read_series, read_series, read_matrix, read_sizes, read_edges])
        choice = TableChoice(columns=random.choice([(), (), ("1", "2"), ("1", "2", "3"), ("2",)]))
        if read is read_series:
            choice = Selection(sum=random.random() < 0.5, time_unit=random.choice([None, random.choice(TIME_UNITS)]))
        read(path, choice)


@pytest.mark.parametrize("fuzzer", [packings, odd_cells])
def test_a_result_or_a_clear_error(fuzzer):
    accepted = 0
    for seed in range(200):
        with contextlib.suppress(InputError):
            fuzzer(Random(seed))
            accepted += 1
    assert 0 < accepted < 200
