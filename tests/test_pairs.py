"""Features in pairs, through every command. Each pair agrees with the single solve, or is refused with its reason."""

import itertools
import os

import pytest

from tests.commands import sirtui

GROUPS = '[groups]\nnames = ["young", "old"]\nsizes = [0.4, 0.6]\ncontacts = [[9, 3], [2, 5]]\n'
MODELS = ("seir", "sird", "sirs", "seirs", "covid", "hospital", "caution")
FEATURES = {name: ["--model", name] for name in MODELS} | {
    "ranges": ["--infectious-days", "8..12"],
    "trigger": ["--intervention", "name=curfew,start=I > 3%,end=herd immunity,reduce=0.3"],
    "campaign": ["--intervention", "start=5,vaccinate=0.5%"],
    "leaky": ["--coverage", "20%", "--efficacy", "80%", "--set", "vaccine=leaky"],
    "capacity": ["--capacity", "5%"],
    "groups": ["groups.toml"],
    "network": ["--set", "network.degrees=poisson", "--set", "network.mean=8"],
    "chance": ["--set", "chance.seed=3"],
    "fractions": ["--population", "1"],
    "dates": ["--set", "start_date=2026-09-01", "--intervention", "name=rest,start=2026-09-21,duration=9,reduce=0.5"],
}
PAIRS = [pair for pair in itertools.combinations(FEATURES, 2) if not set(pair) <= set(MODELS)]
NO_MEANING = {
    ("sirs", "network"): "infected once at most",
    ("seirs", "network"): "infected once at most",
    ("caution", "network"): "at a steady rate",
    ("leaky", "network"): "all edges transmit alike",
    ("groups", "network"): "two answers to who meets whom",
}
# Every pair is summarised. The slower commands take a sample, or all of them with SIRTUI_ALL_PAIRS=1.
SAMPLE = [pair for pair in PAIRS if pair not in NO_MEANING][:: 1 if os.environ.get("SIRTUI_ALL_PAIRS") else 14]


@pytest.fixture(autouse=True)
def _in_a_folder_with_groups(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "groups.toml").write_text(GROUPS)


def run(command, pair, *more, r0=2.5):
    words = [word for name in pair for word in FEATURES[name]]
    return sirtui(command, *words, "--infected", "2%", "--days", 60, "--r0", r0, *more)


@pytest.mark.parametrize("pair", PAIRS, ids="+".join)
def test_export_and_sweep_agree(pair):
    swept = run("sweep", pair, "--vary", "r0=2.5")
    if pair in NO_MEANING:
        assert swept.status == 2
        assert NO_MEANING[pair] in swept.err
        return
    middle = [name for name in pair if name != "ranges"]  # The midpoint is the default.
    last = run("export", middle, "--step", 30, *["--infectious-days", 10] * ("ranges" in pair)).rows[-1]
    assert float(last["cumulative_infections"]) == pytest.approx(float(swept.rows[0]["infections_in_window"]), rel=1e-6)


@pytest.mark.parametrize("pair", SAMPLE, ids="+".join)
def test_studies_agree_with_the_summary(pair):
    summary = run("summary", pair, "--json").json
    peak = summary["peak_infected"]
    assert all(check["agrees"] for check in summary["checks"])
    assert summary["r0"] == pytest.approx(2.5)
    assert ("no_chance" in [warning["code"] for warning in summary["warnings"]]) == ("chance" in pair)
    if "ranges" in pair:
        ends = summary["intervals"]["infections_in_window"]
        assert ends["low"] < summary["infections_in_window"] < ends["high"]
    else:  # With ranges this takes thousands of solves.
        assert run("sensitivity", pair, "--json").json["values"]["peak_infected"] == pytest.approx(peak, rel=1e-6)
    found = run("seek", pair, "--vary", "r0=2:3", "--until", f"peak_infected>={peak!r}", "--json").json
    assert found["value"] == pytest.approx(2.5, rel=1e-4)


@pytest.mark.parametrize("pair", SAMPLE, ids="+".join)
def test_chance_in_a_large_population_follows_the_equations(pair):
    size = [] if "fractions" in pair else ["--population", 5000]
    ran = run("ensemble", pair, *size, "--runs", 12, "--json")
    if "fractions" in pair or pair == ("trigger", "network"):
        assert ran.status == 2
        assert ("fractions" if "fractions" in pair else "herd immunity") in ran.err
        return
    expected = float(run("sweep", pair, *size, "--vary", "r0=2.5").rows[0]["infections_in_window"])
    assert ran.json["infections_in_window"]["mean"] == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("pair", SAMPLE, ids="+".join)
def test_a_fit_recovers_the_r0_of_an_export(pair):
    assert run("export", pair, "--step", 3, "-o", "cases.csv").status == 0
    series = ["--data", "cases.csv", "--time", "day", "--column", "cumulative_infections", "--observed", "cumulative"]
    fitted = run("fit", pair, *series, "--likelihood", "normal", "--free", "r0", "--json", r0=2).json
    assert fitted["estimates"]["r0"]["value"] == pytest.approx(2.5, rel=1e-4)
