import numpy as np
import pytest

from sirtui.tables.preview import place_values
from sirtui.tables.selection import ChoiceError, Selection, SettingNaming
from sirtui.tables.series import read_series

DAYS = 30


def counts(seed, parts):
    return np.random.default_rng(seed).poisson(np.arange(1, parts + 1)[:, None] * 300, (parts, DAYS))


def long_table(titles, series):
    rows = (f"{place},{day},{values[day]}\n" for day in range(DAYS) for place, values in series.items())
    return f"{titles},day,cases\n" + "".join(rows)


def stopped_at(points, text):
    with pytest.raises(ChoiceError, match="count cases twice") as caught:
        points(text, sum=True, column="cases")
    return caught.value.choices


@pytest.mark.parametrize(("total", "parts"), [("Island", "abc"), ("", "abc"), ("0", "123")])
def test_a_total_is_noticed_whatever_it_is_called(points, total, parts):
    values = counts(1, 3)
    text = long_table("area", {total: values.sum(axis=0), **dict(zip(parts, values, strict=True))})
    choices = stopped_at(points, text)
    assert choices == (f"area={total}", f"area!={total}")
    for choice in choices:
        assert list(points(text, choice, sum=True, column="cases").values()) == values.sum(axis=0).tolist()


def test_a_total_with_a_few_cases_of_no_part(points):
    values = counts(2, 4)
    text = long_table("area", {"Island": values.sum(axis=0) + 9, **dict(zip("abcd", values, strict=True))})
    assert stopped_at(points, text)[0] == "area=Island"


def test_a_total_for_each_place(points):
    a, b, c, d = counts(3, 4)
    text = long_table("area,age", {"N,young": a, "N,old": b, "N,any": a + b, "S,young": c, "S,old": d, "S,any": c + d})
    assert stopped_at(points, text)[0] == "age=any"


def test_a_total_above_two_levels(points):
    a, b, c, d = counts(4, 4)
    text = long_table("area", {"Island": a + b + c + d, "N": a + b, "S": c + d, "a": a, "b": b, "c": c, "d": d})
    assert stopped_at(points, text)[0] == "area=Island"


def test_a_total_in_a_wide_table(points):
    with pytest.raises(ChoiceError, match="'Whole island'"):
        points("part,country,1/13/20,1/14/20\nN,X,1,5\nS,X,2,3\nWhole island,X,3,8\n", "country=X")


@pytest.mark.parametrize("seed", range(10))
def test_true_parts_are_summed_even_if_they_are_nearly_halves(points, seed):
    random = np.random.default_rng(seed)
    for means in ([1e6, 1e6, 50], [1e6, 1e6], [1e6, 1e6, 1e6], [2, 1, 1]):
        values = random.poisson(np.array(means)[:, None], (len(means), DAYS))
        text = long_table("part", dict(zip("abc", values, strict=False)))
        assert list(points(text, sum=True).values()) == values.sum(axis=0).tolist()


def test_rows_that_are_asked_for_by_name_are_summed_with_a_note(saved):
    selection = Selection(sum=True).with_conditions(["p=a", "p=b", "p=c"])
    series = read_series(saved("p,day,n\na,1,3\nb,1,1\nc,1,2\n"), selection)
    assert series.values.tolist() == [6]
    assert "may count cases twice" in series.notes[-1]


def test_a_footnote_is_no_place(saved):
    path = saved("area,date,cases\nN,13/03/2021,1\nS,13/03/2021,2\n* Counts may be revised.,,\n")
    assert "Summed 2 rows for each time: 'N', 'S'." in read_series(path, Selection(sum=True)).notes
    assert place_values(path, "area") == ("N", "S")


def test_advice_is_in_the_words_of_whoever_reads(saved):
    with pytest.raises(ChoiceError, match="'Rows: p=a', or add them up with the setting 'Sum'"):
        read_series(saved("p,day,n\na,1,3\nb,1,1\n"), Selection(naming=SettingNaming()))
