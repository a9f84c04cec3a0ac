import pytest

from tests.solve.second_method import codes, solve


@pytest.mark.parametrize(
    ("code", "given", "not_given"),
    [
        ("small_population", {"population": 99}, {"population": 1, "infected": 0.001}),
        ("high_r0", {"r0": 21}, {"r0": 19}),
        ("short_infectious_period", {"gamma": 7}, {"gamma": 1}),
        ("short_infectious_period", {"infectious_days": 0.1}, {"infectious_days": 1}),
        ("high_beta", {"beta": 1.5}, {"r0": 15}),
        ("mass_action_beta", {"beta": 0.0003}, {"mass_action_beta": 0.0003}),
        ("at_threshold", {"r0": 1}, {"r0": 1.001}),
        ("no_cases", {"infected": 0}, {"beta": 0}),
        ("all_infected", {"population": 1, "infected": 1}, {"population": 1, "infected": 0.5}),
        ("beyond_window", {"days": 60}, {"days": 100}),
        ("coverage_out_of_reach", {"efficacy": 0.66}, {"efficacy": 0.67}),
        ("regrowth", {"model": "sirs", "immunity_days": 2000, "days": 3000}, {"model": "sirs", "days": 3000}),
    ],
)
def test_a_hint_is_given_only_when_it_applies(code, given, not_given):
    assert code in codes(solve(**given))
    assert code not in codes(solve(**not_given))


def test_the_town_needs_none():
    assert codes(solve()) == []


def test_cases_too_few_for_a_float_are_reported_as_gone():
    assert "vanished" in codes(solve("start=5,end=9000,reduce=1"))
