import pickle

import pytest

from sirtui.errors import InputError
from sirtui.model.reading import BUILTIN, EXAMPLES, find_model, parse_model
from tests.solve.second_method import solve

SMALL = """compartments = ["S", "I", "R"]
flows = [
    { from = "S", to = "I", rate = "beta * S * I / N" },
    { from = "I", to = "R", rate = "gamma * I" },
]
[parameters]
beta = 0.3
gamma = { default = "1/10", duration = "infectious_days" }
"""


def test_the_shortest_form_gets_customary_roles():
    model = parse_model(SMALL)
    assert [(c.role, c.initial) for c in model.compartments] == [("susceptible", 0), ("infectious", 1), ("immune", 0)]
    assert [flow.infection for flow in model.flows] == [True, False]
    assert set(model.linked) == {"beta", "r0", "mass_action_beta", "gamma", "infectious_days"}


@pytest.mark.parametrize("name", BUILTIN + EXAMPLES)
def test_shipped_models_explain_their_parameters_and_pickle(name):
    model = find_model(name)
    assert model.name == name
    assert all(parameter.help for parameter in model.parameters)
    assert pickle.loads(pickle.dumps(model)) == model


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "gamma * I",
            "gama * I",
            "line 4: Unknown name 'gama'. Did you mean 'gamma'? A new one goes under [parameters].\n    { from",
        ),
        ('to = "R"', 'to = "Q"', "line 4: to cannot be 'Q'. Known: S, I, R. A new one goes under compartments."),
        ("default", "defualt", "line 8: Unknown key 'defualt' in gamma. Did you mean 'default'?"),
        ("beta = 0.3", "beta = -1", "line 7: The range of 'beta'"),
        ("beta = 0.3", "beta = ", "line 7: Not valid TOML"),
        ("beta = 0.3", "beta = 0.3\ndays = 1", "line 8: The name 'days' has a meaning of its own"),
        ("beta = 0.3", "beta = 0.3\nR = 1", "declared twice"),
        ('to = "I"', 'to = "R"', "No flow infects anyone"),
        ('"R"]', '"R", ' + ", ".join(f'"X{n}"' for n in range(48)) + "]", "limit of 50"),
        ("compartments", "format = 2\ncompartments", "reads format 1"),
        ("[parameters]", "x = " + "[" * 5000 + "\n[parameters]", "nested too deeply"),
    ],
)
def test_an_error_names_the_place_and_the_cause(old, new, message):
    with pytest.raises(InputError) as raised:
        parse_model(SMALL.replace(old, new))
    assert message in str(raised.value)


def test_labels_cannot_steer_a_terminal():
    assert parse_model('title = "a\\u001b[2Jb"\n' + SMALL).title == "a?[2Jb"


def test_a_changed_file_is_read_again(tmp_path):
    (tmp_path / "mine.toml").write_text(SMALL)
    assert find_model("mine.toml", tmp_path).name == "mine"
    (tmp_path / "mine.toml").write_text(SMALL.replace("0.3", "0.4"))
    assert find_model("mine.toml", tmp_path).parameters[0].default == 0.4


def test_a_model_that_is_read_again_keeps_what_a_scenario_states():
    """The two are equal, and share what is cached for either, but their parameters are different objects."""
    for model in (parse_model(SMALL), parse_model.__wrapped__(SMALL)):
        numbers = solve("start=0,gamma=0.2", model=model, r0=5, infectious_days=10).numbers
        assert (numbers["r0"], numbers["effective_r"]) == pytest.approx((5, 2.5 * 0.999))
