import csv
import json
from datetime import date, timedelta

import numpy as np
import pytest

from sirtui.scenario.library import find_scenario, preset
from sirtui.study.fit import bands, optimise, posterior
from tests.commands import sirtui
from tests.study.fit.outbreaks import expected, town


@pytest.fixture
def cases(tmp_path):
    """Running totals of a SIRD outbreak with R₀ 2.4 and a fatality of 20%, with half of the cases counted."""
    truth, days = town(model="sird", r0=2.4, fatality=0.2, population=1e5), np.arange(10, 150, 3)
    rows = zip(days.tolist(), expected(truth, "cumulative", days) / 2, expected(truth, "deaths", days), strict=True)
    lines = (f"{date(2021, 1, 1) + timedelta(day)},{ill:.6f},{dead:.6f}\n" for day, ill, dead in rows)
    (path := tmp_path / "cases.csv").write_text("date,cases,dead\n" + "".join(lines))
    return path


def test_the_preset_fits_with_no_file():
    ran = sirtui("fit", "boarding-school")
    assert (ran.status, ran.err) == (0, "")
    assert ran.out.endswith("R₀ is 3.2, likely between 2.7 and 3.8.\n")


def test_a_file_gives_the_same_fit_as_the_preset(tmp_path):
    rows = (f"1978-01-{22 + n},{v}\n" for n, v in enumerate(preset("boarding-school").data.series[0].values))
    text = "".join(rows).replace("01-32", "02-01").replace("01-33", "02-02").replace("01-34", "02-03")
    (path := tmp_path / "flu.csv").write_text("date,in_bed\n" + text.replace("01-35", "02-04"))
    options = ("--population", 763, "--first-day", 1, "--free", "beta, gamma", "--likelihood", "poisson", "--json")
    found = sirtui("fit", "--data", path, *options).json
    assert found["estimates"]["beta"]["value"] == pytest.approx(1.68943, abs=2e-5)
    assert found["estimates"]["r0"]["low"] < found["estimates"]["r0"]["value"] < found["estimates"]["r0"]["high"]
    assert (found["log_likelihood"], found["converged"]) == (pytest.approx(-76.2891, abs=5e-5), True)
    assert [warning["code"] for warning in found["warnings"]] == ["overdispersed"]
    assert found["start_date"] == "1978-01-21"


@pytest.mark.parametrize("totals", [(), ("--totals",)])
def test_two_series_are_fitted_and_the_saved_scenario_fits_again(cases, totals):
    saved = cases.with_name("fitted.toml")
    columns = ("--column", "cases", "--observed", "cumulative", "--column", "dead", "--observed", "deaths", *totals)
    options = ("--model", "sird", "--population", "100k", "--set", "reporting=50%", "--free", "r0,fatality,first_day")
    found = sirtui("fit", "--data", cases, *columns, *options, "--save", saved, "--json").json
    values = {name: item["value"] for name, item in found["estimates"].items()}
    assert values == pytest.approx({"r0": 2.4, "fatality": 0.2, "first_day": 10}, rel=1e-3)
    assert found["series"][1]["observed"] == ("deaths:level" if totals else "deaths:cumulative")
    assert find_scenario(saved).start_date == date(2021, 1, 1)
    assert sirtui("fit", saved, "--json").json["log_likelihood"] == pytest.approx(found["log_likelihood"], abs=1e-4)


def test_the_forecast_has_ordered_bands_for_each_day(tmp_path, monkeypatch):
    for name, value in {"MOST_STEPS": 20, "_STEPS_BETWEEN_CHECKS": 20}.items():
        monkeypatch.setattr(posterior, name, value)
    monkeypatch.setattr(bands, "DRAWS", 20)
    ran = sirtui("fit", "boarding-school", "--days", 30, "--seed", 7, "--forecast", tmp_path / "bands.csv")
    assert "seed 7" in ran.out
    rows = list(csv.DictReader((tmp_path / "bands.csv").read_text().splitlines()))
    assert (len(rows), rows[1]["date"]) == (31, "1978-01-22")
    assert 100 < float(rows[6]["infected_q05"]) < float(rows[6]["infected_q50"]) < float(rows[6]["infected_q95"]) < 400


def test_no_convergence_exits_1_with_the_output(monkeypatch):
    monkeypatch.setattr(optimise, "TRIALS_A_RUN", 1)
    monkeypatch.setattr(optimise, "MOST_LEAPS", 0)
    ran = sirtui("fit", "boarding-school", "--json")
    assert (ran.status, json.loads(ran.out)["converged"]) == (1, False)
    assert "did not converge" in ran.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "--data"),
        (("boarding-school", "--column", "cases"), "--data"),
        (("boarding-school", "--totals"), "No series is a running total"),
        (("boarding-school", "--first-day", "-3"), "first_day is -3"),
        (("boarding-school", "--observed", "prevalance"), "Did you mean 'prevalence'"),
        (("boarding-school", "--save", "nowhere/fit.toml"), "no folder"),
        (("--data", "FILE", "--column", "cases", "--column", "dead", "--observed", "cumulative"), "in pairs"),
        (("--data", "FILE", "--column", "dead", "--observed", "deaths"), "sird"),
        (("--data", "FILE", "--column", "cases", "--save", "FILE"), "would replace"),
    ],
)
def test_bad_input_exits_2(cases, options, message):
    ran = sirtui("fit", *(cases if option == "FILE" else option for option in options))
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
