import contextlib
import csv
import io
from datetime import date, timedelta

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sirtui.errors import InputError
from sirtui.tables.edges import read_edges
from sirtui.tables.matrix import read_matrix
from sirtui.tables.preview import place_values, preview
from sirtui.tables.selection import ChoiceError, Selection
from sirtui.tables.series import read_series
from sirtui.tables.sizes import read_sizes

quick = settings(
    derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck)
)

NAMES = ["date", "day", "year", "week", "month", "n", "place", "source", "target", "Total", "1", "2"]
CELLS = st.sampled_from(
    [
        *NAMES,
        *["", " ", "0", "7", "53", "2020", "-3", "1.234", "1,234", "0,5", "1e199", "1e999", "1/7", "²", "NA", "a"],
        *["2020-03-01", "2020-03-02", "9999-12-31", "03/04/20", "13/04/20", "2020-W53", "2020-13", "2020-02", "43902"],
        *["1 May 2020", "#", "# x", '"', "\x1b[2J", "\0", "(n)"],
    ]
) | st.text(max_size=4)
TABLES = st.builds(
    lambda rows, separator: "\n".join(map(separator.join, rows)).encode("utf-8", "replace"),
    st.lists(st.lists(CELLS, max_size=4), max_size=7)
    | st.integers(1, 4).flatmap(lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width), max_size=7)),
    st.sampled_from(",;\t "),
)
NAME = st.none() | st.sampled_from([*NAMES, "1,2"])
SELECTIONS = st.builds(
    Selection,
    column=NAME,
    time=NAME,
    where=st.just(()) | st.tuples(st.tuples(st.sampled_from(NAMES), CELLS)),
    start=st.none() | CELLS,
    count=st.booleans(),
    sum=st.booleans(),
)


@quick
@given(TABLES | st.binary(max_size=60), SELECTIONS)
def test_any_file_gives_a_sound_result_or_a_safe_message(saved, content, selection):
    path = saved(content)
    said = []
    for reader in (read_matrix, read_sizes, read_edges, preview, lambda path: place_values(path, "1")):
        try:
            said += getattr(reader(path), "notes", ())
        except InputError as error:
            said.append(str(error))
    for attempt in (selection, Selection(count=selection.count)):
        with contextlib.suppress(InputError):
            for _ in range(4):
                try:
                    series = read_series(path, attempt)
                except ChoiceError as error:
                    said.append(str(error))
                    attempt = attempt.choosing(error.field, error.choices[-1]) if error.choices else attempt
                else:
                    assert len(series.times) == len(series.values) > 0
                    assert np.isfinite(series.values).all()
                    assert (np.diff(series.days) > 0).all()
                    said += series.notes
                    break
    assert all(text.isprintable() for text in said)


@quick
@given(
    st.dictionaries(
        st.integers(0, 400), st.integers(-99, 10**7) | st.integers(0, 10**6).map(lambda n: n / 8), min_size=1
    ),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%d %b %Y", "%B %d, %Y", "%Y%m%d"]),
    st.sampled_from([(",", ",."), (",", "."), (";", ".,"), (";", ","), ("\t", " ,"), ("\t", ",."), ("|", "'.")]),
    st.sampled_from(["", "Cases in town\n\n", "# one, two\n"]),
    st.booleans(),
)
def test_a_series_is_read_exactly_or_asked_about_but_never_misread(saved, truth, form, style, title, wide):
    separator, marks = style
    spelling = str.maketrans({",": marks[:-1], ".": marks[-1]})
    days = [date(2019, 12, 1) + timedelta(day) for day in truth]
    rows = [("date", "cases")]
    rows += [
        (day.strftime(form), f"{value:,}".translate(spelling)) for day, value in zip(days, truth.values(), strict=True)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(zip(*rows, strict=True) if wide and len(truth) > 1 else rows)
    path, selection = saved(title + text.getvalue()), Selection()
    answers = {
        "date_order": "mdy" if form.startswith("%m") else "dmy",
        "decimal": "point" if marks[-1] == "." else "comma",
    }
    for _ in range(3):
        try:
            series = read_series(path, selection)
        except ChoiceError as error:
            selection = selection.choosing(error.field, answers[error.field])
    assert dict(zip(series.times, series.values, strict=True)) == dict(zip(days, truth.values(), strict=True))
