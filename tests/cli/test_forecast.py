import pytest

from tests.commands import sirtui


def weekly_file(folder, values, name="cases"):
    path = folder / "cases.csv"
    path.write_text(f"year,week,{name}\n" + "".join(f"2024,{week},{n}\n" for week, n in enumerate(values, 1)))
    return path


@pytest.fixture
def cases(tmp_path):
    return weekly_file(tmp_path, [100, 110, 95, 104, 99, 108, 93, 101, 97, 100])


def test_each_coming_row_has_the_hubs_levels(cases):
    ran = sirtui("forecast", cases)
    assert list(ran.rows[0]) == ["time", "quantile", "value"]
    assert [row["time"] for row in ran.rows[::23]] == ["2024-03-17", "2024-03-24", "2024-03-31", "2024-04-07"]
    assert [row["quantile"] for row in ran.rows[:5]] == ["0.01", "0.025", "0.05", "0.1", "0.15"]
    assert float(ran.rows[11]["value"]) == pytest.approx(100, abs=6)
    assert '"same as last week"' in ran.err
    assert sirtui("forecast", cases).out == ran.out


def test_weeks_is_both_the_horizon_and_the_calendar(cases):
    rows = sirtui("forecast", cases, "--weeks", 1, "--weeks", "mmwr").rows
    assert {row["time"] for row in rows} == {"2024-03-16"}


def test_backtest(cases):
    rows = sirtui("forecast", cases, "--backtest").rows
    assert [row["weeks_ahead"] for row in rows] == ["1", "2", "3", "4", "all"]
    assert [row["forecasts"] for row in rows] == ["6", "5", "4", "3", "18"]


def test_a_short_series_has_no_record(tmp_path):
    path = weekly_file(tmp_path, [5, 9, 7])
    assert sirtui("forecast", path, "--json").json["warnings"][0]["code"] == "doubtful_record"
    assert sirtui("forecast", path, "--backtest").status == 1


def test_a_running_total_keeps_its_scale(tmp_path):
    path = weekly_file(tmp_path, range(100, 1100, 100), "cumulative")
    assert float(sirtui("forecast", path).rows[11]["value"]) == pytest.approx(1100, abs=6)
    assert float(sirtui("forecast", path, "--new-cases").rows[11]["value"]) == pytest.approx(100, abs=6)


@pytest.mark.parametrize("weeks", ["0", "2.5", "soon", "99"])
def test_bad_weeks(cases, weeks):
    ran = sirtui("forecast", cases, "--weeks", weeks)
    assert ran.status == 2
    assert weeks in ran.err
