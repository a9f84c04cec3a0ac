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
ALL_PAIRS = os.environ.get("SIRTUI_ALL_PAIRS")
SAMPLE = [pair for pair in PAIRS if pair not in NO_MEANING][:: 1 if ALL_PAIRS else 14]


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


PLAN_MODELS = ("mosquitoes", "water")
PLANS = {name: ["--model", name] for name in PLAN_MODELS} | {
    "ramps": ["--intervention", "name=slow,start=10,duration=20,reduce=0.4,ramp=7,ramp_out=5"],
    "timetable": ["--timetable", "factors.csv"],
    "stages": ["--set", "stages.I=3"],
    "imports": ["--set", "imports=0.05%"],
    "waning": ["--coverage", "20%", "--set", "vaccine_days=40"],
    "uptake": ["--set", "uptake=30%", "--intervention", "name=willing,start=2,vaccinate=1%"],
    "anyone": ["--set", "dosing=anyone", "--intervention", "name=blind,start=8,vaccinate=1%"],
    "seeding": ["--intervention", "name=ship,start=12,infect=2%"],
    "settings": ["settings.toml", "--intervention", "name=schools,start=5,duration=30,reduce=0.8,settings=school"],
    "doubling": ["--doubling-time", 6],
}
SETTINGS = "[groups]\nsizes = [0.4, 0.6]\nsettings = { home = [[2, 3], [2, 4]], school = [[7, 0.3], [0.2, 0]] }\n"
PLAN_PAIRS = [
    pair
    for pair in [*itertools.product(PLANS, FEATURES), *itertools.combinations(PLANS, 2)]
    if not set(pair) <= {*MODELS, *PLAN_MODELS} and pair != ("settings", "groups")
]
PLANS_WITH_NO_MEANING = {
    ("mosquitoes", "network"): "at a steady rate",
    ("water", "network"): "at a steady rate",
    ("stages", "covid"): "Did you mean 'stages.Is'",
    ("imports", "network"): "comes along an edge",
    ("seeding", "network"): "comes along an edge",
    ("waning", "network"): "nobody becomes susceptible again",
    ("uptake", "network"): "any susceptible person at random",
    ("anyone", "network"): "any susceptible person at random",
    ("settings", "network"): "two answers to who meets whom",
}
PLAN_SAMPLE = [pair for pair in PLAN_PAIRS if pair not in PLANS_WITH_NO_MEANING][:: 1 if ALL_PAIRS else 17]


@pytest.fixture
def plan(tmp_path, pair):
    """Runs a command on the pair, among enough people for chance to follow the equations."""
    (tmp_path / "settings.toml").write_text(SETTINGS)
    (tmp_path / "factors.csv").write_text("day,factor\n0,1\n15,0.6\n40,1.2\n")
    words = [word for name in pair for word in (FEATURES | PLANS)[name]]
    if "fractions" not in pair:
        words += ["--population", 5000]
    if "doubling" not in pair:
        words += ["--r0", 2.5]
    return lambda command, *more: sirtui(command, *words, "--infected", "2%", "--days", 60, *more)


@pytest.mark.parametrize("pair", PLANS_WITH_NO_MEANING, ids="+".join)
def test_a_plan_with_no_meaning_is_refused_with_its_reason(pair, plan):
    refused = plan("summary")
    assert refused.status == 2
    assert PLANS_WITH_NO_MEANING[pair] in refused.err


@pytest.mark.parametrize("pair", PLAN_SAMPLE, ids="+".join)
def test_every_command_agrees_on_a_plan(pair, plan):
    middle = ["--infectious-days", 10] if "ranges" in pair else []
    summary = plan("summary", *middle, "--json").json
    infections = summary["infections_in_window"]
    assert all(check["agrees"] for check in summary["checks"])
    last = plan("export", *middle, "--step", 30).rows[-1]
    assert float(last["cumulative_infections"]) == pytest.approx(infections, rel=1e-6)
    swept = plan("sweep", "--vary", "infected=1%,2%").rows[-1]
    assert float(swept["infections_in_window"]) == pytest.approx(infections, rel=1e-6)
    assert float(swept["peak_infected"]) == pytest.approx(summary["peak_infected"], rel=1e-6)
    goal = f"infections_in_window>={infections!r}"
    found = plan("seek", "--vary", "days=50:70", "--until", goal, "--json").json["value"]
    # A campaign can leave nobody to infect before day 60, and then an earlier day has as many infections.
    by_then = plan("export", *middle, "--days", found, "--step", found).rows[-1]
    assert float(by_then["cumulative_infections"]) == pytest.approx(infections, rel=1e-4)
    assert found < 60.06
    if "fractions" not in pair:
        by_chance = plan("ensemble", *middle, "--runs", 12, "--json").json
        assert by_chance["infections_in_window"]["mean"] == pytest.approx(infections, rel=0.1)
