from datetime import date

import numpy as np
import pytest

from sirtui.study.fit.record import fit_of
from tests.study.fit.outbreaks import town, with_data
from tests.study.fit.waves import outbreak, waves
from tests.tui.driving import Driver


@pytest.fixture
def app():
    truth = outbreak(waves, 70)
    counts = np.round(truth.counts)
    scenario = with_data(town(infectious_days=5), truth.days, counts, "incidence", first_date=date(2024, 3, 1))
    driver = Driver()
    return driver.act(lambda: driver.session.adopt(scenario))


def test_tracking_asks_for_the_population_first_and_is_one_step_to_undo(app):
    app.press("f =track enter")
    assert "How many people live there?" in app.text
    app.press("=100M enter").settle()
    assert app.said.startswith("Rₑ now is")
    assert fit_of(app.scenario).tracking
    app.press("u")
    assert (app.scenario.timetable, app.scenario.data.track) == (None, False)


def test_dates_are_narrowed_and_widened_and_a_delay_makes_room(app):
    app.press("f =dates enter =2024-04-01..2024-04-20 enter")
    assert "2024-04-01 to 2024-04-20" in app.text
    assert len(app.scenario.data.series[0].days) == 20
    app.press("enter =all enter escape")
    assert len(app.scenario.data.series[0].days) == 70
    app.press("escape f =delay enter =4 enter")
    assert (app.scenario.data.delay, app.scenario.data.first_day) == (4, 10)
