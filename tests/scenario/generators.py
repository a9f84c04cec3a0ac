"""Seeded random scenarios, models and damaged text for the property tests."""

import math

from sirtui.model.reading import BUILTIN, EXAMPLES, shipped_model

JUNK = [
    *(
        None,
        True,
        "",
        " ",
        "x",
        "none",
        "nan",
        "inf",
        "1e999",
        "-1",
        "1/0",
        "2..3",
        "3..2",
        "0..1",
        "50%",
        "150%",
        "\0",
    ),
    *("I > 5", "I >", "herd", "2026-09-01", "9999-12-31", "\x1b[31m", "[b]", "1,500", "a+b", "x" * 5000, "sir", "²"),
    *(0, -1, 1, 2, 0.5, 1e-320, 1e-90, 1e4, 1e12, 1e308, 10**400, math.nan, math.inf),
    *([], [1], [1, 2], [[1]], [None, 1], ["a", "b"], [{}], {}, {"a": 1}, {"beta": 1}, {"children": 1}),
]
PIECES = [*"0123456789.,_ eE+-*/^%()[]{}<>=kM\"'#\n\\", "..", "S", "I", "N", "t", "beta", "exp(", "min(", "1e308", "é"]


def spread(random, low, high):
    return math.exp(random.uniform(math.log(low), math.log(high)))


def intervention(random, model, population, groups):
    infectious = model.named("infectious")[0]
    level = spread(random, 1e-4, 0.3) * population
    start, end = random.choice(
        [
            ({"start": random.uniform(0, 100)}, [{}, {"end": random.uniform(100, 400)}, {"end": "herd immunity"}]),
            ({"start": random.randrange(50), "every": 30, "times": 4}, [{"duration": random.uniform(0, 40)}]),
            (
                {"start": f"{infectious} > {level:.3e}", "repeat": random.random() < 0.5},
                [{"end": f"{infectious} < {level / 3:.3e}"}, {"duration": 14}, {"end": "S < 40%"}, {"end": 90}, {}],
            ),
        ]
    )
    effect = random.choice(
        [
            {"reduce": random.choice([0, 1, random.random(), random.random()])},
            {"vaccinate": min(1e12, population * spread(random, 1e-4, 10))},
            {"set": {random.choice(["beta", "r0", "gamma", "infectious_days"]): spread(random, 0.05, 5)}},
        ]
    )
    aim = {"groups": random.sample(groups, random.randint(1, 2))} if groups and random.random() < 0.5 else {}
    return start | random.choice(end) | effect | aim


def scenario_table(random, extreme=False):
    """Mostly valid. `extreme` draws from the whole of each limit."""
    name = random.choice(BUILTIN + EXAMPLES)
    model, population = shipped_model(name), random.choice([1, 1000, round(spread(random, 10, 1e12))])
    rates = (1e-4, 1e4) if extreme else (0.02, 2)
    parameters = {p.name: spread(random, *rates) for p in model.parameters if p.duration and random.random() < 0.7}
    parameters |= {p.name: random.choice([0, 1, random.random()]) for p in model.parameters if p.unit == "share"}
    parameters.pop("alarm", None)
    by_rate = extreme and random.random() < 0.5
    parameters |= {"beta": spread(random, *rates)} if by_rate else {"r0": random.choice([1, spread(random, 0.3, 20)])}
    if "omega" in model.linked and random.random() < 0.5:
        parameters |= {"omega": random.choice([0, 0.003]), "mu": random.choice([0, 4e-5])}
    if random.random() < 0.3:
        parameters |= {"coverage": random.choice([1, random.random()]), "efficacy": random.choice([0, 1, 0.7])}
        parameters["vaccine"] = random.choice(["leaky", "all-or-nothing"])
    seed = random.choice([*model.named("exposed", "infectious")])
    table = {"model": name, "population": population, "parameters": parameters}
    table["initial"] = {seed: population * spread(random, 1e-12 if extreme else 1e-6, 1 if extreme else 0.1)}
    table["days"] = spread(random, 0.01, 36_500) if extreme else random.choice([30, 160, 700])
    if random.random() < 0.4:
        table["capacity"] = population * spread(random, 1e-6, 0.3)
    names, kind = [], random.random()
    if kind < 0.25:
        names = [f"g{n}" for n in range(random.choice([2, 2, 3, 12]))]
        contacts = [[random.choice([0, 1, 1, 1]) * random.uniform(0, 5) for _ in names] for _ in names]
        table["groups"] = {"names": names, "sizes": [spread(random, 1, 1000) for _ in names], "contacts": contacts}
    elif kind < 0.45:
        degrees = [{"degrees": "poisson", "mean": spread(random, 0.5, 200)}, {"degrees": "power-law", "min": 1}]
        table["network"] = random.choice([*degrees, {"degrees": "regular", "mean": random.choice([1, 2, 3, 30])}])
        table["network"]["vaccinate"] = random.choice(["random", "best-connected"])
    table["interventions"] = [intervention(random, model, population, names) for _ in range(random.randrange(4))]
    return table


def expression(random, names, depth=3):
    if depth == 0 or random.random() < 0.2:
        return random.choice([*names, "0", "1", "2", "0.5", "100"])
    first, second = (expression(random, names, depth - 1) for _ in range(2))
    function = random.choice(["exp", "log", "sqrt", "sin", "cos", "tanh", "abs", "step", "total", "-"])
    pair = f"{random.choice(['min', 'max'])}({first}, {second})"
    return random.choice([f"{function}({first})", pair, *(f"({first} {sign} {second})" for sign in "+-*/^")])


def model_table(random):
    names = ["S", "I", "R", "N", "t", "beta", "gamma"]
    factors = [random.choice(["1", f"abs({expression(random, names, 2)})", expression(random, names)]) for _ in "ab"]
    flows = [
        {"from": "S", "to": "I", "rate": f"beta * S * I / N * {factors[0]}"},
        {"from": "I", "to": random.choice("RRS"), "rate": f"gamma * I * {factors[1]}"},
    ]
    quantities = {"extra": expression(random, names)} if random.random() < 0.3 else {}
    parameters = {"beta": 0.3, "gamma": 0.1}
    return {"compartments": ["S", "I", "R"], "parameters": parameters, "flows": flows, "quantities": quantities}


def scribble(random):
    return "".join(random.choices(PIECES, k=random.randrange(9)))


def damaged(random, text):
    for _ in range(random.randint(1, 2)):
        at = random.randrange(len(text))
        text = (
            text[:at] + random.choice(["", random.choice(PIECES), scribble(random)]) + text[at + random.randrange(4) :]
        )
    return text


def with_junk(random, value):
    """A copy of nested tables and lists with one part replaced."""
    if not isinstance(value, dict | list) or not value or random.random() < 0.1:
        return random.choice(JUNK)
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    copy = value.copy()
    copy[key] = with_junk(random, value[key])
    return copy
