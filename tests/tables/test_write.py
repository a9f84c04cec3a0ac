import csv
import datetime
import io
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sirtui.tables.write import open_output, write_columns, write_csv, write_json


def csv_text(header, rows):
    out = io.StringIO()
    write_csv(out, header, rows)
    return out.getvalue()


def test_cells_are_written_in_full_and_plainly():
    row = [1.0, 0.1 + 0.2, -0.0, None, math.nan, np.float64(-2), np.int64(3), True, datetime.date(2020, 3, 1), 'a,"b']
    assert csv_text(["x"], [row]) == 'x\n1,0.30000000000000004,0,,,-2,3,true,2020-03-01,"a,""b"\n'


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@SUM(A1)", " =1", "\t=1", "\r=1"])
def test_text_never_becomes_a_formula(text):
    assert [row[0][0] for row in csv.reader(io.StringIO(csv_text([text], [[text]])))] == ["'", "'"]


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.integers(1, 3), st.lists(st.floats() | st.sampled_from([0.0, 2.0, math.nan]), max_size=30))
def test_columns_give_the_same_text_as_rows(width, numbers):
    table = np.array(numbers[: len(numbers) // width * width]).reshape(-1, width)
    out = io.StringIO()
    write_columns(out, list(table.T))
    assert "x\n" + out.getvalue() == csv_text(["x"], table.tolist())


def test_columns_survive_a_round_trip_over_several_blocks():
    columns = [np.random.default_rng(1).random(20_000), np.arange(20_000) // 100, np.full(20_000, 0.1)]
    out = io.StringIO()
    write_columns(out, columns)
    assert np.array_equal(np.loadtxt(io.StringIO(out.getvalue()), delimiter=",").T, columns)


def test_columns_have_the_very_digits_of_repr():
    random = np.random.default_rng(2)
    edges = np.concatenate([2.0 ** np.arange(-20, 60), [float(f"1e{power}") for power in range(-6, 18)]])
    values = np.concatenate(
        [
            10 ** random.uniform(-6, 18, 40_000) * random.choice([-1, 1], 40_000),
            random.integers(0, 10**6, 20_000) / 10.0 ** random.integers(0, 10, 20_000),
            random.integers(0, 2**53, 20_000) / 2.0 ** random.integers(0, 12, 20_000),  # Rich in rounding ties.
            edges,
            np.nextafter(edges, 0),
            np.nextafter(edges, np.inf),
        ]
    )
    out = io.StringIO()
    write_columns(out, [values])
    assert out.getvalue().split() == [repr(value).removesuffix(".0") for value in values.tolist()]


def test_json_has_null_for_what_is_not_finite():
    out = io.StringIO()
    write_json(out, {"a": (math.inf, np.float32("nan")), "b": np.arange(2), "c": datetime.date(2020, 3, 1)})
    assert json.loads(out.getvalue()) == {"a": [None, None], "b": [0, 1], "c": "2020-03-01"}


def test_output_goes_to_stdout_or_a_file(tmp_path, capsys):
    for path in (None, tmp_path / "out.csv"):
        with open_output(path) as out:
            out.write("x")
    assert capsys.readouterr().out == (tmp_path / "out.csv").read_text() == "x"


def test_data_is_utf8_whatever_stdout_is(monkeypatch):
    stdout = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr("sys.stdout", stdout)
    with open_output(None) as out:
        out.write("β é")
    assert (stdout.buffer.getvalue(), stdout.encoding) == ("β é".encode(), "cp1252")
