from datetime import date

import numpy as np
import pytest

from sirtui.errors import InputError
from sirtui.scenario.editing import edit
from sirtui.scenario.library import preset
from sirtui.study.cases import narrowed, with_series
from sirtui.tables.selection import Selection
from sirtui.tables.series import Series


def town_with(first_date):
    series = Series("cases", np.arange(1.0, 11), np.arange(101.0, 111), first_date)
    return with_series(preset("town"), series, "incidence", "cases.csv", beside_others=False)


def test_dates_are_narrowed_and_widened_again_while_settings_stay():
    before = edit(town_with(date(2020, 2, 29)), {"data.likelihood": "poisson"})
    after = narrowed(before, before.data, Selection(start="2020-03-04", end="6 Mar 2020"))
    (series,) = after.data.series
    assert (after.data.first_date, series.days, series.values) == (date(2020, 3, 4), (0, 1, 2), (104, 105, 106))
    assert (after.start_date - before.start_date).days == 3
    assert after.data.likelihood == "poisson"
    assert narrowed(after, before.data, Selection()) == before


def test_numbered_rows_keep_their_days():
    before = town_with(None)
    after = narrowed(before, before.data, Selection(start="9"))
    assert (after.data.first_day, after.data.series[0].values) == (9, (109, 110))
    with pytest.raises(InputError, match="runs from day 1 to day 10"):
        narrowed(before, before.data, Selection(start="11"))
