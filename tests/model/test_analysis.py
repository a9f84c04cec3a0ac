"""What is read from a model's equations, where it says so, and where it gives no number."""

import math

import numpy as np
import pytest

from sirtui.errors import InputError
from tests.commands import sirtui
from tests.model.writing import deaths, model_of, solved
from tests.solve.second_method import Run, codes, sir_final_size, solve

SIR = "S>I: b*S*I/N; I>R: 0.1*I"
HALVES = {"names": ["young", "old"], "sizes": [5000, 5000], "contacts": [[5, 5], [5, 5]]}
HALVED = [{"start": 0, "reduce": 0.5}]


def message(solution, code):
    return next(hint.message for hint in solution.hints if hint.code == code)


def test_a_measure_cuts_infection_into_a_latent_stage_of_any_name():
    model = model_of("S>L: b*S*I/N; L>I: 0.2*L; I>R: 0.1*I", b=0.4)
    final = solved(model, interventions=HALVED).numbers["final_size"]
    assert final == pytest.approx(sir_final_size(2, 9999, 1, 10_000))


def test_a_measure_cuts_infection_from_water_once_and_leaves_shedding():
    model = model_of("S>I: b*S*W/N; I>R: 0.1*I; >W: 0.3*I; W>: 0.3*W", b=0.4)
    solution = solved(model, interventions=HALVED)
    assert solution.numbers["final_size"] == pytest.approx(sir_final_size(2, 9999, 1, 10_000))
    assert solution.scenario.model.named("infectious") == ["I"]
    assert {"conservation", "final_size"} <= {check.name for check in solution.checks if check.agrees}


@pytest.mark.parametrize("groups", [{}, {"groups": HALVES}])
@pytest.mark.parametrize("rate", ["b*S*I/N + 0.001*S", "S*(b*I/N + 0.001)", "S*(b*I + 0.001*N)/(S + I + R)"])
def test_neither_measures_nor_contacts_scale_infection_from_outside(rate, groups):
    model = model_of(f"S>I: {rate}; I>R: 0.1*I", b=0.3)
    numbers = solved(model, initial={"I": 0}, interventions=[{"reduce": 1}], **groups).numbers
    assert numbers["infections_in_window"] == pytest.approx(10_000 * -math.expm1(-0.2))
    assert numbers["final_size"] is None


def test_the_dead_who_transmit_are_counted_in_r0_and_in_deaths():
    flows = "S>I: b*S*(I + 3*D)/N; I>R: 0.04*I; I>D: 0.06*I; "
    for model in (model_of(flows + "D>B: 0.5*D", b=0.2), model_of(flows + "D>: 0.5*D", {"D": {"role": "dead"}}, b=0.2)):
        numbers = solved(model).numbers
        assert (numbers["r0"], numbers["deaths"]) == pytest.approx((2.72, 0.6 * numbers["final_size"]))


@pytest.mark.parametrize("weak", [0, 0.001, 0.2, 0.9])
@pytest.mark.parametrize("divisor", ["(S + I + A + R)", "(N + 5*(I + A))", "(S + I + A + R) * M / 100"])
def test_a_weak_transmitter_in_a_divisor_still_transmits(weak, divisor):
    model = model_of(f"S>I: b*S*(I + w*A)/{divisor}; I>A: 0.5*I; A>R: 0.05*A; >M: 100; M>: M", b=0.5, w=weak)
    solution = solved(model, initial={"I": 1, "M": 100}, parameters={"w": 0.2, "imports": 0.1})
    assert solution.scenario.model.named("infectious") == ["I", "A"]
    assert solution.numbers["r0"] == pytest.approx(3)
    assert "growth" in [check.name for check in solution.checks if check.agrees]


def test_a_class_with_a_weight_of_zero_is_said_to_be_in_the_peak():
    model = model_of("S>E: b*S*(w*E + I)/N; E>I: 0.2*E; I>R: 0.1*I", b=0.3, w=0)
    assert "counts E" in message(solved(model), "idle_in_peak")
    assert "idle_in_peak" not in codes(solved(model, parameters={"w": 0.1}))


def test_a_model_copied_term_by_term():
    model = model_of("S>: b*S*I/N; >I: b*S*I/N; I>: 0.1*I; >R: 0.1*I", b=0.4)
    final = solved(model, interventions=HALVED).numbers["final_size"]
    assert final == pytest.approx(sir_final_size(2, 9999, 1, 10_000))


def test_a_count_written_as_a_compartment_is_pointed_to_quantities():
    assert "own_count" in codes(solved(model_of(f"{SIR}; >C: b*S*I/N", b=0.3)))


@pytest.mark.parametrize("vaccine", [{"coverage": 0.5}, {"newborn_coverage": 0.5}])
def test_the_vaccinated_die_where_births_are_written_net_of_deaths(vaccine):
    net = model_of(f"{SIR}; >S: mu*(N - S)" + deaths("I R"), b=0.3, mu=0.002)
    gross = model_of(f"{SIR}; >S: mu*N" + deaths("S I R"), b=0.3, mu=0.002)
    expected = solved(gross, parameters=vaccine).numbers
    assert solved(net, parameters=vaccine).numbers == pytest.approx(expected)


def test_newborns_with_maternal_immunity_are_vaccinated_too():
    model = model_of(f"{SIR}; >M: 0.9*mu*N; >S: 0.1*mu*N; M>S: 0.01*M" + deaths("M S I R"), b=0.5, mu=0.002)
    level = solved(model, parameters={"newborn_coverage": 0.5}).numbers["endemic_level"]
    assert level == pytest.approx(10_000 * 0.002 / 0.102 * (0.5 * (0.1 + 0.9 / 1.2) - 0.102 / 0.5))


@pytest.mark.parametrize("days", [5, 8, 20, 40])
def test_a_doubling_time_with_a_rate_that_loses_digits(days):
    model = model_of("S>I: S*k*log(1 + beta*I/(k*N)); I>R: 0.2*I", beta=0.3, k=0.5)
    numbers = solved(model, population=1e6, parameters={"doubling_time": days}).numbers
    assert numbers["r0"] == pytest.approx(1 + 5 * math.log(2) / days, rel=1e-5)


def test_contact_tracing_is_no_infection():
    flows = "S>E: b*S*(I + 0.1*J)/N; E>I: 0.2*E; I>J: k*I*J/N + 0.05*I; I>R: 0.1*I; J>R: 0.1*J"
    solution = solved(model_of(flows, b=0.6, k=5))
    assert solution.numbers["final_size"] == pytest.approx(solution.trajectory.y[:, -1][4], rel=1e-6)


def test_fear_that_spreads_by_imitation_is_no_second_disease():
    model = model_of(f"{SIR}; S>Sf: f*S*(Sf + I)/N; Sf>S: 0.1*Sf; Sf>I: 0.3*b*Sf*I/N", b=0.2, f=0.5)
    assert solved(model).numbers["r0"] == pytest.approx(2)


def test_names_that_only_start_like_a_role():
    model = model_of("Naive>Sick: b*Naive*Sick/N; Sick>Immune: 0.1*Sick", b=0.3)
    assert solved(model, population=1000, days=160).numbers == pytest.approx(solve().numbers)


@pytest.mark.parametrize("role", ["other", "immune", "susceptible"])
def test_a_contradicted_role_keeps_the_numbers_right_and_names_its_line(role, tmp_path):
    text = sirtui("models", "covid").out.replace('"Asymptomatic", role = "infectious"', f'"A", role = "{role}"')
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    solution = solve(model=str(tmp_path / "mine.toml"))
    assert solution.numbers == pytest.approx(solve(model="covid").numbers)
    line = 1 + text[: text.index("Ia = ")].count("\n")
    assert f'On line {line} of the model, write role = "infectious".' in message(solution, "role_contradicted")


def test_what_may_be_an_infection_puts_the_result_in_doubt_until_a_role_settles_it():
    flows = "S>I: 0.7*b*S*I/N; S>Q: 0.3*b*S*I/N; I>R: 0.1*I; Q>R: 0.1*Q"
    assert solved(model_of(flows, b=0.4)).in_doubt
    settled = solved(model_of(flows, {"Q": {"role": "isolated"}}, b=0.4))
    assert not settled.in_doubt
    assert settled.numbers["final_size"] == pytest.approx(10_000 - settled.trajectory.y[0, -1])


def test_a_part_that_exchanges_nobody_is_pointed_to_the_species_key():
    flows = "S>I: b*S*Y/N; I>R: 0.1*I; X>Y: b*X*I/N; >X: 0.1*(X + Y)" + deaths("X Y", "0.1")
    assert "species" in message(solved(model_of(flows, b=0.3), initial={"I": 1, "X": 5000}), "separate_population")
    with pytest.raises(InputError, match="Nobody can change species"):
        solved(model_of(flows, {"X": {"species": "fly"}, "Y": {"species": "flea"}}, b=0.3))


@pytest.mark.parametrize(
    ("flows", "why"),
    [
        ("S>I: b*S*I^0.9/N; I>R: 0.1*I", "the fewer the cases"),
        ("S>I: b*S*W/N; I>R: 0.1*I; >W: 0.1*I + 0.2*W*(1 - W/1000); W>: 0.1*W", "multiplies even when"),
        (f"{SIR}; R>I: 0.01*R", "ever stop"),
    ],
)
def test_where_there_is_no_r0_it_says_why(flows, why):
    solution = solved(model_of(flows, b=0.3))
    assert solution.numbers["r0"] is solution.numbers["herd_immunity_threshold"] is None
    assert why in message(solution, "no_r0")


@pytest.mark.parametrize("cases", ["max(I, 0)", "abs(I)", "I*step(I)", "min(I, 500)"])
def test_a_corner_at_no_cases_is_taken_from_the_side_with_cases(cases):
    assert solved(model_of(f"S>I: b*S*{cases}/N; I>R: 0.1*I", b=0.3)).numbers["r0"] == pytest.approx(3)


def test_a_weight_on_some_cases_is_the_infectors_and_beta_is_that_of_the_infected():
    together = "S>E: b*S*(I + k*A)/N"
    apart = "S>E: b*S*I/N; S>E: b*k*S*A/N"
    values = {"b": [0.02, 0.04], "k": [0, 1], "p": [0.9, 0.2]}
    for infection in (together, apart):
        model = model_of(f"{infection}; E>A: p*E; E>I: (1-p)*E; I>R: 0.1*I; A>R: 0.1*A", b=1, k=1, p=0.5)
        r0 = solved(model, groups=HALVES, parameters=values).numbers["r0"]
        assert r0 == pytest.approx(50 * (0.02 * 0.1 + 0.04 * 1))


def test_a_head_count_is_that_of_the_group_met():
    model = model_of("S>I: b*S*I/(N - D); I>R: (1-f)*0.1*I; I>D: f*0.1*I", b=0.02, f=0.5)
    solution = solved(model, groups=HALVES, parameters={"f": [0, 0.9]}, initial={"I": 10})

    def rates(_, y):
        s, i, d = y.reshape(3, 2)
        new = 0.02 * s * 5 * (i / (5000 - d)).sum()
        return np.concatenate([-new, new - 0.1 * i, 0.1 * i * [0, 0.9]])

    expected = Run([4995, 4995, 5, 5, 0, 0]).go(rates, 2000).y
    assert solution.numbers["deaths"] == pytest.approx(expected[-1])


def test_the_vaccinated_of_every_class_follow_its_other_flows():
    model = model_of(f"{SIR}; S>H: 0.01*S; H>S: 0.02*H; T>I: 0.5*b*T*I/N", b=0.6)
    solution = solved(model, initial={"I": 1, "T": 4000}, parameters={"coverage": 0.4})
    without_them = solved(model, initial={"I": 1, "T": 2400, "R": 1600 + 0.4 * 5999})
    assert solution.numbers["final_size"] == pytest.approx(without_them.numbers["final_size"])
    columns = solution.exact(np.array([200.0])).columns
    assert columns["V"] == pytest.approx(1600 + 0.4 * 5999 * (2 + math.exp(-6)) / 3)


def test_a_models_own_vaccinated_take_the_doses_or_a_note_says_that_they_do_not():
    flows = f"{SIR}; V>S: V/180"
    question = {"population": 1000, "parameters": {"coverage": 0.8}}
    assert "own_vaccinated" in codes(solved(model_of(flows, b=0.3), **question))
    own = solved(model_of(flows, {"V": {"role": "vaccinated"}}, b=0.3), **question)
    assert own.numbers["final_size"] == pytest.approx(708.83, abs=0.005)


def test_seasons_written_the_obvious_way():
    flows = "S>I: b*(1 + 0.4*cos(2*pi*t/365))*S*I/N; I>R: 0.1*I; R>S: 0.005*R"
    solution = solved(model_of(flows, b=0.15), days=1500)
    assert "averages 1.5" in message(solution, "r0_of_day_zero")
    assert solution.numbers["endemic_level"] is None
    late = solution.exact(np.linspace(1125, 1500, 3000)).prevalence
    assert solution.swing == pytest.approx((late.min(), late.max()), rel=1e-4)


@pytest.mark.parametrize("stated", [{"k": 0.5}, {"k_days": 2}])
def test_the_value_for_r0_holds_whichever_way_its_parameter_is_stated(stated):
    model = model_of(f"{SIR}; I>R: k*I", b=0.6, k={"default": 0.1, "duration": "k_days", "for_r0": 0.2})
    assert solved(model, parameters=stated).numbers["r0"] == pytest.approx(2)


def test_births_in_one_season_keep_it_open():
    season = "0.004*step(sin(2*pi*(t - 60)/365) - 0.5)"
    solution = solved(model_of(f"{SIR}; >S: {season}*N" + deaths("S I R", season), b=0.3), days=730)
    assert (solution.numbers["final_size"], solution.trajectory.t[-1]) == (None, 730)


def test_a_run_that_does_not_settle_has_a_range_and_no_level():
    on_off = solve("start=I > 1000,end=I < 500,repeat=true,reduce=0.8", model="sirs", population=1e5, days=2000)
    assert (on_off.numbers["endemic_level"], on_off.swing) == (None, pytest.approx((500, 1000)))
    stages = "; ".join(f"R{n}>R{n + 1}: 0.05*R{n}" for n in range(1, 10))
    model = model_of(f"S>I: b*S*I/N; I>R1: 0.2*I; {stages}; R10>S: 0.05*R10", b=0.3)
    cycle = solved(model, population=1e6, days=8000)
    assert (cycle.numbers["endemic_level"], cycle.swing) == (None, pytest.approx((13.37, 54_465), rel=1e-3))
    assert not solve(model="sirs", seasonality=0.3, days=2000).settles


def test_a_measure_that_the_equilibrium_leaves_on_or_off_is_allowed_for():
    never_reached = solve("start=I > 200,end=I < 100,repeat=true,reduce=0.5", model="sirs", days=2000)
    assert never_reached.numbers["endemic_level"] == pytest.approx(1000 * (1 - 1 / 3) / 19)
    never_lifted = solve("start=10,end=I < 0.001,reduce=0.5", model="sirs", days=2000)
    assert never_lifted.numbers["endemic_level"] == pytest.approx(1000 * (1 - 1 / 1.5) / 19)


@pytest.mark.parametrize("model", ["sis", "sirs", "seirs"])
def test_a_campaign_that_will_run_out_makes_no_people(model):
    solution = solve("start=10,vaccinate=4", model=model, r0=2.2, coverage=0.3, efficacy=0.8, vaccine="leaky")
    assert solution.numbers["endemic_level"] == 0


def test_a_campaign_that_never_runs_out_lowers_the_endemic_level():
    level = solve("vaccinate=2", model="sirs", vaccine_days=100).numbers["endemic_level"]
    assert level == pytest.approx((1000 - 1000 / 3 - 2 * 100) / 19)


def test_what_a_default_cuts_short_is_said():
    assert "stops_repeating" in codes(solve("start=5,duration=2,every=7,reduce=0.5"))
    assert "stops_repeating" not in codes(solve("start=5,duration=2,every=7,reduce=0.5,times=forever"))
    assert "still_rising" in codes(solve(model="sirs", days=20))
    assert "capacity_of_all" in codes(solve(capacity=60))
    assert "capacity_of_all" not in codes(solve(model="hospital", capacity=60))


def test_germs_that_breed_more_slowly_than_they_die_leave_a_final_size():
    model = model_of("S>I: b*S*W/N; I>R: 0.1*I; >W: 0.3*I + 0.2*W; W>: 0.5*W; >C: b*S*W/N", b=0.2)
    assert solved(model).numbers["final_size"] == pytest.approx(sir_final_size(2, 9999, 1, 10_000))


def test_the_explanation_adds_r0_up_stage_by_stage():
    said = " ".join(sirtui("models", "covid", "--explain").out.split())
    assert "E 5 0 0 Is 6 0.3 1.8 Ia 4 0.15 0.6 R₀ 2.4" in said


def test_the_explanation_names_who_transmits_and_gives_the_matrix_and_the_equations_for_groups():
    said = " ".join(sirtui("models", "mosquitoes", "--explain").out.split())
    assert "Transmits I and Im pass it on." in said
    assert f"I 0 {0.14 * 12:.3g} Im {0.14 * 2 * 7:.3g} 0" in said
    assert "λᵢ = βᵢ·Σⱼ Cᵢⱼ·Iⱼ/Nⱼ" in sirtui("models", "two-ages", "--explain").out
    assert sirtui("models", "--explain").status == 2
