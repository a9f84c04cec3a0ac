import pickle

import numpy as np
import pytest

import sirtui
from tests.solve.second_method import sir_final_size


def test_simulate_gives_arrays_a_summary_and_columns():
    result = sirtui.simulate(beta=0.5, gamma=0.2, population=1000, infected=10, days=100)
    assert (
        result.summary.final_size == result.summary["final_size"] == pytest.approx(sir_final_size(2.5, 990, 10, 1000))
    )
    assert list(result.to_dict()) == ["day", "S", "I", "R", "new_infections", "cumulative_infections", "effective_r"]
    assert result.day.tolist() == list(range(101))
    assert result.S + result["I"] + result.R == pytest.approx(np.full(101, 1000))
    assert not hasattr(result, "E")


def test_a_preset_with_changes_of_every_kind():
    measures = ["start=10,reduce=0.5", {"start": 20, "vaccinate": np.int64(5)}]
    result = sirtui.simulate(
        "two-ages", step=0.5, r0=np.float64(3), coverage=np.array([0, 0.5]), interventions=measures
    )
    assert (result.summary.r0, result.day[1], result["V.adults"][0]) == pytest.approx((3, 0.5, 374_996.25))


def test_one_intervention_needs_no_list():
    assert sirtui.simulate(interventions="reduce=0.5").summary.effective_r == pytest.approx(1.4985)


def test_a_result_can_be_sent_to_another_process():
    result = pickle.loads(pickle.dumps(sirtui.simulate("measles", step=2)))
    assert (result.summary.r0, result.I[0], result.day[1]) == (15, 10, 2)


@pytest.mark.parametrize("changes", [{"bta": 1}, {"beta": -1}, {"step": 0}, {"step": "x"}, {"interventions": 3}])
def test_bad_input_is_a_value_error(changes):
    with pytest.raises(sirtui.InputError) as raised:
        sirtui.simulate(**changes)
    assert isinstance(raised.value, ValueError)
